//! z3, in process, through its C interface.
#![allow(unsafe_code, reason = "the safe bindings tie a solver to one thread, and panic on errors")]

mod context;
mod solver;
mod watch;

use solver::Z3Solver;

use crate::memory::MemoryLimit;
use crate::session::{Incremental, Lifetime};
use crate::{Answer, Backend, BackendError, Cancel, Query, Session};

#[derive(Default)]
pub(crate) struct Z3 {
    memory: MemoryLimit,
}

impl Z3 {
    fn open(&self, lifetime: Lifetime, configuration: usize) -> Incremental<Z3Solver> {
        let memory = self.memory.clone();
        Incremental::new(move || Z3Solver::new(lifetime, configuration, memory.clone()))
    }
}

impl Backend for Z3 {
    fn name(&self) -> String {
        "z3".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        context::version()
    }

    fn configurations(&self) -> &[f64] {
        &[1.0, 0.5]
    }

    fn check(
        &self,
        query: &Query,
        configuration: usize,
        cancel: &Cancel,
    ) -> Result<Answer, BackendError> {
        self.open(Lifetime::OneCheck, configuration).solve(query, &[], cancel)
    }

    fn session(&self, configuration: usize) -> Option<Box<dyn Session>> {
        Some(Box::new(self.open(Lifetime::Session, configuration)))
    }

    fn limit_memory(&self, bytes: u64) {
        self.memory.set(bytes);
    }
}
