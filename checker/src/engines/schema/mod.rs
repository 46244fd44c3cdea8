//! The engine `schema`: bounded model checking in which the bound is on the written form of a run.
//!
//! A *path schema* is a row of positions in which some disjoint stretches are loops, each with a count.
//! One query in linear integer arithmetic asks whether any schema of a given depth has a run that
//! satisfies the formula. The solver chooses the edges, the loops and their counts. This is the
//! procedure of Decker and Pirogov, "Flat Model Checking for Counting LTL Using Quantifier-Free
//! Presburger Arithmetic"; the query is [`aps_encoding::Encoding`].
//!
//! Take the edges `a: 0 → 0` with `x+=1`, `b: 0 → 1` with the guard `x ≥ 1000`, and `c: 1 → 1`, and
//! ask for a run that reaches state 1. Plain bounded model checking needs 1,002 positions. Here two
//! are enough, for the schema `a^k b c^ω`, and the solver finds some `k ≥ 1000`.
//!
//! The engine races [several depths](depths) on each solver. A model decodes to a run, which the
//! evaluator checks. A query without a model refutes its depth and all smaller ones, since a witness
//! can be padded by turning its last loop further. That is no proof: a witness may need a greater
//! depth, or loops inside loops, or a loop that does not move linearly. When another engine shows that
//! no witness uses some edges, the queries are [pruned](pruning), which changes none of their answers.

mod depths;
mod pruning;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use aps_encoding::{EncodeError, Encoder, Encoding};
use flatmc_backends::{Answer, Model, Session, Unknown, open_session};
use rustc_hash::FxHashMap;

use crate::budget::Halt;
use crate::engine::{
    Engine, Entry, Job, Pace, Report, SharedState, Slice, Solver, Task, WeightedJob, bad_model,
    lock,
};
use crate::evidence::Origin;
use crate::limits;
use crate::settings::Settings;
use crate::shares;
use depths::DepthSchedule;
use pruning::PrunedEncoder;

pub(super) const ENTRY: Entry = Entry { is_flat: true, ..Entry::new("schema", Schema::start) };

struct Schema {
    task: Arc<Task>,
    pruned: PrunedEncoder,
    /// How much of its share a configuration gets that is not the first of its backend.
    secondary_weight: f64,
    schedule: DepthSchedule,
    terms_per_position: AtomicUsize,
    paused: Mutex<FxHashMap<Job, Attempt>>,
}

/// A query, in a solver that keeps what it has learned over a pause.
struct Attempt {
    encoder: Arc<Encoder>,
    encoding: Encoding,
    session: Box<dyn Session>,
}

impl Schema {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let pruned = PrunedEncoder::new(task);
        let encoder = pruned.encoder(task);
        Arc::new(Self {
            task: Arc::clone(task),
            pruned,
            secondary_weight: secondary_weight(&encoder, &task.settings),
            schedule: DepthSchedule::new(&task.settings, &encoder),
            terms_per_position: encoder.size_per_position().into(),
            paused: Mutex::default(),
        })
    }

    /// The attempt that was paused, unless its query has been pruned since; or else a new one.
    fn attempt(&self, job: Job, solver: Solver, slice: &Slice) -> Result<Attempt, Report> {
        let (encoder, state) = (self.pruned.encoder(&self.task), self.task.state().clone());
        let mut paused = lock(&self.paused);
        let is_outdated = |job: &Job, attempt: &mut Attempt| {
            !state.is_open(job.number) || !Arc::ptr_eq(&attempt.encoder, &encoder)
        };
        let outdated: Vec<_> = paused.extract_if(is_outdated).collect();
        let own = paused.remove(&job);
        // Freeing a solver takes a while, which the other jobs need not wait for.
        drop((paused, outdated));
        if let Some(attempt) = own {
            return Ok(attempt);
        }
        let encoding = self.encode(&encoder, job.number, slice)?;
        self.terms_per_position.store(encoding.query().size() / job.number, Ordering::Relaxed);
        let session = open_session(self.task.backend(solver), solver.configuration);
        Ok(Attempt { encoder, encoding, session })
    }

    fn encode(&self, encoder: &Encoder, depth: usize, slice: &Slice) -> Result<Encoding, Report> {
        let is_fixed = self.task.settings.depth.is_some();
        let stop =
            |size| !is_fixed && size > limits::SEARCH_QUERY_SIZE || slice.stop.is_cancelled();
        encoder.encode_until(depth, &stop).map_err(|error| match error {
            EncodeError::Stopped if slice.stop.is_cancelled() => Report::Halted(Halt::Time),
            _ if is_fixed => Report::Fatal(EncodeError::TooLarge.into()),
            _ => {
                let mut state = self.task.state();
                state.too_large = state.too_large.min(depth);
                Halt::Inapplicable.into()
            }
        })
    }

    fn witness(&self, attempt: &Attempt, model: &Model, origin: Origin, slice: &Slice) -> Report {
        let Some(schema) = attempt.encoding.decode(model) else {
            return Report::Failed(bad_model());
        };
        let merged = &self.task.reduced.merged;
        if tracing::enabled!(tracing::Level::TRACE) {
            let lines = schema.describe(&merged.system, attempt.encoder.formula());
            lines.iter().for_each(|line| tracing::trace!("schema: {line}"));
        }
        self.task.offer_solution(schema.run(), origin, &slice.stop)
    }

    fn solve(&self, job: Job, solver: Solver, slice: &Slice) -> Report {
        let mut attempt = match self.attempt(job, solver, slice) {
            Ok(attempt) => attempt,
            Err(report) => return report,
        };
        let (depth, clock) = (job.number, slice.begin());
        match attempt.session.solve(attempt.encoding.query(), &[], &clock) {
            Ok(Answer::Unsat) => {
                self.task.state().refute(depth, Some(solver.backend));
                Report::Advanced
            }
            Ok(Answer::Unknown(Unknown::Cancelled)) if clock.is_cancelled() => {
                lock(&self.paused).insert(job, attempt);
                Report::Halted(Halt::Time)
            }
            Ok(Answer::Unknown(why)) => Halt::of_solver(&why, &clock).into(),
            Ok(Answer::Sat(model)) => {
                let origin = Origin { backend: self.task.backend(solver).name(), depth };
                let report = self.witness(&attempt, &model, origin, slice);
                // The answer need not wait for the solver to be freed.
                lock(&self.paused).insert(job, attempt);
                report
            }
            Err(error) => Report::Failed(error),
        }
    }
}

fn secondary_weight(encoder: &Encoder, settings: &Settings) -> f64 {
    match (encoder.uses_arithmetic(), settings.minimal) {
        (false, _) => shares::weight::SCHEMA_VARIANT_WITHOUT_ARITHMETIC,
        (true, true) => shares::weight::SCHEMA_VARIANT_FOR_LEAST_DEPTH,
        (true, false) => 1.0,
    }
}

impl Engine for Schema {
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        let mut wanted = Vec::new();
        for (depth, depth_weight) in self.schedule.depths(state) {
            let terms = depth.saturating_mul(self.terms_per_position.load(Ordering::Relaxed));
            let first = shares::time::FIRST_SOLVER_SLICE
                + shares::time::PER_SCHEMA_TERM * u32::try_from(terms).unwrap_or(u32::MAX);
            let pace =
                Pace::Resumes(first * state.found.map_or(1, |_| shares::time::REFUTING_FACTOR));
            let depth_weight = depth_weight
                * if self.task.settings.minimal {
                    shares::weight::SCHEMA_FOR_LEAST_DEPTH
                } else {
                    1.0
                };
            for &(solver, weight) in &state.solvers {
                let weight =
                    weight * if solver.configuration > 0 { self.secondary_weight } else { 1.0 };
                wanted.push(WeightedJob {
                    job: Job { number: depth, solver: Some(solver) },
                    pace,
                    depth: Some(depth),
                    ..WeightedJob::new(depth_weight * weight)
                });
            }
        }
        wanted
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        job.solver.map_or(Halt::Inapplicable.into(), |solver| self.solve(job, solver, slice))
    }

    fn jobs_for_least_depth(&self, state: &SharedState) -> Vec<WeightedJob> {
        self.jobs(state)
    }

    fn needs_solver(&self) -> bool {
        true
    }
}
