//! The engine `complete`: the query of the engine `schema`, at a depth that is enough for every run.
//!
//! A system is *flat* if each state lies on at most one cycle. Each of its runs is a path schema: it
//! goes round some cycles in turn, and stays in the last. A loop of the query must have the same labels
//! in all its rounds, so a cycle is cut into [`stretches`] wherever a subformula may flip. A linear
//! term crosses a bound only once, which bounds the number of cuts whatever the counts are. Their sum
//! along the longest path is a [`depth`] at which every witness has a schema: a *completeness threshold*,
//! in the terms of bounded model checking. So a query of that depth without a model is a proof. The
//! query, and the use of flat systems, are those of Decker and Pirogov, "Flat Model Checking for
//! Counting LTL Using Quantifier-Free Presburger Arithmetic".
//!
//! Take the edges `a: 0 → 0` with `x+=1`, `b: 0 → 1` and `c: 1 → 1`, and the formula `G x < 10 & F q`.
//! Each run is `a^ω` or `a^k b c^ω`. On the cycle of `a` the comparison flips at most once, and the
//! last round is left by another edge. So a few stretches of one position each are enough for any `k`.
//!
//! The engine declines a system that is not flat, or that has a general assignment on a cycle.

mod depth;
mod stretches;
mod subproblem;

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
use subproblem::{Subproblem, subproblems};

pub(super) const ENTRY: Entry = Entry::new("complete", Complete::start);

struct Complete {
    task: Arc<Task>,
    /// One for each job number.
    attempts: Vec<Attempt>,
}

struct Attempt {
    subproblem: Subproblem,
    /// `None` if it is too large.
    encoding: OnceLock<Option<Encoding>>,
    /// The names of the backends that have refuted the query.
    refuters: Mutex<Vec<String>>,
    is_satisfiable: AtomicBool,
}

impl Complete {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let attempt = |subproblem| {
            let (encoding, refuters, is_satisfiable) = Default::default();
            Attempt { subproblem, encoding, refuters, is_satisfiable }
        };
        let subproblems = subproblems(&task.reduced, task.settings.depth_limit());
        Arc::new(Self {
            task: Arc::clone(task),
            attempts: subproblems.into_iter().map(attempt).collect(),
        })
    }

    fn solve(&self, attempt: &Attempt, solver: Solver, slice: &Slice) -> Report {
        let Subproblem { view, formula, depth, is_whole } = &attempt.subproblem;
        let encoding = attempt.encoding.get_or_init(|| {
            let encoder = Encoder::new(Arc::clone(&view.system), formula.clone());
            let stop = |size| size > limits::SEARCH_QUERY_SIZE || slice.stop.is_cancelled();
            // A finite witness goes on to an infinite run, which has a schema too.
            encoder.without_finite_runs().encode_until(*depth, &stop).ok()
        });
        let Some(encoding) = encoding else { return Halt::Inapplicable.into() };
        let clock = slice.begin();
        match self.task.backend(solver).check(encoding.query(), solver.configuration, &clock) {
            Ok(Answer::Unsat) => self.note_refuted(attempt, solver),
            Ok(Answer::Sat(model)) => {
                let Some(run) = encoding.decode(&model).map(|schema| schema.run()) else {
                    return Report::Failed(bad_model());
                };
                attempt.is_satisfiable.store(true, Ordering::Relaxed);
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

    fn note_refuted(&self, attempt: &Attempt, solver: Solver) -> Report {
        let (mut refuters, name) = (lock(&attempt.refuters), self.task.backend(solver).name());
        if !refuters.contains(&name) {
            refuters.push(name);
        }
        if self.task.settings.confirm && refuters.len() < 2 {
            return Report::Advanced;
        }
        let Subproblem { formula, depth, is_whole, .. } = &attempt.subproblem;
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
        for (number, attempt) in self.attempts.iter().enumerate() {
            if attempt.is_satisfiable.load(Ordering::Relaxed) {
                continue;
            }
            let refuters = lock(&attempt.refuters);
            for &(solver, weight) in &state.solvers {
                if !refuters.contains(&self.task.backend(solver).name()) {
                    wanted.push(WeightedJob {
                        job: Job { number, solver: Some(solver) },
                        pace: Pace::Restarts(shares::time::FIRST_COMPLETE_SLICE),
                        ..WeightedJob::new(shares::weight::COMPLETE * weight)
                    });
                }
            }
        }
        wanted
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let attempt = &self.attempts[job.number];
        job.solver
            .map_or(Report::Halted(Halt::OutOfIdeas), |solver| self.solve(attempt, solver, slice))
    }
}
