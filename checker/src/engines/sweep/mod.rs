//! The engine `sweep`: a search for witnesses among path schemas whose loops are fixed beforehand.
//!
//! A *sweep* takes the edges and short cycles of the system in one fixed order, each any number of
//! times or not at all. The solver chooses only those counts, so a query grows with what the edges
//! touch and not with the number of paths. The engine asks for 1, 2, 3, 5, 8… sweeps in a row, in one
//! solver that keeps what it has learned. It races three [strategies](Strategy) on each solver.
//!
//! Take a net with 1,000 tokens on `a`, a transition `u` that moves one from `a` to `b`, a transition
//! `v` that moves one from `b` to `c`, and the formula `F c = 1000`. Causes come before their effects,
//! so a sweep is `u^j v^k`. Its query is `1000 - j ≥ 0`, `j - k ≥ 0` and `k = 1000`, and the one model
//! is a witness of 2,000 steps.
//!
//! The engine is sound because it only ever offers runs, which the evaluator checks like any others.
//! A query without a model says nothing about the system, so it neither proves nor refutes a depth.
//!
//! Taking a loop many times in one step is *acceleration*, and a fixed word of accelerated loops is a
//! *flattening* of the system, as in the tool FAST. Checkers of threshold automata use schemas of the
//! same form. The query itself is [`aps_encoding::Sweeps`].

mod deepening;
mod guided;

use std::sync::{Arc, Mutex, OnceLock};

use aps_encoding::{Encoder, Plan, SweptRun, needs_arithmetic};
use cltl_syntax::NormalForm;
use flatmc_backends::{BackendError, open_session};
use rustc_hash::FxHashMap;

use crate::budget::Halt;
use crate::engine::{
    Engine, Entry, Job, Pace, Report, SharedState, Slice, Solver, Task, WeightedJob, lock,
};
use crate::evidence::Origin;
use crate::reduction::View;
use crate::shares;
use deepening::{Deepening, Progress};
use guided::Guided;

pub(super) const ENTRY: Entry = Entry { is_flat: true, ..Entry::new("sweep", Sweep::start) };

/// A way to plan a sweep. The number of a job is its place in [`STRATEGIES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    /// All edges, with a Boolean for each counter that looks like a flag.
    Bits,
    /// All edges, and all runs that sweeps of them can spell.
    Numbers,
    /// The edges that the flow equation suggests.
    Guided,
}

const STRATEGIES: [Strategy; 3] = [Strategy::Bits, Strategy::Numbers, Strategy::Guided];

impl Strategy {
    fn weight(self, solver: Solver) -> f64 {
        if self == Self::Bits && solver.configuration > 0 {
            shares::weight::SWEEP_VARIANT_OVER_BITS
        } else {
            shares::weight::SWEEP
        }
    }
}

enum Search {
    Deepening(Box<Deepening>),
    Guided(Box<Guided>),
}

struct Sweep {
    task: Arc<Task>,
    /// The plan whose runs may be finite, and the one whose runs may not.
    plans: [OnceLock<Plan>; 2],
    /// How much of their shares the strategies get.
    weight: f64,
    /// The searches that are not running.
    paused: Mutex<FxHashMap<Job, Search>>,
}

impl Sweep {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let View { system, goal, .. } = &task.reduced.merged;
        let has_numbers = needs_arithmetic(system, goal);
        Arc::new(Self {
            task: Arc::clone(task),
            weight: if has_numbers { 1.0 } else { shares::weight::SWEEP_WITHOUT_NUMBERS },
            plans: Default::default(),
            paused: Mutex::default(),
        })
    }

    fn plan(&self) -> &Plan {
        let (merged, takes_finite) =
            (&self.task.reduced.merged, self.task.takes_finite_witnesses());
        self.plans[usize::from(!takes_finite)].get_or_init(|| {
            let encoder = Encoder::new(Arc::clone(&merged.system), NormalForm::clone(&merged.goal));
            if takes_finite { encoder.plan() } else { encoder.without_finite_runs().plan() }
        })
    }

    /// `None` if the strategy has nothing to offer for this problem.
    fn begin(&self, strategy: Strategy, solver: Solver) -> Option<Search> {
        let (backend, plan) = (self.task.backend(solver), self.plan());
        let deepening = |plan| {
            let session = open_session(backend, solver.configuration);
            Search::Deepening(Deepening::new(plan, session, aps_encoding::limits::SWEEPS).into())
        };
        let merged = &self.task.reduced.merged;
        match strategy {
            Strategy::Bits => plan.with_bits().map(deepening),
            Strategy::Numbers => Some(deepening(plan.clone())),
            // Without counters the flow equation is the same query again.
            Strategy::Guided if merged.system.relevant_counters(&merged.goal).is_empty() => None,
            Strategy::Guided => Some(Search::Guided(
                Guided::new(plan.clone(), backend, solver.configuration).into(),
            )),
        }
    }

    fn resume(&self, job: Job, solver: Solver, slice: &Slice) -> Result<Report, BackendError> {
        let paused = lock(&self.paused).remove(&job);
        let Some(mut search) = paused.or_else(|| self.begin(STRATEGIES[job.number], solver)) else {
            return Ok(Halt::Inapplicable.into());
        };
        let progress = match &mut search {
            Search::Deepening(deepening) => deepening.resume(slice.time, &slice.stop)?,
            Search::Guided(guided) => guided.resume(slice.time, &slice.stop)?,
        };
        let report = match progress {
            Progress::Found(found) => match self.offer(found, solver, slice) {
                // The search is kept, so that the answer need not wait for its solver to be freed.
                witness @ Report::Witness(_) => witness,
                other => return Ok(other),
            },
            Progress::Exhausted => return Ok(Report::Halted(Halt::OutOfIdeas)),
            Progress::Advanced => Report::Advanced,
            Progress::Paused => Report::Halted(Halt::Time),
        };
        lock(&self.paused).insert(job, search);
        Ok(report)
    }

    fn offer(
        &self,
        SweptRun { run, depth, .. }: SweptRun,
        solver: Solver,
        slice: &Slice,
    ) -> Report {
        if self.task.settings.depth_limit().is_some_and(|limit| depth > limit) {
            return Report::Halted(Halt::OutOfIdeas);
        }
        let origin = Origin { backend: self.task.backend(solver).name(), depth };
        self.task.offer_solution(run, origin, &slice.stop)
    }
}

impl Engine for Sweep {
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        let mut wanted = Vec::new();
        // The paper's query covers all that is within a limit on the depth, and can refute it too.
        let settings = &self.task.settings;
        let is_covered = settings.depth_limit().is_some()
            && settings.engines.contains(&super::schema::ENTRY.name);
        if is_covered || state.least.is_none() {
            return wanted;
        }
        for (number, strategy) in STRATEGIES.into_iter().enumerate() {
            wanted.extend(state.solvers.iter().map(|&(solver, weight)| WeightedJob {
                job: Job { number, solver: Some(solver) },
                pace: Pace::Resumes(shares::time::FIRST_SOLVER_SLICE),
                endless: true,
                ..WeightedJob::new(self.weight * weight * strategy.weight(solver))
            }));
        }
        wanted
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let Some(solver) = job.solver else { return Report::Halted(Halt::OutOfIdeas) };
        self.resume(job, solver, slice).unwrap_or_else(Report::Failed)
    }

    fn needs_solver(&self) -> bool {
        true
    }
}
