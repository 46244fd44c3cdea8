//! Conditions whose truth changes at most once over the rounds of a loop.

use cltl_syntax::{Int, div_ceil};

use crate::Repeat;

/// Holds in round `t`, counted from 0, if `value + t·slope >= 0`.
#[derive(Clone, Debug)]
pub(super) struct Ramp {
    pub(super) value: Int,
    pub(super) slope: Int,
}

impl Ramp {
    pub(super) const NEVER: Self = Self { value: Int::NEG_ONE, slope: Int::ZERO };

    pub(super) fn holds_at_first(&self) -> bool {
        self.value >= Int::ZERO
    }

    /// The first round whose truth differs from that of round 0.
    pub(super) fn flip(&self) -> Option<Int> {
        match self.holds_at_first() {
            true if self.slope < Int::ZERO => Some(div_ceil(&(&self.value + 1), &-&self.slope)),
            false if self.slope > Int::ZERO => Some(div_ceil(&-&self.value, &self.slope)),
            _ => None,
        }
    }
}

/// Splits `rounds` into stretches over which no ramp flips, each with the truth of every ramp.
pub(super) fn stretches(ramps: &[Ramp], rounds: &Repeat) -> Vec<(Repeat, Vec<bool>)> {
    let flips = ramps.iter().enumerate().filter_map(|(index, ramp)| Some((ramp.flip()?, index)));
    let mut flips: Vec<_> = flips.filter(|(at, _)| rounds.times().is_none_or(|n| at < n)).collect();
    flips.sort_unstable();
    let mut truths: Vec<_> = ramps.iter().map(Ramp::holds_at_first).collect();
    let (mut result, mut from) = (Vec::new(), Int::ZERO);
    for (at, index) in flips {
        if at > from {
            result.push((Repeat::Times(&at - &from), truths.clone()));
            from = at;
        }
        truths[index] = !truths[index];
    }
    result.push((rounds.without(&from), truths));
    result
}

/// The first of `rounds` in which no alternative has all its ramps hold.
pub(super) fn first_gap(alternatives: &[Vec<Ramp>], rounds: &Repeat) -> Option<Int> {
    let interval = |ramps: &Vec<Ramp>| {
        let (mut from, mut until) = (Int::ZERO, None::<Int>);
        for ramp in ramps {
            match (ramp.holds_at_first(), ramp.flip()) {
                (true, flip) => until = until.into_iter().chain(flip).min(),
                (false, flip) => from = from.max(flip?),
            }
        }
        Some((from, until))
    };
    let mut intervals: Vec<_> = alternatives.iter().filter_map(interval).collect();
    intervals.sort_unstable();
    let mut covered = Int::ZERO;
    for (from, until) in intervals {
        if from <= covered {
            covered = covered.max(until?);
        }
    }
    rounds.times().is_none_or(|count| covered < *count).then_some(covered)
}
