//! Which assertions of a growing query are in force.

use aps_encoding::TermId;

use crate::{Model, Query};

#[derive(Default)]
pub(super) struct Scopes {
    /// The assertions in force, oldest first.
    pub(super) assertions: Vec<TermId>,
    /// For each open scope, how many of them came before it.
    pub(super) starts: Vec<usize>,
    /// How many of the query's assertions have been taken.
    taken: usize,
}

impl Scopes {
    pub(super) fn take_new(&mut self, query: &Query) {
        self.assertions.extend(query.assertions().iter().skip(self.taken));
        self.taken = query.assertions().len();
    }

    pub(super) fn push(&mut self, query: &Query) {
        self.take_new(query);
        self.starts.push(self.assertions.len());
    }

    pub(super) fn pop(&mut self, query: &Query) {
        self.take_new(query);
        if let Some(start) = self.starts.pop() {
            self.assertions.truncate(start);
        }
    }

    /// Whether the model makes the assertions in force and the assumptions true.
    pub(super) fn accept(&self, query: &Query, assumptions: &[TermId], model: &Model) -> bool {
        let mut demanded = self.assertions.iter().chain(assumptions);
        query.evaluate(model).is_some_and(|truths| demanded.all(|it| truths[it.index()]))
    }
}
