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
use std::time::Duration;

use cltl_syntax::Int;

use crate::engine::{Bid, Engine, Entry, Job, Pace, Report, Slice, Standings, Task, lock};
use crate::product::program::Fact;
use prover::{Advance, Prover};
use subject::Subject;

pub(super) const ENTRY: Entry = Entry::new("invariants", Invariants::start);

type Term = Vec<(Int, usize)>;

/// After a witness no proof is to be had, and the first attempts do most of the narrowing.
const SHARE_OF_NARROWING: f64 = 0.1;
const MEMORY_PERCENT: usize = 10;
/// With more counters than this, the flow equation is the likelier way to a proof.
const FEW_COUNTERS: usize = 16;

struct Invariants {
    task: Arc<Task>,
    /// One for each job.
    lanes: Vec<Lane>,
}

struct Lane {
    subject: Subject,
    share: f64,
    prover: Mutex<Prover>,
}

impl Invariants {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let folded = &task.reduced.folded;
        let is_wide = folded.system.relevant_counters(&folded.sought).len() > FEW_COUNTERS;
        let share = |subject| match subject {
            Subject::Model | Subject::Quotient if is_wide => 0.5,
            Subject::Model => 3.0,
            Subject::Quotient => 1.5,
            Subject::FormulaAlone if folded.sought.counts() => 1.0,
            Subject::FormulaAlone => 0.1,
        };
        let lane = |subject: Subject| {
            let prover = subject.prover(&task.reduced, task.settings.bytes(MEMORY_PERCENT))?.into();
            Some(Lane { subject, share: share(subject), prover })
        };
        let lanes = Subject::ALL.into_iter().filter_map(lane).collect();
        Arc::new(Self { task: Arc::clone(task), lanes })
    }
}

impl Engine for Invariants {
    fn bids(&self, standings: &Standings) -> Vec<Bid> {
        let bid = |(number, lane): (usize, &Lane)| Bid {
            job: Job { number, solver: None },
            pace: Pace::Restarts(Duration::from_millis(20)),
            ..Bid::new(if standings.has_witness { SHARE_OF_NARROWING } else { lane.share })
        };
        // Only the work on the model narrows the search, which is all that is left after a witness.
        let is_useful = |lane: &Lane| lane.subject == Subject::Model || !standings.has_witness;
        self.lanes.iter().enumerate().filter(|(_, lane)| is_useful(lane)).map(bid).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        let Lane { subject, prover, .. } = &self.lanes[job.number];
        match lock(prover).resume(&slice.begin()) {
            Ok(Advance::Proved(proof)) => {
                subject.proof_for_the_model(proof, &self.task.reduced).into()
            }
            Ok(Advance::Narrowed(usage)) => {
                if *subject == Subject::Model {
                    self.task.standings().usage = Some(usage.into());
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
