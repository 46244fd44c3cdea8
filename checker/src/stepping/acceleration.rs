//! Taking a loop many times at once.
//!
//! A round of a loop is an affine map. If two successive rounds add the same *drift* to the variables,
//! all later ones do. Each term in a guard then moves by a constant from round to round, so a division
//! tells in which round that guard first fails. The time does not depend on the number of rounds.
//!
//! The engines use this only to guess runs, which the evaluator then judges.

use std::sync::Arc;

use cltl_syntax::{Int, div_ceil};
use counter_system::{Condition, Repeat, Segment, Step};
use rustc_hash::FxHashMap;

use crate::product::rule::{LinearConstraint, Rule, excess};

/// A part of a path: one step, or a loop that is taken so many times.
#[derive(Clone, Debug)]
pub(crate) enum Move<S = u32> {
    Step(S),
    Loop(Arc<[Move<S>]>, Int),
}

impl<S: Copy> Move<S> {
    /// Its steps in order, with each loop taken once.
    pub(crate) fn steps(&self) -> Vec<S> {
        match self {
            Self::Step(step) => vec![*step],
            Self::Loop(round, _) => round.iter().flat_map(Self::steps).collect(),
        }
    }

    /// How many loops stand inside one another in it.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Step(_) => 0,
            Self::Loop(round, _) => 1 + round.iter().map(Self::depth).max().unwrap_or(0),
        }
    }

    /// The same steps from the last to the first.
    pub(crate) fn reversed(&self) -> Self {
        match self {
            Self::Step(step) => Self::Step(*step),
            Self::Loop(round, count) => {
                Self::Loop(round.iter().rev().map(Self::reversed).collect(), count.clone())
            }
        }
    }
}

/// A path as the segments of a run. `step` tells what each of its steps is in the model.
pub(crate) fn segments<S: Copy>(path: &[Move<S>], step: &impl Fn(S) -> Step) -> Vec<Segment> {
    let mut all: Vec<Segment> = Vec::new();
    let mut is_in_row = false;
    for part in path {
        match (part, all.last_mut().filter(|_| is_in_row)) {
            (Move::Step(next), Some(row)) => row.steps.push(step(*next)),
            (Move::Step(first), None) => all.push(Segment::new([step(*first)], Repeat::ONCE)),
            (Move::Loop(round, count), _) => {
                all.push(Segment::of_parts(segments(round, step), Repeat::Times(count.clone())));
            }
        }
        is_in_row = matches!(part, Move::Step(_));
    }
    all
}

/// After how many rounds `excess >= 0` first has another truth, if each round adds `slope`.
pub(crate) fn rounds_until_flip(excess: &Int, slope: &Int) -> Option<Int> {
    if *excess >= Int::ZERO {
        (*slope < Int::ZERO).then(|| div_ceil(&(excess + 1), &-slope))
    } else {
        (*slope > Int::ZERO).then(|| div_ceil(&-excess, slope))
    }
}

/// The lesser of two numbers of rounds, where `None` is any number.
pub(crate) fn fewer(a: Option<Int>, b: Option<Int>) -> Option<Int> {
    a.into_iter().chain(b).min()
}

/// What further rounds of a loop would do.
pub(crate) struct Acceleration<'a, S> {
    /// What each round adds to the variables that move, in their order.
    pub(crate) drift: Vec<(usize, Int)>,
    /// How many rounds the guards allow, which is at least one; `None` if any number.
    pub(crate) rounds: Option<Int>,
    round: &'a [Move<S>],
    rule: &'a dyn Fn(S) -> &'a Rule,
    /// The values before the first and before the second further round.
    entries: [Values<'a>; 2],
}

impl<'a, S: Copy> Acceleration<'a, S> {
    /// `None` unless `round` can be taken from `values`, and moves linearly from there on.
    pub(crate) fn new(
        round: &'a [Move<S>],
        rule: &'a dyn Fn(S) -> &'a Rule,
        values: &'a dyn Fn(usize) -> Int,
    ) -> Option<Self> {
        let first = Values { unchanged: values, changed: FxHashMap::default() };
        let (mut second, mut margins) = (first.clone(), Vec::new());
        second.take(round, rule, &mut |guard, values| {
            margins.extend(guard.leaves().map(|constraint| values.excess(constraint)));
            guard.truth(&|constraint| Some(values.excess(constraint) >= Int::ZERO)) == Some(true)
        })?;
        let (mut third, mut margins, mut rounds) = (second.clone(), margins.into_iter(), None);
        third.take(round, rule, &mut |guard, values| {
            rounds = fewer(rounds.take(), rounds_while(guard, &mut margins, values));
            true
        })?;
        let drift = second.since(&first);
        (drift == third.since(&second)).then_some(Self {
            drift,
            rounds,
            round,
            rule,
            entries: [first, second],
        })
    }

    /// For each constraint and each step, its excess in the first further round and its slope.
    pub(crate) fn trends(&self, constraints: &[LinearConstraint]) -> Vec<(Int, Int)> {
        if constraints.is_empty() {
            return Vec::new();
        }
        let [first, second] = self.entries.clone().map(|mut values| {
            let mut margins = Vec::new();
            values.take(self.round, self.rule, &mut |_, values| {
                margins.extend(constraints.iter().map(|constraint| values.excess(constraint)));
                true
            });
            margins
        });
        first.into_iter().zip(second).map(|(now, next)| (now.clone(), next - now)).collect()
    }
}

/// For how many rounds a guard is sure to hold. `first` has the excess of its leaves in the first
/// round, in their order, and `second` has the values in the second.
fn rounds_while(
    guard: &Condition<usize>,
    first: &mut impl Iterator<Item = Int>,
    second: &Values<'_>,
) -> Option<Int> {
    let mut rounds = None;
    for (constraint, margin) in guard.constraints().iter().zip(&mut *first) {
        let slope = second.excess(constraint) - &margin;
        let lasting =
            if margin < Int::ZERO { Some(Int::ZERO) } else { rounds_until_flip(&margin, &slope) };
        rounds = fewer(rounds, lasting);
    }
    for operands in guard.disjunctions() {
        let mut longest = Some(Int::ZERO);
        for operand in operands {
            longest = longest.zip(rounds_while(operand, first, second)).map(|(a, b)| a.max(b));
        }
        rounds = fewer(rounds, longest);
    }
    rounds
}

/// A loop touches few of what may be thousands of variables, so only those are copied.
#[derive(Clone)]
struct Values<'a> {
    unchanged: &'a dyn Fn(usize) -> Int,
    changed: FxHashMap<usize, Int>,
}

impl Values<'_> {
    fn of(&self, variable: usize) -> Int {
        self.changed.get(&variable).cloned().unwrap_or_else(|| (self.unchanged)(variable))
    }

    fn excess(&self, constraint: &LinearConstraint) -> Int {
        excess(constraint, |variable| self.of(variable))
    }

    /// What has been added since these `earlier` values, in the order of the variables.
    fn since(&self, earlier: &Self) -> Vec<(usize, Int)> {
        let changes =
            self.changed.iter().map(|(&variable, value)| (variable, value - earlier.of(variable)));
        let mut drift: Vec<_> = changes.filter(|(_, amount)| !amount.is_zero()).collect();
        drift.sort_unstable();
        drift
    }

    /// Takes a path, and shows each guard with the values that it reads, until `passes` says no. Of an
    /// inner loop it shows the first, the second and the last round: a constraint that holds in the
    /// latter two holds between them.
    fn take<'r, S: Copy>(
        &mut self,
        path: &[Move<S>],
        rule: &dyn Fn(S) -> &'r Rule,
        passes: &mut impl FnMut(&Condition<usize>, &Self) -> bool,
    ) -> Option<()> {
        for part in path {
            match part {
                Move::Step(step) => {
                    let Rule { guard, updates, .. } = rule(*step);
                    passes(guard, self).then_some(())?;
                    let new = updates
                        .iter()
                        .map(|(it, update)| (*it, update.value(*it, |read| self.of(read))));
                    let new: Vec<_> = new.collect();
                    self.changed.extend(new);
                }
                Move::Loop(round, count) => {
                    self.take(round, rule, passes)?;
                    let after_first = self.clone();
                    self.take(round, rule, passes)?;
                    for (variable, amount) in self.since(&after_first) {
                        self.changed.insert(variable, self.of(variable) + amount * (count - 3));
                    }
                    self.take(round, rule, passes)?;
                }
            }
        }
        Some(())
    }
}
