//! What the reports of the jobs mean for the race, and how it ends.

use std::time::Duration;

use flatmc_backends::BackendError;

use super::schedule::Key;
use super::{Ending, Finished, Race};
use crate::budget::Halt;
use crate::engine::{Job, Report};
use crate::error::{CheckError, Failure};
use crate::evidence::{Evidence, Proof, Reason, Undecided, Witness};
use crate::pool::Caught;
use crate::reduction::Size;

impl Race<'_> {
    /// Takes in a report, and gives the proof if it is one.
    pub(super) fn note(
        &mut self,
        key: Key,
        finished: Caught<Finished>,
    ) -> Result<Option<Evidence>, CheckError> {
        let (engine, job) = (self.engines[key.0].0.name, key.1);
        let (report, time) = match finished {
            Ok(finished) => finished,
            Err(panic) if job.solver.is_some() => {
                (Report::Failed(BackendError::Crashed(panic)), Duration::ZERO)
            }
            Err(panic) => return Err(CheckError::Internal(panic)),
        };
        tracing::debug!("{engine} {}: {report} after {time:.1?}", self.describe(job));
        self.schedule.charge(key, time);
        match report {
            Report::Fatal(error) => return Err(error),
            Report::Proof(_) if self.best.is_some() || self.reserve.is_some() => {
                return Err(CheckError::Internal("a proof contradicts a witness".to_owned()));
            }
            Report::Proof(proof) => {
                return Ok(Some(Evidence::Proof(Proof { proved_by: engine, ..*proof })));
            }
            Report::Witness(mut witness) => {
                witness.found_by = engine;
                if witness.run().is_flat() {
                    self.keep_if_better(*witness);
                } else {
                    self.reserve.get_or_insert(*witness);
                }
                self.schedule.give_up(key, Halt::OutOfIdeas);
            }
            Report::Advanced => {}
            Report::Halted(Halt::Time) => self.schedule.pause(key),
            Report::Halted(why) => self.schedule.give_up(key, why),
            Report::Failed(error) => {
                self.schedule.give_up(key, Halt::OutOfIdeas);
                let backend = job.solver.map(|it| it.backend);
                if let Some(backend) = backend.filter(|&it| self.task.state().retire(it)) {
                    self.failures
                        .push(Failure { backend: self.name(backend), error: error.into() });
                }
            }
        }
        self.check_agreement().map(|()| None)
    }

    pub(super) fn keep_if_better(&mut self, witness: Witness) {
        let mut state = self.task.state();
        let depth = witness.origin().map(|it| it.depth);
        if self.best.is_none() || depth.is_some_and(|it| state.found.is_none_or(|found| it < found))
        {
            (state.found, self.best) = (depth, Some(witness));
        }
    }

    fn check_agreement(&self) -> Result<(), CheckError> {
        let state = self.task.state();
        match self.best.as_ref().and_then(Witness::origin) {
            Some(origin) if origin.depth <= state.refuted => Err(CheckError::Contradiction {
                refuter: state.refuter.map_or_else(|| "the prover".to_owned(), |it| self.name(it)),
                refuted: state.refuted,
                finder: origin.backend.clone(),
                found: origin.depth,
            }),
            _ => Ok(()),
        }
    }

    /// Without a `reason`, no job is left.
    pub(super) fn end(&mut self, reason: Option<Reason>) -> Result<Ending, CheckError> {
        if let Some(witness) = self.reserve.take() {
            self.keep_if_better(witness);
        }
        self.check_agreement()?;
        let (state, failures) = (self.task.state().clone(), std::mem::take(&mut self.failures));
        let settings = &self.task.settings;
        let refuted_depth = state.least.map_or(0, |_| state.refuted);
        let mut refuter = state.refuter.map(|backend| (self.name(backend), refuted_depth));
        if let Some(mut witness) = self.best.take() {
            witness.least = settings.minimal.then_some(state.found == Some(refuted_depth + 1));
            refuter.take_if(|_| witness.least != Some(true));
            return Ok(Ending { evidence: Evidence::Witness(witness), failures, refuter });
        }
        let is_limited = settings.depth_limit().is_some();
        let needs_solver = self.engines.iter().any(|(_, engine)| engine.needs_solver());
        let reason = match reason {
            None if state.least.is_none() => Reason::NoCycle,
            _ if refuted_depth == state.ceiling && (reason.is_none() || is_limited) => {
                Reason::Depth
            }
            _ if needs_solver && state.solvers.is_empty() => {
                return Err(CheckError::NoBackend(failures));
            }
            _ if self.has_lacked_memory(reason.is_none()) => Reason::Memory,
            Some(reason) => reason,
            None if state.too_large < usize::MAX => Reason::Size,
            None if self.schedule.halts().all(|(_, why)| why == Halt::Inapplicable) => {
                Reason::Inapplicable
            }
            None => Reason::GaveUp,
        };
        Ok(Ending {
            evidence: Evidence::Undecided(Undecided { reason, refuted_depth }),
            failures,
            refuter,
        })
    }

    /// Whether more memory is what would help. An infinite model fills any memory, so there it is the
    /// cause only if all jobs have stopped.
    fn has_lacked_memory(&self, have_all_stopped: bool) -> bool {
        let reduced = &self.task.reduced;
        let is_finite =
            reduced.size != Size::Unknown || reduced.simplified.model().counters.is_empty();
        let mut lacking = self.schedule.halts().filter(|(_, why)| *why == Halt::OutOfMemory);
        lacking.any(|((engine, job), _)| {
            have_all_stopped || is_finite && self.engines[engine].1.is_exhaustive(job)
        })
    }

    fn name(&self, backend: usize) -> String {
        self.task.settings.backends[backend].name()
    }

    fn describe(&self, Job { number, solver }: Job) -> String {
        match solver {
            Some(it) => format!("{number}, {} #{}", self.name(it.backend), it.configuration),
            None => number.to_string(),
        }
    }
}
