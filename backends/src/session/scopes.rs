//! Which assertions of a growing query are in force.

use aps_encoding::{Sort, Term, TermId, Value};
use cltl_syntax::Int;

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
        static ZERO: Int = Int::ZERO;
        let well_sorted = query.variables().all(|(variable, sort)| {
            matches!(
                (model.value(variable), sort),
                (Some(Value::Bool(_)), Sort::Bool) | (Some(Value::Int(_)), Sort::Int)
            )
        });
        let mut truths: Vec<bool> = Vec::with_capacity(query.terms().len());
        for term in query.terms() {
            truths.push(match term {
                Term::Constant(value) => *value,
                Term::Variable(variable) => model.value(*variable) == Some(&Value::Bool(true)),
                Term::Not(operand) => !truths[operand.index()],
                Term::And(operands) => operands.iter().all(|it| truths[it.index()]),
                Term::Or(operands) => operands.iter().any(|it| truths[it.index()]),
                Term::AtLeast(constraint) => constraint.holds(|&it| match model.value(it) {
                    Some(Value::Int(value)) => value,
                    _ => &ZERO,
                }),
            });
        }
        well_sorted && self.assertions.iter().chain(assumptions).all(|it| truths[it.index()])
    }
}
