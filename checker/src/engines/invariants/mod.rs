//! Proofs by inductive invariants and ranking terms.
//!
//! The product of the control graph with the formula's automaton is a program over the counters and the
//! balances. Each *attempt* finds invariants by abstract interpretation with convex polyhedra, after
//! Cousot and Halbwachs. It removes the transitions that the invariants make impossible, and those that
//! cannot repeat for ever because they lower a bounded term. When no fair cycle is left, there is no
//! witness. Until then, what is left narrows the flat search.
//!
//! The invariants hold on every run, so only what no witness uses is removed. The module `certify`
//! checks that for each invariant and ranking term, so the search for them need not be trusted.
//!
//! Take the edges `x+=1, y+=2` and `x-=1, y-=2`, and the property `G y = 2x`. A witness needs a transition
//! that tests `y != 2x`. The polyhedron `y = 2x` holds at the start and both edges keep it. So that
//! transition goes, and with it all paths to a fair cycle.

mod analysis;
pub(crate) mod cells;
mod certify;
mod packing;
mod polyhedra;
mod prover;
mod ranking;
mod report;
mod subject;
mod thresholds;

use std::sync::{Arc, Mutex};

use cltl_syntax::Int;

use crate::engine::{
    Engine, Entry, Job, Pace, Report, SharedState, Slice, Task, WeightedJob, lock,
};
use crate::product::rule::LinearConstraint;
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
    provers: Vec<ProverJob>,
}

struct ProverJob {
    subject: Subject,
    weight: f64,
    prover: Mutex<Prover>,
}

impl Invariants {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let folded = &task.reduced.folded;
        let is_wide = folded.model().counters.len() > FEW_COUNTERS;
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
        let job = |subject: Subject| {
            let prover = subject.prover(task)?.into();
            Some(ProverJob { subject, weight: weight(subject), prover })
        };
        let provers = Subject::ALL.into_iter().filter_map(job).collect();
        Arc::new(Self { task: Arc::clone(task), provers })
    }
}

impl Engine for Invariants {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        self.provers
            .iter()
            .enumerate()
            .map(|(number, job)| restarting(number, job.weight))
            .collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let ProverJob { subject, prover, .. } = &self.provers[job.number];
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

    /// What the work on the model narrows helps to refute the depths below a witness.
    fn jobs_for_least_depth(&self, _: &SharedState) -> Vec<WeightedJob> {
        let on_model = self.provers.iter().position(|job| job.subject == Subject::Model);
        on_model
            .map(|number| restarting(number, shares::weight::INVARIANTS_AFTER_WITNESS))
            .into_iter()
            .collect()
    }
}

/// An attempt that is cut short starts afresh.
fn restarting(number: usize, weight: f64) -> WeightedJob {
    WeightedJob {
        pace: Pace::Restarts(shares::time::FIRST_SLICE),
        ..WeightedJob::numbered(number, weight)
    }
}
