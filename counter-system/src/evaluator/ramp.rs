//! Conditions whose truth changes at most once over the rounds of a loop.

use cltl_syntax::{Constraint, Int, div_ceil};

use super::history::Level;
use crate::{Condition, Repeat};

/// Holds in round `t`, counted from 0, if `value + t·slope >= 0`.
#[derive(Clone, Debug)]
pub(super) struct Ramp {
    pub(super) value: Int,
    pub(super) slope: Int,
}

impl Ramp {
    pub(super) const NEVER: Self = Self { value: Int::NEG_ONE, slope: Int::ZERO };

    /// `constraint` is on the rounds of one loop.
    pub(super) fn of(constraint: &Constraint<Level>) -> Self {
        debug_assert!(constraint.terms.len() <= 1);
        let slope = constraint.terms.first().map_or(Int::ZERO, |(slope, _)| slope.clone());
        Self { value: -&constraint.bound, slope }
    }

    fn holds_at_first(&self) -> bool {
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

/// The first of `rounds` in which `condition` fails. It is on the rounds of that loop alone.
pub(super) fn first_failure(condition: &Condition<Level>, rounds: &Repeat) -> Option<Int> {
    let first = failures(condition).into_iter().next()?.from;
    rounds.times().is_none_or(|count| first < *count).then_some(first)
}

/// The rounds from one on and before another, if they end.
struct Interval {
    from: Int,
    until: Option<Int>,
}

/// The rounds in which `condition` fails, as disjoint intervals in order.
fn failures(condition: &Condition<Level>) -> Vec<Interval> {
    let mut failing = Vec::new();
    for ramp in condition.constraints().iter().map(Ramp::of) {
        match (ramp.holds_at_first(), ramp.flip()) {
            (true, None) => {}
            (true, Some(from)) => failing.push(Interval { from, until: None }),
            (false, until) => failing.push(Interval { from: Int::ZERO, until }),
        }
    }
    for operands in condition.disjunctions() {
        let holding = operands.iter().flat_map(|operand| uncovered(failures(operand)));
        failing.extend(uncovered(holding.collect()));
    }
    uncovered(uncovered(failing))
}

/// The rounds that are in none of the `intervals`, as disjoint intervals in order.
fn uncovered(mut intervals: Vec<Interval>) -> Vec<Interval> {
    intervals.sort_unstable_by(|a, b| a.from.cmp(&b.from));
    let (mut gaps, mut covered) = (Vec::new(), Int::ZERO);
    for Interval { from, until } in intervals {
        if from > covered {
            gaps.push(Interval { from: covered.clone(), until: Some(from) });
        }
        let Some(until) = until else { return gaps };
        covered = covered.max(until);
    }
    gaps.push(Interval { from: covered, until: None });
    gaps
}
