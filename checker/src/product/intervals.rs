//! Bounds on single variables.

use cltl_syntax::Int;
use counter_system::Change;

use super::rules::{Fact, Rule};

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
    pub(crate) fn narrowed(&self, variable: usize, guard: &[Fact]) -> Self {
        let mut narrower = self.clone();
        for fact in guard {
            match &fact.terms[..] {
                [(factor, it)] if *it == variable && factor.is_one() => {
                    narrower.least = narrower.least.max(Some(fact.bound.clone()));
                }
                [(factor, it)] if *it == variable && *factor == Int::NEG_ONE => {
                    narrower.greatest = narrower.greatest.into_iter().chain([-&fact.bound]).min();
                }
                _ => {}
            }
        }
        narrower
    }

    /// Where `variable` is after the rule, if it was in this interval before.
    pub(crate) fn after(&self, variable: usize, rule: &Rule) -> Self {
        let Self { least, greatest } = self.narrowed(variable, &rule.guard);
        match rule.change(variable) {
            Some(Change::Reset(value)) => Self::point(value.clone()),
            Some(Change::Add(amount)) => Self {
                least: least.map(|it| it + amount),
                greatest: greatest.map(|it| it + amount),
            },
            None => Self { least, greatest },
        }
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

    /// The bounds at position 0, after a start's `rule`. Its `parameters` are in order.
    pub(crate) fn at_start(variables: usize, parameters: &[usize], rule: &Rule) -> Self {
        let before = |variable| match parameters.binary_search(&variable) {
            Ok(_) => Interval::default(),
            Err(_) => Interval::point(Int::ZERO),
        };
        Self((0..variables).map(|it| before(it).after(it, rule)).collect())
    }

    /// Makes room for what a loop does, and tells whether that took any.
    pub(crate) fn widen(&mut self, rule: &Rule) -> bool {
        let mut has_grown = false;
        for (variable, _) in &rule.updates {
            if let Some(known) = self.0.get_mut(*variable) {
                let wider = known.widened(
                    &known.after(*variable, rule),
                    &Interval::default().after(*variable, rule),
                );
                has_grown |= wider != *known;
                *known = wider;
            }
        }
        has_grown
    }

    /// Whether no fact of `guard` is sure to fail.
    pub(crate) fn allow(&self, guard: &[Fact]) -> bool {
        guard.iter().all(|it| truth(it, |it| self.of(it)) != Some(false))
    }

    /// The interval of any variable; nothing is known of those beyond the last.
    pub(crate) fn of(&self, variable: usize) -> Interval {
        self.0.get(variable).cloned().unwrap_or_default()
    }
}

/// The truth of a fact, if it is the same for all values in the intervals.
pub(crate) fn truth(fact: &Fact, interval: impl Fn(usize) -> Interval) -> Option<bool> {
    let (mut low, mut high) = (Some(Int::ZERO), Some(Int::ZERO));
    for (factor, variable) in &fact.terms {
        let Interval { least, greatest } = interval(*variable);
        let (worst, best) = if *factor > Int::ZERO { (least, greatest) } else { (greatest, least) };
        low = low.zip(worst).map(|(sum, it)| sum + factor * it);
        high = high.zip(best).map(|(sum, it)| sum + factor * it);
    }
    match (low, high) {
        (Some(low), _) if low >= fact.bound => Some(true),
        (_, Some(high)) if high < fact.bound => Some(false),
        _ => None,
    }
}
