//! What the reports of the jobs mean for the race, and how it ends.

use std::time::Duration;

use aps_encoding::EncodeError;
use flatmc_backends::BackendError;

use super::job::Report;
use super::schedule::Job;
use super::{Ending, Finished, Race};
use crate::pool::Caught;
use crate::{CheckError, Evidence, Failure, Reason, Undecided};

impl Race<'_> {
    /// Takes in a report, and gives the proof if it is one.
    pub(super) fn note(
        &mut self,
        job: Job,
        finished: Caught<Finished>,
    ) -> Result<Option<Evidence>, CheckError> {
        let (report, size, time) = match (finished, job) {
            (Ok(finished), _) => finished,
            (Err(panic), Job::Flat { .. }) => {
                (Report::Failed(BackendError::Crashed(panic)), None, Duration::ZERO)
            }
            (Err(panic), _) => return Err(CheckError::Internal(panic)),
        };
        tracing::debug!("{}: {} after {time:.1?}", self.describe(job), report.word());
        self.schedule.charge(job, time, matches!(report, Report::Paused(_)));
        if let (Job::Flat { depth, .. }, Some(size)) = (job, size) {
            self.schedule.measured(depth, size);
        }
        match (report, job) {
            (Report::Fatal(error), _) => return Err(error),
            (Report::Proof(_), _) if self.best.is_some() => {
                return Err(CheckError::Internal("a proof contradicts a witness".to_owned()));
            }
            (Report::Proof(proof), _) => return Ok(Some(Evidence::Proof(proof))),
            (Report::Paused(work), _) => self.paused.extend(work.map(|work| (job, work))),
            (Report::Narrowed(work, encoder), _) => {
                self.paused.push((job, work));
                self.ladder.start_at(encoder.least_depth());
                self.search.encoder = encoder;
            }
            (Report::Witness(witness), Job::Flat { depth, .. }) => {
                if self.ladder.found.is_none_or(|found| depth < found) {
                    (self.ladder.found, self.best) = (Some(depth), Some((witness, job)));
                }
            }
            (Report::Witness(witness), _) => drop(self.best.get_or_insert((witness, job))),
            (Report::Refuted, Job::Flat { depth, backend, .. }) => {
                self.ladder.refute(depth, Some(backend))
            }
            (Report::TooLarge, _) if self.settings.depth.is_some() => {
                return Err(EncodeError::TooLarge.into());
            }
            (Report::TooLarge, Job::Flat { depth, .. }) => {
                self.ladder.too_large = depth.min(self.ladder.too_large)
            }
            (Report::Failed(error), Job::Flat { backend, .. }) if self.schedule.retire(backend) => {
                self.failures.push(Failure { backend: self.name(backend), error: error.into() });
            }
            _ => self.schedule.give_up(job),
        }
        self.check_agreement().map(|()| None)
    }

    fn check_agreement(&self) -> Result<(), CheckError> {
        let Some((_, Job::Flat { depth: found, backend: finder, .. })) = self.best else {
            return Ok(());
        };
        if found > self.ladder.refuted {
            return Ok(());
        }
        Err(CheckError::Contradiction {
            refuter: self
                .ladder
                .refuter
                .map_or_else(|| "the prover".to_owned(), |it| self.name(it)),
            refuted: self.ladder.refuted,
            finder: self.name(finder),
            found,
        })
    }

    /// Without a `reason`, no job is left.
    pub(super) fn end(&mut self, reason: Option<Reason>) -> Result<Ending, CheckError> {
        let (ladder, failures) = (&self.ladder, std::mem::take(&mut self.failures));
        let refuted_depth = if ladder.has_cycle() { ladder.refuted } else { 0 };
        let mut refuter = ladder.refuter.map(|backend| (self.name(backend), refuted_depth));
        let evidence = if let Some((mut witness, _)) = self.best.take() {
            witness.least =
                self.settings.minimal.then_some(ladder.found == Some(refuted_depth + 1));
            refuter.take_if(|_| witness.least != Some(true));
            Evidence::Witness(witness)
        } else {
            let is_limited = self.settings.depth.or(self.settings.max_depth).is_some();
            let reason = match reason {
                None if !ladder.has_cycle() => Reason::NoCycle,
                _ if refuted_depth == ladder.ceiling && (reason.is_none() || is_limited) => {
                    Reason::Depth
                }
                _ if !self.schedule.has_solvers() => return Err(CheckError::NoBackend(failures)),
                Some(reason) => reason,
                None if ladder.depths(|_| true).is_empty() => Reason::Size,
                None => Reason::GaveUp,
            };
            Evidence::Undecided(Undecided { reason, refuted_depth })
        };
        Ok(Ending { evidence, failures, refuter })
    }

    fn name(&self, backend: usize) -> String {
        self.settings.backends[backend].name()
    }

    fn describe(&self, job: Job) -> String {
        match job {
            Job::Explorer => "exploration".to_owned(),
            Job::Prover => "proof attempt".to_owned(),
            Job::Flat { depth, backend, configuration } => {
                format!("depth {depth}, {} #{configuration}", self.name(backend))
            }
        }
    }
}
