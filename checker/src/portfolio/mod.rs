//! The race: flat queries over depth × backend × configuration, and the methods that need no solver.
//!
//! The calling thread hands out slices of time and reads the reports. It does no long work itself,
//! so it can return at the deadline whatever the workers are doing.

mod conclusions;
mod job;
mod ladder;
mod schedule;

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;

use crate::checker::Settings;
use crate::exploration::Explorer;
use crate::pool::{Caught, Pool, receive};
use crate::proof::Prover;
use crate::{CheckError, Evidence, Failure, Progress, Reason, Witness, limits};
pub(crate) use job::Search;
use job::{Report, Resumable, Slice};
use ladder::Ladder;
use schedule::{Job, Schedule};

/// A report, the size of the query if there was one, and the time that the job took.
type Finished = (Report, Option<usize>, Duration);

pub(crate) struct Race<'a> {
    search: Search,
    settings: &'a Settings,
    pool: &'a Pool,
    ladder: Ladder,
    schedule: Schedule,
    paused: Vec<(Job, Resumable)>,
    running: Vec<(Job, Cancel)>,
    /// The best witness so far, and the job that found it.
    best: Option<(Witness, Job)>,
    failures: Vec<Failure>,
}

pub(crate) struct Ending {
    pub(crate) evidence: Evidence,
    pub(crate) failures: Vec<Failure>,
    /// The backend whose refutation the evidence cites, and the depth.
    pub(crate) refuter: Option<(String, usize)>,
}

impl<'a> Race<'a> {
    pub(crate) fn new(search: Search, settings: &'a Settings, pool: &'a Pool) -> Self {
        let mut ladder = Ladder::new(settings);
        ladder.start_at(search.encoder.least_depth());
        let solvers = settings.backends.iter().enumerate().flat_map(|(backend, it)| {
            let shares = it.configurations().iter().enumerate().filter(|(_, share)| **share > 0.0);
            shares.map(move |(configuration, &share)| (backend, configuration, share))
        });
        let schedule = Schedule::new(solvers.collect());
        Self {
            search,
            settings,
            pool,
            ladder,
            schedule,
            paused: Vec::new(),
            running: Vec::new(),
            best: None,
            failures: Vec::new(),
        }
    }

    pub(crate) fn with_provers(
        mut self,
        explorer: Option<Explorer>,
        prover: Option<Prover>,
    ) -> Self {
        self.paused.extend(explorer.map(|it| (Job::Explorer, Resumable::Explorer(it.into()))));
        self.paused.extend(prover.map(|it| (Job::Prover, Resumable::Prover(it.into()))));
        self
    }

    /// Starts from a witness of no known depth.
    pub(crate) fn with_witness(mut self, witness: Option<Witness>) -> Self {
        self.best = witness.map(|it| (it, Job::Explorer));
        self
    }

    pub(crate) fn run(mut self, deadline: &Cancel) -> Result<Ending, CheckError> {
        let (sender, reports) = channel();
        let mut shown = None;
        while !deadline.is_cancelled() && (self.best.is_none() || self.settings.minimal) {
            self.start_jobs(&sender, deadline)?;
            if self.running.iter().all(|(job, _)| !self.is_wanted(*job))
                && self.next_job().is_none()
            {
                return self.end(None);
            }
            let progress = Some(self.progress());
            if progress != shown {
                progress.iter().for_each(|it| (self.settings.progress)(it));
                shown = progress;
            }
            let Some((job, finished)) = receive(&reports, deadline) else { break };
            self.running.retain(|it| it.0 != job);
            if let Some(evidence) = self.note(job, finished)? {
                return Ok(Ending {
                    evidence,
                    failures: std::mem::take(&mut self.failures),
                    refuter: None,
                });
            }
            self.running.iter().filter(|it| !self.is_wanted(it.0)).for_each(|it| it.1.cancel());
        }
        self.end(Some(Reason::Timeout))
    }

    fn is_wanted(&self, job: Job) -> bool {
        match job {
            Job::Flat { depth, .. } => self.ladder.is_open(depth),
            Job::Explorer => self.best.is_none(),
            // What it narrows helps to refute the depths below a witness.
            Job::Prover => self.best.is_none() || !self.ladder.depths(|_| true).is_empty(),
        }
    }

    fn next_job(&self) -> Option<(Job, Duration)> {
        let waiting: Vec<_> = self
            .paused
            .iter()
            .map(|it| (it.0, it.1.share()))
            .filter(|it| self.is_wanted(it.0))
            .collect();
        self.schedule.next(&self.ladder, &waiting, |job| self.running.iter().any(|it| it.0 == job))
    }

    fn start_jobs(
        &mut self,
        sender: &Sender<(Job, Caught<Finished>)>,
        deadline: &Cancel,
    ) -> Result<(), CheckError> {
        while self.running.len() < self.pool.jobs() {
            let Some((job, time)) = self.next_job() else { break };
            let (search, stop) = (self.search.clone(), deadline.child(Duration::MAX));
            self.running.push((job, stop.clone()));
            let slice = Slice { time, stop };
            let work: Box<dyn FnOnce() -> (Report, Option<usize>) + Send> = match job {
                Job::Flat { depth, backend, configuration } => {
                    let backend = Arc::clone(&self.settings.backends[backend]);
                    let largest =
                        self.settings.depth.map_or(limits::SEARCH_QUERY_SIZE, |_| usize::MAX);
                    Box::new(move || {
                        search.solve(depth, (&*backend, configuration), largest, &slice)
                    })
                }
                Job::Explorer | Job::Prover => {
                    let work = self.paused.extract_if(.., |it| it.0 == job).next();
                    Box::new(move || {
                        (work.map_or(Report::GaveUp, |it| search.resume(it.1, &slice)), None)
                    })
                }
            };
            self.pool.spawn(sender, job, || {
                let (began, (report, size)) = (Instant::now(), work());
                (report, size, began.elapsed())
            })?;
        }
        Ok(())
    }

    fn progress(&self) -> Progress {
        let mut progress = Progress { refuted_depth: self.ladder.refuted, ..Progress::default() };
        for (job, _) in &self.running {
            match job {
                Job::Flat { depth, .. } => progress.depths.push(*depth),
                Job::Explorer | Job::Prover => progress.proving = true,
            }
        }
        progress.depths.sort_unstable();
        progress.depths.dedup();
        progress
    }
}

impl Drop for Race<'_> {
    fn drop(&mut self) {
        self.running.iter().for_each(|(_, stop)| stop.cancel());
        // Freeing millions of configurations takes a while, which the answer need not wait for.
        let paused = std::mem::take(&mut self.paused);
        let _ = self.pool.spawn(&channel().0, (), move || drop(paused));
    }
}
