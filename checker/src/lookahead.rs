//! Makes the later checks of a batch on the threads that its easy checks leave idle.
//!
//! The workers go from the last check backwards, and the caller from the first forwards, until they
//! meet. The workers stop as soon as either side has a hard check, as a race needs all the threads.

use std::collections::VecDeque;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use cltl_syntax::Formula;
use counter_system::System;
use flatmc_backends::Cancel;

use crate::checker::Checker;
use crate::engine::lock;
use crate::evidence::Evidence;
use crate::pipeline;
use crate::pool::Pool;
use crate::problem::{Mode, Problem, Shared};
use crate::settings::Settings;
use crate::shares;

/// For fewer checks than this, starting the threads takes longer than it saves.
const FEWEST_CHECKS: usize = 16;

#[derive(Debug)]
struct Expected {
    mode: Mode,
    formula: Formula,
    /// The evidence and its time. Whoever comes first fills it; the caller with `None`.
    result: OnceLock<Option<(Evidence, Duration)>>,
}

/// What the workers share with the caller.
#[derive(Debug, Default)]
struct Queue {
    unclaimed: Vec<Arc<Expected>>,
    /// When the caller began its latest check.
    caller_began: Option<Instant>,
}

#[derive(Debug, Default)]
pub(crate) struct Lookahead {
    expected: Mutex<VecDeque<Arc<Expected>>>,
    queue: Arc<Mutex<Queue>>,
}

impl Lookahead {
    pub(crate) fn start(
        &self,
        checks: Vec<(Mode, Formula)>,
        (system, shared): (&Arc<System>, &Arc<Shared>),
        Checker { settings, timeout, cancel, pool, .. }: &Checker,
    ) {
        // A least depth that is cut short is a worse result, and not just a later one.
        if checks.len() < FEWEST_CHECKS || settings.minimal {
            return;
        }
        let all: Vec<_> = checks
            .into_iter()
            .map(|(mode, formula)| Arc::new(Expected { mode, formula, result: OnceLock::new() }))
            .collect();
        *lock(&self.expected) = all.iter().cloned().collect();
        *lock(&self.queue) = Queue { unclaimed: all, caller_began: None };
        let settings = Settings { progress: Arc::new(|_| ()), ..settings.clone() };
        for _ in 1..pool.jobs() {
            let (queue, settings, cancel, time) = (
                Arc::clone(&self.queue),
                settings.clone(),
                cancel.clone(),
                shares::time::EASY_CHECK.min(*timeout),
            );
            let (system, shared) = (Arc::clone(system), Arc::clone(shared));
            let problem = move |next: &Expected| {
                Problem::new(&system, &next.formula, next.mode).sharing(&shared)
            };
            // If the threads cannot start, the first race reports that.
            let _ = pool
                .spawn(&channel().0, (), move || work(&queue, problem, &settings, &cancel, time));
        }
    }

    /// What a worker has found for this check, if that is the next to be expected. The system and the
    /// settings need no comparing, as they are those of one batch.
    pub(crate) fn take(&self, mode: Mode, formula: &Formula) -> Option<(Evidence, Duration)> {
        lock(&self.queue).caller_began = Some(Instant::now());
        let mut expected = lock(&self.expected);
        expected.front().filter(|next| next.mode == mode && next.formula == *formula)?;
        expected.pop_front()?.result.get_or_init(|| None).clone()
    }
}

impl Drop for Lookahead {
    fn drop(&mut self) {
        lock(&self.queue).unclaimed.clear();
    }
}

fn work(
    queue: &Mutex<Queue>,
    problem: impl Fn(&Expected) -> Problem,
    settings: &Settings,
    cancel: &Cancel,
    time: Duration,
) {
    // This thread only waits for that one, so together they take the place of one.
    let pool = Pool::new(Some(1));
    let decide = |problem: &Problem| {
        let (began, clock) = (Instant::now(), cancel.child(time));
        // An error or a failure shows again when the caller makes the check.
        let (evidence, failures) = pipeline::decide(problem, settings, &pool, &clock).ok()?;
        // A witness that the clock has cut short may be less simple than it could be.
        let is_settled = failures.is_empty()
            && !clock.is_cancelled()
            && !matches!(evidence, Evidence::Undecided(_));
        is_settled.then(|| (evidence, began.elapsed()))
    };
    let claim = || {
        let queue = &mut *lock(queue);
        queue
            .unclaimed
            .pop()
            .filter(|_| queue.caller_began.is_none_or(|it| it.elapsed() < shares::time::EASY_CHECK))
    };
    while claim().is_some_and(|next| next.result.get_or_init(|| decide(&problem(&next))).is_some())
    {
    }
}
