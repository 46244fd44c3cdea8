//! What is known about the counters at some point of the translation.
//!
//! The facts start with the declared ranges, and grow by the guards and the cases that are entered.
//! They are used to drop cases that cannot occur and comparisons that cannot fail. Every answer errs
//! on the side of "not known", which costs an edge or a comparison and changes no run.

use cltl_syntax::{Constraint, Int, div_ceil};

use super::linear::Linear;
use crate::formats::common::descend;
use crate::{Affine, Condition, CounterId};

/// A set of consecutive integers. An end that is missing is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) low: Option<Int>,
    pub(super) high: Option<Int>,
}

impl Interval {
    pub(super) fn ends(&self) -> Option<(&Int, &Int)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub(super) fn only_value(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    /// The smallest interval that contains both.
    fn hull(&self, other: &Self) -> Self {
        Self {
            low: self.low.clone().zip(other.low.clone()).map(|(a, b)| a.min(b)),
            high: self.high.clone().zip(other.high.clone()).map(|(a, b)| a.max(b)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    intervals: Vec<Interval>,
    /// The constraints that read several counters.
    relations: Vec<Constraint<CounterId>>,
    /// The intervals that have been replaced, oldest first.
    trail: Vec<(CounterId, Interval)>,
}

/// A point to which [`Facts`] can return.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    relations: usize,
    trail: usize,
}

impl Facts {
    pub(super) fn new(counters: usize) -> Self {
        Self { intervals: vec![Interval::default(); counters], ..Self::default() }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { relations: self.relations.len(), trail: self.trail.len() }
    }

    /// Forgets what was assumed since `mark`.
    pub(super) fn undo(&mut self, mark: Mark) {
        self.relations.truncate(mark.relations);
        for (counter, interval) in self.trail.drain(mark.trail..).rev() {
            self.intervals[counter.index()] = interval;
        }
    }

    pub(super) fn of(&self, counter: CounterId) -> &Interval {
        &self.intervals[counter.index()]
    }

    pub(super) fn interval(&self, term: &Affine) -> Interval {
        let end = |highest| Some(self.extreme(term.terms(), highest)? + term.constant());
        Interval { low: end(false), high: end(true) }
    }

    /// The highest or the lowest value of a sum.
    fn extreme(&self, terms: &[(Int, CounterId)], highest: bool) -> Option<Int> {
        let mut sum = Int::ZERO;
        for (factor, counter) in terms {
            let Interval { low, high } = self.of(*counter);
            sum += factor * if (*factor > Int::ZERO) == highest { high } else { low }.as_ref()?;
        }
        Some(sum)
    }

    /// `term`, with its value in place of each counter that has only one.
    pub(super) fn folded(&self, term: &Linear) -> Linear {
        let numerator =
            term.numerator().substituted(|&counter| match self.of(counter).only_value() {
                Some(value) => value.clone().into(),
                None => Affine::increment(counter, Int::ZERO),
            });
        Linear::new(numerator, term.denominator().clone())
    }

    /// The truth of `condition`, if the facts settle it.
    pub(super) fn truth(&self, condition: &Condition) -> Option<bool> {
        condition.truth(&|constraint| self.decide(constraint))
    }

    fn decide(&self, constraint: &Constraint<CounterId>) -> Option<bool> {
        let Constraint { terms, bound } = constraint;
        if self.extreme(terms, false).is_some_and(|lowest| lowest >= *bound) {
            return Some(true);
        }
        if self.extreme(terms, true).is_some_and(|highest| highest < *bound) {
            return Some(false);
        }
        for relation in &self.relations {
            let reads = |counter| terms.binary_search_by_key(counter, |term| term.1).is_ok();
            if !relation.terms.iter().any(|(_, counter)| reads(counter)) {
                continue;
            }
            if self.follows(constraint, relation) {
                return Some(true);
            }
            if self.follows(&constraint.dual(), relation) {
                return Some(false);
            }
        }
        None
    }

    /// Whether `goal` is the sum of `known` and a constraint that the intervals show.
    fn follows(&self, goal: &Constraint<CounterId>, known: &Constraint<CounterId>) -> bool {
        let subtracted = known.terms.iter().map(|(factor, counter)| (-factor, *counter));
        let rest = Affine::new(goal.terms.iter().cloned().chain(subtracted).collect(), Int::ZERO);
        self.extreme(rest.terms(), false).is_some_and(|lowest| lowest + &known.bound >= goal.bound)
    }

    /// Adds `condition` to the facts. `false` means that it contradicts them; they must then be undone.
    pub(super) fn assume(&mut self, condition: &Condition) -> bool {
        condition.constraints().iter().all(|constraint| self.assume_constraint(constraint))
            && condition.disjunctions().iter().all(|operands| descend(|| self.assume_any(operands)))
    }

    /// Whether `condition` may hold.
    pub(super) fn allows(&mut self, condition: &Condition) -> bool {
        let mark = self.mark();
        let is_possible = self.assume(condition);
        self.undo(mark);
        is_possible
    }

    fn assume_constraint(&mut self, constraint: &Constraint<CounterId>) -> bool {
        if let Some(truth) = self.decide(constraint) {
            return truth;
        }
        let Constraint { terms, bound } = constraint;
        if terms.len() > 1 {
            self.relations.push(constraint.clone());
        }
        // Each summand must make up what the others cannot, even at their highest.
        let highest: Vec<_> = terms.chunks(1).map(|term| self.extreme(term, true)).collect();
        let unbounded = highest.iter().filter(|end| end.is_none()).count();
        let total: Int = highest.iter().flatten().sum();
        for ((factor, counter), own) in terms.iter().zip(highest) {
            if unbounded > usize::from(own.is_none()) {
                continue;
            }
            let needed = bound - &total + own.unwrap_or_default();
            let interval = if *factor > Int::ZERO {
                Interval { low: Some(div_ceil(&needed, factor)), high: None }
            } else {
                Interval { low: None, high: Some(-div_ceil(&needed, &-factor)) }
            };
            if !self.narrow(*counter, interval) {
                return false;
            }
        }
        true
    }

    /// Keeps what all operands that are possible have in common.
    fn assume_any(&mut self, operands: &[Condition]) -> bool {
        let mut common: Option<Vec<(CounterId, Interval)>> = None;
        for operand in operands {
            let mark = self.mark();
            if self.assume(operand) {
                let narrowed = self.trail[mark.trail..].iter().map(|(counter, _)| *counter);
                let common = common.get_or_insert_with(|| {
                    narrowed.map(|counter| (counter, self.of(counter).clone())).collect()
                });
                for (counter, interval) in common {
                    *interval = interval.hull(self.of(*counter));
                }
            }
            self.undo(mark);
        }
        let Some(common) = common else { return false };
        common.into_iter().all(|(counter, interval)| self.narrow(counter, interval))
    }

    /// Intersects the interval of `counter` with another, and tells whether anything is left.
    fn narrow(&mut self, counter: CounterId, interval: Interval) -> bool {
        let old = &mut self.intervals[counter.index()];
        let new = Interval {
            low: old.low.clone().max(interval.low),
            high: old.high.clone().into_iter().chain(interval.high).min(),
        };
        let is_left = new.ends().is_none_or(|(low, high)| low <= high);
        if new != *old {
            self.trail.push((counter, std::mem::replace(old, new)));
        }
        is_left
    }

    /// A condition that agrees with `condition` wherever the facts hold, without what they settle.
    pub(super) fn simplified(&mut self, condition: &Condition) -> Condition {
        self.rebuilt(condition.constraints(), condition.disjunctions(), false)
    }

    /// Like [`simplified`](Self::simplified), but of the constraints at the top only those go that
    /// another one on the same sum implies. So an equality stays one, which the provers look for.
    pub(super) fn tidied(&mut self, condition: &Condition) -> Condition {
        let mut constraints = condition.constraints().to_vec();
        constraints.sort_by(|a, b| {
            let counters = |constraint: &Constraint<CounterId>| constraint.terms[0].1;
            counters(a).cmp(&counters(b)).then_with(|| b.cmp(a))
        });
        constraints.dedup_by(|weaker, stronger| weaker.terms == stronger.terms);
        self.rebuilt(&constraints, condition.disjunctions(), true)
    }

    fn rebuilt(
        &mut self,
        constraints: &[Constraint<CounterId>],
        disjunctions: &[Vec<Condition>],
        keeps_constraints: bool,
    ) -> Condition {
        let (mark, mut conjuncts) = (self.mark(), Vec::new());
        for constraint in constraints {
            if keeps_constraints || self.decide(constraint) != Some(true) {
                conjuncts.push(Condition::from(constraint.clone()));
            }
            if !self.assume_constraint(constraint) {
                self.undo(mark);
                return Condition::constant(false);
            }
        }
        for operands in disjunctions {
            let operands = operands.iter().map(|operand| descend(|| self.simplified(operand)));
            conjuncts.push(Condition::any(operands));
        }
        self.undo(mark);
        Condition::all(conjuncts)
    }
}
