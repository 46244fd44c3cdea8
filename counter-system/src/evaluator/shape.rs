//! A run as a tree of rows and loops. Signals, margins and blocks are trees of the same shape.

use cltl_syntax::Int;

use super::values::Drift;
use crate::{Repeat, Run, Segment, Step, System};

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
}

#[derive(Clone, Debug)]
pub(super) struct Sequence<'a> {
    pub(super) parts: Vec<Shape<'a>>,
    /// The offset at which each part begins, and then that of the end, if there is one.
    pub(super) offsets: Vec<Int>,
}

#[derive(Clone, Debug)]
pub(super) struct Loop<'a> {
    pub(super) rounds: Repeat,
    pub(super) round: Shape<'a>,
    pub(super) round_length: Int,
    pub(super) drift: Drift,
}

impl<'a> Shape<'a> {
    /// `segment` is written at `from` in the steps of a segment of the run.
    fn new(system: &System, segment: &Segment, written: &'a [Step], mut from: usize) -> Self {
        let round = if segment.inner.is_empty() {
            let row = Self::Row(Row { steps: &written[from..from + segment.steps.len()], from });
            if segment.repeat == Repeat::ONCE {
                return row;
            }
            row
        } else {
            let mut parts = Vec::new();
            for part in segment.parts() {
                parts.push(Self::new(system, &part, written, from));
                from += part.steps.len();
            }
            Self::Sequence(Sequence::new(parts))
        };
        let (round_length, drift) = (segment.round_length(), Drift::of(system, &round));
        Self::Loop(Loop { rounds: segment.repeat.clone(), round, round_length, drift }.into())
    }

    /// The number of positions, unless it is infinite.
    fn length(&self) -> Option<Int> {
        match self {
            Self::Row(row) => Some(row.steps.len().into()),
            Self::Sequence(sequence) => sequence.offsets.get(sequence.parts.len()).cloned(),
            Self::Loop(it) => Some(it.rounds.times()? * &it.round_length),
        }
    }
}

impl<'a> Sequence<'a> {
    /// One part for each segment.
    pub(super) fn of_run(system: &System, run: &'a Run) -> Self {
        Self::new(run.segments.iter().map(|it| Shape::new(system, it, &it.steps, 0)).collect())
    }

    fn new(parts: Vec<Shape<'a>>) -> Self {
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
