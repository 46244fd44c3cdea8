//! Checking that a run passes every guard.

use std::borrow::Cow;
use std::sync::OnceLock;

use cltl_syntax::{Constraint, Int, div_ceil};

use super::path::check_path;
use super::ramp::{Ramp, first_gap};
use super::values::Drift;
use super::{RunError, SegmentValues};
use crate::{Action, CounterId, EdgeId, Guard, Repeat, Run, Segment, StateId, Step, System};

/// A run that is known to be a run of its system.
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    pub(super) system: &'a System,
    pub(super) run: Cow<'a, Run>,
    /// The counters at position 0.
    pub(super) first: Vec<Int>,
    /// Where each segment begins, and then where a finite run ends.
    pub(super) positions: Vec<Int>,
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
        let run = match run.segments.iter().position(|it| !it.inner.is_empty()) {
            None => Cow::Borrowed(run),
            Some(segment) => {
                let step = run.segments[segment].inner[0].from;
                Cow::Owned(run.flattened(100_000).ok_or(RunError::Undecided { segment, step })?)
            }
        };
        let mut values = system
            .first_values_with(&system.starts[run.start], &run.parameters)
            .ok_or(RunError::Start)?;
        let (first, positions) = (values.clone(), vec![Int::ZERO]);
        let mut trace = Self {
            system,
            run: run.clone(),
            first,
            positions,
            end: None,
            around_segments: OnceLock::new(),
        };
        for (index, segment) in run.segments.iter().enumerate() {
            trace.pass(segment, &mut values).map_err(|(step, round)| RunError::Guard {
                segment: index,
                step,
                round,
            })?;
            if let Some(count) = segment.repeat.times() {
                trace.positions.push(&trace.positions[index] + count * segment.steps.len());
            }
        }
        trace.end = run.is_finite().then_some(End { state, values });
        Ok(trace)
    }

    /// The segment, the round and the step of a position. After a finite run come two segments of
    /// one step: its [`End`], and a last loop of which nothing is known.
    pub(super) fn locate(&self, position: &Int) -> (usize, Int, usize) {
        let index = self.positions.partition_point(|it| it <= position).saturating_sub(1);
        let offset = (position - &self.positions[index]).max(Int::ZERO);
        let Some(segment) = self.run.segments.get(index) else {
            return (index + usize::from(!offset.is_zero()), Int::ZERO, 0);
        };
        let (round, step) = round_and_step(&offset, segment.steps.len());
        (index, round, step)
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

    /// Takes all rounds of a segment, or tells the step and the round at which a guard fails.
    fn pass(&self, segment: &Segment, values: &mut [Int]) -> Result<(), (usize, Int)> {
        for (index, step) in segment.steps.iter().enumerate() {
            // A blocked configuration stays blocked. So if the first round passes this test, every
            // later step is the same deadlock loop, or else fails its own guard.
            let edge = self.system.edge(step.edge);
            let stutters_too_soon =
                edge.is_deadlock() && !self.enabled_edges(edge.source, values).is_empty();
            if stutters_too_soon || !self.action(step).fire(values) {
                return Err((index, Int::ONE));
            }
        }
        if segment.repeat == Repeat::ONCE {
            return Ok(());
        }

        let (drift, later_rounds) =
            (Drift::of(self.system, segment), segment.repeat.without(&Int::ONE));
        for (index, step) in segment.steps.iter().enumerate() {
            let check = |guard: &Guard, values: &[Int]| {
                if *guard == Guard::ALWAYS {
                    return Ok(());
                }
                let ramp = |it: &Constraint<CounterId>| Ramp {
                    value: it.sum(|counter| &values[counter.index()]) - &it.bound,
                    slope: it.sum(|&counter| drift.at(counter)),
                };
                let alternatives: Vec<_> =
                    guard.alternatives().iter().map(|all| all.iter().map(ramp).collect()).collect();
                first_gap(&alternatives, &later_rounds).map_or(Ok(()), |gap| Err((index, gap + 2)))
            };
            let action = self.action(step);
            check(action.when(), values)?;
            action.update(values);
            check(action.guard(), values)?;
        }
        segment.repeat.times().inspect(|&count| drift.advance(values, &(count - 2)));
        Ok(())
    }
}

/// Where the position at `offset` falls in a loop of `length` steps.
pub(super) fn round_and_step(offset: &Int, length: usize) -> (Int, usize) {
    let round = div_ceil(&(offset + 1), &length.into()) - 1;
    let step = usize::try_from(offset - &round * length).unwrap_or(0);
    (round, step)
}
