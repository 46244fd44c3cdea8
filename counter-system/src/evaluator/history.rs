//! The value of each counter at each written step of a run whose loops move linearly.
//!
//! Inside a loop a value is a linear term in the number of the round, counted from 0. For
//! `(x+=2; y:=x)^k` from `x = y = 0`, the value of `x` is `2t` before the first step of round `t`
//! and `2t + 2` after it. Only the changes are recorded, so a counter costs nothing where it rests.

use std::sync::OnceLock;

use cltl_syntax::Int;

use crate::graph::Adjacency;
use crate::{Affine, CounterId};

/// One of the loops around a step, counted from the outermost. As a variable, it is that loop's round.
pub(super) type Level = usize;

/// A number that moves linearly with the rounds of the loops around a step.
pub(super) type Value = Affine<Level>;

/// A place in the run as it is written: `2i` is before step `i`, and `2i + 1` just after it. Between
/// that and the next step, loops end and begin.
pub(super) type Time = usize;

/// What a round of the loop at `level` adds to `value`.
pub(super) fn slope(value: &Value, level: Level) -> Int {
    let term = value.terms().iter().find(|(_, own)| *own == level);
    term.map_or(Int::ZERO, |(slope, _)| slope.clone())
}

/// `value` in these `rounds` of the outer loops, and in the first round of those inside them.
pub(super) fn in_rounds(value: &Value, rounds: &[Int]) -> Int {
    static ZERO: Int = Int::ZERO;
    value.value(|&level| rounds.get(level).unwrap_or(&ZERO))
}

/// From `time` on, `counter` has this value.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) time: Time,
    pub(super) counter: CounterId,
    pub(super) value: Value,
}

#[derive(Clone, Debug)]
pub(super) struct History {
    /// The counters at position 0.
    pub(super) first: Vec<Value>,
    /// In the order of time. Of two entries for one time and counter, the later one counts.
    pub(super) entries: Vec<Entry>,
    by_counter: OnceLock<Adjacency<usize>>,
}

impl History {
    pub(super) fn new(first: Vec<Value>) -> Self {
        Self { first, entries: Vec::new(), by_counter: OnceLock::new() }
    }

    /// The places of a counter's entries. The history must be complete by now.
    pub(super) fn entries_of(&self, counter: usize) -> &[usize] {
        let pairs = self.entries.iter().map(|entry| entry.counter.index()).zip(0..);
        self.by_counter.get_or_init(|| Adjacency::new(self.first.len(), pairs)).of(counter)
    }

    /// The counters at `time`, in these `rounds` of the loops around it.
    pub(super) fn values_at(&self, time: Time, rounds: &[Int]) -> Vec<Int> {
        let mut values = Vec::with_capacity(self.first.len());
        for (counter, first) in self.first.iter().enumerate() {
            let places = self.entries_of(counter);
            let past = &places[..places.partition_point(|&place| self.entries[place].time <= time)];
            let value = past.last().map_or(first, |&place| &self.entries[place].value);
            values.push(in_rounds(value, rounds));
        }
        values
    }
}
