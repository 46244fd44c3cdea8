//! The race: slices of time for the jobs of any engines, until one of them decides.
//!
//! The calling thread hands out the slices and reads the reports. It does no long work itself, so it
//! can return at the deadline whatever the workers are doing.

mod conclusions;
mod schedule;

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;

use crate::engine::{Engine, Entry, Report, Slice, Task, WeightedJob};
use crate::error::{CheckError, Failure};
use crate::evidence::{Evidence, Reason, Witness};
use crate::pool::{Caught, Pool, receive};
use crate::settings::Progress;
use crate::shares;
use schedule::{Key, Schedule};

/// A report, and the time that the job took.
type Finished = (Report, Duration);

/// An engine that has been started, with its line in the list of engines.
pub(crate) type Entrant = (&'static Entry, Arc<dyn Engine>);

pub(crate) struct Race<'a> {
    task: Arc<Task>,
    pool: &'a Pool,
    engines: Vec<Entrant>,
    schedule: Schedule,
    running: Vec<(Key, Cancel)>,
    /// The best witness so far.
    best: Option<Witness>,
    /// A witness with inner loops, which waits while a flat one may still turn up.
    reserve: Option<Witness>,
    failures: Vec<Failure>,
}

pub(crate) struct Ending {
    pub(crate) evidence: Evidence,
    pub(crate) failures: Vec<Failure>,
    /// The backend whose refutation of a depth the evidence cites, and that depth.
    pub(crate) refuter: Option<(String, usize)>,
}

impl<'a> Race<'a> {
    /// `best` is a witness of no known depth, for a race that is only to find the least one.
    pub(crate) fn new(
        task: Arc<Task>,
        engines: Vec<Entrant>,
        best: Option<Witness>,
        pool: &'a Pool,
    ) -> Self {
        let (schedule, running, failures) = Default::default();
        Self { task, pool, engines, schedule, running, best, reserve: None, failures }
    }

    pub(crate) fn run(mut self, deadline: &Cancel) -> Result<Ending, CheckError> {
        let (sender, reports) = channel();
        let (began, mut shown, mut wait) = (Instant::now(), None, None);
        while !deadline.is_cancelled() && (self.best.is_none() || self.task.settings.minimal) {
            let wanted = self.wanted_jobs();
            if !wanted.iter().any(|(key, weighted)| self.holds_the_race_open(*key, weighted)) {
                return self.end(None);
            }
            for (key, stop) in &self.running {
                if wanted.iter().all(|(other, _)| other != key) {
                    stop.cancel();
                }
            }
            self.start_jobs(&wanted, &sender, deadline)?;
            let progress = self.progress(&wanted);
            if shown.as_ref() != Some(&progress) {
                (self.task.settings.progress)(&progress);
                shown = Some(progress);
            }
            if self.reserve.is_some() && wait.is_none() {
                wait = Some(deadline.child(self.wait_for_flat_witness(began.elapsed())));
            }
            let clock = wait.as_ref().filter(|_| self.reserve.is_some()).unwrap_or(deadline);
            let report = receive(&reports, clock);
            if let Some(witness) = self.reserve.take_if(|_| clock.is_cancelled()) {
                self.keep_if_better(witness);
            }
            let Some((key, finished)) = report else { continue };
            self.running.retain(|it| it.0 != key);
            if let Some(evidence) = self.note(key, finished)? {
                let failures = std::mem::take(&mut self.failures);
                return Ok(Ending { evidence, failures, refuter: None });
            }
        }
        self.end(Some(Reason::Timeout))
    }

    fn wait_for_flat_witness(&self, elapsed: Duration) -> Duration {
        let wait = shares::time::LONGEST_WAIT_FOR_FLAT_WITNESS
            .min(elapsed / 2 + shares::time::WAIT_FOR_FLAT_WITNESS);
        if self.task.settings.waits_for_flat { wait } else { Duration::ZERO }
    }

    fn wanted_jobs(&self) -> Vec<(Key, WeightedJob)> {
        let state = self.task.state().clone();
        let mut wanted = Vec::new();
        for (index, (entry, engine)) in self.engines.iter().enumerate() {
            let jobs = match (&self.best, &self.reserve) {
                (Some(_), _) => engine.jobs_for_least_depth(&state),
                (None, Some(_)) if !entry.is_flat => Vec::new(),
                (None, _) => engine.jobs(&state),
            };
            wanted.extend(jobs.into_iter().map(|weighted| ((index, weighted.job), weighted)));
        }
        wanted.retain(|(key, _)| !self.schedule.has_given_up(*key));
        wanted
    }

    fn holds_the_race_open(&self, key: Key, weighted: &WeightedJob) -> bool {
        if self.best.is_some() {
            return weighted.depth.is_some();
        }
        let is_limited = weighted.endless && self.task.settings.depth_limit().is_some();
        !is_limited || self.schedule.time_used(key) < shares::time::ENDLESS_JOB_WITH_DEPTH_LIMIT
    }

    fn is_running(&self, key: Key) -> bool {
        self.running.iter().any(|it| it.0 == key)
    }

    fn start_jobs(
        &mut self,
        wanted: &[(Key, WeightedJob)],
        sender: &Sender<(Key, Caught<Finished>)>,
        deadline: &Cancel,
    ) -> Result<(), CheckError> {
        while self.running.len() < self.pool.jobs() {
            let waiting = wanted.iter().filter(|(key, _)| !self.is_running(*key));
            let Some((key, time)) = self.schedule.next(waiting) else { break };
            self.limit_solver_memory();
            let slice = Slice { time, stop: deadline.child(Duration::MAX) };
            self.running.push((key, slice.stop.clone()));
            let engine = Arc::clone(&self.engines[key.0].1);
            self.pool.spawn(sender, key, move || {
                let began = Instant::now();
                (engine.work(key.1, &slice), began.elapsed())
            })?;
        }
        Ok(())
    }

    /// The solvers get what the engines leave, up to their own share.
    fn limit_solver_memory(&self) {
        let Task { settings, problem, .. } = &*self.task;
        let left = settings.memory.saturating_sub(problem.shared.memory.used());
        let bytes = left.min(settings.bytes(shares::memory::SOLVERS));
        for backend in &settings.backends {
            backend.limit_memory((bytes / settings.backends.len()) as u64);
        }
    }

    fn progress(&self, wanted: &[(Key, WeightedJob)]) -> Progress {
        let running = || {
            wanted
                .iter()
                .filter(|(key, _)| self.is_running(*key))
                .map(|(_, weighted)| weighted.depth)
        };
        let mut depths: Vec<_> = running().flatten().collect();
        depths.sort_unstable();
        depths.dedup();
        let proving = running().any(|depth| depth.is_none());
        Progress {
            depths,
            proving,
            refuted_depth: self.task.state().refuted,
            ..Progress::default()
        }
    }
}

impl Drop for Race<'_> {
    fn drop(&mut self) {
        self.running.iter().for_each(|(_, stop)| stop.cancel());
        // Freeing millions of configurations takes a while, which the answer need not wait for.
        let engines = std::mem::take(&mut self.engines);
        let _ = self.pool.spawn(&channel().0, (), move || drop(engines));
    }
}
