//! The search for witnesses with loops inside loops.
//!
//! It explores the product's program with the true values of all counters and balances. Where a path
//! has gone round a cycle, it also *accelerates* it, as the tools FAST and LASH do: it takes so many
//! rounds at once that some test is about to flip. An accelerated loop is one arc like any other, so it
//! can be part of a lasso's cycle, or of a cycle that is accelerated in turn. The evaluator judges each
//! run that is found. Only some numbers of rounds are tried, so finding nothing proves nothing.
//!
//! Take a timer with the edges `ms+=1` while `ms < 1000`, and `ms:=0, s+=1` when `ms = 1000`, and look for
//! `F s >= 1000000`. The first edge is a cycle, which is accelerated up to its guard. Together with the
//! second edge that loop is a cycle again, which adds 1 to `s`, and is accelerated up to the formula's
//! comparison. So a few arcs stand for a billion steps.

mod graph;
mod search;
mod starts;
mod thresholds;

use std::sync::{Arc, Mutex};

use cltl_syntax::Int;
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::product::program::ControlProduct;
use crate::reduction::View;
use crate::shares;
use search::Search;

pub(super) const ENTRY: Entry = Entry::new("nested", Nested::start);

/// With more counters than this, the cycles are too many to find the right ones by exploring.
const MOST_COUNTERS: usize = 64;
/// Below this constant the other engines can mostly write inner loops out.
const LARGE_CONSTANT: u8 = 50;

struct Nested {
    task: Arc<Task>,
    weight: Option<f64>,
    progress: Mutex<Progress>,
}

struct Progress {
    stage: Stage,
    budget: Budget,
}

enum Stage {
    Exploring(Box<ControlProduct>),
    Searching(Box<Search>),
}

impl Nested {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let view = &task.reduced.folded;
        let stage = Stage::Exploring(ControlProduct::new(view.model(), view.automaton()).into());
        let budget = task.budget(&Cancel::new(), shares::memory::GUESSING_SEARCH);
        let progress = Progress { stage, budget }.into();
        Arc::new(Self { task: Arc::clone(task), weight: weight(view), progress })
    }

    fn resume(&self, slice: &Slice) -> Bounded<Report> {
        let (task, view, clock) = (&self.task, &self.task.reduced.folded, slice.begin());
        let Progress { stage, budget } = &mut *lock(&self.progress);
        budget.renew(&clock);
        loop {
            match stage {
                Stage::Exploring(product) => {
                    product.explore(usize::MAX, budget)?;
                    // A pause here would waste all that was done, so only the deadline counts.
                    let unhurried = task.budget(&slice.stop, shares::memory::GUESSING_SEARCH);
                    *stage = Stage::Searching(Search::new(product, &unhurried)?.into());
                }
                Stage::Searching(search) => {
                    let guess = search.next_guess(task.takes_finite_witnesses(), budget)?;
                    if let Some(report) = task.offer_guess(view, guess, &slice.stop) {
                        return Ok(report);
                    }
                }
            }
            if clock.is_cancelled() {
                return Err(Halt::Time);
            }
        }
    }
}

/// `None` if the search is of no use, as where nothing is counted.
fn weight(view: &View) -> Option<f64> {
    let (model, counters) = (view.model(), &view.model().counters);
    let counts = view.goal.counts() || model.can_grow();
    let is_large =
        thresholds::greatest_constant(model, &view.automaton()) >= Int::from(LARGE_CONSTANT);
    (counts && counters.len() <= MOST_COUNTERS).then_some(if is_large {
        shares::weight::NESTED
    } else {
        shares::weight::NESTED_WITH_SMALL_CONSTANTS
    })
}

impl Engine for Nested {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        self.weight
            .iter()
            .map(|&weight| WeightedJob { endless: true, ..WeightedJob::new(weight) })
            .collect()
    }

    fn work(&self, _: Job, slice: &Slice) -> Report {
        self.resume(slice).unwrap_or_else(Report::from)
    }
}
