//! Proofs by the flow equation, which for Petri nets is also called the state equation.
//!
//! Whatever the order of the steps, the counters at one point of a run are those at an earlier point,
//! plus each edge's effect times how often it was taken in between. Every run satisfies this. So if no
//! counts lead to what a witness needs, there is no witness.
//!
//! A witness passes through some components of the product with the automaton, and ends in a fair one.
//! For each such *route* a query says what the counts must then satisfy, and a solver has to refute them
//! all. A model of a query need not be a run. Where it is none, *lemmas* that every run obeys are added
//! to rule it out, such as the traps of Esparza and Melzer.
//!
//! Take a lock with the edges `free-=1, held+=1` and `free+=1, held-=1`, which starts with `free = 1`, and
//! the property `G held <= 1`. With the counts `a` and `b`, the query is `free = 1 - a + b`,
//! `held = a - b`, `free >= 0` and `held >= 2`. It has no solution, so the property holds.

mod condensation;
mod conditions;
mod equation;
mod graph;
mod lemmas;
mod optimum;
mod prover;
mod pruning;
mod readiness;
mod refutation;
mod report;
pub(crate) mod sets;
mod shapes;
mod values;

use std::sync::{Arc, Mutex, OnceLock};

use counter_system::Kind;
use rustc_hash::FxHashMap;

use crate::budget::{Bounded, Halt};
use crate::engine::{
    Engine, Entry, Job, Report, SharedState, Slice, Solver, Task, WeightedJob, lock,
};
use crate::shares;
use graph::Graph;
use prover::Prover;

pub(super) const ENTRY: Entry =
    Entry { estimate: optimum::estimate, ..Entry::new("flow", Flow::start) };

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
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        // Without counters the other engines see all that a count of edges could show.
        let system = &self.task.reduced.simplified.system;
        let applies = system.kind() != Kind::Universal && system.counters().len() > 0;
        let solvers = match self.graph.get() {
            Some(Ok(_)) => state.solvers.len(),
            Some(Err(_)) => 0,
            None => usize::from(applies),
        };
        let weights = std::iter::successors(Some(shares::weight::FLOW), |weight| {
            Some(weight * shares::weight::FLOW_FURTHER_SOLVER)
        });
        let weighted = |(&(solver, _), weight): (&(Solver, f64), f64)| WeightedJob {
            job: Job { number: 0, solver: Some(solver) },
            ..WeightedJob::new(weight)
        };
        state.solvers.iter().take(solvers).zip(weights).map(weighted).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let budget = self.task.budget(&slice.stop, shares::memory::FLOW);
        let graph = self
            .graph
            .get_or_init(|| pruning::pruned_graph(&self.task.reduced.simplified, &budget));
        let (graph, solver) = match (graph, job.solver) {
            (Ok(graph), Some(solver)) => (graph, solver),
            (Err(halt), _) => return Report::Halted(*halt),
            (_, None) => return Halt::Inapplicable.into(),
        };
        let paused = lock(&self.paused).remove(&solver);
        let mut prover = paused.unwrap_or_else(|| Prover::new(&self.task, graph, solver));
        let report = prover.resume(graph, &slice.begin());
        if matches!(report, Report::Halted(Halt::Time)) {
            lock(&self.paused).insert(solver, prover);
        }
        report
    }
}
