//! More and more sweeps of one plan, in one live solver.

use std::time::{Duration, Instant};

use aps_encoding::{EncodeError, Plan, Sweeps, SweptRun};
use flatmc_backends::{Answer, BackendError, Cancel, Session, Unknown};

use crate::engine::bad_model;
use crate::limits;
use crate::shares;

/// What came of some time spent on a search.
pub(super) enum Progress {
    Found(SweptRun),
    /// One question is settled or put aside, and there are more.
    Advanced,
    Paused,
    /// Nothing is left to try.
    Exhausted,
}

pub(super) struct Deepening {
    /// `None` once it has been stopped half-way through a sweep.
    sweeps: Option<Sweeps>,
    session: Box<dyn Session>,
    /// The most sweeps to try, and the number to try next.
    most: usize,
    wanted: usize,
    /// The solver's time for the present number of sweeps, and for all before it.
    time_here: Duration,
    time_before: Duration,
}

impl Deepening {
    pub(super) fn new(plan: Plan, session: Box<dyn Session>, most: usize) -> Self {
        let (time_here, time_before) = (Duration::ZERO, Duration::ZERO);
        Self { sweeps: Some(Sweeps::new(plan)), session, most, wanted: 1, time_here, time_before }
    }

    /// The solver's time so far.
    pub(super) fn time(&self) -> Duration {
        self.time_before + self.time_here
    }

    /// Solves for at most `time`. Only `stop` ends the writing of a sweep.
    pub(super) fn resume(
        &mut self,
        time: Duration,
        stop: &Cancel,
    ) -> Result<Progress, BackendError> {
        let is_too_much = |size| size > limits::SEARCH_QUERY_SIZE || stop.is_cancelled();
        let grown = self.sweeps.take().ok_or(EncodeError::Stopped);
        let Ok(sweeps) = grown.and_then(|it| it.grown_to(self.wanted, &is_too_much)) else {
            return Ok(Progress::Exhausted);
        };
        let sweeps = &*self.sweeps.insert(sweeps);
        let size = sweeps.query().size();
        let next = self.most.min(self.wanted + self.wanted.div_ceil(2));
        let can_grow = next > self.wanted && size / self.wanted * next < limits::SEARCH_QUERY_SIZE;
        // Refuting some sweeps can take far longer than finding a witness among more. More sweeps cover
        // fewer, and each number gets as long as all before it, so moving on loses nothing in the end.
        let reading = shares::time::PER_SWEEP_TERM * u32::try_from(size).unwrap_or(u32::MAX);
        let patience = (shares::time::SWEEP_PATIENCE + reading).max(self.time_before);
        let time = if can_grow { time.min(patience.saturating_sub(self.time_here)) } else { time };
        let (began, clock) = (Instant::now(), stop.child(time));
        let answer = self.session.solve(sweeps.query(), &[sweeps.goal()], &clock)?;
        self.time_here += began.elapsed();
        tracing::trace!(
            "{} sweeps, {size} terms: {} after {:.1?}",
            self.wanted,
            word(&answer),
            self.time_here
        );
        Ok(match answer {
            Answer::Sat(model) => Progress::Found(sweeps.decode(&model).ok_or_else(bad_model)?),
            Answer::Unknown(Unknown::Cancelled) if !can_grow || self.time_here < patience => {
                Progress::Paused
            }
            Answer::Unsat | Answer::Unknown(Unknown::Cancelled) if can_grow => {
                self.time_before += std::mem::take(&mut self.time_here);
                self.wanted = next;
                Progress::Advanced
            }
            Answer::Unsat | Answer::Unknown(_) => Progress::Exhausted,
        })
    }
}

pub(super) fn word(answer: &Answer) -> &'static str {
    match answer {
        Answer::Sat(_) => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "open",
    }
}
