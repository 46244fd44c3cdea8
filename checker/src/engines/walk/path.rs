//! The steps of the current walk, with what it takes to undo them and to notice a cycle.

use std::ops::Range;

use counter_system::{EdgeId, InnerLoop, Repeat, Run, Segment};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug)]
pub(super) struct Taken {
    pub(super) edge: EdgeId,
    /// The automaton's state before the step, and its transition.
    pub(super) obligations: u32,
    pub(super) transition: u32,
    /// A hash of the whole situation before the step; `None` within a repeated stretch.
    pub(super) situation: Option<u64>,
    /// The length of the trail before the step.
    pub(super) trail: usize,
}

#[derive(Default)]
pub(super) struct Path {
    pub(super) steps: Vec<Taken>,
    /// Each variable that was changed, with the value that it had.
    pub(super) trail: Vec<(u32, i64)>,
    /// Stretches of steps that are taken several times in a row, in order.
    loops: Vec<(Range<usize>, i64)>,
    /// The step before which each situation was met. An entry may be out of date.
    seen: FxHashMap<u64, usize>,
}

impl Path {
    pub(super) fn clear(&mut self) {
        self.truncate(0);
        self.seen = FxHashMap::default();
    }

    /// An earlier step that was taken in the present situation.
    pub(super) fn visit(&mut self, situation: u64) -> Option<usize> {
        let earlier = self.seen.entry(situation).or_insert(usize::MAX);
        let is_current = self.steps.get(*earlier).is_some_and(|it| it.situation == Some(situation));
        if !is_current {
            *earlier = self.steps.len();
        }
        is_current.then_some(*earlier)
    }

    /// Where the steps that are in no loop begin.
    pub(super) fn last_row(&self) -> usize {
        self.loops.last().map_or(0, |(steps, _)| steps.end)
    }

    /// Takes note that the steps from `from` on were taken so many times in all.
    pub(super) fn repeat(&mut self, from: usize, times: i64) {
        debug_assert!(from >= self.last_row());
        self.steps[from + 1..].iter_mut().for_each(|it| it.situation = None);
        self.loops.push((from..self.steps.len(), times));
    }

    /// The nearest place at or before `step` that is not within a loop.
    pub(super) fn boundary(&self, step: usize) -> usize {
        let later = self.loops.iter().rev().take_while(|(steps, _)| steps.end > step);
        later.fold(step, |step, (steps, _)| step.min(steps.start))
    }

    /// Forgets the steps from a [`boundary`](Self::boundary) on.
    pub(super) fn truncate(&mut self, length: usize) {
        if let Some(first) = self.steps.get(length) {
            self.trail.truncate(first.trail);
        }
        self.steps.truncate(length);
        while self.loops.pop_if(|(steps, _)| steps.end > length).is_some() {}
    }

    /// The path as a run that begins as `beginning` does.
    pub(super) fn finite(&self, beginning: &Run) -> Run {
        beginning.with_segments(self.segments(0..self.steps.len()))
    }

    /// The run that repeats the steps from `from` on for ever.
    pub(super) fn lasso(&self, beginning: &Run, from: usize) -> Run {
        let inside = self.loops.iter().filter(|(steps, _)| steps.start >= from);
        let inner = inside.map(|(steps, times)| {
            InnerLoop::new(steps.start - from, steps.end - from, (*times).into())
        });
        let cycle = Segment::new(self.steps[from..].iter().map(|it| it.edge), Repeat::Forever);
        let mut segments = self.segments(0..from);
        segments.push(cycle.with_inner(inner));
        beginning.with_segments(segments)
    }

    fn segments(&self, range: Range<usize>) -> Vec<Segment> {
        let segment = |steps: Range<usize>, times: i64| {
            Segment::new(self.steps[steps].iter().map(|it| it.edge), Repeat::Times(times.into()))
        };
        let (mut segments, mut row) = (Vec::new(), range.start);
        for (steps, times) in self.loops.iter().filter(|(steps, _)| range.contains(&steps.start)) {
            segments.extend([segment(row..steps.start, 1), segment(steps.clone(), *times)]);
            row = steps.end;
        }
        segments.push(segment(row..range.end, 1));
        segments.retain(|it| !it.steps.is_empty());
        segments
    }
}
