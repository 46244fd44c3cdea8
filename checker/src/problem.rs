//! What a check is asked.

use std::sync::Arc;

use cltl_syntax::{Core, Formula, NormalForm};
use counter_system::{Run, RunError, System, Trace};
use flatmc_backends::Cancel;

use crate::Table;
use crate::budget::MemoryPool;
use crate::reduction::{Memo, Reduced};
use crate::stepping::cache::Cache;

/// The question that a check answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Does some run satisfy the formula?
    Find,
    /// Do all runs satisfy it?
    Verify,
}

/// Every check is a search for a run: `verify` looks for one on which the formula fails.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) system: Arc<System>,
    /// As the user wrote it, for the evaluator.
    pub(crate) formula: Formula,
    pub(crate) mode: Mode,
    /// Whether a witness must be fair to the fair propositions of the system.
    pub(crate) needs_fairness: bool,
    pub(crate) shared: Arc<Shared>,
}

/// What the problems of one batch have in common.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    pub(crate) cache: Cache,
    pub(crate) memory: MemoryPool,
    reductions: Memo,
}

impl Problem {
    pub(crate) fn new(system: &Arc<System>, formula: &Formula, mode: Mode) -> Self {
        Self {
            system: Arc::clone(system),
            formula: system.resolve(formula),
            mode,
            needs_fairness: !system.fair_propositions().is_empty(),
            shared: Arc::default(),
        }
    }

    pub(crate) fn sharing(self, shared: &Arc<Shared>) -> Self {
        Self { shared: Arc::clone(shared), ..self }
    }

    /// What a witness satisfies: the formula, or for `verify` its negation; and fairness.
    pub(crate) fn goal(&self) -> NormalForm {
        let is_negated = self.mode == Mode::Verify;
        if self.needs_fairness {
            let own = if is_negated { self.formula.negated() } else { self.formula.clone() };
            return self.system.fair_and(&own).normal_form();
        }
        let normal = self.formula.normal_form();
        if is_negated { normal.negated() } else { normal }
    }

    /// The problem without fairness, if that is likely to have the same answer: a finite prefix
    /// settles the goal, and every prefix goes on to a fair run. It needs no search for a loop.
    pub(crate) fn without_needless_fairness(&self) -> Option<Self> {
        if !self.needs_fairness || !self.system.stutters_when_blocked() {
            return None;
        }
        let plain = Self { needs_fairness: false, ..self.clone() };
        is_cosafety(&plain.goal()).then_some(plain)
    }

    /// As the engines see it without the reductions.
    pub(crate) fn unreduced(&self) -> Reduced {
        Reduced::unchanged(&self.system, &self.goal())
    }

    /// Reduces what [`unreduced`](Self::unreduced) has given. `None` if `cancel` fires.
    pub(crate) fn reduce(&self, unreduced: &Reduced, cancel: &Cancel) -> Option<Reduced> {
        Reduced::new(&unreduced.simplified, &self.formula, &self.shared.reductions, cancel)
    }

    /// Whether the evaluator finds `run` a witness; `None` if it cannot tell.
    pub(crate) fn judge(&self, run: &Run) -> Result<Option<bool>, RunError> {
        let trace = match Trace::new(&self.system, run) {
            Err(RunError::Undecided { .. }) => return Ok(None),
            trace => trace?,
        };
        let meets_goal = trace.truth(&self.formula).map(|holds| holds == (self.mode == Mode::Find));
        Ok(if self.needs_fairness && meets_goal == Some(true) {
            trace.is_fair()
        } else {
            meets_goal
        })
    }

    pub(crate) fn is_witness(&self, run: &Run) -> bool {
        self.judge(run) == Ok(Some(true))
    }
}

/// Whether no until of `formula` stands under a negation.
fn is_cosafety(formula: &NormalForm) -> bool {
    let (mut pending, mut seen) = (vec![formula.root()], Table::default());
    while let Some(literal) = pending.pop() {
        let node = &formula.nodes()[literal.node()];
        if literal.is_negated() && matches!(node, Core::Until { .. }) {
            return false;
        }
        if seen.insert(literal) {
            let is_negated = literal.is_negated();
            pending
                .extend(node.operands().into_iter().map(|operand| operand.negated_if(is_negated)));
        }
    }
    true
}
