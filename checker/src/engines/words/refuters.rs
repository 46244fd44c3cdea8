//! The solvers that can check lemmas: a fresh SAT solver, or any backend.

use aps_encoding::{Query, TermId};
use flatmc_backends::{Answer, Cancel, Session, Unknown};

use super::certificate::{Doubt, Refuter};
use super::solver::{Bit, Solver};

impl Refuter for Solver {
    fn new_variable(&mut self) -> Bit {
        self.switch()
    }

    fn add(&mut self, clause: Vec<Bit>) {
        Solver::add(self, clause);
    }

    fn refute(&mut self, assumed: &[Bit], cancel: &Cancel) -> Result<(), Doubt> {
        if cancel.is_cancelled() {
            return Err(Doubt::Paused);
        }
        self.renew(cancel);
        match self.satisfies(assumed, None) {
            Ok(false) => Ok(()),
            Ok(true) => Err(Doubt::Wrong),
            Err(_) => Err(Doubt::Paused),
        }
    }
}

pub(super) struct BackendRefuter {
    session: Box<dyn Session>,
    query: Query,
    variables: Vec<TermId>,
}

impl BackendRefuter {
    pub(super) fn new(session: Box<dyn Session>, variables: usize) -> Self {
        let mut query = Query::default();
        let variables = (0..variables).map(|_| query.boolean()).collect();
        Self { session, query, variables }
    }

    fn terms(&mut self, bits: &[Bit]) -> Vec<TermId> {
        let term = |bit: &Bit| {
            let variable = self.variables[bit.variable()];
            if bit.is_negated() { self.query.not(variable) } else { variable }
        };
        bits.iter().map(term).collect()
    }
}

impl Refuter for BackendRefuter {
    fn new_variable(&mut self) -> Bit {
        self.variables.push(self.query.boolean());
        Bit::of(self.variables.len() - 1)
    }

    fn add(&mut self, clause: Vec<Bit>) {
        let terms = self.terms(&clause);
        let clause = self.query.or(terms);
        self.query.assert(clause);
    }

    fn refute(&mut self, assumed: &[Bit], cancel: &Cancel) -> Result<(), Doubt> {
        let assumed = self.terms(assumed);
        match self.session.solve(&self.query, &assumed, cancel).map_err(Doubt::Failed)? {
            Answer::Unsat => Ok(()),
            Answer::Sat(_) => Err(Doubt::Wrong),
            Answer::Unknown(Unknown::Cancelled) => Err(Doubt::Paused),
            Answer::Unknown(_) => Err(Doubt::Undecided),
        }
    }
}
