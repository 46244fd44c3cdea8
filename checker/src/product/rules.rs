//! What a step asks of the variables and does to them.

use cltl_syntax::{Constraint, Int};
use counter_system::{Action, Change, CounterId, Guard, StateId};

/// A constraint on numbered variables.
pub(crate) type Fact = Constraint<usize>;

/// Its lists are in the order of the variables, and hold only what it touches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    /// All of these hold before it.
    pub(crate) guard: Vec<Fact>,
    pub(crate) updates: Vec<(usize, Change)>,
    /// For a deadlock loop, the state all of whose other edges are blocked.
    pub(crate) blocked: Option<StateId>,
}

impl Rule {
    /// A rule for each alternative of `guard`, with the updates of `action`. A counter that has no
    /// `variable` must be one that the guard does not read.
    pub(crate) fn all_of(
        action: &Action,
        guard: &Guard,
        variable: impl Fn(&CounterId) -> Option<usize>,
    ) -> Vec<Self> {
        let updates = action.updates().iter().filter(|it| it.1 != Change::Add(Int::ZERO));
        let updates: Vec<_> =
            updates.filter_map(|(it, change)| Some((variable(it)?, change.clone()))).collect();
        let rule = |all: &Vec<Constraint<_>>| Self {
            guard: all.iter().map(|it| it.map(&variable)).collect(),
            updates: updates.clone(),
            blocked: None,
        };
        guard.alternatives().iter().map(rule).collect()
    }

    pub(crate) fn change(&self, variable: usize) -> Option<&Change> {
        self.updates
            .binary_search_by_key(&variable, |it| it.0)
            .ok()
            .map(|place| &self.updates[place].1)
    }

    /// The greatest lower bound that the guard puts on a variable alone.
    pub(crate) fn least(&self, variable: usize) -> Option<&Int> {
        let alone = |fact: &&Fact| matches!(&fact.terms[..], [(factor, it)] if *it == variable && factor.is_one());
        self.guard.iter().filter(alone).map(|fact| &fact.bound).max()
    }

    /// What it adds to the term of a fact; `None` if it resets a variable in that.
    pub(crate) fn slope(&self, fact: &Fact) -> Option<Int> {
        let added = fact.terms.iter().map(|(factor, variable)| match self.change(*variable) {
            Some(Change::Add(amount)) => Some(factor * amount),
            Some(Change::Reset(_)) => None,
            None => Some(Int::ZERO),
        });
        added.sum()
    }
}

/// `variable >= bound`
pub(crate) fn at_least(variable: usize, bound: Int) -> Fact {
    Fact { terms: vec![(Int::ONE, variable)], bound }
}
