//! One thread that interrupts the checks of all solvers, so that a short check costs no thread. It
//! ends once there is no check, as the process may be an interpreter that goes on, or forks.
//!
//! `Z3_interrupt` marks a whole context, and a mark set outside a check makes it drop assertions.
//! `Z3_solver_interrupt` acts only inside a check, and the check takes the mark back as it returns.
//! z3's own `timeout` can deadlock in version 4.8, and its own memory limit throws from any
//! allocation, which it does not always survive.

use std::sync::{Mutex, MutexGuard, PoisonError};

use z3_sys::{Z3_context, Z3_get_estimated_alloc_size, Z3_solver, Z3_solver_interrupt};

use crate::backend::POLL;
use crate::memory::{self, MemoryLimit};
use crate::{BackendError, Cancel, Unknown};

/// A check that is under way.
pub(super) struct Check {
    pub(super) context: Z3_context,
    pub(super) solver: Z3_solver,
    pub(super) cancel: Cancel,
    pub(super) memory: MemoryLimit,
}

// SAFETY: the watcher only interrupts, which z3 allows from any thread.
unsafe impl Send for Check {}

struct Watched {
    /// Each check, and why it has been interrupted.
    checks: Vec<(Check, Option<Unknown>)>,
    /// The process in which the watcher runs. A forked one does not inherit the thread.
    watcher: Option<u32>,
}

static WATCHED: Mutex<Watched> = Mutex::new(Watched { checks: Vec::new(), watcher: None });

fn watched() -> MutexGuard<'static, Watched> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether all of z3's contexts together hold more than the limit, or the process is near its own.
pub(super) fn is_exceeded(limit: &MemoryLimit) -> bool {
    // SAFETY: it only reads a counter.
    limit.is_exceeded_by(|| unsafe { Z3_get_estimated_alloc_size() }) || memory::is_scarce()
}

impl Check {
    /// Runs `work`, and gives the reason instead of its result if it was interrupted.
    ///
    /// # Safety
    /// The solver and its context are alive during the call, and `work` does not unwind.
    pub(super) unsafe fn run<T>(
        self,
        work: impl FnOnce() -> T,
    ) -> Result<Result<T, Unknown>, BackendError> {
        let solver = self.solver;
        self.begin()?;
        let result = work();
        let checks = &mut watched().checks;
        let place = checks.iter().position(|(check, _)| check.solver == solver);
        let interruption = place.and_then(|place| checks.swap_remove(place).1);
        Ok(interruption.map_or(Ok(result), Err))
    }

    fn begin(self) -> Result<(), BackendError> {
        let mut watched = watched();
        let process = Some(std::process::id());
        if watched.watcher != process {
            let failed = |source| BackendError::Spawn { program: "z3".to_owned(), source };
            std::thread::Builder::new().name("z3 watch".to_owned()).spawn(watch).map_err(failed)?;
            watched.watcher = process;
        }
        watched.checks.push((self, None));
        Ok(())
    }

    fn reason_to_stop(&self) -> Option<Unknown> {
        if is_exceeded(&self.memory) {
            return Some(Unknown::OutOfMemory);
        }
        self.cancel.is_cancelled().then_some(Unknown::Cancelled)
    }
}

fn watch() {
    loop {
        std::thread::sleep(POLL);
        let mut watched = watched();
        for (check, interruption) in &mut watched.checks {
            *interruption = interruption.take().or_else(|| check.reason_to_stop());
            // Repeated, as an interrupt that comes just before the check starts is lost.
            if interruption.is_some() {
                // SAFETY: a check is listed only while its solver is alive, and the list is locked.
                unsafe { Z3_solver_interrupt(check.context, check.solver) };
            }
        }
        if watched.checks.is_empty() {
            watched.watcher = None;
            return;
        }
    }
}
