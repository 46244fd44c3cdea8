//! How an encoding ends early.

use crate::limits;
use crate::query::Query;

/// Why no query was built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// See [`limits::DEPTH`].
    #[error("the depth must be from 1 to the limit of {}", limits::DEPTH)]
    Depth,
    /// See [`limits::QUERY_SIZE`].
    #[error("the query is larger than the limit of {} terms", limits::QUERY_SIZE)]
    TooLarge,
    /// The caller asked to stop.
    #[error("encoding was stopped")]
    Stopped,
    /// See [`limits::SWEEPS`].
    #[error("the number of sweeps must be from 1 to the limit of {}", limits::SWEEPS)]
    Sweeps,
}

/// Asked between positions, so that neither a deadline nor the size limit is passed by much.
pub(crate) struct Cancellation<'a> {
    /// Whether the caller wants to stop, given the size of the query so far.
    pub(crate) stop: &'a dyn Fn(usize) -> bool,
}

impl Cancellation<'_> {
    pub(crate) fn check(&self, query: &Query) -> Result<(), EncodeError> {
        match query.size() {
            size if size > limits::QUERY_SIZE => Err(EncodeError::TooLarge),
            size if (self.stop)(size) => Err(EncodeError::Stopped),
            _ => Ok(()),
        }
    }
}
