//! Loops inside the round of a segment.

use std::cmp::Reverse;

use cltl_syntax::Int;

use crate::{Repeat, Run, Segment, Step, limits};

/// Steps of a segment that are taken several times within each of its rounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct InnerLoop {
    /// The index of its first step.
    pub from: usize,
    /// The index after its last step.
    pub to: usize,
    /// How often the steps are taken in a row, at least once.
    pub repeat: Int,
}

impl InnerLoop {
    /// The steps `from..to`, taken `repeat` times.
    pub fn new(from: usize, to: usize, repeat: Int) -> Self {
        Self { from, to, repeat }
    }
}

impl Segment {
    /// The position at which each written step is first taken, if the segment begins at `start`.
    pub fn first_positions(&self, start: &Int) -> Vec<Int> {
        if self.inner.is_empty() {
            return (0..self.steps.len()).map(|offset| start + offset).collect();
        }
        let (mut positions, mut next) = (Vec::new(), start.clone());
        for part in self.parts() {
            positions.extend(part.first_positions(&next));
            next += part.repeat.times().map_or(Int::ZERO, |count| count * part.round_length());
        }
        positions
    }

    /// Sets the inner loops. Their ranges must nest or be disjoint, at most
    /// [`LOOP_NESTING`](limits::LOOP_NESTING) deep.
    #[must_use]
    pub fn with_inner(self, inner: impl IntoIterator<Item = InnerLoop>) -> Self {
        let segment = Self { inner: inner.into_iter().collect(), ..self };
        Self { inner: segment.outermost_first().into_iter().cloned().collect(), ..segment }
    }

    /// The segment whose round goes through `parts`, none of which may repeat for ever.
    pub fn of_parts(parts: impl IntoIterator<Item = Self>, repeat: Repeat) -> Self {
        let (mut steps, mut inner) = (Vec::new(), Vec::new());
        for part in parts {
            let count = part.repeat.times().cloned();
            debug_assert!(count.is_some(), "an inner loop ends");
            let Some(count) = count.filter(|it| !it.is_zero() && !part.steps.is_empty()) else {
                continue;
            };
            let from = steps.len();
            steps.extend(part.steps);
            inner.extend((!count.is_one()).then(|| InnerLoop::new(from, steps.len(), count)));
            let moved = |it: InnerLoop| InnerLoop::new(from + it.from, from + it.to, it.repeat);
            inner.extend(part.inner.into_iter().map(moved));
        }
        Self { steps, repeat, inner }
    }

    /// One round as a sequence of segments: the outermost inner loops, and the rows around them.
    /// Inner loops that break the rules of [`with_inner`](Self::with_inner) are all left out.
    pub fn parts(&self) -> Vec<Self> {
        let row = |from: usize, to: usize| {
            (from < to).then(|| Self::new(self.steps[from..to].to_vec(), Repeat::ONCE))
        };
        let loops = if self.is_well_nested() { self.outermost_first() } else { Vec::new() };
        let (mut loops, mut parts, mut done) = (loops.into_iter().peekable(), Vec::new(), 0);
        while let Some(InnerLoop { from, to, repeat }) = loops.next() {
            let mut part =
                Self::new(self.steps[*from..*to].to_vec(), Repeat::Times(repeat.clone()));
            while let Some(it) = loops.next_if(|it| it.from < *to) {
                part.inner.push(InnerLoop::new(it.from - from, it.to - from, it.repeat.clone()));
            }
            parts.extend(row(done, *from).into_iter().chain([part]));
            done = *to;
        }
        parts.extend(row(done, self.steps.len()));
        parts
    }

    /// The number of positions in one round.
    pub fn round_length(&self) -> Int {
        if self.inner.is_empty() {
            return self.steps.len().into();
        }
        self.parts().iter().filter_map(|it| Some(it.repeat.times()? * it.round_length())).sum()
    }

    pub(crate) fn is_well_nested(&self) -> bool {
        let mut open_until = vec![self.steps.len()];
        self.outermost_first().into_iter().all(|it| {
            open_until.retain(|&end| it.from < end);
            let fits = it.from < it.to && open_until.last().is_some_and(|&end| it.to <= end);
            open_until.push(it.to);
            fits && it.repeat > Int::ZERO && open_until.len() <= 1 + limits::LOOP_NESTING
        })
    }

    /// The inner loops by their first step, each before those inside it.
    fn outermost_first(&self) -> Vec<&InnerLoop> {
        let mut loops: Vec<_> = self.inner.iter().collect();
        loops.sort_by_key(|it| (it.from, Reverse(it.to)));
        loops
    }

    fn write_round(&self, steps: &mut Vec<Step>) -> Option<()> {
        if self.inner.is_empty() {
            steps.extend_from_slice(&self.steps);
            return Some(());
        }
        self.parts().iter().try_for_each(|part| {
            let count = usize::try_from(part.repeat.times()?).ok()?;
            (0..count).try_for_each(|_| part.write_round(steps))
        })
    }
}

impl Run {
    /// Whether no segment has an inner loop.
    pub fn is_flat(&self) -> bool {
        self.segments.iter().all(|segment| segment.inner.is_empty())
    }

    /// The same run with each inner loop written out, unless that adds more than `most_steps`.
    pub fn flattened(&self, most_steps: usize) -> Option<Self> {
        let length: Int = self.segments.iter().map(Segment::round_length).sum();
        let is_well_nested = self.segments.iter().all(Segment::is_well_nested);
        if !is_well_nested || length - self.written_steps() > most_steps.into() {
            return None;
        }
        let written_out = |segment: &Segment| {
            let mut steps = Vec::new();
            segment.write_round(&mut steps).map(|()| Segment::new(steps, segment.repeat.clone()))
        };
        let segments = self.segments.iter().map(written_out).collect::<Option<_>>()?;
        Some(Self { finite: self.finite, ..self.with_segments(segments) })
    }
}
