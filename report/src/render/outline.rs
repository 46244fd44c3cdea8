//! A folded run as a list of what the table and the picture show: steps, the two ends of each loop,
//! and gaps where a long run is cut.

use std::ops::Range;

use cltl_syntax::Int;
use counter_system::{Repeat, Step};

use super::folding::Part;

/// How many steps on each side of a decisive one are kept, if there is room.
const CONTEXT: usize = 2;

#[derive(Default)]
pub(super) struct Outline {
    /// The steps as they are written, each with its position in the first round of all its loops.
    pub(super) steps: Vec<(Int, Step)>,
    /// Each comes before those inside it.
    pub(super) loops: Vec<Loop>,
    items: Vec<Item>,
}

pub(super) struct Loop {
    pub(super) position: Int,
    pub(super) round_length: Int,
    pub(super) repeat: Repeat,
    /// The indices of its steps.
    pub(super) steps: Range<usize>,
}

/// A step or a loop is given by its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Step(usize),
    Enter(usize),
    Leave(usize),
    /// The positions that are left out, from the first to the last.
    Gap(Int, Int),
}

impl Loop {
    /// The position after its last round, unless it has none.
    pub(super) fn end(&self) -> Option<Int> {
        Some(&self.position + self.repeat.times()? * &self.round_length)
    }

    /// Its count, if it only takes one step so many times in a row.
    pub(super) fn count_of_single_step(&self) -> Option<&Int> {
        self.repeat.times().filter(|_| self.round_length.is_one())
    }
}

impl Outline {
    pub(super) fn new(parts: Vec<Part>) -> Self {
        let mut outline = Self::default();
        outline.add(parts, Int::ZERO);
        outline
    }

    /// Adds parts that begin at `position`, and returns the position after them.
    fn add(&mut self, parts: Vec<Part>, mut position: Int) -> Int {
        for part in parts {
            match part {
                Part::Step(step) => {
                    self.items.push(Item::Step(self.steps.len()));
                    self.steps.push((position.clone(), step));
                    position += 1;
                }
                Part::Loop(round, repeat) => position = self.add_loop(round, repeat, position),
            }
        }
        position
    }

    fn add_loop(&mut self, round: Vec<Part>, repeat: Repeat, position: Int) -> Int {
        let (index, first) = (self.loops.len(), self.steps.len());
        let (round_length, steps) = (Int::ZERO, first..first);
        self.loops.push(Loop { position: position.clone(), round_length, repeat, steps });
        self.items.push(Item::Enter(index));
        let after_round = self.add(round, position.clone());
        self.items.push(Item::Leave(index));
        let added = &mut self.loops[index];
        (added.round_length, added.steps.end) = (&after_round - position, self.steps.len());
        added.end().unwrap_or(after_round)
    }

    /// The index of the step that stands for a position, in whichever round. The position after a
    /// finite run has the index after the last.
    pub(super) fn step_at(&self, position: &Int) -> usize {
        let mut position = position.clone();
        for around in &self.loops {
            if around.position <= position && around.end().is_none_or(|end| position < end) {
                position = &around.position + (position - &around.position) % &around.round_length;
            }
        }
        self.steps.partition_point(|(written, _)| *written < position)
    }

    /// The items that fit into about `room` lines, of which a step takes one and a loop `loop_lines`.
    /// The `decisive` steps and both ends are always there. What room is left goes to the steps
    /// around the decisive ones, and then to those near the ends.
    ///
    /// Steps are kept or left out in groups of `unit`, so that an input stays with its output.
    pub(super) fn excerpt(
        &self,
        decisive: &[usize],
        room: usize,
        unit: usize,
        loop_lines: impl Fn(&Loop) -> usize,
    ) -> Vec<Item> {
        let mut lines = vec![1; self.steps.len().div_ceil(unit)];
        for written in &self.loops {
            lines[written.steps.start / unit] += loop_lines(written);
        }
        if lines.iter().sum::<usize>() <= room.saturating_add(1) {
            return self.items.clone();
        }
        let last = lines.len() - 1;
        let decisive: Vec<_> = decisive.iter().map(|step| last.min(step / unit)).collect();
        let mut wanted = [&decisive[..], &[0, last]].concat();
        let required = wanted.len();
        for distance in 1..=CONTEXT {
            for group in &decisive {
                wanted.extend([group.saturating_sub(distance), last.min(group + distance)]);
            }
        }
        wanted.extend((1..last).flat_map(|distance| [distance, last - distance]));

        let (mut kept, mut used) = (vec![false; lines.len()], 0);
        for (rank, group) in wanted.into_iter().enumerate() {
            if rank >= required && used >= room {
                break;
            }
            if !std::mem::replace(&mut kept[group], true) {
                used += lines[group];
            }
        }
        // A gap of one line saves nothing.
        for group in 1..last {
            kept[group] |= kept[group - 1] && kept[group + 1] && lines[group] == 1;
        }
        self.with_gaps(|step| kept[step / unit])
    }

    /// The steps that are kept and the loops around them, with a gap for each stretch of the others.
    fn with_gaps(&self, is_kept: impl Fn(usize) -> bool) -> Vec<Item> {
        let mut items = Vec::new();
        for item in &self.items {
            let (first, last) = match *item {
                Item::Step(step) if !is_kept(step) => {
                    (self.steps[step].0.clone(), self.steps[step].0.clone())
                }
                Item::Enter(index) | Item::Leave(index)
                    if !self.loops[index].steps.clone().any(&is_kept) =>
                {
                    // The last loop has the last step, which is kept. So this one ends.
                    let hidden = &self.loops[index];
                    (hidden.position.clone(), hidden.end().unwrap_or_default() - 1)
                }
                _ => {
                    items.push(item.clone());
                    continue;
                }
            };
            match items.last_mut() {
                Some(Item::Gap(_, end)) => *end = last,
                _ => items.push(Item::Gap(first, last)),
            }
        }
        items
    }
}

#[cfg(test)]
mod tests {
    use counter_system::{Run, Segment, System};

    use super::super::folding;
    use super::*;

    fn write_out(segment: &Segment, rounds_for_ever: usize, steps: &mut Vec<Step>) {
        let rounds = segment.repeat.times().map_or(rounds_for_ever, |it| it.try_into().unwrap());
        for _ in 0..rounds {
            if segment.inner.is_empty() {
                steps.extend_from_slice(&segment.steps);
            } else {
                segment.parts().iter().for_each(|part| write_out(part, 0, steps));
            }
        }
    }

    /// Steps with repeats inside repeats.
    fn random_steps(rng: &mut fastrand::Rng, system: &System, depth: usize) -> Vec<Step> {
        if depth == 0 {
            return vec![rng.choice(system.edge_ids()).unwrap().into()];
        }
        let mut steps = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let round = random_steps(rng, system, depth - 1);
            (0..rng.usize(1..5)).for_each(|_| steps.extend_from_slice(&round));
        }
        steps
    }

    #[test]
    fn folding_and_cutting_keep_each_position_and_every_decisive_step() {
        let system = System::from_dot("digraph { 0 -> 0; 0 -> 0; 0 -> 0; 0 -> 0 }").unwrap();
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let repeats = [Repeat::ONCE, Repeat::Times(3.into()), Repeat::Forever];
            let segments =
                repeats.map(|repeat| Segment::new(random_steps(rng, &system, 3), repeat));
            let run = Run::new(0, segments.to_vec()).folded(&system);
            let parts = folding::parts(&system, &run.segments);
            let outline = Outline::new(folding::with_repeats_folded(&system, parts));

            let mut expected = Vec::new();
            segments.iter().for_each(|segment| write_out(segment, 2, &mut expected));
            for (position, step) in expected.iter().enumerate() {
                assert_eq!(outline.steps[outline.step_at(&position.into())].1, *step, "{seed}");
            }

            let decisive = rng.usize(..outline.steps.len());
            let items = outline.excerpt(&[decisive], 10, 1, |_| 2);
            assert!(items.contains(&Item::Step(decisive)), "{seed}");
            for (index, (position, _)) in outline.steps.iter().enumerate() {
                let hides = |item: &&Item| matches!(item, Item::Gap(first, last) if first <= position && position <= last);
                let shown = usize::from(items.contains(&Item::Step(index)));
                assert_eq!(shown + items.iter().filter(hides).count(), 1, "{seed}");
            }
        }
    }
}
