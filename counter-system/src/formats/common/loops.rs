//! Building a system with one state, natural counters, and a loop for each transition or rule.

use std::collections::BTreeMap;

use cltl_syntax::{Int, Span};

use super::first_values::FirstValues;
use super::naturals::{on_naturals, tightened};
use crate::formats::cause::{Read, declared_twice};
use crate::system::{Aliases, Place};
use crate::{
    Action, Affine, Change, Condition, CounterId, PropId, StateId, System, SystemBuilder, Warning,
};

/// What a loop does: the new values of counters, as terms over the old ones.
pub(crate) type Updates = BTreeMap<CounterId, Affine>;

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

    /// The further names that formulas may use.
    pub(crate) fn aliases(&mut self) -> &mut Aliases {
        &mut self.builder.system.aliases
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        self.builder.system.remarks.push(warning);
    }

    /// Adds a loop with the proposition `name`. It can be taken where `guard` holds and `updates`
    /// make no counter negative.
    pub(crate) fn add(
        &mut self,
        name: &str,
        guard: Condition,
        updates: Updates,
        span: Span,
    ) -> PropId {
        let mut action = Action::default();
        let mut needs = vec![guard];
        for (counter, value) in updates {
            if value.as_increment_of(&counter) != Some(&Int::ZERO) {
                needs.push(on_naturals(value.clone().at_least(&Int::ZERO)));
                action = action.with_assignment(counter, value);
            }
        }
        let action = action.with_when(tightened(&Condition::all(needs)).into());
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

    /// The system that starts with any natural numbers that satisfy `condition`.
    pub(crate) fn starting_where(mut self, condition: &Condition, span: Span) -> Read<System> {
        let first = FirstValues::satisfying(condition, self.names().counters(), span)?;
        let action = setting(first.fixed).with_guard(first.condition.into());
        self.builder.start_with_parameters(self.state, first.parameters, action);
        Ok(self.builder.build().with_stutter_all())
    }
}

fn setting(values: impl IntoIterator<Item = (CounterId, Int)>) -> Action {
    let set = |action: Action, (counter, value)| action.with_update(counter, Change::Reset(value));
    values.into_iter().fold(Action::default(), set)
}
