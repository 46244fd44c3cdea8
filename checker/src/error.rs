//! What can go wrong in a check.

use std::sync::Arc;

use aps_encoding::EncodeError;
use counter_system::NameError;
use flatmc_backends::BackendError;

/// A backend that crashed or made no sense, and was left out of the rest of the check.
#[derive(Clone, Debug, thiserror::Error)]
#[error("backend `{backend}` failed: {error}")]
#[non_exhaustive]
pub struct Failure {
    /// The backend's name.
    pub backend: String,
    /// What happened.
    pub error: Arc<BackendError>,
}

/// A name that is none of [`engine_names`](crate::engine_names).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no engine `{name}`; use {}", .known.join(", "))]
#[non_exhaustive]
pub struct UnknownEngine {
    /// The name that was given.
    pub name: String,
    /// The names that there are.
    pub known: Vec<&'static str>,
}

/// Why a check has no [`Outcome`](crate::Outcome). Running out of time or depth is no error.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The formula uses a name that the model lacks.
    #[error(transparent)]
    Name(#[from] NameError),
    /// The depth that was asked for, or its query, is beyond a limit.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// The check needs a solver, and each has failed or there is none.
    #[error("no solver is left to run the flat search")]
    NoBackend(Vec<Failure>),
    /// One backend refuted a depth at which another found a witness.
    #[error(
        "the solvers contradict each other: `{refuter}` refuted depth {refuted}, but `{finder}` \
         found a witness at depth {found}"
    )]
    #[non_exhaustive]
    Contradiction {
        /// The backend that is wrong.
        refuter: String,
        /// The depth that it refuted.
        refuted: usize,
        /// The backend whose witness the evaluator accepted.
        finder: String,
        /// The depth of that witness.
        found: usize,
    },
    /// A second backend found a model of a query that a proof rests on.
    #[error(
        "the solvers contradict each other: `{refuter}` refuted a query of the proof, but `{finder}` found a model of it"
    )]
    #[non_exhaustive]
    Unconfirmed {
        /// The backend that is wrong.
        refuter: String,
        /// The backend whose model satisfies the query.
        finder: String,
    },
    /// The operating system refused to start the worker threads.
    #[error("cannot start the worker threads: {0}")]
    Threads(String),
    /// A fault in this crate, such as a witness that the evaluator rejects.
    #[error("internal error: {0}")]
    Internal(String),
}
