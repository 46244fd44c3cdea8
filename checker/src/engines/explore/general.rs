//! The search for a lasso that works for any system and formula, on one thread, with numbers of any
//! size. It needs little preparation, so it is the one that presolves.
//!
//! The counts of the formula are part of each node. Large ones would make the nodes too many, so they
//! are first kept within a horizon. If that has an effect, a lasso is only a guess for the evaluator,
//! and finding none proves nothing. The last attempt has no horizon, and is exact.

use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::{Repeat, Run};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Report, Slice, Task};
use crate::evidence::{Method, Proof};
use crate::product::Product;
use crate::shares;
use crate::stepping::cache::Lease;

/// The nodes that are explored before the first look for a lasso, and the growth between looks.
const FIRST_LOOK: usize = 64;
const GROWTH: usize = 3;
/// The horizons that are tried, in steps of the greatest weight.
const HORIZONS: [usize; 3] = [6, 24, 96];
/// How many of a run's loops are tried alone.
const MOST_PUMPED: usize = 16;

pub(super) struct Explorer {
    task: Arc<Task>,
    configurations: Lease,
    attempt: Attempt,
}

struct Attempt {
    /// An index into the horizons. Beyond them there is none.
    horizon: usize,
    product: Product,
    budget: Budget,
    next_look: usize,
}

impl Attempt {
    fn new(task: &Task, horizon: usize) -> Self {
        let automaton = task.reduced.simplified.automaton();
        let horizon = if automaton.has_small_counts() { HORIZONS.len() } else { horizon };
        let steps = HORIZONS.get(horizon).copied();
        let memory = if steps.is_some() {
            shares::memory::GUESSING_SEARCH
        } else {
            shares::memory::EXACT_SEARCH
        };
        let budget = task.budget(&Cancel::new(), memory);
        Self {
            horizon,
            product: Product::with_counts(automaton, steps),
            budget,
            next_look: FIRST_LOOK,
        }
    }
}

impl Explorer {
    pub(super) fn new(task: &Arc<Task>) -> Self {
        let configurations = task.configurations(&task.reduced.simplified);
        Self { task: Arc::clone(task), configurations, attempt: Attempt::new(task, 0) }
    }

    pub(super) fn progress(&self) -> (usize, usize) {
        self.attempt.product.progress()
    }

    /// Goes on from where the last call stopped.
    pub(super) fn resume(&mut self, slice: &Slice) -> Bounded<Report> {
        let (task, clock) = (Arc::clone(&self.task), slice.begin());
        loop {
            let horizon = self.attempt.horizon;
            let run = match self.search(&clock) {
                Err(Halt::OutOfMemory) if horizon < HORIZONS.len() => {
                    self.attempt = Attempt::new(&task, HORIZONS.len());
                    continue;
                }
                run => run?,
            };
            let is_exact = !self.attempt.product.has_met_horizon();
            let run = match run {
                None if is_exact => {
                    let configurations = self.attempt.product.locations_met();
                    return Ok(Proof::new(Method::Exhaustive { configurations }).into());
                }
                Some(lasso) if !is_exact => self.pump(&lasso),
                run => run,
            };
            let Some(run) = run else {
                self.attempt = Attempt::new(&task, horizon + 1);
                continue;
            };
            let is_finite = run.is_finite();
            match task.offer(&task.reduced.simplified, run, None, &slice.stop) {
                Some(report) => return Ok(report),
                // The evaluator could not judge the finite run, so the search goes on for a lasso.
                None if is_finite => {}
                None => return Err(Halt::OutOfIdeas),
            }
        }
    }

    fn search(&mut self, cancel: &Cancel) -> Bounded<Option<Run>> {
        let Attempt { product, budget, next_look, .. } = &mut self.attempt;
        budget.renew(cancel);
        loop {
            let is_complete = product.explore(&mut *self.configurations, *next_look, budget)?;
            if self.task.takes_finite_witnesses()
                && let Some(run) = product.settling_prefix()
            {
                return Ok(Some(run));
            }
            match product.fair_components().first() {
                Some(nearest) => return product.lasso(nearest).map(Some).ok_or(Halt::OutOfIdeas),
                None if is_complete => return Ok(None),
                None => *next_look *= GROWTH,
            }
        }
    }

    /// A loop that takes a count to the horizon takes it past the real bound if it is repeated often
    /// enough. The lasso is tried as it is, with each loop repeated more, and with all of them.
    fn pump(&self, lasso: &Run) -> Option<Run> {
        let view = &self.task.reduced.simplified;
        let bounds = self.attempt.product.automaton.balances.iter().map(|it| &it.counting.bound);
        let factor: Int = bounds.map(|bound| bound.clone().max(-bound)).max()? + 1;
        let run = lasso.folded(&view.system);
        let is_loop = |&index: &usize| {
            run.segments[index].repeat.times().is_some_and(|count| !count.is_one())
        };
        let loops: Vec<_> = (0..run.segments.len()).filter(is_loop).collect();
        for chosen in
            [&[][..]].into_iter().chain(loops.chunks(1).take(MOST_PUMPED)).chain([&loops[..]])
        {
            let mut pumped = run.clone();
            for &index in chosen {
                if let Repeat::Times(count) = &mut pumped.segments[index].repeat {
                    *count *= &factor;
                }
            }
            if self.task.is_witness(view, &pumped) {
                return Some(pumped);
            }
        }
        None
    }
}
