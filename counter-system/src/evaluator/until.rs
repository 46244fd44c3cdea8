//! The counted until. At each position its *best value* is the greatest value of the term over the
//! scopes that start there; the until holds if that reaches the bound.

use std::borrow::Cow;

use cltl_syntax::Int;

use super::block::{Best, Block, Rounds};
use super::history::{Level, Value};
use super::margins::{Incline, Margins, Plateau, Signs};
use super::side::Side;
use super::signal::{Pieces, Signal};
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
                let mut scopes =
                    Passing { sum: Some(value - self.bound), slopes: vec![(gain.clone(), 0)] };
                let incline = Incline { rounds: earlier.clone(), round: scopes.through(round) };
                let mut far = Pieces::default();
                self.signs.climb(&incline, &mut far);
                for (rounds, far) in far.into_rounds() {
                    backwards.push(rounds, far.or(&near));
                }
            }
            // The best value is the same after each earlier round.
            _ => backwards.push(earlier.clone(), self.over(round, &mut best.clone())),
        }
        rounds.pass_back(&earlier, best);
    }
}

/// The values of the scopes that pass through the end of a block, worked out from there backwards.
struct Passing {
    /// The value of the scope from the position reached; `None` if the left operand fails on the way.
    sum: Option<Int>,
    /// What a round of each loop around that position adds to it.
    slopes: Vec<(Int, Level)>,
}

impl Passing {
    fn through(&mut self, block: &Block<'_>) -> Margins {
        match block {
            Block::Row(row) => {
                let mut plateaus = Vec::new();
                for (&holds, weight) in row.hold.iter().zip(&row.weights).rev() {
                    self.sum = self.sum.take().filter(|_| holds).map(|sum| sum + weight);
                    let margin = self.sum.clone().map(|sum| Value::new(self.slopes.clone(), sum));
                    plateaus.push(Plateau { steps: 1, margin });
                }
                plateaus.reverse();
                Margins::Row(plateaus)
            }
            Block::Sequence(parts) => {
                let mut parts: Vec<_> = parts.iter().rev().map(|part| self.through(part)).collect();
                parts.reverse();
                Margins::Sequence(parts)
            }
            Block::Loop(all) => {
                let mut inclines = Vec::new();
                for Rounds { count, round, gain, .. } in all.iter().rev() {
                    let earlier = count.without(&Int::ONE);
                    if let (Some(gain), Some(earlier)) = (gain, earlier.times()) {
                        self.sum = self.sum.take().map(|sum| sum + gain * earlier);
                        inclines.push(self.incline(count.clone(), -gain, round));
                        continue;
                    }
                    // No scope passes through a whole round, so only the last one has any.
                    inclines.push(self.incline(Repeat::ONCE, Int::ZERO, round));
                    if *count != Repeat::ONCE {
                        inclines.push(self.incline(earlier, Int::ZERO, round));
                    }
                }
                inclines.reverse();
                Margins::Loop(inclines)
            }
        }
    }

    fn incline(&mut self, rounds: Repeat, slope: Int, round: &Block<'_>) -> Incline {
        self.slopes.push((slope, self.slopes.len()));
        let round = self.through(round);
        self.slopes.pop();
        Incline { rounds, round }
    }
}
