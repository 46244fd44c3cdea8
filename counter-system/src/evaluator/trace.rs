//! A run that has been checked against its system.

use std::sync::OnceLock;

use cltl_syntax::Int;

use super::path::check_path;
use super::shape::Sequence;
use super::{RunError, SegmentValues};
use crate::{Action, EdgeId, Run, StateId, Step, System};

/// A run that is known to be a run of its system.
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    pub(super) system: &'a System,
    pub(super) segments: Sequence<'a>,
    pub(super) is_flat: bool,
    /// The counters at position 0.
    pub(super) first: Vec<Int>,
    pub(super) end: Option<End>,
    pub(super) around_segments: OnceLock<Vec<SegmentValues>>,
}

/// The position after the last step of a finite run.
#[derive(Clone, Debug)]
pub(super) struct End {
    pub(super) state: StateId,
    pub(super) values: Vec<Int>,
}

impl<'a> Trace<'a> {
    /// Checks that `run` starts in an initial state, follows edges and passes every guard.
    pub fn new(system: &'a System, run: &'a Run) -> Result<Self, RunError> {
        let state = check_path(system, run)?;
        let first = system
            .first_values_with(&system.starts[run.start], &run.parameters)
            .ok_or(RunError::Start)?;
        let mut trace = Self {
            system,
            segments: Sequence::of_run(system, run),
            is_flat: run.is_flat(),
            first,
            end: None,
            around_segments: OnceLock::new(),
        };
        let values = trace.pass_guards()?;
        trace.end = run.is_finite().then_some(End { state, values });
        Ok(trace)
    }

    pub(super) fn action(&self, step: &Step) -> &'a Action {
        self.system.action(self.system.edge(step.edge).action)
    }

    /// The edges that can be taken from a configuration, its deadlock loop apart.
    pub(super) fn enabled_edges(&self, state: StateId, values: &[Int]) -> Vec<EdgeId> {
        let mut scratch = values.to_vec();
        let mut is_enabled = |id: &EdgeId| {
            let (edge, action) =
                (self.system.edge(*id), self.system.action(self.system.edge(*id).action));
            let passes =
                !edge.is_deadlock() && action.when().holds(values) && action.fire(&mut scratch);
            for (counter, _) in action.updates() {
                scratch[counter.index()].clone_from(&values[counter.index()]);
            }
            passes
        };
        self.system.outgoing(state).iter().copied().filter(|it| is_enabled(it)).collect()
    }
}
