//! Proofs that no run satisfies a formula, by over-approximation.
//!
//! The product of the control graph with the formula's automaton is a program over the counters
//! and the balances. Each *attempt* finds invariants, has them re-checked, and removes the
//! transitions that they make impossible and those that cannot repeat for ever. When no fair cycle
//! is left the proof is done. Until then, what is left narrows the flat search.

mod analysis;
mod certify;
mod polyhedra;
mod prover;
mod ranking;
mod report;
mod scope;
mod subject;
mod thresholds;

use std::sync::{Arc, Mutex};

use cltl_syntax::Int;

use crate::engine::{
    Engine, Entry, Job, Pace, Report, SharedState, Slice, Task, WeightedJob, lock,
};
use crate::product::program::Fact;
use crate::shares;
use prover::{Advance, Prover};
use subject::Subject;

pub(super) const ENTRY: Entry = Entry::new("invariants", Invariants::start);

type Term = Vec<(Int, usize)>;

/// With more counters than this, the flow equation is the likelier way to a proof.
const FEW_COUNTERS: usize = 16;

struct Invariants {
    task: Arc<Task>,
    /// One for each job.
    lanes: Vec<Lane>,
}

struct Lane {
    subject: Subject,
    weight: f64,
    prover: Mutex<Prover>,
}

impl Invariants {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let folded = &task.reduced.folded;
        let is_wide = folded.system.relevant_counters(&folded.goal).len() > FEW_COUNTERS;
        let weight = |subject| match subject {
            Subject::Model | Subject::Quotient if is_wide => {
                shares::weight::INVARIANTS_OF_MANY_COUNTERS
            }
            Subject::Model => shares::weight::INVARIANTS,
            Subject::Quotient => shares::weight::INVARIANTS_OF_QUOTIENT,
            Subject::FormulaAlone if folded.goal.counts() => {
                shares::weight::INVARIANTS_OF_COUNTING_FORMULA
            }
            Subject::FormulaAlone => shares::weight::INVARIANTS_OF_PLAIN_FORMULA,
        };
        let lane = |subject: Subject| {
            let prover = subject.prover(task)?.into();
            Some(Lane { subject, weight: weight(subject), prover })
        };
        let lanes = Subject::ALL.into_iter().filter_map(lane).collect();
        Arc::new(Self { task: Arc::clone(task), lanes })
    }
}

impl Engine for Invariants {
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        let weighted = |(number, lane): (usize, &Lane)| WeightedJob {
            job: Job { number, solver: None },
            pace: Pace::Restarts(shares::time::FIRST_SLICE),
            ..WeightedJob::new(if state.has_witness {
                shares::weight::INVARIANTS_AFTER_WITNESS
            } else {
                lane.weight
            })
        };
        // Only the work on the model narrows the search, which is all that is left after a witness.
        let is_useful = |lane: &Lane| lane.subject == Subject::Model || !state.has_witness;
        self.lanes.iter().enumerate().filter(|(_, lane)| is_useful(lane)).map(weighted).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let Lane { subject, prover, .. } = &self.lanes[job.number];
        match lock(prover).resume(&slice.begin()) {
            Ok(Advance::Proved(proof)) => {
                subject.proof_for_the_model(proof, &self.task.reduced).into()
            }
            Ok(Advance::Narrowed(usage)) => {
                if *subject == Subject::Model {
                    self.task.state().usage = Some(usage.into());
                }
                Report::Advanced
            }
            Err(halt) => halt.into(),
        }
    }

    /// What it narrows helps to refute the depths below a witness.
    fn serves_least_depth(&self) -> bool {
        true
    }
}
