//! Counting on a finite product, as a question of longest paths.
//!
//! The configurations are explored, but the balances are not: of each, only the best value that a run
//! can have at a node is worked out. That decides one balance exactly, whatever the constants.
//! Several are taken one at a time, which only admits more runs.

mod component;
mod decision;
mod effect;
mod estimate;
mod paths;
mod staying;

use std::sync::{Arc, Mutex};

use cltl_syntax::Int;
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Bid, Engine, Entry, Job, Report, Slice, Standings, Task, lock};
use crate::evidence::{Method, Proof};
use crate::product::Product;
use decision::{Decision, decide};

pub(super) const ENTRY: Entry =
    Entry { estimate: estimate::estimate, ..Entry::new("balance", Balance::start) };

/// For a product, and as much again for the paths in it.
const MEMORY_PERCENT: usize = 4;
const SHARE_OF_CONTROL_GRAPH: f64 = 2.0;
/// They may well be infinitely many.
const SHARE_OF_CONFIGURATIONS: f64 = 0.5;

struct Balance {
    task: Arc<Task>,
    /// A job for the control graph; and one for the configurations, if some counter matters.
    jobs: Vec<(f64, Mutex<Option<Exploration>>)>,
}

struct Exploration {
    product: Product,
    budget: Budget,
}

impl Balance {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let view = &task.reduced.folded;
        let job = |share, tracked| {
            let product = Product::new(&view.system, &view.sought, tracked);
            let budget = Budget::new(Cancel::new(), task.settings.bytes(MEMORY_PERCENT));
            (share, Some(Exploration { product, budget }).into())
        };
        let mut jobs = Vec::new();
        if view.sought.counts() {
            jobs.push(job(SHARE_OF_CONTROL_GRAPH, Vec::new()));
            let counters = view.system.relevant_counters(&view.sought);
            jobs.extend((!counters.is_empty()).then(|| job(SHARE_OF_CONFIGURATIONS, counters)));
        }
        Arc::new(Self { task: Arc::clone(task), jobs })
    }

    fn resume(&self, exploration: &mut Exploration, slice: &Slice) -> Bounded<Report> {
        let (task, view, clock) = (&self.task, &self.task.reduced.folded, slice.begin());
        let Exploration { product, budget } = exploration;
        budget.renew(&clock);
        if !product.explore(usize::MAX, budget)? {
            return Err(Halt::Size);
        }
        let budget = Budget::new(clock, task.settings.bytes(MEMORY_PERCENT));
        let Decision::Guesses(guesses) = decide(product, &Int::ZERO, &budget)? else {
            return Ok(Proof::new(Method::LongestPaths).into());
        };
        let mut guesses = guesses.iter().map(|run| run.folded(&view.system));
        guesses.find_map(|run| task.offer_guess(view, run, &slice.stop)).ok_or(Halt::Size)
    }
}

impl Engine for Balance {
    fn bids(&self, _: &Standings) -> Vec<Bid> {
        let bid = |(number, (share, _)): (usize, &(f64, _))| Bid {
            job: Job { number, solver: None },
            ..Bid::new(*share)
        };
        self.jobs.iter().enumerate().map(bid).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let exploration = &mut *lock(&self.jobs[job.number].1);
        let resumed = exploration.as_mut().map_or(Err(Halt::Size), |it| self.resume(it, slice));
        let report = resumed.unwrap_or_else(Report::from);
        if matches!(report, Report::GaveUp) {
            // The other engines can use the memory.
            *exploration = None;
        }
        report
    }
}
