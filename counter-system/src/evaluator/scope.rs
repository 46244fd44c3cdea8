//! Where the scope of an until ends, seen from one position.

use cltl_syntax::{Int, div_ceil};

use super::block::{Best, Block, Rounds, Row};
use super::shape::step_at;
use super::until::Until;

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
    /// The positions that are yet to be passed over before the scope starts.
    before_start: Int,
    position: Int,
    sum: Int,
}

impl Until<'_> {
    pub(super) fn search(&self, from: &Int) -> Search {
        let mut search = Search {
            best: None,
            reached: false,
            broken: None,
            bound: self.bound.clone(),
            before_start: from.clone(),
            position: from.clone(),
            sum: Int::ZERO,
        };
        search.cross(&self.block());
        search
    }
}

/// Its methods give `None` once the search is over.
impl Search {
    fn cross(&mut self, block: &Block<'_>) -> Option<()> {
        match block {
            Block::Row(row) => self.walk(row),
            Block::Sequence(parts) => parts.iter().try_for_each(|part| self.cross(part)),
            Block::Loop(all) => all.iter().try_for_each(|rounds| self.cross_rounds(rounds)),
        }
    }

    fn cross_rounds(&mut self, Rounds { count, round, within, gain }: &Rounds<'_>) -> Option<()> {
        let (length, mut left) = (round.length(), count.clone());
        let at_most = |rounds: Int, limit: Option<Int>| limit.into_iter().fold(rounds, Int::min);
        let before_start = at_most(&self.before_start / &length, left.times().cloned());
        self.before_start -= &before_start * &length;
        left = left.without(&before_start);
        if !self.before_start.is_zero() && !left.times().is_some_and(Int::is_zero) {
            self.cross(round)?;
            left = left.without(&Int::ONE);
        }
        if left.times().is_some_and(Int::is_zero) {
            return Some(());
        }
        let Some(gain) = gain else { return self.cross(round) };

        // Later rounds do better only if each gains. Then go straight to the first that is enough.
        let too_early = match within {
            Best::Value(peak) if *gain > Int::ZERO => {
                let missing = (&self.bound - &self.sum - peak).max(Int::ZERO);
                at_most(div_ceil(&missing, gain), left.times().map(|left| left - 1))
            }
            _ => Int::ZERO,
        };
        self.skip(&too_early, gain, &length);
        self.cross(round)?;
        self.skip(&(left.times()? - too_early - 1), gain, &length);
        Some(())
    }

    fn skip(&mut self, rounds: &Int, gain: &Int, length: &Int) {
        self.sum += gain * rounds;
        self.position += length * rounds;
    }

    fn walk(&mut self, row: &Row<'_>) -> Option<()> {
        let from = step_at((&self.before_start).min(&row.hold.len().into()));
        self.before_start -= from;
        for step in from..row.hold.len() {
            if row.goal[step] {
                if self.best.as_ref().is_none_or(|best| best.value < self.sum) {
                    self.best = Some(Scope { end: self.position.clone(), value: self.sum.clone() });
                }
                if self.sum >= self.bound {
                    self.reached = true;
                    return None;
                }
            }
            if !row.hold[step] {
                self.broken = Some(self.position.clone());
                return None;
            }
            self.sum += &row.weights[step];
            self.position += 1;
        }
        Some(())
    }
}
