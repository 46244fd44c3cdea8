//! Which job runs next, and for how long.
//!
//! Each job has a share of the time. The next to run is the one that, after its coming slice, will
//! have used the least time for its share. Slices grow, so every job gets any time that it needs in
//! the end, and none holds a thread for much longer than the others have had.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::ladder::Ladder;

/// A solver starts afresh in each slice, so all slices before the last are lost. Steep growth keeps
/// that loss small.
const GROWTH: f64 = 3.0;
const FIRST_SLICE: f64 = 0.1;
const FIRST_PROVER_SLICE: f64 = 0.02;
/// What a solver needs just to read and simplify a query.
const SECONDS_PER_TERM: f64 = 8e-6;
/// Below a witness few depths are open, and most must be refuted, which takes longer than finding.
const REFUTING_FACTOR: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Job {
    Explorer,
    Prover,
    Flat { depth: usize, backend: usize, configuration: usize },
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    seconds: f64,
    /// The slices that it has used up.
    rounds: i32,
    given_up: bool,
}

#[derive(Debug)]
pub(super) struct Schedule {
    /// A backend, one of its configurations, and its share.
    solvers: Vec<(usize, usize, f64)>,
    records: FxHashMap<Job, Record>,
    terms_per_position: f64,
}

impl Schedule {
    pub(super) fn new(solvers: Vec<(usize, usize, f64)>) -> Self {
        Self { solvers, records: FxHashMap::default(), terms_per_position: 100.0 }
    }

    pub(super) fn has_solvers(&self) -> bool {
        !self.solvers.is_empty()
    }

    /// Whether the backend was still in the race.
    pub(super) fn retire(&mut self, backend: usize) -> bool {
        let before = self.solvers.len();
        self.solvers.retain(|solver| solver.0 != backend);
        self.solvers.len() < before
    }

    pub(super) fn measured(&mut self, depth: usize, size: usize) {
        self.terms_per_position = size as f64 / depth as f64;
    }

    pub(super) fn charge(&mut self, job: Job, time: Duration, used_up: bool) {
        let record = self.records.entry(job).or_default();
        record.seconds += time.as_secs_f64();
        record.rounds += i32::from(used_up);
    }

    pub(super) fn give_up(&mut self, job: Job) {
        self.records.entry(job).or_default().given_up = true;
    }

    /// The next job among the `waiting` ones, with their shares, and the flat jobs not `running`.
    pub(super) fn next(
        &self,
        ladder: &Ladder,
        waiting: &[(Job, f64)],
        running: impl Fn(Job) -> bool,
    ) -> Option<(Job, Duration)> {
        let usable = |depth| self.flat_jobs(depth, 1.0).next().is_some();
        let flat = ladder
            .depths(usable)
            .into_iter()
            .flat_map(|(depth, share)| self.flat_jobs(depth, share));
        let slice =
            |job| self.slice(job) * if ladder.found.is_some() { REFUTING_FACTOR } else { 1.0 };
        let due = |&(job, share): &(Job, f64)| (self.record(job).seconds + slice(job)) / share;
        let candidates = waiting.iter().copied().chain(flat).filter(|it| !running(it.0));
        let (job, _) = candidates.min_by(|a, b| due(a).total_cmp(&due(b)))?;
        Some((job, Duration::try_from_secs_f64(slice(job)).unwrap_or(Duration::MAX)))
    }

    fn flat_jobs(&self, depth: usize, share: f64) -> impl Iterator<Item = (Job, f64)> {
        let job = move |&(backend, configuration, own): &(usize, usize, f64)| {
            (Job::Flat { depth, backend, configuration }, share * own)
        };
        self.solvers.iter().map(job).filter(|it| !self.record(it.0).given_up)
    }

    fn record(&self, job: Job) -> Record {
        self.records.get(&job).copied().unwrap_or_default()
    }

    fn slice(&self, job: Job) -> f64 {
        let Record { seconds, rounds, .. } = self.record(job);
        match job {
            Job::Flat { depth, .. } => {
                let terms = self.terms_per_position * depth as f64;
                (FIRST_SLICE + terms * SECONDS_PER_TERM) * GROWTH.powi(rounds)
            }
            Job::Prover => FIRST_PROVER_SLICE * GROWTH.powi(rounds),
            // It loses little when it is paused.
            Job::Explorer => FIRST_PROVER_SLICE.max(seconds / 2.0),
        }
    }
}
