//! Makes the later checks of a batch on the threads that its easy checks leave idle.
//!
//! The workers go from the last check backwards, and the caller from the first forwards, until they
//! meet. The workers stop as soon as either side has a hard check, as a race needs all the threads.

use std::collections::VecDeque;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;

use crate::checker::Checker;
use crate::engine::lock;
use crate::evidence::Evidence;
use crate::pipeline;
use crate::pool::Pool;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::shares;

/// For fewer checks than this, starting the threads takes longer than it saves.
const FEWEST_CHECKS: usize = 16;

#[derive(Debug)]
struct Expected {
    problem: Problem,
    /// The evidence and its time. Whoever comes first fills it; the caller with `None`.
    result: OnceLock<Option<(Evidence, Duration)>>,
}

/// What the workers share with the caller.
#[derive(Debug, Default)]
struct Pile {
    unclaimed: Vec<Arc<Expected>>,
    /// When the caller began its latest check.
    caller_began: Option<Instant>,
}

#[derive(Debug, Default)]
pub(crate) struct Lookahead {
    expected: Mutex<VecDeque<Arc<Expected>>>,
    pile: Arc<Mutex<Pile>>,
}

impl Lookahead {
    pub(crate) fn start(
        &self,
        problems: Vec<Problem>,
        Checker { settings, timeout, cancel, pool, .. }: &Checker,
    ) {
        // A least depth that is cut short is a worse result, and not just a later one.
        if problems.len() < FEWEST_CHECKS || settings.minimal {
            return;
        }
        let all: Vec<_> = problems
            .into_iter()
            .map(|problem| Arc::new(Expected { problem, result: OnceLock::new() }))
            .collect();
        *lock(&self.expected) = all.iter().cloned().collect();
        *lock(&self.pile) = Pile { unclaimed: all, caller_began: None };
        let settings = Settings { progress: Arc::new(|_| ()), ..settings.clone() };
        for _ in 1..pool.jobs() {
            let (pile, settings, cancel, time) = (
                Arc::clone(&self.pile),
                settings.clone(),
                cancel.clone(),
                shares::time::EASY_CHECK.min(*timeout),
            );
            // If the threads cannot start, the first race reports that.
            let _ = pool.spawn(&channel().0, (), move || work(&pile, &settings, &cancel, time));
        }
    }

    /// What a worker has found for `problem`, if that is the next to be expected. The system and the
    /// settings need no comparing, as they are those of one batch.
    pub(crate) fn take(&self, problem: &Problem) -> Option<(Evidence, Duration)> {
        lock(&self.pile).caller_began = Some(Instant::now());
        let mut expected = lock(&self.expected);
        expected.front().filter(|it| it.problem.asks_the_same_as(problem))?;
        expected.pop_front()?.result.get_or_init(|| None).clone()
    }
}

impl Drop for Lookahead {
    fn drop(&mut self) {
        lock(&self.pile).unclaimed.clear();
    }
}

fn work(pile: &Mutex<Pile>, settings: &Settings, cancel: &Cancel, time: Duration) {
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
        let pile = &mut *lock(pile);
        pile.unclaimed
            .pop()
            .filter(|_| pile.caller_began.is_none_or(|it| it.elapsed() < shares::time::EASY_CHECK))
    };
    while claim().is_some_and(|next| next.result.get_or_init(|| decide(&next.problem)).is_some()) {}
}
