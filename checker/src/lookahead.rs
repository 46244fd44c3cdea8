//! Glances at the later checks of a batch, on the threads that its easy checks leave idle.
//!
//! The workers go from the last check backwards, and the caller from the first forwards, until they
//! meet. A worker also stops at a check that a glance does not settle, as the races need the threads.

use std::collections::VecDeque;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;

use crate::checker::Checker;
use crate::engine::{Task, lock};
use crate::evidence::Evidence;
use crate::pipeline;
use crate::problem::Problem;
use crate::reduction::Reduced;
use crate::settings::Settings;

/// For fewer checks than this, starting the threads takes longer than it saves.
const FEWEST_CHECKS: usize = 16;

#[derive(Debug)]
struct Expected {
    problem: Problem,
    /// The evidence and its time. Whoever comes first fills it; the caller with `None`.
    glanced: OnceLock<Option<(Evidence, Duration)>>,
}

#[derive(Debug, Default)]
pub(crate) struct Lookahead {
    expected: Mutex<VecDeque<Arc<Expected>>>,
    /// What is left for the workers.
    unclaimed: Arc<Mutex<Vec<Arc<Expected>>>>,
}

impl Lookahead {
    pub(crate) fn start(
        &self,
        problems: Vec<Problem>,
        Checker { settings, timeout, cancel, pool, .. }: &Checker,
    ) {
        // A least depth takes a race even after a witness.
        if problems.len() < FEWEST_CHECKS || settings.minimal || settings.depth_limit().is_some() {
            return;
        }
        let all: Vec<_> = problems
            .into_iter()
            .map(|problem| Arc::new(Expected { problem, glanced: OnceLock::new() }))
            .collect();
        *lock(&self.expected) = all.iter().cloned().collect();
        *lock(&self.unclaimed) = all;
        for _ in 1..pool.jobs() {
            let (unclaimed, settings, cancel, timeout) =
                (Arc::clone(&self.unclaimed), settings.clone(), cancel.clone(), *timeout);
            // If the threads cannot start, the first race reports that.
            let _ =
                pool.spawn(&channel().0, (), move || work(&unclaimed, &settings, &cancel, timeout));
        }
    }

    /// What a worker has found for `problem`, if that is the next to be expected. The system and the
    /// settings need no comparing, as they are those of one batch.
    pub(crate) fn take(&self, problem: &Problem) -> Option<(Evidence, Duration)> {
        let mut expected = lock(&self.expected);
        expected.front().filter(|it| it.problem.asks_the_same_as(problem))?;
        expected.pop_front()?.glanced.get_or_init(|| None).clone()
    }
}

impl Drop for Lookahead {
    fn drop(&mut self) {
        lock(&self.unclaimed).clear();
    }
}

fn work(
    unclaimed: &Mutex<Vec<Arc<Expected>>>,
    settings: &Settings,
    cancel: &Cancel,
    timeout: Duration,
) {
    let glance = |problem: &Problem| {
        let (began, task) =
            (Instant::now(), Task::new(problem, Reduced::unchanged(problem).into(), settings));
        // An error shows again when the caller makes the check.
        Some((pipeline::glance(&task, &cancel.child(timeout)).ok()??, began.elapsed()))
    };
    loop {
        let Some(next) = lock(unclaimed).pop() else { return };
        if next.glanced.get_or_init(|| glance(&next.problem)).is_none() {
            return;
        }
    }
}
