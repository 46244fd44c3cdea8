//! The counted until. At each position its *best value* is the greatest value of the term over the
//! scopes that start there; the until holds if that reaches the bound.

use std::borrow::Cow;

use cltl_syntax::Int;

use super::block::{Best, Block, Rounds};
use super::margins::{Incline, Margins, Signs};
use super::signal::{Pieces, Signal};
use super::truth::Side;
use crate::Repeat;

/// `hold U[Σ factor·counted >= bound] goal`, with the truth of its operands known.
pub(super) struct Until<'a> {
    pub(super) hold: Cow<'a, Signal>,
    pub(super) goal: Cow<'a, Signal>,
    pub(super) terms: Vec<(Int, &'a Signal)>,
    pub(super) bound: Int,
}

impl Until<'_> {
    pub(super) fn block(&self) -> Block<'_> {
        let counted = self.terms.iter().map(|term| term.1);
        let signals: Vec<&Signal> = [&*self.hold, &*self.goal].into_iter().chain(counted).collect();
        Block::new(&signals, &self.terms.iter().map(|term| &term.0).collect::<Vec<_>>())
    }

    pub(super) fn signal(&self, side: Side) -> Signal {
        let mut backwards = Backwards { bound: &self.bound, signs: Signs::new(side) };
        backwards.over(&self.block(), &mut Best::NoScope)
    }
}

/// The pass from the end of the run to its start. Its methods are given the best value after some
/// positions, and leave the one before them.
struct Backwards<'a> {
    bound: &'a Int,
    signs: Signs,
}

impl Backwards<'_> {
    fn over(&mut self, block: &Block<'_>, best: &mut Best) -> Signal {
        match block {
            Block::Row(row) => {
                let bound = Best::Value(self.bound.clone());
                let mut truths = vec![false; row.hold.len()];
                for (step, truth) in truths.iter_mut().enumerate().rev() {
                    row.pass_back(step, best);
                    *truth = *best >= bound;
                }
                Signal::Row(truths)
            }
            Block::Sequence(parts) => {
                let mut parts: Vec<_> = parts.iter().rev().map(|it| self.over(it, best)).collect();
                parts.reverse();
                Signal::Sequence(parts)
            }
            Block::Loop(all) => {
                let mut backwards = Pieces::default();
                all.iter().rev().for_each(|it| self.over_rounds(it, best, &mut backwards));
                Signal::Loop(backwards.reversed())
            }
        }
    }

    fn over_rounds(&mut self, rounds: &Rounds<'_>, best: &mut Best, backwards: &mut Pieces) {
        let Rounds { count, round, within, gain } = rounds;
        if *count == Repeat::Forever {
            rounds.pass_back(count, best);
            return backwards.push(Repeat::Forever, self.over(round, best));
        }
        backwards.push(Repeat::ONCE, self.over(round, best));
        if *count == Repeat::ONCE {
            return;
        }
        let earlier = count.without(&Int::ONE);
        match (gain.as_ref().filter(|it| !it.is_zero()), &*best) {
            // A scope from an earlier round ends within that round or the next, or else passes
            // through whole rounds into the last: the first kind is the same in every round, and
            // the second changes by the gain.
            (Some(gain), Best::Value(value)) => {
                let near = self.over(round, &mut within.clone());
                let first = passing(round, &mut Some(value - self.bound));
                let incline = Incline { rounds: earlier.clone(), slope: gain.clone(), first };
                let mut far = Pieces::default();
                self.signs.climb(&incline, &Int::ZERO, &mut far);
                for (rounds, far) in far.into_rounds() {
                    backwards.push(rounds, far.zip(&near, |a, b| a || b));
                }
            }
            // The best value is the same after each earlier round.
            _ => backwards.push(earlier.clone(), self.over(round, &mut best.clone())),
        }
        rounds.pass_back(&earlier, best);
    }
}

/// At each position, `sum` and the weights from there to the end of the block; `None` where the left
/// operand fails on the way. The number at the block's start is left in `sum`.
fn passing(block: &Block<'_>, sum: &mut Option<Int>) -> Margins {
    fn reversed<T>(items: impl Iterator<Item = T>) -> Vec<T> {
        let mut items: Vec<_> = items.collect();
        items.reverse();
        items
    }
    match block {
        Block::Row(row) => Margins::Row(reversed((0..row.hold.len()).rev().map(|step| {
            *sum = sum.take().filter(|_| row.hold[step]).map(|it| it + &row.weights[step]);
            sum.clone()
        }))),
        Block::Sequence(parts) => {
            Margins::Sequence(reversed(parts.iter().rev().map(|part| passing(part, sum))))
        }
        Block::Loop(all) => {
            Margins::Loop(reversed(all.iter().rev().flat_map(|it| passing_rounds(it, sum))))
        }
    }
}

/// The inclines of [`passing`], last first.
fn passing_rounds(rounds: &Rounds<'_>, sum: &mut Option<Int>) -> Vec<Incline> {
    let Rounds { count, round, gain, .. } = rounds;
    let earlier = count.without(&Int::ONE);
    if let (Some(gain), Some(earlier)) = (gain, earlier.times()) {
        *sum = sum.take().map(|it| it + gain * earlier);
        return vec![Incline { rounds: count.clone(), slope: -gain, first: passing(round, sum) }];
    }
    let last = Incline::level(Repeat::ONCE, passing(round, sum));
    let blocked = (*count != Repeat::ONCE).then(|| Incline::level(earlier, passing(round, sum)));
    [last].into_iter().chain(blocked).collect()
}
