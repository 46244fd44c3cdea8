//! What every engine offers, and what it is given.
//!
//! An engine splits its work into *jobs*, and gives each a scheduling weight. The portfolio hands out
//! *slices* of time on its worker threads, and draws its conclusions from the jobs' *reports*.

mod convergence;
mod shared_state;
mod task;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cltl_syntax::{Constraint, Int};
use flatmc_backends::{BackendError, Cancel};

use crate::budget::Halt;
use crate::error::CheckError;
use crate::evidence::{Proof, Witness};
use crate::shares;
pub(crate) use convergence::Convergence;
pub(crate) use shared_state::{SharedState, Solver};
pub(crate) use task::Task;

/// One way to decide a [`Task`]. Several threads may work on it at once, each on another job.
pub(crate) trait Engine: Send + Sync {
    /// The jobs that are worth time now. A running job that is no longer among them is stopped.
    /// This is called often, on the thread that keeps the deadline, so it must not wait for a job.
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob>;

    /// Works on a job until there is news, or the slice is over.
    fn work(&self, job: Job, slice: &Slice) -> Report;

    /// The jobs that help to find the least depth, and so go on once there is a witness.
    fn jobs_for_least_depth(&self, _: &SharedState) -> Vec<WeightedJob> {
        Vec::new()
    }

    /// Whether this job would decide the problem, if the configurations were finitely many and fitted.
    fn is_exhaustive(&self, _: Job) -> bool {
        false
    }

    /// Whether it is an error to be left without a solver and without a verdict.
    fn needs_solver(&self) -> bool {
        false
    }
}

/// An engine's line in the list of engines.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) name: &'static str,
    /// Whether it searches flat schemas, and so is part of [`Engine::Flat`](crate::Engine::Flat).
    pub(crate) is_flat: bool,
    /// How long its first job runs on the calling thread, before any reduction or worker starts.
    pub(crate) presolve: fn(&Task) -> Duration,
    pub(crate) start: fn(&Arc<Task>) -> Arc<dyn Engine>,
    /// Its guess at how far a witness can go beyond what the formula asks. No verdict rests on it.
    pub(crate) estimate: fn(&Arc<Task>, &Objective, &Cancel) -> Option<Excess>,
}

/// The part of the formula that an estimate is about.
#[derive(Clone, Debug)]
pub(crate) enum Objective {
    /// A comparison that holds on a witness.
    Comparison(Constraint<String>),
    /// The formula's only counted until. Its term is that of the normal form, negated if it must fail.
    Balance,
}

/// By how much the term of a [`Objective`] can exceed its bound.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Excess {
    AtMost(Int),
    Unbounded,
}

impl Entry {
    /// An engine that is not flat, has no presolve and makes no estimate.
    pub(crate) const fn new(name: &'static str, start: fn(&Arc<Task>) -> Arc<dyn Engine>) -> Self {
        Self { name, is_flat: false, presolve: |_| Duration::ZERO, start, estimate: |_, _, _| None }
    }
}

/// Which of an engine's jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Job {
    /// What it means is the engine's affair: a depth, a number of sweeps, a worker.
    pub(crate) number: usize,
    /// The solver that it runs. If that fails, the failure is the backend's and not the engine's.
    pub(crate) solver: Option<Solver>,
}

/// A job that is worth time now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedJob {
    pub(crate) job: Job,
    /// Its part of the time, in proportion to the weights of all other jobs.
    pub(crate) weight: f64,
    pub(crate) pace: Pace,
    /// The depth that the job is about, for the user to see.
    pub(crate) depth: Option<usize>,
    /// Whether it never gives up by itself.
    pub(crate) endless: bool,
}

impl WeightedJob {
    /// An engine's only job, which needs no solver and resumes where it stopped.
    pub(crate) fn new(weight: f64) -> Self {
        let pace = Pace::Resumes(shares::time::FIRST_SLICE);
        Self { job: Job::default(), weight, pace, depth: None, endless: false }
    }

    /// The same for one of several such jobs.
    pub(crate) fn numbered(number: usize, weight: f64) -> Self {
        Self { job: Job { number, solver: None }, ..Self::new(weight) }
    }
}

/// What a pause costs a job, and the length of its first slice.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    /// Little: it goes on where it stopped.
    Resumes(Duration),
    /// Most of the slice: it starts afresh.
    Restarts(Duration),
}

/// The time that a job may take, and the token that ends it early.
pub(crate) struct Slice {
    pub(crate) time: Duration,
    pub(crate) stop: Cancel,
}

impl Slice {
    /// Starts the clock. Work that a pause would waste, such as building a query, comes before this.
    pub(crate) fn begin(&self) -> Cancel {
        self.stop.child(self.time)
    }
}

pub(crate) enum Report {
    Witness(Box<Witness>),
    Proof(Box<Proof>),
    /// The job has changed the shared state, and may have more to do.
    Advanced,
    /// The slice has ended, or else more time would not help this job.
    Halted(Halt),
    /// The job's solver crashed or made no sense.
    Failed(BackendError),
    Fatal(CheckError),
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Witness(_) => f.write_str("witness"),
            Self::Proof(_) => f.write_str("proved"),
            Self::Advanced => f.write_str("advanced"),
            Self::Halted(halt) => halt.fmt(f),
            Self::Failed(_) | Self::Fatal(_) => f.write_str("failed"),
        }
    }
}

impl From<Proof> for Report {
    fn from(proof: Proof) -> Self {
        Self::Proof(proof.into())
    }
}

impl From<Halt> for Report {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// The failure of a solver whose model cannot be decoded.
pub(crate) fn bad_model() -> BackendError {
    BackendError::Garbage("its model does not satisfy the query".to_owned())
}

/// A job that panics ends the check or retires its backend, so a poisoned lock hides nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
