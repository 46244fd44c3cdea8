//! What is known of the levels, and which to check next.

use std::collections::BTreeSet;

use cltl_syntax::Int;

/// Galloping ends at a level of so many machine words.
const MOST_WORDS: usize = 64;
/// After so many levels that stayed open, others are unlikely to do better.
const MOST_OPEN: usize = 4;

#[derive(Debug, Default)]
pub(super) struct Levels {
    /// The greatest at which the formula fails, and the least at which it holds.
    pub(super) fails: Option<Int>,
    pub(super) holds: Option<Int>,
    /// Those whose check ran out of time, and those of them that have had all that was left.
    open: BTreeSet<Int>,
    given_up: BTreeSet<Int>,
    /// Guesses, the best last.
    guesses: Vec<Int>,
}

impl Levels {
    pub(super) fn are_adjacent(&self) -> bool {
        self.fails.as_ref().map(|it| it + 1).is_some_and(|next| Some(next) == self.holds)
    }

    /// Whether a guess is left beyond the level just above the last failure.
    pub(super) fn has_guess(&self) -> bool {
        self.guesses.iter().any(|guess| self.fails.as_ref().is_none_or(|fails| *guess > fails + 1))
    }

    pub(super) fn hold_at(&mut self, level: Int) {
        self.holds = Some(level);
    }

    /// `is_likely_last` if the level above it is worth the next check.
    pub(super) fn fail_at(&mut self, level: Int, is_likely_last: bool) {
        self.guesses.extend(is_likely_last.then(|| &level + 1));
        self.fails = Some(level);
    }

    pub(super) fn leave_open(&mut self, level: Int) {
        self.open.insert(level);
    }

    /// A guess at the last level that fails. The proof above it is the quicker of the two checks.
    pub(super) fn expect_failure_at(&mut self, level: Int) {
        let above = &level + 1;
        self.guesses.extend([level, above]);
    }

    /// The level to check, and whether it is a second try with nothing else left to do.
    pub(super) fn next(&mut self) -> Option<(Int, bool)> {
        let (fails, holds) = (self.fails.clone(), self.holds.clone());
        let is_unknown = |level: &Int| {
            fails.as_ref().is_none_or(|it| it < level) && holds.as_ref().is_none_or(|it| level < it)
        };
        self.open.retain(is_unknown);
        self.guesses.retain(|it| is_unknown(it) && !self.open.contains(it));
        let below_the_open = || between(fails.as_ref(), self.open.first().or(holds.as_ref()));
        let above_the_open = || between(self.open.last(), holds.as_ref());
        let fresh = match (self.guesses.pop(), self.open.len()) {
            (Some(guess), _) => Some(guess),
            (None, 0) => below_the_open(),
            (None, 1..MOST_OPEN) if holds.is_none() => above_the_open().or_else(below_the_open),
            (None, 1..MOST_OPEN) => below_the_open().or_else(above_the_open),
            (None, _) => None,
        };
        let retry = || {
            self.open
                .iter()
                .find(|&it| self.given_up.insert(it.clone()))
                .map(|it| (it.clone(), true))
        };
        fresh.map(|it| (it, false)).or_else(retry)
    }
}

/// A level strictly between the two. Towards an end that is missing or far away, the number of digits
/// doubles, so the size of a bound costs only its logarithm's logarithm.
fn between(low: Option<&Int>, high: Option<&Int>) -> Option<Int> {
    let leap = |from: &Int| {
        (from.as_sign_words().1.len() < MOST_WORDS).then(|| from + (from * from).max(Int::from(15)))
    };
    match (low, high) {
        (None, None) => Some(Int::ZERO),
        (Some(low), None) => leap(low),
        (None, Some(high)) if *high >= Int::ZERO => Some(Int::NEG_ONE),
        (None, Some(high)) => leap(&-high).map(|it| -it),
        (Some(low), Some(high)) => {
            let middle: Int = (low + high) >> 1;
            Some(leap(low).map_or(middle.clone(), |it| it.min(middle))).filter(|it| low < it)
        }
    }
}
