//! A solver that stays alive between questions.

mod afresh;
mod incremental;
mod scopes;

use std::sync::Arc;

use aps_encoding::TermId;
#[cfg(any(feature = "z3", feature = "cvc5"))]
pub(crate) use incremental::Lifetime;
pub(crate) use incremental::{Incremental, Reply, Solver};

use crate::{Answer, Backend, BackendError, Cancel, Query};

/// A solver that keeps what it has learned from one question to the next.
///
/// The caller owns one [`Query`], which only grows, and passes it to every call. The session takes
/// from it the variables, terms and assertions that are new. It may move between threads.
///
/// ```
/// use flatmc_backends::{Answer, Cancel, Query, built_in, open_session};
///
/// for backend in built_in() {
///     let (mut session, mut query) = (open_session(&backend, 0), Query::default());
///     let rain = query.boolean();
///     let dry = query.not(rain);
///     session.push(&query);
///     query.assert(rain);
///     assert_eq!(session.solve(&query, &[dry], &Cancel::new())?, Answer::Unsat);
///     assert_eq!(session.core(), [dry]);
///     session.pop(&query);
///     assert!(matches!(session.solve(&query, &[dry], &Cancel::new())?, Answer::Sat(_)));
/// }
/// # Ok::<(), flatmc_backends::BackendError>(())
/// ```
pub trait Session: Send {
    /// Decides the assertions that have not been withdrawn, together with `assumptions`, which are
    /// any terms of the query and count for this call alone. A model gives every variable a value.
    ///
    /// It must return soon after `cancel` fires. The session stays usable then, as it does after an
    /// error, and asking the same again resumes the work.
    fn solve(
        &mut self,
        query: &Query,
        assumptions: &[TermId],
        cancel: &Cancel,
    ) -> Result<Answer, BackendError>;

    /// If the last answer was `Unsat`: some of its assumptions that already contradict the
    /// assertions, though not always the fewest. Otherwise empty.
    fn core(&self) -> Vec<TermId>;

    /// Opens a scope for the assertions that the query gets from now on.
    fn push(&mut self, query: &Query);

    /// Withdraws the assertions made since the matching [`push`](Self::push), if there is one.
    /// Variables and terms stay. The query still lists what was withdrawn, so
    /// [`Query::is_satisfied_by`] no longer applies to this session's models.
    fn pop(&mut self, query: &Query);
}

/// A session of any backend: its own, or else one that solves each question afresh.
pub fn open_session(backend: &Arc<dyn Backend>, configuration: usize) -> Box<dyn Session> {
    backend
        .session(configuration)
        .unwrap_or_else(|| Box::new(afresh::Afresh::new(Arc::clone(backend), configuration)))
}
