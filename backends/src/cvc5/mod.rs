//! cvc5, in process, through its C interface.
#![allow(unsafe_code, reason = "cvc5 has a C interface only")]

mod interrupt;
mod solver;
#[cfg(test)]
mod tests;

use solver::Cvc5Solver;

use crate::memory::MemoryLimit;
use crate::session::{Incremental, Lifetime};
use crate::{Answer, Backend, BackendError, Cancel, Query, Session};

#[derive(Default)]
pub(crate) struct Cvc5 {
    memory: MemoryLimit,
}

impl Cvc5 {
    fn open(&self, lifetime: Lifetime) -> Incremental<Cvc5Solver> {
        let memory = self.memory.clone();
        Incremental::new(move || Cvc5Solver::new(lifetime, memory.clone()))
    }
}

impl Backend for Cvc5 {
    fn name(&self) -> String {
        "cvc5".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Cvc5Solver::new(Lifetime::OneCheck, self.memory.clone())?.version()
    }

    fn configurations(&self) -> &[f64] {
        &[0.25]
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        self.open(Lifetime::OneCheck).solve(query, &[], cancel)
    }

    fn session(&self, _: usize) -> Option<Box<dyn Session>> {
        Some(Box::new(self.open(Lifetime::Session)))
    }

    fn limit_memory(&self, bytes: u64) {
        self.memory.set(bytes);
    }
}
