//! A run as a path schema with repeat counts.

use cltl_syntax::Int;

use crate::{CounterId, EdgeId, InnerLoop, PropId, System};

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
        if self.chosen.is_empty() { system.position_props(self.edge) } else { &self.chosen }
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

    /// What is left after `taken` rounds.
    pub(crate) fn without(&self, taken: &Int) -> Self {
        self.times().map_or(Self::Forever, |count| Self::Times(count - taken))
    }
}

/// Steps that are taken some number of times in a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Segment {
    /// One round, with each inner loop written once.
    pub steps: Vec<Step>,
    /// The number of rounds.
    pub repeat: Repeat,
    /// The loops within each round. A flat run has none.
    pub inner: Vec<InnerLoop>,
}

impl Segment {
    /// `steps`, taken `repeat` times.
    pub fn new(steps: impl IntoIterator<Item = impl Into<Step>>, repeat: Repeat) -> Self {
        Self { steps: steps.into_iter().map(Into::into).collect(), repeat, inner: Vec::new() }
    }
}

/// An infinite run, finitely written; or a finite one, which stands for every way to go on from it.
/// [`Trace::new`](crate::Trace::new) checks that it is one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Run {
    /// Which of [`System::starts`] it begins with.
    pub start: usize,
    /// The values of that start's parameters. One that is left out is 0.
    pub parameters: Vec<(CounterId, Int)>,
    /// Its segments. The last, and only that, repeats for ever; in a finite run none does.
    pub segments: Vec<Segment>,
    pub(crate) finite: bool,
}

impl Run {
    /// The run that begins with the start at index `start` and goes through `segments`.
    pub fn new(start: usize, segments: Vec<Segment>) -> Self {
        Self { start, parameters: Vec::new(), segments, finite: false }
    }

    /// A run without a last loop, for a system that [is never stuck](System::is_never_stuck).
    pub fn finite(start: usize, segments: Vec<Segment>) -> Self {
        Self { finite: true, ..Self::new(start, segments) }
    }

    /// Sets the values of the parameters.
    #[must_use]
    pub fn with_parameters(self, parameters: Vec<(CounterId, Int)>) -> Self {
        Self { parameters, ..self }
    }

    /// The run that begins as this one does and goes through other `segments`. It is finite unless
    /// the last of them repeats for ever.
    #[must_use]
    pub fn with_segments(&self, segments: Vec<Segment>) -> Self {
        let finite = segments.last().is_none_or(|last| last.repeat != Repeat::Forever);
        Self { start: self.start, parameters: self.parameters.clone(), segments, finite }
    }

    /// Whether the run has no last loop.
    pub fn is_finite(&self) -> bool {
        self.finite
    }

    /// The number of positions before the last loop.
    pub fn prefix_length(&self) -> Int {
        self.segments.iter().filter_map(|it| Some(it.repeat.times()? * it.round_length())).sum()
    }

    /// The number of steps that are written down.
    pub fn written_steps(&self) -> usize {
        self.segments.iter().map(|segment| segment.steps.len()).sum()
    }
}
