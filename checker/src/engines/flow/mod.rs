//! Proofs by the flow equation: whatever the order of the steps, the counters at one point of a run
//! are those at an earlier point, plus each edge's effect times how often it was taken in between.
//!
//! A witness passes through some components of the product with the automaton, and ends in a fair
//! one. For each such *route* a query says what the counts must then satisfy. If a solver refutes
//! them all, there is no witness. A model of a query need not be a run; where it is none, *lemmas*
//! that every run obeys are added to rule it out.

mod atoms;
mod equation;
mod graph;
mod lemmas;
mod optimum;
mod prover;
mod pruning;
mod readiness;
mod refutation;
mod report;
mod routes;
mod sets;
mod shapes;
mod values;

use std::sync::{Arc, Mutex, OnceLock};

use counter_system::Kind;
use rustc_hash::FxHashMap;

use crate::budget::{Bounded, Budget};
use crate::engine::{Bid, Engine, Entry, Job, Report, Slice, Solver, Standings, Task, lock};
use crate::product::rules::Fact;
use graph::Graph;
use prover::Prover;

pub(super) const ENTRY: Entry =
    Entry { estimate: optimum::estimate, ..Entry::new("flow", Flow::start) };

const MEMORY_PERCENT: usize = 5;
/// The first solver's share. Each further one works on the same proof, and gets a part of that.
const SHARE: f64 = 3.0;
const DECAY: f64 = 0.2;

struct Flow {
    task: Arc<Task>,
    graph: OnceLock<Bounded<Graph>>,
    /// The provers that are not at work.
    paused: Mutex<FxHashMap<Solver, Prover>>,
}

impl Flow {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        Arc::new(Self { task: Arc::clone(task), graph: OnceLock::new(), paused: Mutex::default() })
    }
}

impl Engine for Flow {
    fn bids(&self, standings: &Standings) -> Vec<Bid> {
        // Without counters the other engines see all that a count of edges could show.
        let system = &self.task.reduced.simplified.system;
        let applies = system.kind() != Kind::Universal && system.counters().len() > 0;
        let solvers = match self.graph.get() {
            Some(Ok(_)) => standings.solvers.len(),
            Some(Err(_)) => 0,
            None => usize::from(applies),
        };
        let shares = std::iter::successors(Some(SHARE), |share| Some(share * DECAY));
        let bid = |(&(solver, _), share): (&(Solver, f64), f64)| Bid {
            job: Job { number: 0, solver: Some(solver) },
            ..Bid::new(share)
        };
        standings.solvers.iter().take(solvers).zip(shares).map(bid).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let budget = Budget::new(slice.stop.clone(), self.task.settings.bytes(MEMORY_PERCENT));
        let graph = self.graph.get_or_init(|| Graph::new(&self.task.reduced.simplified, &budget));
        let (Ok(graph), Some(solver)) = (graph, job.solver) else { return Report::GaveUp };
        let paused = lock(&self.paused).remove(&solver);
        let mut prover = paused.unwrap_or_else(|| Prover::new(&self.task, graph, solver));
        let report = prover.resume(graph, &slice.begin());
        if matches!(report, Report::Paused) {
            lock(&self.paused).insert(solver, prover);
        }
        report
    }
}
