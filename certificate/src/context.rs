//! What a check is given, which is a solver, time and memory; and the ways in which it can fail.

use std::sync::Arc;

use aps_encoding::{Query, TermId};
use flatmc_backends::{Answer, Backend, BackendError, Cancel, Session, Unknown, open_session};

use crate::{Checked, Stretch};

/// Why a certificate was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It is no certificate, or speaks of something that the model or the formula lacks.
    #[error("the certificate is damaged, or is for another model or formula: {0}")]
    Malformed(String),
    /// It is in a format that this crate does not know.
    #[error("the certificate has version {0}, and this flatmc reads {known}", known = crate::format::VERSION)]
    Version(u64),
    /// Something that it claims does not follow.
    #[error("the certificate does not show that {0}")]
    Unproved(String),
    /// The token fired.
    #[error("the time ran out")]
    Cancelled,
    /// The check would need more memory than it has, or infinitely much.
    #[error("{0}")]
    TooLarge(&'static str),
    /// The solver neither refuted a query nor satisfied it.
    #[error("the solver gave up: {0}")]
    Undecided(String),
    /// The solver crashed or made no sense.
    #[error(transparent)]
    Backend(#[from] BackendError),
}

impl Rejection {
    /// Whether the certificate is at fault. Otherwise its check could not be finished.
    pub fn is_fault_of_certificate(&self) -> bool {
        matches!(self, Self::Malformed(_) | Self::Version(_) | Self::Unproved(_))
    }

    pub(crate) const OUT_OF_MEMORY: Self = Self::TooLarge("the memory ran out");
}

/// Answers the queries of a check, which is as sound as these answers are. [`Solver`] is one.
pub trait Refuter {
    /// The calls from now on are about a new query. Until the next, that only grows.
    fn begin(&mut self);

    /// Whether `case` contradicts the assertions of `query`. The `stretches` are the parts of a run
    /// that the query speaks of; only a search for a certificate needs them.
    fn refutes(
        &mut self,
        query: &mut Query,
        case: TermId,
        stretches: &[Stretch],
        cancel: &Cancel,
    ) -> Result<bool, Rejection>;
}

/// The [`Refuter`] that asks a backend.
pub struct Solver {
    backend: Arc<dyn Backend>,
    session: Option<Box<dyn Session>>,
}

impl Solver {
    /// It starts the backend when the first query comes.
    pub fn new(backend: &Arc<dyn Backend>) -> Self {
        Self { backend: Arc::clone(backend), session: None }
    }

    /// A model of `query` in which `case` holds, if there is one.
    pub fn solve(
        &mut self,
        query: &Query,
        case: TermId,
        cancel: &Cancel,
    ) -> Result<Option<aps_encoding::Model>, Rejection> {
        let session = self.session.get_or_insert_with(|| open_session(&self.backend, 0));
        let assumed = if case == TermId::TRUE { &[][..] } else { &[case] };
        match session.solve(query, assumed, cancel)? {
            Answer::Unsat => Ok(None),
            Answer::Sat(model) => Ok(Some(model)),
            Answer::Unknown(Unknown::GaveUp(reason)) => Err(Rejection::Undecided(reason)),
            Answer::Unknown(Unknown::OutOfMemory) => Err(Rejection::OUT_OF_MEMORY),
            Answer::Unknown(_) => Err(Rejection::Cancelled),
        }
    }
}

impl Refuter for Solver {
    fn begin(&mut self) {
        self.session = None;
    }

    fn refutes(
        &mut self,
        query: &mut Query,
        case: TermId,
        _: &[Stretch],
        cancel: &Cancel,
    ) -> Result<bool, Rejection> {
        Ok(self.solve(query, case, cancel)?.is_none())
    }
}

/// What a check may use.
pub struct Context<'a> {
    refuter: &'a mut dyn Refuter,
    cancel: &'a Cancel,
    memory: usize,
}

impl<'a> Context<'a> {
    /// The check ends when `cancel` fires, or when its graph would take more bytes than `memory`.
    pub fn new(refuter: &'a mut dyn Refuter, cancel: &'a Cancel, memory: usize) -> Self {
        Self { refuter, cancel, memory }
    }

    /// Ends the check if the time is up, or so many `bytes` are too many.
    pub(crate) fn poll(&self, bytes: usize) -> Checked {
        if bytes > self.memory {
            return Err(Rejection::OUT_OF_MEMORY);
        }
        if self.cancel.is_cancelled() { Err(Rejection::Cancelled) } else { Ok(()) }
    }

    /// Every query of a check comes from here.
    pub(crate) fn new_query(&mut self) -> Query {
        self.refuter.begin();
        Query::default()
    }

    /// Shows a `claim`, of which `counterexample` is the negation.
    pub(crate) fn refute(
        &mut self,
        query: &mut Query,
        counterexample: TermId,
        stretches: &[Stretch],
        claim: &str,
    ) -> Checked {
        self.poll(query.size().saturating_mul(BYTES_PER_TERM))?;
        let is_plainly_false = counterexample == TermId::FALSE;
        if is_plainly_false
            || self.refuter.refutes(query, counterexample, stretches, self.cancel)?
        {
            return Ok(());
        }
        Err(Rejection::Unproved(claim.to_owned()))
    }
}

const BYTES_PER_TERM: usize = 32;

/// `index`, if there are more than that of the `things`.
pub(crate) fn below(index: usize, count: usize, thing: &str) -> Checked<usize> {
    if index < count { Ok(index) } else { Err(missing(format_args!("{thing} {index}"))) }
}

pub(crate) fn missing(thing: std::fmt::Arguments<'_>) -> Rejection {
    Rejection::Malformed(format!("there is no {thing}"))
}
