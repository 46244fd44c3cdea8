//! A run as one until sees it, cut wherever the truth of an operand changes.

use cltl_syntax::Int;

use super::signal::{Signal, align};
use crate::Repeat;

/// The greatest value of the term over some scopes that start at one position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Best {
    NoScope,
    Value(Int),
    Unbounded,
}

impl Best {
    pub(super) fn add(&mut self, amount: &Int) {
        if let Self::Value(value) = self {
            *value += amount;
        }
    }

    pub(super) fn raise_to(&mut self, other: &Self) {
        if *self < *other {
            self.clone_from(other);
        }
    }
}

pub(super) enum Block<'a> {
    Row(Row<'a>),
    Sequence(Vec<Block<'a>>),
    Loop(Vec<Rounds<'a>>),
}

pub(super) struct Row<'a> {
    pub(super) hold: &'a [bool],
    pub(super) goal: &'a [bool],
    pub(super) weights: Vec<Int>,
}

/// Consecutive rounds of a loop that are all alike.
pub(super) struct Rounds<'a> {
    pub(super) count: Repeat,
    pub(super) round: Block<'a>,
    /// The best value at the start of a round, over the scopes that end within it.
    pub(super) within: Best,
    /// What a round adds to the term, if a scope can pass through all of it.
    pub(super) gain: Option<Int>,
}

impl<'a> Block<'a> {
    /// The `signals` are the left operand, the right one, and a counted formula for each factor.
    pub(super) fn new(signals: &[&'a Signal], factors: &[&Int]) -> Self {
        match signals[0] {
            Signal::Row(hold) => {
                let mut weights = vec![Int::ZERO; hold.len()];
                for (&factor, counted) in factors.iter().zip(&signals[2..]) {
                    let counting = weights.iter_mut().zip(counted.row()).filter(|it| *it.1);
                    counting.for_each(|(weight, _)| *weight += factor);
                }
                Self::Row(Row { hold, goal: signals[1].row(), weights })
            }
            Signal::Sequence(parts) => {
                let part = |index: usize| {
                    let parts: Vec<_> = signals.iter().map(|it| &it.parts()[index]).collect();
                    Self::new(&parts, factors)
                };
                Self::Sequence((0..parts.len()).map(part).collect())
            }
            Signal::Loop(_) => {
                let rounds = |(count, signals): (Repeat, Vec<&'a Signal>)| {
                    let (round, mut within) = (Self::new(&signals, factors), Best::NoScope);
                    round.pass_back(&mut within);
                    Rounds { count, within, gain: round.gain(), round }
                };
                Self::Loop(align(signals).into_iter().map(rounds).collect())
            }
        }
    }

    /// Turns the best value after the block into that at its start.
    fn pass_back(&self, best: &mut Best) {
        match self {
            Self::Row(row) => (0..row.hold.len()).rev().for_each(|step| row.pass_back(step, best)),
            Self::Sequence(parts) => parts.iter().rev().for_each(|part| part.pass_back(best)),
            Self::Loop(all) => all.iter().rev().for_each(|it| it.pass_back(&it.count, best)),
        }
    }

    fn gain(&self) -> Option<Int> {
        match self {
            Self::Row(row) => row.hold.iter().all(|&it| it).then(|| row.weights.iter().sum()),
            Self::Sequence(parts) => parts.iter().map(Self::gain).sum(),
            Self::Loop(all) => {
                all.iter().map(|it| Some(it.gain.as_ref()? * it.count.times()?)).sum()
            }
        }
    }

    /// The number of positions, the last loop apart.
    pub(super) fn length(&self) -> Int {
        match self {
            Self::Row(row) => row.hold.len().into(),
            Self::Sequence(parts) => parts.iter().map(Self::length).sum(),
            Self::Loop(all) => {
                all.iter().filter_map(|it| Some(it.count.times()? * it.round.length())).sum()
            }
        }
    }
}

impl Row<'_> {
    /// Turns the best value after a step into that at it.
    pub(super) fn pass_back(&self, step: usize, best: &mut Best) {
        if self.hold[step] {
            best.add(&self.weights[step]);
        } else {
            *best = Best::NoScope;
        }
        if self.goal[step] {
            best.raise_to(&Best::Value(Int::ZERO));
        }
    }
}

impl Rounds<'_> {
    /// Turns the best value after so many rounds into that before them.
    pub(super) fn pass_back(&self, rounds: &Repeat, best: &mut Best) {
        match (&self.gain, rounds.times()) {
            (_, Some(count)) if count.is_zero() => return,
            // A scope ends in the first round, in the last, or after them all: the rounds between
            // are worth passing only if each gains, and then all are.
            (Some(gain), Some(count)) => {
                best.add(gain);
                best.raise_to(&self.within);
                best.add(&(gain * (count - 1)));
            }
            (Some(gain), None) if *gain > Int::ZERO && self.within != Best::NoScope => {
                *best = Best::Unbounded;
            }
            _ => *best = Best::NoScope,
        }
        best.raise_to(&self.within);
    }
}
