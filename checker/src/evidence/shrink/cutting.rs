//! Guesses at a witness with fewer steps.

use counter_system::{EdgeId, Repeat, Segment};

use super::condensing::condensed;
use super::{Shrinker, source};

/// A segment, and a step in it.
type Place = (usize, usize);

impl Shrinker<'_> {
    /// Steps that take a long run of a net most of the way, for few evaluations.
    pub(super) fn cut_coarsely(&mut self) -> Option<()> {
        if self.problem.system.stutters_when_blocked() {
            self.cut_tail()?;
        }
        let mut chunk = self.best.written_steps() / 2;
        while self.problem.system.states().len() == 1 && chunk > 1 {
            if let Some(guess) = condensed(self.problem, &self.best) {
                self.offer(guess.segments)?;
            }
            self.cut_chunks(chunk)?;
            chunk = chunk.min(self.best.written_steps()) / 2;
        }
        Some(())
    }

    /// Ends the run where the formula is settled. That stays so for a longer prefix, so it bisects.
    fn cut_tail(&mut self) -> Option<bool> {
        let old = self.best.clone();
        let places = places(&old.segments);
        let prefix = |length: usize| {
            let (segment, step) = places[length];
            let row = Segment::new(old.segments[segment].steps[..step].to_vec(), Repeat::ONCE);
            old.with_segments([&old.segments[..segment], &[row]].concat())
                .folded(&self.problem.system)
        };
        // A run that ends in a deadlock reads better with it, unless that may stand for a faulty step.
        let has_faults =
            self.problem.system.prism().is_some_and(|model| !model.faults().is_empty());
        let ends_blocked = !has_faults
            && old
                .segments
                .last()?
                .steps
                .iter()
                .all(|it| self.problem.system.edge(it.edge).is_deadlock());
        let (mut fails_below, mut works) =
            (0, places.len().checked_sub(1 + usize::from(ends_blocked))?);
        if !self.passes(&prefix(works))? {
            return Some(false);
        }
        let mut guess = works.saturating_sub(1);
        while fails_below < works {
            if self.passes(&prefix(guess))? {
                works = guess
            } else {
                fails_below = guess + 1
            }
            guess = (fails_below + works) / 2;
        }
        self.offer(prefix(works).segments)
    }

    /// Leaves out stretches of so many steps, from the end backwards.
    fn cut_chunks(&mut self, length: usize) -> Option<()> {
        let mut end = usize::MAX;
        loop {
            let (old, places) = (self.best.segments.clone(), places(&self.best.segments));
            end = end.min(places.len().saturating_sub(1));
            let Some(begin) = end.checked_sub(length) else { return Some(()) };
            self.offer(without(&old, places[begin], places[end]))?;
            end = begin;
        }
    }

    /// Stays for ever in an inner loop, or in a cycle within a segment.
    pub(super) fn end_earlier(&mut self) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.segments.clone());
        for (index, segment) in old.iter().enumerate() {
            for to in 1..=segment.steps.len() {
                self.work_left = self.work_left.checked_sub(to)?;
                let end = system.edge(segment.steps[to - 1].edge).target;
                for from in (0..to).filter(|&it| source(system, &segment.steps[it]) == end) {
                    let stem = Segment::new(segment.steps[..from].to_vec(), Repeat::ONCE);
                    let cycle = Segment::new(segment.steps[from..to].to_vec(), Repeat::Forever);
                    if self.offer([&old[..index], &[stem, cycle]].concat())? {
                        return Some(true);
                    }
                }
            }
        }
        Some(false)
    }

    /// Leaves out what lies between two visits of a state, longest stretches first.
    pub(super) fn cut_cycle(&mut self) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.segments.clone());
        let places = places(&old);
        let state = |(segment, step): Place| source(system, &old[segment].steps[step]);
        for (index, &from) in places.iter().enumerate() {
            self.work_left = self.work_left.checked_sub(places.len())?;
            for &to in places[index + 1..].iter().rev().filter(|&&to| state(to) == state(from)) {
                if self.offer(without(&old, from, to))? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    /// Takes a single edge in place of all the steps of a loop. It adds to what the loop adds to, and
    /// changes nothing else.
    pub(super) fn shorten_loop(&mut self) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.segments.clone());
        let updates = |edge: EdgeId| system.action(system.edge(edge).action).assignments();
        let is_long_loop =
            |it: &Segment| it.steps.len() > 1 && it.repeat.times().is_some_and(|it| !it.is_one());
        for (index, segment) in old.iter().enumerate().filter(|it| is_long_loop(it.1)) {
            let state = source(system, &segment.steps[0]);
            let of_the_loop: Vec<_> =
                segment.steps.iter().flat_map(|step| updates(step.edge)).collect();
            let is_of_the_loop = |update: &_| of_the_loop.contains(update);
            let outgoing = system.outgoing(state);
            self.work_left = self.work_left.checked_sub(outgoing.len() * segment.steps.len())?;
            let loops = outgoing.iter().filter(|&&edge| system.edge(edge).target == state);
            for &edge in loops.filter(|&&edge| updates(edge).iter().all(is_of_the_loop)) {
                let mut segments = old.clone();
                segments[index] = Segment::new([edge], segment.repeat.clone());
                if self.offer(segments)? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }
}

fn places(segments: &[Segment]) -> Vec<Place> {
    let of = |(index, it): (usize, &Segment)| (0..it.steps.len()).map(move |step| (index, step));
    segments.iter().enumerate().flat_map(of).collect()
}

/// The segments without the steps from `from` to just before `to`. Within one loop they go from
/// each round. Otherwise a loop is left in its first round, or entered in the middle of one.
fn without(segments: &[Segment], from: Place, to: Place) -> Vec<Segment> {
    let (first, last) = (&segments[from.0], &segments[to.0]);
    let joint = [&first.steps[..from.1], &last.steps[to.1..]].concat();
    let middle = match &last.repeat {
        _ if from.0 == to.0 => vec![Segment::new(joint, last.repeat.clone())],
        Repeat::Times(count) => vec![
            Segment::new(joint, Repeat::ONCE),
            Segment::new(last.steps.clone(), Repeat::Times(count - 1)),
        ],
        Repeat::Forever => vec![Segment::new(joint, Repeat::ONCE), last.clone()],
    };
    [&segments[..from.0], &middle, &segments[to.0 + 1..]].concat()
}
