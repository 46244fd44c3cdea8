//! The comparisons that have one truth at all positions of all runs, by what the flow equation says
//! without a solver: bounds on single counters, conserved sums, and terms that move one way only.

use std::ops::RangeInclusive;
use std::sync::Arc;

use cltl_syntax::{Constraint, Int};
use counter_system::graph::Adjacency;
use counter_system::{CounterId, System};

use crate::budget::{Bounded, Budget, Halt};
use crate::product::conservation::conserved_sums;
use crate::product::intervals::{Interval, Intervals, truth};
use crate::product::rule::{LinearConstraint, Rule};
use crate::product::transition_system::TransitionSystem;

/// A term is followed through at most so many rules.
const MOST_CHANGERS: usize = 2_000;
/// A counter with more values is meant to be reasoned about, and not to be explored.
const MODEST_RANGE: u32 = 500_000;

/// What the bounds on the counters say of the number of configurations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Size {
    /// Each counter has a modest range, and together they take so many bits.
    Bits(f64),
    /// Each counter is bounded, but some has a huge range.
    Finite,
    Unknown,
}

impl Size {
    /// Whether a search through all configurations is sure to end soon.
    pub(crate) fn is_small(self) -> bool {
        matches!(self, Self::Bits(bits) if bits <= 24.0)
    }
}

/// Its variables are all the counters. The control graph plays no part.
#[derive(Debug)]
pub(super) struct StaticFacts {
    first: Intervals,
    always: Intervals,
    /// The rules that may ever be taken, and for each counter those that change it.
    rules: Vec<Rule>,
    changers: Adjacency<usize>,
}

impl StaticFacts {
    pub(super) fn new(system: &Arc<System>, budget: &Budget) -> Bounded<Self> {
        let model = TransitionSystem::new(system, system.counters().collect());
        let (counters, mut firsts) = (model.counters.len(), Vec::new());
        for rule in model.initial.iter().flat_map(|initial| initial.rule.cases()) {
            budget.keep(counters * size_of::<Interval>())?;
            firsts.push(Intervals::at_start(counters, counters, &rule));
        }
        if firsts.is_empty() {
            return Err(Halt::Inapplicable);
        }
        let first = Intervals(Intervals::hull(firsts.iter(), counters));
        let mut rules: Vec<_> = model
            .edge_rules()
            .flat_map(|rule| rule.cases_among(model.action_rules().len()))
            .collect();

        // The last pass changes nothing, which shows the bounds to be inductive.
        let (mut always, mut has_grown) = (first.clone(), true);
        while std::mem::take(&mut has_grown) {
            for rule in &rules {
                budget.work(8 + 4 * rule.constraints().len())?;
                has_grown |= always.allow(&rule.guard) && always.widen(rule);
            }
        }
        for (counter, interval) in system.counters().zip(&mut always.0) {
            if let Some((least, greatest)) =
                system.declared_range(counter).map(RangeInclusive::into_inner)
            {
                interval.least = interval.least.take().max(Some(least));
                interval.greatest = interval.greatest.take().into_iter().chain([greatest]).min();
            }
        }
        rules.retain(|rule| always.allow(&rule.guard));
        let changes = rules
            .iter()
            .enumerate()
            .flat_map(|(index, rule)| rule.updates.iter().map(move |it| (it.0, index)));
        let mut facts = Self { first, always, changers: Adjacency::new(counters, changes), rules };
        for sum in conserved_sums(counters, facts.rules.iter()) {
            budget.work(16 * sum.len())?;
            facts.bound_by(&LinearConstraint { terms: sum, bound: Int::ZERO });
        }
        Ok(facts)
    }

    /// The truth that a comparison always has, if it plainly has one.
    pub(super) fn truth(&self, constraint: &Constraint<CounterId>) -> Option<bool> {
        let constraint = constraint.map(|it| Some(it.index()));
        truth(&constraint, |it| self.always.of(it)).or_else(|| {
            let at_first = truth(&constraint, |it| self.first.of(it))?;
            self.never_falls(&if at_first { constraint } else { constraint.dual() })
                .then_some(at_first)
        })
    }

    /// How many ways there are to give these counters values.
    pub(super) fn size(&self, counters: &[CounterId]) -> Size {
        let mut bits = Some(0.0);
        for counter in counters {
            let Interval { least: Some(least), greatest: Some(greatest) } =
                self.always.of(counter.index())
            else {
                return Size::Unknown;
            };
            let values = u32::try_from(greatest - least + 1).ok().filter(|&it| it <= MODEST_RANGE);
            bits = bits.zip(values).map(|(bits, values)| bits + f64::from(values.max(1)).log2());
        }
        bits.map_or(Size::Finite, Size::Bits)
    }

    fn never_falls(&self, constraint: &LinearConstraint) -> bool {
        let changers = constraint.terms.iter().flat_map(|it| self.changers.of(it.1)).enumerate();
        changers.into_iter().all(|(seen, &rule)| {
            seen < MOST_CHANGERS
                && self.rules[rule].slope(constraint).is_some_and(|it| it >= Int::ZERO)
        })
    }

    /// If a sum of counters that are never negative never rises, each of them is below its first value.
    fn bound_by(&mut self, sum: &LinearConstraint) {
        let is_natural = |(weight, counter): &(Int, usize)| {
            *weight > Int::ZERO && self.always.0[*counter].is_natural()
        };
        let first = sum
            .terms
            .iter()
            .map(|(weight, it)| Some(weight * self.first.0[*it].greatest.as_ref()?));
        // That it never rises is checked here, so the elimination need not be trusted.
        let total = first
            .sum::<Option<Int>>()
            .filter(|_| sum.terms.iter().all(is_natural) && self.never_falls(&sum.dual()));
        for ((weight, counter), total) in sum.terms.iter().zip(total.iter().cycle()) {
            let greatest = &mut self.always.0[*counter].greatest;
            *greatest = greatest.take().into_iter().chain([total / weight]).min();
        }
    }
}
