//! Where the scope of an until ends, seen from one position.

use cltl_syntax::{Int, div_ceil};

use super::trace::round_and_step;
use super::until::{Round, Until};

/// The positions over which a counting term is counted, and the result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    /// The position that ends the scope. It is not counted itself.
    pub end: Int,
    /// The value of the term.
    pub value: Int,
}

/// What a walk along the run from one position has found.
pub(super) struct Search {
    /// The first scope that reaches the bound, or else the one that comes nearest.
    pub(super) best: Option<Scope>,
    /// Whether `best` reaches the bound.
    pub(super) reached: bool,
    /// The position at which the left operand failed, if that ended the walk.
    pub(super) broken: Option<Int>,
    bound: Int,
    position: Int,
    sum: Int,
}

impl Until<'_> {
    pub(super) fn search(&self, from: &Int) -> Search {
        let (bound, position, sum) = (self.bound.clone(), from.clone(), Int::ZERO);
        let mut search = Search { best: None, reached: false, broken: None, bound, position, sum };
        let mut start = Int::ZERO;
        for (block, round) in self.blocks() {
            let end = block.rounds.times().map(|count| &start + count * block.steps());
            if end.as_ref().is_none_or(|end| *end > search.position) {
                let (_, step) = round_and_step(&(&search.position - &start), block.steps());
                if search.cross(&round, step, end.as_ref()).is_none() {
                    break;
                }
            }
            start = end.unwrap_or(start);
        }
        search
    }
}

impl Search {
    /// Walks from `step` to the `end` of a block; `None` if the search is over.
    fn cross(&mut self, round: &Round<'_>, step: usize, end: Option<&Int>) -> Option<()> {
        let length = round.hold.len();
        let left = |search: &Self| end.map(|end| (end - &search.position) / length);
        self.walk(round, step)?;
        if left(self) == Some(Int::ZERO) {
            return Some(());
        }
        let peak = self.walk(round, 0)?;
        let gain = round.gain()?;
        let skip = |search: &mut Self, rounds: Int| {
            search.sum += &gain * &rounds;
            search.position += rounds * length;
        };
        // Later rounds do better only if each gains. Then go straight to the first that is enough.
        if let Some(peak) = peak.filter(|_| gain > Int::ZERO && left(self) != Some(Int::ZERO)) {
            let needed = div_ceil(&(&self.bound - peak), &gain);
            let rounds = left(self).map_or(needed.clone(), |left| left.min(needed));
            skip(self, rounds - 1);
            self.walk(round, 0)?;
        }
        let rest = left(self)?;
        skip(self, rest);
        Some(())
    }

    /// Walks to the end of one round and gives the greatest value at a goal on the way.
    fn walk(&mut self, round: &Round<'_>, from: usize) -> Option<Option<Int>> {
        let mut peak = None;
        for step in from..round.hold.len() {
            if round.goal[step] {
                peak = peak.max(Some(self.sum.clone()));
                if self.best.as_ref().is_none_or(|best| best.value < self.sum) {
                    self.best = Some(Scope { end: self.position.clone(), value: self.sum.clone() });
                }
                if self.sum >= self.bound {
                    self.reached = true;
                    return None;
                }
            }
            if !round.hold[step] {
                self.broken = Some(self.position.clone());
                return None;
            }
            self.sum += &round.weights[step];
            self.position += 1;
        }
        Some(peak)
    }
}
