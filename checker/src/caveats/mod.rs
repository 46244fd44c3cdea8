//! Reasons for which a proof says less than its formula seems to.
//!
//! Each caveat rests on a proof of its own. Those get little time, so a caveat can be missed.

mod allowance;
mod occurrences;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::{Duration, Instant};

use cltl_syntax::{Formula, Literal, Node, NodeId, NormalForm};
use counter_system::System;
use flatmc_backends::Cancel;

use self::allowance::Allowance;
use self::occurrences::{Occurrence, Polarity, occurrences};
use crate::engine::{Job, Report, Slice, Task};
use crate::engines;
use crate::evidence::Method;
use crate::problem::{Mode, Problem};
use crate::settings::Settings;
use crate::shares;

/// The work between two looks at the clock grows with the formula.
const MOST_NODES: usize = 1000;
const MOST_PREMISES: usize = 16;

/// Why `holds` or `none` says less than it seems to. The ids are those of the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caveat {
    /// The premise of an implication holds at no position of any run.
    PremiseNeverHolds(NodeId),
    /// The premise of an implication that is read at position 0 alone holds there on no run.
    PremiseNeverHoldsAtStart(NodeId),
    /// The verdict is the same with any formula in the place of this subformula.
    Irrelevant(NodeId),
}

/// What the caveats of one batch share.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    allowance: Allowance,
    /// The questions about premises so far, each with whether it was refuted.
    premises: Vec<(NormalForm, bool)>,
}

/// The search for the caveats of one proof.
pub(crate) struct Inquiry<'a> {
    pub(crate) system: &'a Arc<System>,
    pub(crate) settings: &'a Settings,
    pub(crate) ledger: &'a mut Ledger,
    /// Fires at the time-out of the check.
    pub(crate) deadline: Cancel,
    pub(crate) method: Method,
    pub(crate) proof_time: Duration,
}

/// The engines that need neither a solver nor a thread.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CheapEngine {
    Explore,
    Invariants,
}

impl Inquiry<'_> {
    /// The premises that never hold; or else, one subformula that does not matter.
    pub(crate) fn run(mut self, mode: Mode, formula: &Formula) -> Vec<Caveat> {
        self.ledger.allowance.earn(self.proof_time);
        if formula.nodes().len() > MOST_NODES {
            return Vec::new();
        }
        let formula = self.system.resolve_truth_values(formula);
        let occurrences = occurrences(&formula);
        let premise = |it: &Occurrence| match formula.nodes()[it.node.index()] {
            Node::Implies(premise, _) => Some((premise, it.only_at_start)),
            _ => None,
        };
        let mut caveats = Vec::new();
        for (premise, only_at_start) in occurrences.iter().filter_map(premise).take(MOST_PREMISES) {
            let (question, caveat) = if only_at_start {
                (formula.subformula(premise), Caveat::PremiseNeverHoldsAtStart(premise))
            } else {
                (formula.subformula(premise).eventually(), Caveat::PremiseNeverHolds(premise))
            };
            if !caveats.contains(&caveat) && self.no_run_satisfies(&question) {
                caveats.push(caveat);
            }
        }
        if caveats.is_empty() {
            caveats.extend(self.irrelevant_subformula(mode, &formula, &occurrences));
        }
        caveats
    }

    fn no_run_satisfies(&mut self, question: &Formula) -> bool {
        let (began, key) = (Instant::now(), question.normal_form());
        if let Some((_, is_refuted)) = self.ledger.premises.iter().find(|(it, _)| *it == key) {
            return *is_refuted;
        }
        let time = self.ledger.allowance.for_premises();
        if time.is_zero() {
            return false;
        }
        let problem = Problem::new(self.system, question, Mode::Find);
        let longer = time + self.proof_time.min(shares::time::PREMISE_OVERTIME);
        let has_witness = match self.engine_of_proof() {
            None => self.has_witness(&problem, CheapEngine::Explore, time),
            Some(CheapEngine::Explore) => self.has_witness(&problem, CheapEngine::Explore, longer),
            Some(prover) => self
                .has_witness(&problem, CheapEngine::Explore, shares::time::PREMISE_EXPLORATION)
                .or_else(|| self.has_witness(&problem, prover, longer)),
        };
        self.ledger.allowance.spend(began.elapsed());
        self.ledger.premises.push((key, has_witness == Some(false)));
        has_witness == Some(false)
    }

    /// Puts into the place of each subformula the constant that helps a witness most. If there is
    /// still none, then by monotonicity there is none with any other formula in that place.
    fn irrelevant_subformula(
        &mut self,
        mode: Mode,
        formula: &Formula,
        occurrences: &[Occurrence],
    ) -> Option<Caveat> {
        // That claim is stronger than the verdict, so it is not worth trying any weaker engine.
        let engine = self.engine_of_proof()?;
        let mut tried = Vec::new();
        for &Occurrence { node, polarity, .. } in occurrences {
            let (began, time) = (Instant::now(), self.ledger.allowance.for_subformulas());
            if time.is_zero() {
                break;
            }
            if polarity == Polarity::Mixed
                || matches!(formula.nodes()[node.index()], Node::Constant(_))
            {
                continue;
            }
            let helpful = (polarity == Polarity::Positive) == (mode == Mode::Find);
            let problem = Problem::new(self.system, &formula.with_constant(node, helpful), mode);
            let goal = problem.goal();
            let is_open = goal.root() != Literal::TRUE && !tried.contains(&goal);
            let is_irrelevant = is_open && self.has_witness(&problem, engine, time) == Some(false);
            self.ledger.allowance.spend(began.elapsed());
            if is_irrelevant {
                return Some(Caveat::Irrelevant(node));
            }
            tried.push(goal);
        }
        None
    }

    fn engine_of_proof(&self) -> Option<CheapEngine> {
        match self.method {
            Method::Exhaustive { .. } => Some(CheapEngine::Explore),
            Method::ControlGraph | Method::Invariants => Some(CheapEngine::Invariants),
            _ => None,
        }
    }

    /// Runs one engine on this thread. `None` if it does not decide in `time`.
    fn has_witness(&self, problem: &Problem, engine: CheapEngine, time: Duration) -> Option<bool> {
        if self.deadline.is_cancelled() {
            return None;
        }
        let slice = Slice { time, stop: self.deadline.child(time) };
        let name = if engine == CheapEngine::Explore { "explore" } else { "invariants" };
        let settings = Settings {
            engines: vec![name],
            minimal: false,
            shows_witness: false,
            ..self.settings.clone()
        };
        let task = Task::new(problem, problem.unreduced().into(), &settings);
        let engine = (engines::chosen(&settings).next()?.start)(&task);
        loop {
            match engine.work(Job::default(), &slice) {
                Report::Witness(_) => return Some(true),
                Report::Proof(_) => return Some(false),
                Report::Advanced if !slice.stop.is_cancelled() => {}
                _ => return None,
            }
        }
    }
}
