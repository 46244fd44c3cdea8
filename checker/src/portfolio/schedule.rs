//! Which job runs next, and for how long.
//!
//! Each job has a weight. The next to run is the one that, after its coming slice, will
//! have used the least time for its weight. Slices grow, so every job gets any time that it needs in
//! the end, and none holds a thread for much longer than the others have had.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::budget::Halt;
use crate::engine::{Job, Pace, WeightedJob};
use crate::shares;

/// An engine, by its place in the race, and one of its jobs.
pub(super) type Key = (usize, Job);

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    time: Duration,
    /// The slices that it has used up.
    pauses: i32,
    given_up: Option<Halt>,
}

#[derive(Debug, Default)]
pub(super) struct Schedule {
    records: FxHashMap<Key, Record>,
}

impl Schedule {
    pub(super) fn charge(&mut self, key: Key, time: Duration) {
        self.records.entry(key).or_default().time += time;
    }

    pub(super) fn pause(&mut self, key: Key) {
        self.records.entry(key).or_default().pauses += 1;
    }

    pub(super) fn give_up(&mut self, key: Key, why: Halt) {
        self.records.entry(key).or_default().given_up = Some(why);
    }

    pub(super) fn has_given_up(&self, key: Key) -> bool {
        self.record(key).given_up.is_some()
    }

    /// The jobs that have given up, each with its reason.
    pub(super) fn halts(&self) -> impl Iterator<Item = (Key, Halt)> {
        self.records.iter().filter_map(|(key, record)| Some((*key, record.given_up?)))
    }

    pub(super) fn time_used(&self, key: Key) -> Duration {
        self.record(key).time
    }

    /// The next to run of the jobs that wait, and its slice.
    pub(super) fn next<'a>(
        &self,
        waiting: impl Iterator<Item = &'a (Key, WeightedJob)>,
    ) -> Option<(Key, Duration)> {
        let due = |(key, weighted): &(Key, WeightedJob)| {
            (self.time_used(*key).as_secs_f64() + self.slice(*key, weighted)) / weighted.weight
        };
        let (key, weighted) = waiting.min_by(|a, b| due(a).total_cmp(&due(b)))?;
        Some((
            *key,
            Duration::try_from_secs_f64(self.slice(*key, weighted)).unwrap_or(Duration::MAX),
        ))
    }

    fn record(&self, key: Key) -> Record {
        self.records.get(&key).copied().unwrap_or_default()
    }

    /// In seconds.
    fn slice(&self, key: Key, weighted: &WeightedJob) -> f64 {
        let Record { time, pauses, .. } = self.record(key);
        match weighted.pace {
            Pace::Restarts(first) => first.as_secs_f64() * shares::time::SLICE_GROWTH.powi(pauses),
            Pace::Resumes(first) => first.max(time / 2).as_secs_f64(),
        }
    }
}
