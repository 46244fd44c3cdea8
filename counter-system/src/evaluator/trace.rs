//! Checking that a run is one, and the counter values along it.

use cltl_syntax::{Constraint, Int, div_ceil};

use super::ramp::{Ramp, first_gap, without};
use crate::{Change, CounterId, Guard, Kind, Repeat, Run, Segment, System};

/// Why a [`Run`] is no run of a system. Segments and steps are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The segments do not spell an infinite sequence.
    #[error(
        "each segment needs a step and a positive count, and exactly the last repeats for ever"
    )]
    Shape,
    /// The run does not begin as the system allows.
    #[error("the run does not begin in an initial state")]
    Start,
    /// A step names an edge or a proposition that the system does not offer.
    #[error("step {step} of segment {segment} is not in the model")]
    Foreign {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
    },
    /// A step does not lead to the position after it.
    #[error("the edge of step {step} of segment {segment} does not lead to the next step")]
    Disconnected {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
    },
    /// A guard fails.
    #[error("a guard fails at step {step} of segment {segment}, in round {round}")]
    Guard {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
        /// The round of the segment, counted from 1.
        round: Int,
    },
}

/// The counters around one segment. Each list is indexed by counter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SegmentValues {
    /// The position of the segment's first step.
    pub position: Int,
    /// The values at that position.
    pub entry: Vec<Int>,
    /// The values after one round. Resets have taken effect by then.
    pub second: Vec<Int>,
    /// What each further round adds.
    pub drift: Vec<Int>,
    /// The values after the last round, unless there is none.
    pub exit: Option<Vec<Int>>,
}

impl SegmentValues {
    fn after(&self, rounds: &Int) -> Vec<Int> {
        if rounds.is_zero() {
            return self.entry.clone();
        }
        let further = rounds - 1;
        self.second.iter().zip(&self.drift).map(|(value, drift)| value + drift * &further).collect()
    }

    /// `constraint` at a step with `values` in the second round, over that round and later ones.
    pub(super) fn ramp(&self, constraint: &Constraint<CounterId>, values: &[Int]) -> Ramp {
        Ramp {
            value: constraint.sum(|counter| &values[counter.index()]) - &constraint.bound,
            slope: constraint.sum(|counter| &self.drift[counter.index()]),
        }
    }
}

/// A run that is known to be a run of its system.
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    pub(super) system: &'a System,
    pub(super) run: &'a Run,
    values: Vec<SegmentValues>,
}

impl<'a> Trace<'a> {
    /// Checks that `run` starts in an initial state, follows edges and passes every guard.
    pub fn new(system: &'a System, run: &'a Run) -> Result<Self, RunError> {
        check_path(system, run)?;
        let mut trace = Self { system, run, values: Vec::new() };
        let mut entry = system.first_values(&system.starts[run.start]).ok_or(RunError::Start)?;
        let mut position = Int::ZERO;
        for (index, segment) in run.segments.iter().enumerate() {
            let values = trace
                .pass(segment, position.clone(), &entry)
                .map_err(|(step, round)| RunError::Guard { segment: index, step, round })?;
            if let (Some(exit), Some(count)) = (&values.exit, segment.repeat.times()) {
                entry.clone_from(exit);
                position += count * segment.steps.len();
            }
            trace.values.push(values);
        }
        Ok(trace)
    }

    /// The counters around each segment.
    pub fn segment_values(&self) -> &[SegmentValues] {
        &self.values
    }

    /// The counters at a position, indexed by counter. A negative position counts as 0.
    pub fn values_at(&self, position: &Int) -> Vec<Int> {
        let (segment, round, step) = self.locate(position);
        let mut values = self.values[segment].after(&round);
        for step in &self.run.segments[segment].steps[..step] {
            self.action(step).update(&mut values);
        }
        values
    }

    /// The segment, the round and the step of a position.
    pub(super) fn locate(&self, position: &Int) -> (usize, Int, usize) {
        let segment = self.values.partition_point(|it| it.position <= *position).saturating_sub(1);
        let offset = (position - &self.values[segment].position).max(Int::ZERO);
        let (round, step) = round_and_step(&offset, self.run.segments[segment].steps.len());
        (segment, round, step)
    }

    pub(super) fn action(&self, step: &crate::Step) -> &'a crate::Action {
        self.system.action(self.system.edge(step.edge).action)
    }

    /// Takes all rounds of a segment, or tells the step and the round at which a guard fails.
    fn pass(
        &self,
        segment: &Segment,
        position: Int,
        entry: &[Int],
    ) -> Result<SegmentValues, (usize, Int)> {
        let mut second = entry.to_vec();
        for (index, step) in segment.steps.iter().enumerate() {
            if !self.action(step).fire(&mut second) {
                return Err((index, Int::ONE));
            }
        }
        let mut drift: Vec<Int> = second.iter().zip(entry).map(|(new, old)| new - old).collect();
        for (counter, change) in segment.steps.iter().flat_map(|step| self.action(step).updates()) {
            if let Change::Reset(_) = change {
                drift[counter.index()] = Int::ZERO;
            }
        }
        let mut values =
            SegmentValues { position, entry: entry.to_vec(), second, drift, exit: None };
        values.exit = segment.repeat.times().map(|count| values.after(count));
        if segment.repeat == Repeat::ONCE {
            return Ok(values);
        }

        let later_rounds = without(&segment.repeat, &Int::ONE);
        let mut now = values.second.clone();
        for (index, step) in segment.steps.iter().enumerate() {
            let check = |guard: &Guard, now: &[Int]| {
                if *guard == Guard::ALWAYS {
                    return Ok(());
                }
                let ramps = |all: &Vec<_>| all.iter().map(|it| values.ramp(it, now)).collect();
                let alternatives: Vec<_> = guard.alternatives().iter().map(ramps).collect();
                first_gap(&alternatives, &later_rounds).map_or(Ok(()), |gap| Err((index, gap + 2)))
            };
            let action = self.action(step);
            check(action.when(), &now)?;
            action.update(&mut now);
            check(action.guard(), &now)?;
        }
        Ok(values)
    }
}

/// Where the position at `offset` falls in a loop of `length` steps.
pub(super) fn round_and_step(offset: &Int, length: usize) -> (Int, usize) {
    let round = div_ceil(&(offset + 1), &length.into()) - 1;
    let step = usize::try_from(offset - &round * length).unwrap_or(0);
    (round, step)
}

fn check_path(system: &System, run: &Run) -> Result<(), RunError> {
    let (last, finite) = run.segments.split_last().ok_or(RunError::Shape)?;
    let positive = |segment: &Segment| segment.repeat.times().is_some_and(|it| *it > Int::ZERO);
    let has_steps = run.segments.iter().all(|segment| !segment.steps.is_empty());
    if last.repeat != Repeat::Forever || !finite.iter().all(positive) || !has_steps {
        return Err(RunError::Shape);
    }
    let mut state = system.starts.get(run.start).ok_or(RunError::Start)?.state;
    let mut broken = RunError::Start;
    for (segment, Segment { steps, repeat }) in run.segments.iter().enumerate() {
        let first = state;
        for (step, taken) in steps.iter().enumerate() {
            let offered = |p: &crate::PropId| {
                system.kind == Kind::Universal && p.index() < system.propositions.len()
            };
            let edge = system.edges.get(taken.edge.index());
            let edge = edge.filter(|_| taken.chosen.iter().all(offered));
            let edge = edge.ok_or(RunError::Foreign { segment, step })?;
            if edge.source != state {
                return Err(broken);
            }
            (state, broken) = (edge.target, RunError::Disconnected { segment, step });
        }
        if *repeat != Repeat::ONCE && state != first {
            return Err(broken);
        }
    }
    Ok(())
}
