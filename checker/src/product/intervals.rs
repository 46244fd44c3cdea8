//! Bounds on single variables.

use cltl_syntax::Int;
use counter_system::Condition;

use super::rule::{LinearConstraint, Rule, Update};

/// Its least and its greatest value; `None` where there is none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) least: Option<Int>,
    pub(crate) greatest: Option<Int>,
}

impl Interval {
    pub(crate) fn point(value: Int) -> Self {
        Self::between(value.clone(), value)
    }

    pub(crate) fn between(least: Int, greatest: Int) -> Self {
        Self { least: Some(least), greatest: Some(greatest) }
    }

    pub(crate) fn only_value(&self) -> Option<&Int> {
        self.least.as_ref().filter(|_| self.least == self.greatest)
    }

    pub(crate) fn is_natural(&self) -> bool {
        self.least.as_ref().is_some_and(|it| *it >= Int::ZERO)
    }

    pub(crate) fn joined(&self, other: &Self) -> Self {
        let both = |a: &Option<Int>, b: &Option<Int>, pick: fn(Int, Int) -> Int| {
            Some(pick(a.clone()?, b.clone()?))
        };
        Self {
            least: both(&self.least, &other.least, Int::min),
            greatest: both(&self.greatest, &other.greatest, Int::max),
        }
    }

    /// An interval around this one and `other`. An end that has to move goes as far as `limit`, which
    /// contains `other`, or else to 0, or away; so that repeating this step comes to an end.
    pub(crate) fn widened(&self, other: &Self, limit: &Self) -> Self {
        let mut wider = self.joined(other);
        if wider.least != self.least {
            wider.least = limit.least.clone().or_else(|| wider.is_natural().then_some(Int::ZERO));
        }
        if wider.greatest != self.greatest {
            let is_never_positive = wider.greatest.is_some_and(|it| it <= Int::ZERO);
            wider.greatest = limit.greatest.clone().or(is_never_positive.then_some(Int::ZERO));
        }
        wider
    }

    /// The part that passes the tests which `guard` makes of `variable` alone. If none does, its
    /// ends cross, and anything that is concluded from it is about no run.
    pub(crate) fn narrowed(&self, variable: usize, guard: &[LinearConstraint]) -> Self {
        let mut narrower = self.clone();
        for constraint in guard {
            match &constraint.terms[..] {
                [(factor, it)] if *it == variable && factor.is_one() => {
                    narrower.least = narrower.least.max(Some(constraint.bound.clone()));
                }
                [(factor, it)] if *it == variable && *factor == Int::NEG_ONE => {
                    narrower.greatest =
                        narrower.greatest.into_iter().chain([-&constraint.bound]).min();
                }
                _ => {}
            }
        }
        narrower
    }

    /// Where `variable` is after the rule, if each variable was in its interval `before`.
    pub(crate) fn after(variable: usize, rule: &Rule, before: impl Fn(usize) -> Self) -> Self {
        let enabled = |read: usize| before(read).narrowed(read, rule.constraints());
        match rule.update(variable) {
            None => enabled(variable),
            Some(Update::Add(amount)) => enabled(variable).shifted(amount),
            Some(Update::Reset(value)) => Self::point(value.clone()),
            Some(Update::Assign(term)) => {
                Self::of_sum(term.terms(), enabled).shifted(term.constant())
            }
        }
    }

    fn shifted(self, amount: &Int) -> Self {
        Self {
            least: self.least.map(|it| it + amount),
            greatest: self.greatest.map(|it| it + amount),
        }
    }

    /// The values of a sum, if each variable is in its `interval`.
    pub(crate) fn of_sum(summands: &[(Int, usize)], interval: impl Fn(usize) -> Self) -> Self {
        let (mut low, mut high) = (Some(Int::ZERO), Some(Int::ZERO));
        for (factor, variable) in summands {
            let Self { least, greatest } = interval(*variable);
            let (worst, best) =
                if *factor > Int::ZERO { (least, greatest) } else { (greatest, least) };
            low = low.zip(worst).map(|(sum, value)| sum + factor * value);
            high = high.zip(best).map(|(sum, value)| sum + factor * value);
        }
        Self { least: low, greatest: high }
    }
}

/// An interval for each counter and balance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Intervals(pub(crate) Vec<Interval>);

impl Intervals {
    /// If there is nothing to go around, so many intervals without ends.
    pub(crate) fn hull<'a>(
        mut all: impl Iterator<Item = &'a Self>,
        variables: usize,
    ) -> Vec<Interval> {
        let first =
            all.next().map_or_else(|| vec![Interval::default(); variables], |it| it.0.clone());
        all.fold(first, |hull, next| hull.iter().zip(&next.0).map(|(a, b)| a.joined(b)).collect())
    }

    /// The bounds at position 0 on the `counters`, after a start's `rule`. Further `variables` are 0.
    pub(crate) fn at_start(counters: usize, variables: usize, rule: &Rule) -> Self {
        let first = |variable| Interval::after(variable, rule, |_| Interval::default());
        let mut all: Vec<_> = (0..counters).map(first).collect();
        all.resize(variables, Interval::point(Int::ZERO));
        Self(all)
    }

    /// Makes room for what a loop does, and tells whether that took any.
    pub(crate) fn widen(&mut self, rule: &Rule) -> bool {
        let mut has_grown = false;
        for &(variable, _) in &rule.updates {
            if variable < self.0.len() {
                // An interval that this loop has just widened only makes the next one larger.
                let after = Interval::after(variable, rule, |read| self.of(read));
                let limit = Interval::after(variable, rule, |_| Interval::default());
                let wider = self.0[variable].widened(&after, &limit);
                has_grown |= wider != self.0[variable];
                self.0[variable] = wider;
            }
        }
        has_grown
    }

    /// Whether `guard` may hold of some values in the intervals.
    pub(crate) fn allow(&self, guard: &Condition<usize>) -> bool {
        guard.truth(&|constraint| truth(constraint, |variable| self.of(variable))) != Some(false)
    }

    /// The interval of any variable; nothing is known of those beyond the last.
    pub(crate) fn of(&self, variable: usize) -> Interval {
        self.0.get(variable).cloned().unwrap_or_default()
    }
}

/// The truth of a constraint, if it is the same for all values in the intervals.
pub(crate) fn truth(
    constraint: &LinearConstraint,
    interval: impl Fn(usize) -> Interval,
) -> Option<bool> {
    let Interval { least, greatest } = Interval::of_sum(&constraint.terms, interval);
    match (least, greatest) {
        (Some(low), _) if low >= constraint.bound => Some(true),
        (_, Some(high)) if high < constraint.bound => Some(false),
        _ => None,
    }
}
