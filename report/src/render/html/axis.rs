//! The positions that a plot shows, and where it puts them.
//!
//! To scale, a loop of four billion rounds would leave no room for the three steps that matter. So a
//! long loop shows only its first rounds, its last, and those with a marked position. Each stretch
//! that is left out gets the same width, however long it is.

use std::collections::BTreeSet;

use cltl_syntax::Int;

use crate::render::outline::{Item, Loop, Outline};

/// A run of up to so many positions is drawn whole.
const WHOLE_RUN: usize = 200;
/// With more positions than this, loops show fewer rounds.
const MOST_POSITIONS: usize = 1500;
/// The part of the width that a stretch which is left out takes, if there are few of those.
const SKIP_SHARE: f64 = 0.12;

/// How many rounds of a loop are drawn at its start and at its end.
#[derive(Clone, Copy)]
struct Rounds {
    first: usize,
    last: usize,
}

/// Some rounds of a loop in a row. A loop inside another has one for each outer round that is drawn.
pub(super) struct Span<'a> {
    pub(super) written: &'a Loop,
    pub(super) depth: usize,
    pub(super) start: Int,
    /// The last loop has none.
    pub(super) end: Option<Int>,
}

pub(super) struct Axis<'a> {
    /// In order; there is at least one.
    pub(super) positions: Vec<Int>,
    /// Where each of them lies, from 0 to 1.
    pub(super) places: Vec<f64>,
    pub(super) spans: Vec<Span<'a>>,
}

impl<'a> Axis<'a> {
    /// `items` are an excerpt of `outline`.
    pub(super) fn new(outline: &'a Outline, items: &[Item], marks: &[Int]) -> Self {
        let attempt = |first, last, room| {
            let mut choice = Choice {
                outline,
                marks,
                rounds: Rounds { first, last },
                room,
                positions: marks.iter().cloned().chain([Int::ZERO]).collect(),
                spans: Vec::new(),
            };
            choice.add(items, &Int::ZERO, 0).map(|()| choice)
        };
        let chosen = attempt(WHOLE_RUN, 0, WHOLE_RUN)
            .or_else(|| attempt(2, 1, MOST_POSITIONS))
            .or_else(|| attempt(1, 0, usize::MAX));
        let (positions, spans) = chosen.map(|it| (it.positions, it.spans)).unwrap_or_default();
        let mut axis = Self { positions: positions.into_iter().collect(), places: vec![], spans };
        axis.spread();
        axis
    }

    /// Whether positions are left out before the one with this index.
    pub(super) fn skips_before(&self, index: usize) -> bool {
        index > 0 && &self.positions[index - 1] + 1 != self.positions[index]
    }

    /// The place of a position, or of the next that is drawn.
    pub(super) fn place(&self, position: &Int) -> f64 {
        let index = self.positions.partition_point(|drawn| drawn < position);
        self.places.get(index).copied().unwrap_or(1.0)
    }

    fn spread(&mut self) {
        let count = self.positions.len();
        let skips = (0..count).filter(|&index| self.skips_before(index)).count() as f64;
        let steps = count.saturating_sub(1) as f64 - skips;
        // The skips together take at most half of the width, and each is wider than a step.
        let share = SKIP_SHARE.min(0.5 / skips.max(1.0));
        let skip = (share * steps / (1.0 - share * skips)).max(2.0);
        let (width, mut reached) = ((steps + skip * skips).max(1.0), 0.0);
        for index in 0..count {
            if index > 0 {
                reached += if self.skips_before(index) { skip } else { 1.0 };
            }
            self.places.push(reached / width);
        }
    }
}

struct Choice<'a, 'm> {
    outline: &'a Outline,
    marks: &'m [Int],
    rounds: Rounds,
    room: usize,
    positions: BTreeSet<Int>,
    spans: Vec<Span<'a>>,
}

impl<'a> Choice<'a, '_> {
    /// Adds `items`, `shift` positions later than they are written. `None` if they do not fit.
    fn add(&mut self, mut items: &[Item], shift: &Int, depth: usize) -> Option<()> {
        while let Some((item, rest)) = items.split_first() {
            items = rest;
            match *item {
                Item::Step(step) => {
                    let position = &self.outline.steps[step].0 + shift;
                    self.positions.extend([&position + 1, position]);
                }
                Item::Enter(index) => {
                    let length = rest.iter().position(|item| *item == Item::Leave(index))?;
                    self.add_loop(&self.outline.loops[index], &rest[..length], shift, depth)?;
                    items = &rest[length..];
                }
                Item::Leave(_) | Item::Gap(..) => {}
            }
            if self.positions.len() > self.room {
                return None;
            }
        }
        Some(())
    }

    fn add_loop(
        &mut self,
        written: &'a Loop,
        body: &[Item],
        shift: &Int,
        depth: usize,
    ) -> Option<()> {
        let (start, end) = (&written.position + shift, written.end().map(|end| end + shift));
        let mut rounds = BTreeSet::<Int>::new();
        for mark in self.marks {
            if *mark >= start && end.as_ref().is_none_or(|end| mark <= end) {
                // The round of the marked step, and that of the step which leads to it.
                let offset = mark - &start;
                rounds.insert(&offset / &written.round_length);
                rounds.insert((offset - 1) / &written.round_length);
            }
        }
        let Rounds { first, last } = self.rounds;
        match written.repeat.times() {
            Some(count) => {
                rounds.extend((0..first).map(Int::from).chain((1..=last).map(|back| count - back)));
                rounds.retain(|round| round < count);
            }
            // A whole run goes on to its last mark, and has two rounds at least to show the drift.
            None => {
                let marked = rounds.last().map_or(Ok(0), usize::try_from).unwrap_or(usize::MAX);
                rounds.extend((0..first.min(marked.max(2))).map(Int::from));
            }
        }
        rounds.retain(|round| *round >= Int::ZERO);
        self.positions.extend(end.clone());
        self.spans.push(Span { written, depth, start, end });
        for round in rounds {
            self.add(body, &(shift + round * &written.round_length), depth + 1)?;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use counter_system::{Repeat, Step, System};

    use super::*;
    use crate::render::folding::Part;

    fn step() -> Part {
        let system = System::from_dot("digraph { 0 -> 0 }").unwrap();
        Part::Step(Step::from(system.edge_ids().next().unwrap()))
    }

    fn times(count: u64, round: Vec<Part>) -> Part {
        Part::Loop(round, Repeat::Times(count.into()))
    }

    fn drawn(parts: Vec<Part>, mark: u64) -> Vec<u64> {
        let outline = Outline::new(parts);
        let axis = Axis::new(&outline, &outline.excerpt(&[], usize::MAX, 1, |_| 0), &[mark.into()]);
        assert!(axis.places.is_sorted() && (axis.places[axis.places.len() - 1] - 1.0).abs() < 1e-9);
        axis.positions.iter().map(|position| position.try_into().unwrap()).collect()
    }

    #[test]
    fn a_short_run_is_whole_and_a_long_loop_keeps_its_ends_and_its_marks() {
        let run =
            |count| vec![times(count, vec![step()]), Part::Loop(vec![step()], Repeat::Forever)];
        assert_eq!(drawn(run(50), 70), (0..=71).collect::<Vec<_>>());
        let end = 4_000_000_000;
        assert_eq!(drawn(run(end), 777), [0, 1, 2, 776, 777, 778, end - 1, end, end + 1, end + 2]);
    }

    #[test]
    fn loops_nested_to_any_depth_fit() {
        let nested = (0..18).fold(step(), |inner, _| times(10, vec![inner, step()]));
        let positions = drawn(vec![nested], 123_456_789);
        assert!(positions.len() < MOST_POSITIONS && positions.contains(&123_456_789));
    }
}
