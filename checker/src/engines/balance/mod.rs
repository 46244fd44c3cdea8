//! Counting on a finite graph, as a question of longest paths.
//!
//! The engine explores the product of the automaton with the control graph, and with the
//! configurations if they are finitely many. The balances are not part of the nodes. Of a balance, only
//! the best value that a run can have at each node is worked out, by the algorithm of Bellman and Ford,
//! much as in energy games. A cycle that gains is accelerated, so the constants do not affect the time.
//!
//! A better value never closes a way that a worse one has. So an arc whose test the best value fails is
//! on no witness, and neither is the end of a witness in a component where no run can stay even with
//! the best values. If no fair component is left, that is a proof. Otherwise the longest paths spell a
//! run. With one balance over the configurations, that run is a witness, so the engine is exact. Several
//! balances are taken one at a time, which only admits more runs.
//!
//! Take a queue of capacity 3 with the edges `put` and `get`, and the property `G[put - get > 3] false`.
//! A witness needs a position at which the balance is at least 4. The product has a node for each
//! length of the queue. An arc of `put` adds 1 and one of `get` takes 1 off, so the longest path to
//! length `n` has the value `n`. That is at most 3, so the arcs that test for 4 go, and the property holds.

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
use crate::engine::{
    Convergence, Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock,
};
use crate::evidence::{Method, Proof};
use crate::product::state_space::ControlGraph;
use crate::product::{Product, StateSpace};
use crate::reduction::View;
use crate::shares::{memory, weight};
use crate::stepping::cache::Lease;
use decision::{Decision, decide};

pub(super) const ENTRY: Entry =
    Entry { estimate: estimate::estimate, ..Entry::new("balance", Balance::start) };

/// The numbers of the jobs.
const ON_CONTROL_GRAPH: usize = 0;
const ON_CONFIGURATIONS: usize = 1;

struct Balance {
    task: Arc<Task>,
    balances: usize,
    /// Whether exploration with explicit counts is the quicker way through the configurations.
    has_small_counts: bool,
    has_counters: bool,
    convergence: Convergence,
    /// By job.
    explorations: [Mutex<Option<Exploration>>; 2],
}

struct Exploration {
    space: Space,
    product: Product,
    budget: Budget,
}

enum Space {
    ControlGraph(ControlGraph),
    Configurations(Box<Lease>),
}

impl Balance {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let view = &task.reduced.simplified;
        let automaton = view.automaton();
        Arc::new(Self {
            task: Arc::clone(task),
            balances: automaton.balances.len(),
            has_small_counts: automaton.has_small_counts(),
            has_counters: !view.model().counters.is_empty(),
            convergence: Convergence::new(&task.reduced),
            explorations: Default::default(),
        })
    }

    /// Folding makes the control graph more precise, and leaves the configurations as they are.
    fn view(&self, job: Job) -> &View {
        if job.number == ON_CONTROL_GRAPH {
            &self.task.reduced.folded
        } else {
            &self.task.reduced.simplified
        }
    }

    fn begin(&self, job: Job) -> Exploration {
        let view = self.view(job);
        let space = match job.number {
            ON_CONTROL_GRAPH => Space::ControlGraph(ControlGraph::new(view.model())),
            _ => Space::Configurations(self.task.configurations(view).into()),
        };
        let budget = self.task.budget(&Cancel::new(), memory::EXACT_SEARCH);
        Exploration { space, product: Product::new(view.automaton()), budget }
    }

    fn resume(&self, job: Job, exploration: &mut Exploration, slice: &Slice) -> Bounded<Report> {
        let (task, view) = (&self.task, self.view(job));
        let Exploration { space, product, budget } = exploration;
        let space: &mut dyn StateSpace = match space {
            Space::ControlGraph(graph) => graph,
            Space::Configurations(lease) => &mut ***lease,
        };
        budget.renew(&slice.begin());
        let explored = product.explore(space, usize::MAX, budget);
        if job.number == ON_CONFIGURATIONS {
            self.convergence.record(product.progress());
        }
        explored?;
        // A pause would waste the longest paths so far, and they are all that is left to do.
        let clock =
            if job.number == ON_CONFIGURATIONS { slice.stop.clone() } else { slice.begin() };
        let budget = task.budget(&clock, memory::EXACT_SEARCH);
        let Decision::Guesses(guesses) = decide(product, &Int::ZERO, &budget)? else {
            return Ok(Proof::new(Method::LongestPaths).into());
        };
        let mut guesses = guesses.iter().map(|run| run.folded(&view.system));
        guesses.find_map(|run| task.offer_guess(view, run, &slice.stop)).ok_or(Halt::OutOfIdeas)
    }
}

impl Engine for Balance {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        let mut jobs = Vec::new();
        if self.balances > 0 {
            jobs.push(WeightedJob::numbered(ON_CONTROL_GRAPH, weight::BALANCE_ON_CONTROL_GRAPH));
        }
        if self.balances > 0 && self.has_counters {
            let usual = weight::BALANCE_ON_CONFIGURATIONS;
            let weight = if self.has_small_counts { usual } else { self.convergence.weight(usual) };
            jobs.push(WeightedJob::numbered(ON_CONFIGURATIONS, weight));
        }
        jobs
    }

    fn is_exhaustive(&self, job: Job) -> bool {
        self.balances == 1 && (job.number == ON_CONFIGURATIONS || !self.has_counters)
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let exploration = &mut *lock(&self.explorations[job.number]);
        let resumed = self.resume(job, exploration.get_or_insert_with(|| self.begin(job)), slice);
        if !matches!(resumed, Err(Halt::Time)) {
            // The next check of the batch can use the configurations, and other engines the memory.
            *exploration = None;
        }
        resumed.unwrap_or_else(Report::from)
    }
}
