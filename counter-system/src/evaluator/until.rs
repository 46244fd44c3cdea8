//! The counted until. At each position its *best value* is the greatest value of the term over the
//! scopes that start there; the until holds if that reaches the bound.

use std::borrow::Cow;

use cltl_syntax::Int;

use super::ramp::{Ramp, stretches};
use super::signal::{Block, Signal, align};
use crate::Repeat;

/// `hold U[Σ factor·counted >= bound] goal`, with the truth of its operands known.
pub(super) struct Until<'a> {
    pub(super) hold: Cow<'a, Signal>,
    pub(super) goal: Cow<'a, Signal>,
    pub(super) terms: Vec<(Int, &'a Signal)>,
    pub(super) bound: Int,
}

/// One round of a block, as the until sees it.
pub(super) struct Round<'a> {
    pub(super) hold: &'a [bool],
    pub(super) goal: &'a [bool],
    pub(super) weights: Vec<Int>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Best {
    NoScope,
    Value(Int),
    Unbounded,
}

impl Best {
    fn plus(self, amount: &Int) -> Self {
        if let Self::Value(value) = self { Self::Value(value + amount) } else { self }
    }
}

impl Round<'_> {
    /// The best value at each step, given the one after the round.
    fn best_values(&self, after: &Best) -> Vec<Best> {
        let mut best = after.clone();
        let mut values: Vec<_> = (0..self.hold.len())
            .rev()
            .map(|step| {
                best = if self.hold[step] {
                    best.clone().plus(&self.weights[step])
                } else {
                    Best::NoScope
                };
                if self.goal[step] {
                    best = best.clone().max(Best::Value(Int::ZERO));
                }
                best.clone()
            })
            .collect();
        values.reverse();
        values
    }

    /// What a round adds to the term, if a scope can pass through all of it.
    pub(super) fn gain(&self) -> Option<Int> {
        self.hold.iter().all(|&holds| holds).then(|| self.weights.iter().sum())
    }
}

impl Until<'_> {
    pub(super) fn blocks(&self) -> Vec<(Block<'_>, Round<'_>)> {
        let counted = self.terms.iter().map(|term| term.1);
        let signals: Vec<&Signal> = [&*self.hold, &*self.goal].into_iter().chain(counted).collect();
        let with_round = |block| {
            let Block { truths, .. } = &block;
            let weight = |step: usize| {
                let counted = self.terms.iter().zip(&truths[2..]);
                counted.filter(|(_, truths)| truths[step]).map(|((factor, _), _)| factor).sum()
            };
            let weights = (0..block.steps()).map(weight).collect();
            let round = Round { hold: truths[0], goal: truths[1], weights };
            (block, round)
        };
        align(&signals).into_iter().map(with_round).collect()
    }

    pub(super) fn signal(&self) -> Signal {
        let bound = Best::Value(self.bound.clone());
        let truths = |values: &[Best]| values.iter().map(|best| *best >= bound).collect::<Vec<_>>();
        let mut backwards = Vec::new();
        let mut after = Best::NoScope;
        for (Block { segment, rounds, .. }, round) in self.blocks().into_iter().rev() {
            let Repeat::Times(count) = &rounds else {
                let within = round.best_values(&Best::NoScope).swap_remove(0);
                let pumps =
                    within != Best::NoScope && round.gain().is_some_and(|it| it > Int::ZERO);
                after = if pumps { Best::Unbounded } else { within };
                backwards.push((segment, rounds, truths(&round.best_values(&after))));
                continue;
            };
            let mut last_round = round.best_values(&after);
            backwards.push((segment, Repeat::ONCE, truths(&last_round)));
            after = last_round.swap_remove(0);
            if count.is_one() {
                continue;
            }

            // A scope from an earlier round ends within that round or the next, or else passes
            // through whole rounds into the last: the first kind is the same in every round, and
            // the second changes by the gain.
            let within = round.best_values(&Best::NoScope).swap_remove(0);
            let near = round.best_values(&within);
            let gain = round.gain().unwrap_or(Int::ZERO);
            let mut passing = after.clone();
            let mut ramps: Vec<_> = (0..near.len())
                .rev()
                .map(|step| {
                    passing = if round.hold[step] {
                        passing.clone().plus(&round.weights[step])
                    } else {
                        Best::NoScope
                    };
                    match &passing {
                        Best::Value(value) if near[step] < bound => {
                            Ramp { value: value - &self.bound, slope: gain.clone() }
                        }
                        far => Ramp::constant(near[step] >= bound || *far >= bound),
                    }
                })
                .collect();
            ramps.reverse();
            let earlier = stretches(&ramps, &rounds.without(&Int::ONE));
            backwards.extend(earlier.into_iter().map(|(rounds, truths)| (segment, rounds, truths)));
            after = within.max(passing.plus(&(gain * (count - 2))));
        }
        let mut signal = Signal::default();
        for (segment, rounds, truths) in backwards.into_iter().rev() {
            signal.push(segment, rounds, truths);
        }
        signal
    }
}
