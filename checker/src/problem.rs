//! What a check is asked.

use std::sync::Arc;

use cltl_syntax::{Formula, NormalForm};
use counter_system::{Run, RunError, System, Trace};

use crate::product::shelf::Shelf;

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
    /// Shared with the other problems of its batch.
    pub(crate) shelf: Arc<Shelf>,
}

impl Problem {
    pub(crate) fn new(system: &Arc<System>, formula: &Formula, mode: Mode) -> Self {
        Self {
            system: Arc::clone(system),
            formula: system.resolve(formula),
            mode,
            shelf: Arc::default(),
        }
    }

    pub(crate) fn asks_the_same_as(&self, other: &Self) -> bool {
        self.mode == other.mode && self.formula == other.formula
    }

    pub(crate) fn sharing(self, shelf: &Arc<Shelf>) -> Self {
        Self { shelf: Arc::clone(shelf), ..self }
    }

    /// What a witness satisfies.
    pub(crate) fn sought(&self) -> NormalForm {
        let normal = self.formula.normal_form();
        if self.mode == Mode::Verify { normal.negated() } else { normal }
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
