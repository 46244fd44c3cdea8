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
mod thresholds;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use cltl_syntax::Int;

use crate::engine::{Bid, Engine, Entry, Job, Pace, Report, Slice, Standings, Task, lock};
use crate::product::program::Fact;
use prover::{Advance, Prover};

pub(super) const ENTRY: Entry = Entry::new("invariants", Invariants::start);

type Term = Vec<(Int, usize)>;

/// With more counters than this, the flow equation is the likelier way to a proof.
const FEW_COUNTERS: usize = 16;

struct Invariants {
    task: Arc<Task>,
    share: f64,
    prover: Mutex<Prover>,
}

impl Invariants {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let folded = &task.reduced.folded;
        let is_wide = folded.system.relevant_counters(&folded.sought).len() > FEW_COUNTERS;
        Arc::new(Self {
            task: Arc::clone(task),
            share: if is_wide { 0.5 } else { 3.0 },
            prover: Prover::new(&folded.system, &folded.sought).into(),
        })
    }
}

impl Engine for Invariants {
    fn bids(&self, _: &Standings) -> Vec<Bid> {
        vec![Bid { pace: Pace::Restarts(Duration::from_millis(20)), ..Bid::new(self.share) }]
    }

    fn work(&self, _: Job, slice: &Slice) -> Report {
        match lock(&self.prover).resume(&slice.begin()) {
            Ok(Advance::Proved(proof)) => proof.into(),
            Ok(Advance::Narrowed(usage)) => {
                self.task.standings().usage = Some(usage.into());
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
