//! Building a system with one state, natural counters, and a loop for each transition or rule.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Int, Span};

use super::first_values::FirstValues;
use super::{Conjunction, Read};
use crate::formats::cause::declared_twice;
use crate::system::Place;
use crate::{Action, Change, CounterId, Guard, PropId, StateId, System, SystemBuilder, Warning};

/// What a loop does. No reset is to a negative number.
pub(crate) type Updates = BTreeMap<CounterId, Change>;

pub(crate) struct Loops {
    builder: SystemBuilder,
    state: StateId,
}

impl Loops {
    pub(crate) fn new(state_name: &str) -> Self {
        let mut builder = SystemBuilder::new();
        builder.system.names_stand_alone = true;
        let state = builder.state(state_name, []);
        Self { builder, state }
    }

    /// The system so far, for its names.
    pub(crate) fn names(&self) -> &System {
        &self.builder.system
    }

    pub(crate) fn declare_counter(&mut self, name: &str, span: Span) -> Read<CounterId> {
        let known = self.names().counters().len();
        let counter = self.builder.counter(name);
        if counter.index() < known { Err(declared_twice(name, span)) } else { Ok(counter) }
    }

    /// Lets formulas say `alias` for `counter`, too.
    pub(crate) fn alias_counter(&mut self, alias: &str, counter: CounterId) {
        if self.names().counter_name(counter) != alias {
            self.builder.system.aliases.counters.insert(alias.into(), counter);
        }
    }

    /// Lets formulas say `alias` for `proposition`, too.
    pub(crate) fn alias_proposition(&mut self, alias: &str, proposition: PropId) {
        if self.names().proposition_name(proposition) != alias {
            self.builder.system.aliases.propositions.insert(alias.into(), proposition);
        }
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        self.builder.system.remarks.push(warning);
    }

    /// Adds a loop with the proposition `name`. It can be taken where one of `alternatives` holds
    /// and `updates` make no counter negative.
    pub(crate) fn add(
        &mut self,
        name: &str,
        alternatives: Vec<Conjunction>,
        updates: Updates,
        span: Span,
    ) -> PropId {
        let mut action = Action::default();
        let mut needs = Vec::new();
        for (counter, change) in updates {
            match &change {
                Change::Add(amount) if amount.is_zero() => continue,
                Change::Add(amount) if *amount < Int::ZERO => {
                    needs.push(at_least(counter, -amount))
                }
                Change::Add(_) => {}
                Change::Reset(value) => debug_assert!(*value >= Int::ZERO),
            }
            action = action.with_update(counter, change);
        }
        let with_needs = |all: Conjunction| strongest(all.into_iter().chain(needs.iter().cloned()));
        let action = action.with_when(Guard::any(alternatives.into_iter().map(with_needs)));
        let proposition = self.builder.proposition(name);
        let edge = self.builder.labelled_edge(self.state, self.state, action, [proposition]);
        self.builder.system.edges[edge.index()].place = Place::new(span);
        proposition
    }

    /// The system that starts with the given values, in the order of the counters.
    pub(crate) fn starting_at(
        mut self,
        values: impl IntoIterator<Item = (CounterId, Int)>,
    ) -> System {
        self.builder.start(self.state, setting(values));
        self.builder.build().with_stutter_all()
    }

    /// The system that starts with any natural numbers that satisfy one of `alternatives`.
    pub(crate) fn starting_where(
        mut self,
        alternatives: &[Conjunction],
        span: Span,
    ) -> Read<System> {
        let first = FirstValues::satisfying(alternatives, self.names().counters(), span)?;
        let action = setting(first.fixed).with_guard(first.guard);
        self.builder.start_with_parameters(self.state, first.parameters, action);
        Ok(self.builder.build().with_stutter_all())
    }
}

fn setting(values: impl IntoIterator<Item = (CounterId, Int)>) -> Action {
    let set = |action: Action, (counter, value)| action.with_update(counter, Change::Reset(value));
    values.into_iter().fold(Action::default(), set)
}

pub(crate) fn at_least(counter: CounterId, bound: Int) -> Constraint<CounterId> {
    Constraint { terms: vec![(Int::ONE, counter)], bound }
}

pub(crate) fn at_most(counter: CounterId, bound: Int) -> Constraint<CounterId> {
    Constraint { terms: vec![(Int::NEG_ONE, counter)], bound: -bound }
}

/// The same conjunction, simplified, in the order of the counters, with one bound for each sum.
pub(super) fn strongest(all: impl Iterator<Item = Constraint<CounterId>>) -> Conjunction {
    let mut all: Conjunction = all.map(Constraint::simplified).collect();
    let first_counter = |it: &Constraint<CounterId>| it.terms.first().map(|term| term.1);
    all.sort_by(|a, b| {
        (first_counter(a), &a.terms, &b.bound).cmp(&(first_counter(b), &b.terms, &a.bound))
    });
    all.dedup_by(|weaker, strongest| weaker.terms == strongest.terms);
    all
}
