//! The paper's procedure where it is complete. On a flat system every run is a path schema, and one
//! depth is enough for all of them. So the query of that depth decides the problem.

mod depth;
mod question;
mod stretches;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use aps_encoding::{Encoder, Encoding};
use flatmc_backends::Answer;

use crate::budget::Halt;
use crate::engine::{
    Engine, Entry, Job, Pace, Report, SharedState, Slice, Solver, Task, WeightedJob, bad_model,
    lock,
};
use crate::evidence::{Method, Proof};
use crate::limits;
use crate::shares;
use question::{Question, questions};

pub(super) const ENTRY: Entry = Entry::new("complete", Complete::start);

struct Complete {
    task: Arc<Task>,
    /// One for each job number.
    lanes: Vec<Lane>,
}

struct Lane {
    question: Question,
    /// `None` if it is too large.
    encoding: OnceLock<Option<Encoding>>,
    /// The names of the backends that have refuted the query.
    refuters: Mutex<Vec<String>>,
    is_satisfiable: AtomicBool,
}

impl Complete {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let lane = |question| {
            let (encoding, refuters, is_satisfiable) = Default::default();
            Lane { question, encoding, refuters, is_satisfiable }
        };
        let questions = questions(&task.reduced, task.settings.depth_limit());
        Arc::new(Self { task: Arc::clone(task), lanes: questions.into_iter().map(lane).collect() })
    }

    fn solve(&self, lane: &Lane, solver: Solver, slice: &Slice) -> Report {
        let Question { view, formula, depth, is_whole } = &lane.question;
        let encoding = lane.encoding.get_or_init(|| {
            let encoder = Encoder::new(Arc::clone(&view.system), formula.clone());
            let stop = |size| size > limits::SEARCH_QUERY_SIZE || slice.stop.is_cancelled();
            // A finite witness goes on to an infinite run, which has a schema too.
            encoder.without_finite_runs().encode_until(*depth, &stop).ok()
        });
        let Some(encoding) = encoding else { return Halt::Inapplicable.into() };
        let clock = slice.begin();
        match self.task.backend(solver).check(encoding.query(), solver.configuration, &clock) {
            Ok(Answer::Unsat) => self.note_refuted(lane, solver),
            Ok(Answer::Sat(model)) => {
                let Some(run) = encoding.decode(&model).map(|schema| schema.run()) else {
                    return Report::Failed(bad_model());
                };
                lane.is_satisfiable.store(true, Ordering::Relaxed);
                let offered = match is_whole {
                    true => self.task.offer(view, run, None, &slice.stop),
                    false => self.task.offer_guess(view, run, &slice.stop),
                };
                offered.unwrap_or(Report::Halted(Halt::OutOfIdeas))
            }
            Ok(Answer::Unknown(why)) => Halt::of_solver(&why, &clock).into(),
            Err(error) => Report::Failed(error),
        }
    }

    fn note_refuted(&self, lane: &Lane, solver: Solver) -> Report {
        let (mut refuters, name) = (lock(&lane.refuters), self.task.backend(solver).name());
        if !refuters.contains(&name) {
            refuters.push(name);
        }
        if self.task.settings.confirm && refuters.len() < 2 {
            return Report::Advanced;
        }
        let Question { formula, depth, is_whole, .. } = &lane.question;
        let mut proof = Proof::new(Method::FlatModel { depth: *depth });
        proof.solvers.clone_from(&refuters);
        if !is_whole {
            proof.facts.push(format!("no run satisfies {}", formula.display(formula.root())));
        }
        proof.into()
    }
}

impl Engine for Complete {
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        let mut wanted = Vec::new();
        let lanes = self.lanes.iter().enumerate();
        for (number, lane) in lanes.filter(|it| !it.1.is_satisfiable.load(Ordering::Relaxed)) {
            let refuters = lock(&lane.refuters);
            let has_refuted = |solver| refuters.contains(&self.task.backend(solver).name());
            let open = state.solvers.iter().filter(|it| !has_refuted(it.0));
            wanted.extend(open.map(|&(solver, weight)| WeightedJob {
                job: Job { number, solver: Some(solver) },
                pace: Pace::Restarts(shares::time::FIRST_COMPLETE_SLICE),
                ..WeightedJob::new(shares::weight::COMPLETE * weight)
            }));
        }
        wanted
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let lane = &self.lanes[job.number];
        job.solver
            .map_or(Report::Halted(Halt::OutOfIdeas), |solver| self.solve(lane, solver, slice))
    }
}
