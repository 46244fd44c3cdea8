//! A run that has been checked against its system.

use std::sync::OnceLock;

use cltl_syntax::Int;

use super::guards::{Fault, check_guards, enabled_edges};
use super::history::History;
use super::linearization::{Linearization, NotLinear};
use super::path::{RunError, check_path};
use super::shape::Sequence;
use super::values::{SegmentValues, around_segments};
use crate::{EdgeId, Run, StateId, System};

/// A run that is known to be a run of its system.
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    pub(crate) system: &'a System,
    pub(crate) run: &'a Run,
    /// The run, rewritten so that each loop moves linearly, and the number of steps in that form.
    pub(super) shape: Sequence<'a>,
    pub(super) written_steps: usize,
    pub(super) history: History,
    pub(super) end: Option<End>,
    around_segments: OnceLock<Vec<SegmentValues>>,
}

/// The position after the last step of a finite run.
#[derive(Clone, Debug)]
pub(super) struct End {
    pub(super) state: StateId,
    pub(super) values: Vec<Int>,
    enabled_edges: OnceLock<Vec<EdgeId>>,
}

impl End {
    pub(super) fn enabled_edges(&self, system: &System) -> &[EdgeId] {
        self.enabled_edges.get_or_init(|| enabled_edges(system, self.state, &self.values))
    }
}

impl<'a> Trace<'a> {
    /// Checks that `run` starts in an initial state, follows edges and passes every guard.
    pub fn new(system: &'a System, run: &'a Run) -> Result<Self, RunError> {
        let state = check_path(system, run)?;
        let first = system
            .first_values_with(&system.starts[run.start], &run.parameters)
            .ok_or(RunError::Start)?;
        let mut linear = Linearization::new(system, first);
        let is_linear = run.segments.iter().enumerate().try_for_each(|(segment, written)| {
            linear.push(written).map_err(|NotLinear(step)| RunError::Undecided { segment, step })
        });
        let end = (run.is_finite()).then(|| End {
            state,
            values: linear.values(),
            enabled_edges: OnceLock::new(),
        });
        let written_steps = linear.steps();
        let (shape, history) = linear.finish();
        // A guard that fails before the evaluator has given up settles the matter.
        check_guards(system, &shape, &history).map_err(|fault| error_at(run, fault))?;
        is_linear?;
        Ok(Self {
            system,
            run,
            shape,
            written_steps,
            history,
            end,
            around_segments: OnceLock::new(),
        })
    }

    /// The counters at a position, indexed by counter. A negative position counts as 0, and one
    /// beyond a finite run as the position after its last step.
    pub fn values_at(&self, position: &Int) -> Vec<Int> {
        let mut rounds = Vec::new();
        let time = self.shape.time_at(position, &mut rounds);
        self.history.values_at(time, &rounds)
    }

    /// The counters around each segment. They take memory for segments × counters.
    pub fn segment_values(&self) -> &[SegmentValues] {
        self.around_segments.get_or_init(|| {
            around_segments(self.system, self.run, |position| self.values_at(position))
        })
    }
}

fn error_at(run: &Run, Fault { is_undecided, mut position, step }: Fault) -> RunError {
    let mut segment = 0;
    while let Some(count) = run.segments[segment].repeat.times() {
        let length = count * run.segments[segment].round_length();
        if position < length {
            break;
        }
        position -= length;
        segment += 1;
    }
    if is_undecided {
        return RunError::Undecided { segment, step };
    }
    RunError::Guard { segment, step, round: position / run.segments[segment].round_length() + 1 }
}
