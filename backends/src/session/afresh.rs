//! The session of a backend that has none of its own.

use std::sync::Arc;

use aps_encoding::{Sort, Term, TermId};

use super::Session;
use super::scopes::Scopes;
use crate::{Answer, Backend, BackendError, Cancel, Query};

/// Puts each question to [`Backend::check`] as a query of its own, and so learns nothing.
pub(super) struct Afresh {
    backend: Arc<dyn Backend>,
    configuration: usize,
    scopes: Scopes,
    core: Vec<TermId>,
}

impl Afresh {
    pub(super) fn new(backend: Arc<dyn Backend>, configuration: usize) -> Self {
        Self { backend, configuration, scopes: Scopes::default(), core: Vec::new() }
    }
}

impl Session for Afresh {
    fn solve(
        &mut self,
        query: &Query,
        assumptions: &[TermId],
        cancel: &Cancel,
    ) -> Result<Answer, BackendError> {
        self.core.clear();
        self.scopes.take_new(query);
        let demanded = [&self.scopes.assertions, assumptions].concat();
        let answer = if demanded == query.assertions() {
            self.backend.check(query, self.configuration, cancel)?
        } else {
            self.backend.check(&with_assertions(query, &demanded), self.configuration, cancel)?
        };
        if answer == Answer::Unsat {
            self.core = assumptions.to_vec();
        }
        Ok(answer)
    }

    fn core(&self) -> Vec<TermId> {
        self.core.clone()
    }

    fn push(&mut self, query: &Query) {
        self.scopes.push(query);
    }

    fn pop(&mut self, query: &Query) {
        self.scopes.pop(query);
    }
}

/// A copy with other assertions. Its variables are declared in the same order, so constraints and
/// models mean the same in both.
fn with_assertions(query: &Query, assertions: &[TermId]) -> Query {
    let mut copy = Query::default();
    let mut flags = vec![TermId::FALSE; query.variables().len()];
    for (variable, sort) in query.variables() {
        match sort {
            Sort::Bool => flags[variable.index()] = copy.boolean(),
            Sort::Int => _ = copy.integer(),
        }
    }
    let mut terms: Vec<TermId> = Vec::with_capacity(query.terms().len());
    for term in query.terms() {
        terms.push(match term {
            Term::Constant(true) => TermId::TRUE,
            Term::Constant(false) => TermId::FALSE,
            Term::Variable(variable) => flags[variable.index()],
            Term::Not(operand) => copy.not(terms[operand.index()]),
            Term::And(operands) => copy.and(operands.iter().map(|it| terms[it.index()])),
            Term::Or(operands) => copy.or(operands.iter().map(|it| terms[it.index()])),
            Term::AtLeast(constraint) => copy.at_least(constraint.clone()),
        });
    }
    for assertion in assertions {
        copy.assert(terms[assertion.index()]);
    }
    copy
}
