//! The counters around the segments of a run.

use cltl_syntax::Int;
use rustc_hash::FxHashMap;

use super::Trace;
use crate::{Change, CounterId, Segment, System};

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
pub(super) struct Drift(FxHashMap<CounterId, Int>);

impl Drift {
    pub(super) fn of(system: &System, segment: &Segment) -> Self {
        let updates = || {
            segment.steps.iter().flat_map(|it| system.action(system.edge(it.edge).action).updates())
        };
        let mut amounts = FxHashMap::<_, Int>::default();
        for (counter, change) in updates() {
            if let Change::Add(amount) = change {
                *amounts.entry(*counter).or_default() += amount;
            }
        }
        for (counter, _) in updates().filter(|it| matches!(it.1, Change::Reset(_))) {
            amounts.remove(counter);
        }
        Self(amounts)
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
            let around = |(segment, position): (&Segment, &Int)| {
                let (entry, moves) = (values.clone(), Drift::of(self.system, segment));
                self.take_rounds(segment, &Int::ONE, &mut values);
                let second = values.clone();
                let exit = segment.repeat.times().map(|count| {
                    moves.advance(&mut values, &(count - 1));
                    values.clone()
                });
                let drift = self.system.counters().map(|it| moves.at(it).clone()).collect();
                SegmentValues { position: position.clone(), entry, second, drift, exit }
            };
            self.run.segments.iter().zip(&self.positions).map(around).collect()
        })
    }

    /// The counters at a position, indexed by counter. A negative position counts as 0, and one
    /// beyond a finite run as the position after its last step.
    pub fn values_at(&self, position: &Int) -> Vec<Int> {
        let (index, round, step) = self.locate(position);
        let mut values = self.first.clone();
        for segment in self.run.segments.iter().take(index) {
            segment.repeat.times().inspect(|count| self.take_rounds(segment, count, &mut values));
        }
        if let Some(segment) = self.run.segments.get(index) {
            self.take_rounds(segment, &round, &mut values);
            segment.steps[..step].iter().for_each(|step| self.action(step).update(&mut values));
        }
        values
    }

    fn take_rounds(&self, segment: &Segment, rounds: &Int, values: &mut [Int]) {
        if !rounds.is_zero() {
            segment.steps.iter().for_each(|step| self.action(step).update(values));
        }
        if *rounds > Int::ONE {
            Drift::of(self.system, segment).advance(values, &(rounds - 1));
        }
    }
}
