//! Sweeps of the few edges that solutions of the flow equation use.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{EncodeError, Guide, Plan};
use flatmc_backends::{Answer, Backend, BackendError, Cancel, Session, Unknown, open_session};

use super::deepening::{Deepening, Progress, word};
use crate::engine::bad_model;
use crate::limits;
use crate::shares;

/// A flow with more parts than this is no cheaper than sweeps of all edges.
const MOST_PARTS: usize = 8;
/// What the first suggestion may use, in sweeps, in moves of all of them together, and in time. The
/// n-th may use n times as much.
const SWEEPS_OF_A_TRIAL: usize = 12;
const MOVES_OF_A_TRIAL: usize = 300;

pub(super) struct Guided {
    backend: Arc<dyn Backend>,
    configuration: usize,
    /// `None` once it has been stopped half-way through a part.
    guide: Option<Guide>,
    session: Box<dyn Session>,
    parts: usize,
    /// The search in the latest suggestion, and how many there have been.
    trial: Option<Deepening>,
    trials: u32,
}

impl Guided {
    pub(super) fn new(plan: Plan, backend: &Arc<dyn Backend>, configuration: usize) -> Self {
        Self {
            backend: Arc::clone(backend),
            configuration,
            guide: Some(Guide::new(plan)),
            session: open_session(backend, configuration),
            parts: 1,
            trial: None,
            trials: 0,
        }
    }

    pub(super) fn resume(
        &mut self,
        time: Duration,
        stop: &Cancel,
    ) -> Result<Progress, BackendError> {
        let Some(trial) = &mut self.trial else { return self.ask_guide(time, stop) };
        let allowed = shares::time::GUIDED_TRIAL * self.trials;
        match trial.resume(time.min(allowed), stop)? {
            Progress::Found(run) => return Ok(Progress::Found(run)),
            going_on @ (Progress::Advanced | Progress::Paused) if trial.time() < allowed => {
                return Ok(going_on);
            }
            _ => self.trial = None,
        }
        Ok(Progress::Advanced)
    }

    fn ask_guide(&mut self, time: Duration, stop: &Cancel) -> Result<Progress, BackendError> {
        let is_too_much = |size| size > limits::SEARCH_QUERY_SIZE || stop.is_cancelled();
        let grown = self.guide.take().ok_or(EncodeError::Stopped);
        let Ok(guide) = grown.and_then(|it| it.grown_to(self.parts, &is_too_much)) else {
            return Ok(Progress::Exhausted);
        };
        let guide = self.guide.insert(guide);
        let answer = self.session.solve(guide.query(), &[guide.goal()], &stop.child(time))?;
        tracing::trace!("flow of {} parts: {}", self.parts, word(&answer));
        match answer {
            Answer::Sat(model) => {
                let plan = guide.suggest(&model).ok_or_else(bad_model)?;
                tracing::trace!("the flow suggests {} moves", plan.moves());
                self.trials += 1;
                let first = (MOVES_OF_A_TRIAL / plan.moves().max(1)).clamp(2, SWEEPS_OF_A_TRIAL);
                let most = aps_encoding::limits::SWEEPS.min(first * self.trials as usize);
                self.trial = Some(Deepening::new(
                    plan,
                    open_session(&self.backend, self.configuration),
                    most,
                ));
            }
            Answer::Unsat if self.parts < MOST_PARTS => self.parts += 1,
            Answer::Unknown(Unknown::Cancelled) => return Ok(Progress::Paused),
            Answer::Unsat | Answer::Unknown(_) => return Ok(Progress::Exhausted),
        }
        Ok(Progress::Advanced)
    }
}
