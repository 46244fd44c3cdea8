//! The search for witnesses with loops inside loops.
//!
//! It explores the product's program with the true values of all counters and balances. Where a
//! path has gone round a cycle, it also *leaps*: it takes so many rounds of the cycle at once that
//! some test is about to flip. A leap is one arc like any other, so it can be part of a lasso's
//! cycle, or of a cycle that is leapt over in turn. Only some numbers of rounds are tried, so
//! finding nothing proves nothing.

mod cycle;
mod graph;
mod landmarks;
mod search;
mod starts;
mod terrain;

use std::sync::{Arc, Mutex};

use cltl_syntax::Int;
use counter_system::{Action, Change};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::product::Product;
use crate::reduction::View;
use crate::shares;
use search::Search;
use terrain::Terrain;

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
    Exploring(Box<Product>),
    Searching(Box<Search>),
}

impl Nested {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let view = &task.reduced.folded;
        let stage = Stage::Exploring(Product::new(&view.system, &view.goal, Vec::new()).into());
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
                    *stage = Stage::Searching(
                        Search::new(Terrain::new(view, product, &unhurried)?).into(),
                    );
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
fn weight(View { system, goal, .. }: &View) -> Option<f64> {
    let counters = system.relevant_counters(goal);
    let grows = |(counter, change): &(_, Change)| {
        matches!(change, Change::Add(_)) && counters.binary_search(counter).is_ok()
    };
    let counts = goal.counts() || system.actions().flat_map(Action::updates).any(grows);
    let is_large = landmarks::greatest_constant(system, goal) >= Int::from(LARGE_CONSTANT);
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
