//! What a check is asked.

use std::sync::Arc;

use cltl_syntax::{Formula, NormalForm};
use counter_system::{Run, RunError, System, Trace};
use flatmc_backends::Cancel;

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
    mode: Mode,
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
            shared: Arc::default(),
        }
    }

    pub(crate) fn sharing(self, shared: &Arc<Shared>) -> Self {
        Self { shared: Arc::clone(shared), ..self }
    }

    /// What a witness satisfies: the formula, or for `verify` its negation.
    pub(crate) fn goal(&self) -> NormalForm {
        let normal = self.formula.normal_form();
        if self.mode == Mode::Verify { normal.negated() } else { normal }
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
        let truth = match Trace::new(&self.system, run) {
            Err(RunError::Undecided { .. }) => None,
            trace => trace?.truth(&self.formula),
        };
        Ok(truth.map(|holds| holds == (self.mode == Mode::Find)))
    }

    pub(crate) fn is_witness(&self, run: &Run) -> bool {
        self.judge(run) == Ok(Some(true))
    }
}
