//! What a step asks of the variables and does to them.

use cltl_syntax::Int;
use counter_system::{Change, StateId};

use super::Fact;

/// Its lists are in the order of the variables, and hold only what it touches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    /// All of these hold before it.
    pub(super) guard: Vec<Fact>,
    pub(super) updates: Vec<(usize, Change)>,
    /// For a deadlock loop, the state all of whose other edges are blocked.
    pub(super) blocked: Option<StateId>,
}

impl Rule {
    pub(super) fn change(&self, variable: usize) -> Option<&Change> {
        self.updates
            .binary_search_by_key(&variable, |it| it.0)
            .ok()
            .map(|place| &self.updates[place].1)
    }

    /// The greatest lower bound that the guard puts on a variable alone.
    pub(super) fn least(&self, variable: usize) -> Option<&Int> {
        let alone = |fact: &&Fact| matches!(&fact.terms[..], [(factor, it)] if *it == variable && factor.is_one());
        self.guard.iter().filter(alone).map(|fact| &fact.bound).max()
    }

    /// What it adds to the term of a fact; `None` if it resets a variable in that.
    pub(super) fn slope(&self, fact: &Fact) -> Option<Int> {
        let added = fact.terms.iter().map(|(factor, variable)| match self.change(*variable) {
            Some(Change::Add(amount)) => Some(factor * amount),
            Some(Change::Reset(_)) => None,
            None => Some(Int::ZERO),
        });
        added.sum()
    }
}

/// `variable >= bound`
pub(super) fn at_least(variable: usize, bound: Int) -> Fact {
    Fact { terms: vec![(Int::ONE, variable)], bound }
}
