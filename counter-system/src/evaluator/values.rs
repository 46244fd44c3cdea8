//! The counters around the segments of a run.

use cltl_syntax::Int;
use rustc_hash::FxHashMap;

use super::Trace;
use super::shape::{Loop, Sequence, Shape, step_at};
use crate::{Change, CounterId, Step, System};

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

/// What each round of a loop after the first adds to the counters that it changes. A counter that
/// the loop resets has the same values in all those rounds.
#[derive(Clone, Debug)]
pub(super) struct Drift(FxHashMap<CounterId, Int>);

impl Drift {
    pub(super) fn of(system: &System, round: &Shape<'_>) -> Self {
        let (mut drift, mut reset) = (Self(FxHashMap::default()), Vec::new());
        drift.add(system, round, &Int::ONE, &mut reset);
        for counter in reset {
            drift.0.remove(&counter);
        }
        drift
    }

    fn add(&mut self, system: &System, shape: &Shape<'_>, times: &Int, reset: &mut Vec<CounterId>) {
        match shape {
            Shape::Row(row) => {
                let actions = row.steps.iter().map(|it| system.action(system.edge(it.edge).action));
                for (counter, change) in actions.flat_map(|it| it.updates()) {
                    match change {
                        Change::Add(amount) => {
                            *self.0.entry(*counter).or_default() += amount * times
                        }
                        Change::Reset(_) => reset.push(*counter),
                    }
                }
            }
            Shape::Sequence(it) => {
                it.parts.iter().for_each(|it| self.add(system, it, times, reset))
            }
            Shape::Loop(it) => {
                let times = it.rounds.times().map_or(Int::ZERO, |count| count * times);
                self.add(system, &it.round, &times, reset);
            }
        }
    }

    pub(super) fn at(&self, counter: CounterId) -> &Int {
        static ZERO: Int = Int::ZERO;
        self.0.get(&counter).unwrap_or(&ZERO)
    }

    /// Moves `values` on by so many rounds, or back if the number is negative.
    pub(super) fn advance(&self, values: &mut [Int], rounds: &Int) {
        self.0.iter().for_each(|(counter, amount)| values[counter.index()] += amount * rounds);
    }
}

impl Trace<'_> {
    /// The counters around each segment. They take memory for segments × counters.
    pub fn segment_values(&self) -> &[SegmentValues] {
        self.around_segments.get_or_init(|| {
            let mut values = self.first.clone();
            let around = |(segment, position): (&Shape<'_>, &Int)| {
                let once = Int::ONE;
                let (round, rounds) = match segment {
                    Shape::Loop(it) => (&it.round, it.rounds.times()),
                    row => (row, Some(&once)),
                };
                let (entry, moves) = (values.clone(), Drift::of(self.system, round));
                self.take(round, &mut values);
                let second = values.clone();
                let exit = rounds.map(|count| {
                    moves.advance(&mut values, &(count - 1));
                    values.clone()
                });
                let drift = self.system.counters().map(|it| moves.at(it).clone()).collect();
                SegmentValues { position: position.clone(), entry, second, drift, exit }
            };
            self.segments.parts.iter().zip(&self.segments.offsets).map(around).collect()
        })
    }

    /// The counters at a position, indexed by counter. A negative position counts as 0, and one
    /// beyond a finite run as the position after its last step.
    pub fn values_at(&self, position: &Int) -> Vec<Int> {
        let mut values = self.first.clone();
        self.take_parts_until(&self.segments, position, &mut values);
        values
    }

    fn take_parts_until(&self, sequence: &Sequence<'_>, offset: &Int, values: &mut [Int]) {
        let (index, offset) = sequence.locate(offset);
        sequence.parts[..index].iter().for_each(|part| self.take(part, values));
        sequence.parts.get(index).inspect(|part| self.take_until(part, &offset, values));
    }

    fn take_until(&self, shape: &Shape<'_>, offset: &Int, values: &mut [Int]) {
        match shape {
            Shape::Row(row) => self.take_steps(&row.steps[..step_at(offset)], values),
            Shape::Sequence(sequence) => self.take_parts_until(sequence, offset, values),
            Shape::Loop(it) => {
                let (rounds, offset) = it.locate(offset);
                self.take_rounds(it, &rounds, values);
                self.take_until(&it.round, &offset, values);
            }
        }
    }

    fn take(&self, shape: &Shape<'_>, values: &mut [Int]) {
        match shape {
            Shape::Row(row) => self.take_steps(row.steps, values),
            Shape::Sequence(it) => it.parts.iter().for_each(|part| self.take(part, values)),
            Shape::Loop(it) => {
                self.take_rounds(it, it.rounds.times().unwrap_or(&Int::ZERO), values)
            }
        }
    }

    fn take_steps(&self, steps: &[Step], values: &mut [Int]) {
        steps.iter().for_each(|step| self.action(step).update(values));
    }

    fn take_rounds(&self, it: &Loop<'_>, rounds: &Int, values: &mut [Int]) {
        if !rounds.is_zero() {
            self.take(&it.round, values);
            it.drift.advance(values, &(rounds - 1));
        }
    }
}
