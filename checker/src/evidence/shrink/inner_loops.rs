//! Doing without the inner loops of a witness where that is easy, and shortening the others.

use cltl_syntax::Int;
use counter_system::{InnerLoop, Repeat, Segment};

use super::{Shrinker, source};

/// Inner loops are written out if that adds no more steps than this.
const MOST_ADDED_STEPS: usize = 64;

impl Shrinker<'_> {
    pub(super) fn simplify_inner_loops(&mut self) -> Option<bool> {
        if self.best.is_flat() {
            return Some(false);
        }
        // More steps are worth it, as readers of the first version of the JSON know flat runs only.
        if let Some(flat) = self.best.flattened(MOST_ADDED_STEPS) {
            return self.adopt(flat.segments);
        }
        let old = self.best.segments.clone();
        for index in (0..old.len()).filter(|&it| !old[it].inner.is_empty()) {
            let is_simpler = self.drop_inner_loop(&old, index)?
                || self.cut_detour(&old, index)?
                || self.lower_inner_count(&old, index)?;
            if is_simpler {
                return Some(true);
            }
        }
        Some(false)
    }

    /// As [`offer`](Self::offer), for a guess that is known to be simpler.
    fn adopt(&mut self, segments: Vec<Segment>) -> Option<bool> {
        let run = self.best.with_segments(segments).folded(&self.problem.system);
        let passes = self.passes(&run)?;
        if passes {
            self.best = run;
        }
        Some(passes)
    }

    fn drop_inner_loop(&mut self, old: &[Segment], index: usize) -> Option<bool> {
        let segment = &old[index];
        for dropped in 0..segment.inner.len() {
            let mut simpler = segment.clone();
            simpler.inner.remove(dropped);
            if self.adopt(replaced(old, index, simpler))? {
                return Some(true);
            }
        }
        let is_flat = |ending: &Vec<Segment>| ending.iter().all(|it| it.inner.is_empty());
        for ending in other_endings(segment).into_iter().filter(is_flat) {
            if self.adopt([&old[..index], &ending].concat())? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Leaves out of each round what lies between two visits of a state.
    fn cut_detour(&mut self, old: &[Segment], index: usize) -> Option<bool> {
        let (system, segment) = (&self.problem.system, &old[index]);
        let length = segment.steps.len();
        let state = |step: usize| source(system, &segment.steps[step % length]);
        for from in 0..length {
            self.work_left = self.work_left.checked_sub(length)?;
            for to in (from + 1..=length).rev().filter(|&to| state(to) == state(from)) {
                if let Some(shorter) = without_steps(segment, from, to)
                    && self.offer(replaced(old, index, shorter))?
                {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn lower_inner_count(&mut self, old: &[Segment], index: usize) -> Option<bool> {
        for (place, InnerLoop { repeat, .. }) in old[index].inner.iter().enumerate() {
            let run = self.best.clone();
            let less = |saving: &Int| {
                let mut segments = old.to_vec();
                segments[index].inner[place].repeat -= saving;
                run.with_segments(segments)
            };
            let saving = self.greatest_saving(repeat.clone(), less)?;
            if !saving.is_zero() && self.adopt(less(&saving).segments)? {
                return Some(true);
            }
        }
        Some(false)
    }
}

fn replaced(segments: &[Segment], index: usize, segment: Segment) -> Vec<Segment> {
    [&segments[..index], &[segment], &segments[index + 1..]].concat()
}

/// Perhaps the inner loops of a last loop are needed once only. Then a run can take its first round,
/// and go on with each inner loop taken once, or stay in one of them.
fn other_endings(segment: &Segment) -> Vec<Vec<Segment>> {
    if segment.repeat != Repeat::Forever {
        return Vec::new();
    }
    let for_ever = |it: &Segment| [Segment::new(it.steps.clone(), Repeat::Forever)];
    let parts = segment.parts();
    let mut endings = vec![[&parts[..], &for_ever(segment)].concat()];
    for (index, part) in parts.iter().enumerate().filter(|it| it.1.repeat != Repeat::ONCE) {
        endings.push([&parts[..index], &for_ever(part)].concat());
        endings.push([&parts[..], &parts[..index], &for_ever(part)].concat());
    }
    endings
}

/// `None` if no step would be left, or if the steps `from..to` straddle an end of an inner loop.
fn without_steps(segment: &Segment, from: usize, to: usize) -> Option<Segment> {
    let moved = |index: usize| if index <= from { index } else { index - (to - from) };
    let mut inner = Vec::new();
    for it in segment.inner.iter().filter(|it| it.from < from || to < it.to) {
        if [it.from, it.to].iter().any(|end| (from + 1..to).contains(end)) {
            return None;
        }
        inner.push(InnerLoop::new(moved(it.from), moved(it.to), it.repeat.clone()));
    }
    let steps = [&segment.steps[..from], &segment.steps[to..]].concat();
    (!steps.is_empty()).then(|| Segment::new(steps, segment.repeat.clone()).with_inner(inner))
}
