//! The search for a lasso that works for any system and formula, on one thread, with numbers of any
//! size. It needs no preparation, so it is the one that presolves.
//!
//! For plain LTL this is exact, so it decides whenever the configurations are finitely many. A
//! formula that counts is explored with its counts kept within a horizon. A lasso is then only a
//! guess for the evaluator to judge, and finding none proves nothing.

use std::sync::Arc;

use cltl_syntax::{Core, Int};
use counter_system::{Action, Change, Repeat, Run};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Report, Slice, Task};
use crate::evidence::{Method, Proof};
use crate::product::Product;
use crate::reduction::View;
use crate::shares;

/// The nodes that are explored before the first look for a lasso, and the growth between looks.
const FIRST_LOOK: usize = 64;
const GROWTH: usize = 3;
/// The horizons that are tried, in steps of the greatest weight.
const HORIZONS: [usize; 3] = [6, 24, 96];
/// How many of a run's loops are tried alone.
const MOST_PUMPED: usize = 16;

/// How likely exploration is to decide, going by the look of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prospect {
    /// It is exact, and the configurations are finitely many.
    Certain,
    Fair,
    /// It can only guess, among configurations that may well be too many.
    Poor,
}

impl Prospect {
    pub(super) fn of(View { system, goal, .. }: &View) -> Self {
        let tracked = system.relevant_counters(goal);
        let grows = |(counter, change): &(_, Change)| {
            matches!(change, Change::Add(_)) && tracked.binary_search(counter).is_ok()
        };
        match (goal.counts(), system.actions().flat_map(Action::updates).any(grows)) {
            (false, false) => Self::Certain,
            (true, true) => Self::Poor,
            _ => Self::Fair,
        }
    }
}

pub(super) struct Explorer {
    task: Arc<Task>,
    horizons_tried: usize,
    product: Product,
    budget: Budget,
    next_look: usize,
}

impl Explorer {
    pub(super) fn new(task: &Arc<Task>) -> Self {
        Self::with_horizon(task, 0)
    }

    fn with_horizon(task: &Arc<Task>, horizons_tried: usize) -> Self {
        let View { system, goal, .. } = &task.reduced.simplified;
        let configurations = task.problem.shared.cache.take(system, system.relevant_counters(goal));
        let mut product = Product::over(configurations, goal);
        if goal.counts() {
            product.count_within(goal, HORIZONS[horizons_tried]);
        }
        let budget = task.budget(&Cancel::new(), shares::memory::EXACT_SEARCH);
        Self { task: Arc::clone(task), horizons_tried, product, budget, next_look: FIRST_LOOK }
    }

    /// Leaves what it has learned of the system to the next check of the batch.
    pub(super) fn retire(self) {
        self.task.problem.shared.cache.put(self.product.configurations);
    }

    /// Goes on from where the last call stopped.
    pub(super) fn resume(&mut self, slice: &Slice) -> Bounded<Report> {
        let (task, clock) = (Arc::clone(&self.task), slice.begin());
        let view = &task.reduced.simplified;
        loop {
            let mut run = self.search(&clock)?;
            if view.goal.counts() {
                run = run.and_then(|run| self.pump(&run));
            } else if run.is_none() {
                let configurations = self.product.configurations_met();
                return Ok(Proof::new(Method::Exhaustive { configurations }).into());
            }
            let is_finite = run.as_ref().is_some_and(Run::is_finite);
            match run.map(|run| task.offer(view, run, None, &slice.stop)) {
                Some(Some(report)) => return Ok(report),
                // The evaluator could not judge the run. The search goes on for a lasso, if this was none.
                Some(None) if is_finite => {}
                Some(None) => return Err(Halt::OutOfIdeas),
                None if self.horizons_tried + 1 == HORIZONS.len() => return Err(Halt::OutOfIdeas),
                None => *self = Self::with_horizon(&task, self.horizons_tried + 1),
            }
        }
    }

    fn search(&mut self, cancel: &Cancel) -> Bounded<Option<Run>> {
        self.budget.renew(cancel);
        loop {
            let complete = self.product.explore(self.next_look, &self.budget)?;
            if self.task.takes_finite_witnesses()
                && let Some(run) = self.product.settling_prefix()
            {
                return Ok(Some(run));
            }
            match self.product.fair_components().first() {
                Some(nearest) => {
                    return self.product.lasso(nearest).map(Some).ok_or(Halt::OutOfIdeas);
                }
                None if complete => return Ok(None),
                None => self.next_look *= GROWTH,
            }
        }
    }

    /// A loop that takes a count to the horizon takes it past the real bound if it is repeated often
    /// enough. The lasso is tried as it is, with each loop repeated more, and with all of them.
    fn pump(&self, lasso: &Run) -> Option<Run> {
        let view = &self.task.reduced.simplified;
        let bounds = view.goal.nodes().iter().filter_map(|node| match node {
            Core::Until { counting: Some(it), .. } => Some(it.bound.clone().max(-&it.bound)),
            _ => None,
        });
        let factor: Int = bounds.max()? + 1;
        let run = lasso.folded(&view.system);
        let is_loop = |&it: &usize| run.segments[it].repeat.times().is_some_and(|it| !it.is_one());
        let loops: Vec<_> = (0..run.segments.len()).filter(is_loop).collect();
        let choices =
            [&[][..]].into_iter().chain(loops.chunks(1).take(MOST_PUMPED)).chain([&loops[..]]);
        let pumped = |chosen: &[usize]| {
            let mut run = run.clone();
            for &index in chosen {
                if let Repeat::Times(count) = &mut run.segments[index].repeat {
                    *count *= &factor;
                }
            }
            run
        };
        choices.map(pumped).find(|run| self.task.is_witness(view, run))
    }
}
