//! A run as a tree of rows and loops. Signals, margins and blocks are trees of the same shape.

use cltl_syntax::Int;

use super::history::Time;
use crate::{Repeat, Step};

#[derive(Clone, Debug)]
pub(super) enum Shape<'a> {
    Row(Row<'a>),
    Sequence(Sequence<'a>),
    Loop(Box<Loop<'a>>),
}

#[derive(Clone, Debug)]
pub(super) struct Row<'a> {
    pub(super) steps: &'a [Step],
    /// The index of the first of them in their segment.
    pub(super) from: usize,
    /// The number of steps in all rows before this one.
    pub(super) earlier_steps: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Sequence<'a> {
    pub(super) parts: Vec<Shape<'a>>,
    /// The offset at which each part begins, and then that of the end, if there is one.
    pub(super) offsets: Vec<Int>,
}

/// Rounds over which the counters move linearly, from the first on.
#[derive(Clone, Debug)]
pub(super) struct Loop<'a> {
    pub(super) rounds: Repeat,
    pub(super) round: Shape<'a>,
    pub(super) round_length: Int,
}

impl<'a> Shape<'a> {
    /// The loop whose round goes through `parts`, all of which end.
    pub(super) fn looped(mut parts: Vec<Self>, rounds: Repeat) -> Self {
        let round_length = parts.iter().filter_map(Self::length).sum();
        let round = match parts.len() {
            1 => parts.swap_remove(0),
            _ => Self::Sequence(Sequence::new(parts)),
        };
        Self::Loop(Loop { rounds, round, round_length }.into())
    }

    /// The number of positions, unless it is infinite.
    fn length(&self) -> Option<Int> {
        match self {
            Self::Row(row) => Some(row.steps.len().into()),
            Self::Sequence(sequence) => sequence.offsets.get(sequence.parts.len()).cloned(),
            Self::Loop(it) => Some(it.rounds.times()? * &it.round_length),
        }
    }

    fn time_at(&self, offset: &Int, rounds: &mut Vec<Int>) -> Time {
        match self {
            Self::Row(row) => row.before(step_at(offset)),
            Self::Sequence(sequence) => sequence.time_at(offset, rounds),
            Self::Loop(it) => {
                let (round, offset) = it.locate(offset);
                rounds.push(round);
                it.round.time_at(&offset, rounds)
            }
        }
    }
}

impl Row<'_> {
    pub(super) fn before(&self, step: usize) -> Time {
        2 * (self.earlier_steps + step)
    }

    pub(super) fn after(&self, step: usize) -> Time {
        self.before(step) + 1
    }

    /// The first step at which a change at `time` shows.
    pub(super) fn step_since(&self, time: Time) -> usize {
        time.div_ceil(2).saturating_sub(self.earlier_steps)
    }
}

impl<'a> Sequence<'a> {
    pub(super) fn new(parts: Vec<Shape<'a>>) -> Self {
        let mut offsets = vec![Int::ZERO];
        for (index, part) in parts.iter().enumerate() {
            offsets.extend(part.length().map(|length| &offsets[index] + length));
        }
        Self { parts, offsets }
    }

    /// The index of the part at `offset`, and the offset in that. Past the end it is one too great.
    pub(super) fn locate(&self, offset: &Int) -> (usize, Int) {
        let index = self.offsets.partition_point(|it| it <= offset).saturating_sub(1);
        (index, (offset - &self.offsets[index]).max(Int::ZERO))
    }

    /// The time of the step at `offset`. The rounds of the loops around it are added to `rounds`.
    pub(super) fn time_at(&self, offset: &Int, rounds: &mut Vec<Int>) -> Time {
        let (index, offset) = self.locate(offset);
        self.parts.get(index).map_or(Time::MAX, |part| part.time_at(&offset, rounds))
    }
}

impl Loop<'_> {
    /// The round at `offset`, counted from 0, and the offset in that.
    pub(super) fn locate(&self, offset: &Int) -> (Int, Int) {
        (offset / &self.round_length, offset % &self.round_length)
    }
}

/// An offset that is known to lie in a row.
pub(super) fn step_at(offset: &Int) -> usize {
    usize::try_from(offset).unwrap_or(0)
}
