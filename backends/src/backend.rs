//! What a solver must offer.

use std::time::Duration;

use crate::{Cancel, Model, Query, Session};

/// How often a waiting thread looks at its [`Cancel`] token.
pub(crate) const POLL: Duration = Duration::from_millis(2);

/// A solver for quantifier-free linear integer arithmetic.
///
/// Several threads call [`check`](Self::check) at once, each with its own query.
pub trait Backend: Send + Sync {
    /// The name by which results and warnings refer to it.
    fn name(&self) -> String;

    /// The solver's version, for people to read.
    fn version(&self) -> Result<String, BackendError>;

    /// The configurations that are worth racing, each as its share of the time. A configuration
    /// with share 0.5 gets half the time of one with share 1.
    fn configurations(&self) -> &[f64] {
        &[1.0]
    }

    /// Decides `query`, with the configuration at that index.
    ///
    /// It must return soon after `cancel` fires. An answer of `Sat` or `Unsat` must be right even
    /// then; if in doubt, answer [`Unknown::Cancelled`].
    fn check(
        &self,
        query: &Query,
        configuration: usize,
        cancel: &Cancel,
    ) -> Result<Answer, BackendError>;

    /// A solver that stays alive, if this backend has one. Callers use
    /// [`open_session`](crate::open_session), which works for every backend.
    fn session(&self, _configuration: usize) -> Option<Box<dyn Session>> {
        None
    }

    /// Bounds the memory of all this backend's checks and sessions together, from now on. A check
    /// that finds the bound passed answers [`Unknown::OutOfMemory`] and frees its solver.
    ///
    /// Use is sampled, so leave some room. cvc5 keeps no count of its own, so all the memory of this
    /// process counts for it. By default the bound is ignored.
    fn limit_memory(&self, _bytes: u64) {}
}

/// What a solver says about a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The query is satisfiable, by this model.
    Sat(Model),
    /// The query is unsatisfiable.
    Unsat,
    /// The solver did not decide.
    Unknown(Unknown),
}

/// Why a solver did not decide.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The token fired.
    Cancelled,
    /// The solver gave up, for the reason in its own words.
    GaveUp(String),
    /// The bound of [`Backend::limit_memory`] was passed, or this process is near
    /// [a limit of its own](crate::memory).
    OutOfMemory,
}

/// A failure of a solver, as opposed to a query that is too hard.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// The solver's process could not be started.
    #[error("cannot start `{program}`: {source}")]
    Spawn {
        /// The program.
        program: String,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The solver ended without an answer.
    #[error("the solver ended without an answer ({0})")]
    Crashed(String),
    /// The solver said something that is no answer.
    #[error("the solver's reply makes no sense: {0}")]
    Garbage(String),
    /// The solver reported an error.
    #[error("the solver reported an error: {0}")]
    Reported(String),
    /// The solver's library is older than any that is supported.
    #[error("the solver's library has version {found}, but {least} or later is needed")]
    TooOld {
        /// Its version.
        found: String,
        /// The least version that is supported.
        least: String,
    },
}
