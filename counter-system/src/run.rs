//! A run as a path schema with repeat counts.

use cltl_syntax::Int;

use crate::{EdgeId, PropId, System};

/// One position of a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// The edge that leaves the position. Its source is the position's state.
    pub edge: EdgeId,
    /// In a universal system, the propositions that hold here, in order. Otherwise empty.
    pub chosen: Box<[PropId]>,
}

impl Step {
    /// A position of a universal system, at which the `chosen` propositions hold.
    pub fn choosing(edge: EdgeId, chosen: impl IntoIterator<Item = PropId>) -> Self {
        Self { edge, chosen: crate::system::sorted(chosen.into_iter().collect()).into() }
    }

    /// The propositions that hold at the position, in order.
    pub fn props<'a>(&'a self, system: &'a System) -> &'a [PropId] {
        if self.chosen.is_empty() {
            system.props(system.edge(self.edge).source)
        } else {
            &self.chosen
        }
    }
}

impl From<EdgeId> for Step {
    fn from(edge: EdgeId) -> Self {
        Self { edge, chosen: Box::default() }
    }
}

/// How often a segment is taken.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repeat {
    /// So many times, at least once.
    Times(Int),
    /// For ever: the last loop.
    Forever,
}

impl Repeat {
    /// The count of a row, which is no loop.
    pub const ONCE: Self = Self::Times(Int::ONE);

    /// The count, unless it is infinite.
    pub fn times(&self) -> Option<&Int> {
        match self {
            Self::Times(count) => Some(count),
            Self::Forever => None,
        }
    }
}

/// Steps that are taken some number of times in a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Segment {
    /// One round.
    pub steps: Vec<Step>,
    /// The number of rounds.
    pub repeat: Repeat,
}

impl Segment {
    /// `steps`, taken `repeat` times.
    pub fn new(steps: impl IntoIterator<Item = impl Into<Step>>, repeat: Repeat) -> Self {
        Self { steps: steps.into_iter().map(Into::into).collect(), repeat }
    }
}

/// An infinite run, finitely written. [`Trace::new`](crate::Trace::new) checks that it is one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Run {
    /// Which of [`System::starts`] it begins with.
    pub start: usize,
    /// Its segments. The last, and only that, repeats for ever.
    pub segments: Vec<Segment>,
}

impl Run {
    /// The run that begins with the start at index `start` and goes through `segments`.
    pub fn new(start: usize, segments: Vec<Segment>) -> Self {
        Self { start, segments }
    }

    /// The number of positions before the last loop.
    pub fn prefix_length(&self) -> Int {
        self.segments.iter().filter_map(|it| Some(it.repeat.times()? * it.steps.len())).sum()
    }

    /// The number of steps that are written down.
    pub fn written_steps(&self) -> usize {
        self.segments.iter().map(|segment| segment.steps.len()).sum()
    }
}
