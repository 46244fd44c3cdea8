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
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::evidence::{Method, Proof};
use crate::product::Product;
use crate::shares;
use decision::{Decision, decide};

pub(super) const ENTRY: Entry =
    Entry { estimate: estimate::estimate, ..Entry::new("balance", Balance::start) };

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
        let job = |weight, tracked| {
            let product = Product::new(&view.system, &view.goal, tracked);
            let budget = task.budget(&Cancel::new(), shares::memory::GUESSING_SEARCH);
            (weight, Some(Exploration { product, budget }).into())
        };
        let mut jobs = Vec::new();
        if view.goal.counts() {
            jobs.push(job(shares::weight::BALANCE_ON_CONTROL_GRAPH, Vec::new()));
            let counters = view.system.relevant_counters(&view.goal);
            jobs.extend(
                (!counters.is_empty())
                    .then(|| job(shares::weight::BALANCE_ON_CONFIGURATIONS, counters)),
            );
        }
        Arc::new(Self { task: Arc::clone(task), jobs })
    }

    fn resume(&self, exploration: &mut Exploration, slice: &Slice) -> Bounded<Report> {
        let (task, view, clock) = (&self.task, &self.task.reduced.folded, slice.begin());
        let Exploration { product, budget } = exploration;
        budget.renew(&clock);
        if !product.explore(usize::MAX, budget)? {
            return Err(Halt::OutOfIdeas);
        }
        let budget = task.budget(&clock, shares::memory::GUESSING_SEARCH);
        let Decision::Guesses(guesses) = decide(product, &Int::ZERO, &budget)? else {
            return Ok(Proof::new(Method::LongestPaths).into());
        };
        let mut guesses = guesses.iter().map(|run| run.folded(&view.system));
        guesses.find_map(|run| task.offer_guess(view, run, &slice.stop)).ok_or(Halt::OutOfIdeas)
    }
}

impl Engine for Balance {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        let weighted = |(number, (weight, _)): (usize, &(f64, _))| WeightedJob {
            job: Job { number, solver: None },
            ..WeightedJob::new(*weight)
        };
        self.jobs.iter().enumerate().map(weighted).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let exploration = &mut *lock(&self.jobs[job.number].1);
        let resumed =
            exploration.as_mut().map_or(Err(Halt::OutOfIdeas), |it| self.resume(it, slice));
        let report = resumed.unwrap_or_else(Report::from);
        if !matches!(report, Report::Halted(Halt::Time)) {
            // The other engines can use the memory.
            *exploration = None;
        }
        report
    }
}
