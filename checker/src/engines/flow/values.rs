//! The values at a new point: the flow equation itself, and the bounds that hold there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use aps_encoding::Sum;
use cltl_syntax::Int;

use super::equation::{Equation, Firings, Point};
use crate::product::intervals::{Interval, Intervals};
use crate::product::rule::{Rule, Update};

impl Equation<'_> {
    /// The flow equation.
    pub(super) fn moved(
        &mut self,
        entry: &Point,
        firings: &[Firings],
        bounds: Arc<[Interval]>,
    ) -> Point {
        let graph = self.graph;
        let transferred = transferred_variables(firings.iter().map(|it| &graph.rules[it.rule]));
        let mut effects = BTreeMap::<usize, Effects>::new();
        for taken in firings {
            let (rule, count, mut totals) =
                (&graph.rules[taken.rule], &taken.count, BTreeMap::new());
            for (variable, update) in &rule.updates {
                let effects = effects.entry(*variable).or_default();
                match update {
                    Update::Add(amount) if *amount > Int::ZERO => {
                        effects.gains += &(count * amount)
                    }
                    Update::Add(amount) => effects.losses += &(count * amount),
                    Update::Reset(value) if !transferred.contains(variable) => {
                        effects.resets += count;
                        effects.reset_values.push(value.clone());
                    }
                    // What one step adds is linear in the values before it. So what all these steps add
                    // is linear in the totals of those values.
                    Update::Reset(_) | Update::Assign(_) => {
                        let growth = rule.growth(&[(Int::ONE, *variable)]);
                        effects.transfers += &(count * growth.constant());
                        for (factor, read) in growth.terms() {
                            let total =
                                totals.entry(*read).or_insert_with(|| self.total(*read, taken));
                            effects.transfers += &(&*total * factor);
                        }
                    }
                }
            }
            self.sum_up_guard(rule, count, &totals);
        }
        let mut values = entry.values.to_vec();
        for (variable, effects) in effects {
            values[variable] = self.value_after(variable, &entry.values[variable], effects);
        }
        self.bounded(values, bounds)
    }

    fn value_after(&mut self, variable: usize, before: &Sum, effects: Effects) -> Sum {
        let Effects { gains, losses, transfers, resets, reset_values } = effects;
        let value = self.query.number("value", variable);
        let is_reset = self.is_positive(&resets);
        let is_kept = self.query.not(is_reset);
        self.query.imply_eq(&[is_kept], &value, &(&(before + &gains) + &(&losses + &transfers)));
        // After the last reset come some of the gains and some of the losses. Such a variable has no
        // transfers, as its resets would then be among those.
        if let Some((least, greatest)) = reset_values.iter().min().zip(reset_values.iter().max()) {
            self.query.imply_ge(&[is_reset], &value, &(Sum::constant(least.clone()) + &losses));
            self.query.imply_ge(&[is_reset], &(Sum::constant(greatest.clone()) + &gains), &value);
        }
        value
    }

    /// The sum of the values that a variable has before each of the `firings`.
    fn total(&mut self, variable: usize, firings: &Firings) -> Sum {
        let (graph, count) = (self.graph, &firings.count);
        let sources = firings.transition.map_or(0..graph.nodes(), |it| it.source..it.source + 1);
        let intervals =
            graph.bounds[sources].iter().flatten().map(|it: &Intervals| it.of(variable));
        let interval = intervals.reduce(|a, b| a.joined(&b)).unwrap_or_default();
        let Interval { least, greatest } =
            interval.narrowed(variable, graph.rules[firings.rule].constraints());
        let total = self.query.number("total", variable);
        let is_taken = self.is_positive(count);
        let is_unused = self.query.not(is_taken);
        self.query.imply_eq(&[is_unused], &total, &Sum::ZERO);
        if let Some(least) = least {
            self.query.imply_ge(&[], &total, &(count * &least));
        }
        if let Some(greatest) = greatest {
            self.query.imply_ge(&[], &(count * &greatest), &total);
        }
        total
    }

    /// A constraint that holds before each step of a rule holds of the totals, with its bound times
    /// the count.
    fn sum_up_guard(&mut self, rule: &Rule, count: &Sum, totals: &BTreeMap<usize, Sum>) {
        for constraint in rule.constraints().iter().filter(|_| totals.len() > 1) {
            let summands =
                constraint.terms.iter().map(|(factor, it)| Some(totals.get(it)? * factor));
            if let Some(sum) = summands.sum::<Option<Sum>>() {
                self.query.imply_ge(&[], &sum, &(count * &constraint.bound));
            }
        }
    }

    /// The point with any values within `bounds` for the variables from `first` on.
    pub(super) fn forgetting(
        &mut self,
        mut values: Vec<Sum>,
        first: usize,
        bounds: Arc<[Interval]>,
    ) -> Point {
        for (variable, value) in values.iter_mut().enumerate().skip(first) {
            *value = match bounds[variable].only_value() {
                Some(only) => Sum::constant(only.clone()),
                None => self.query.number("value", variable),
            };
        }
        self.bounded(values, bounds)
    }

    pub(super) fn bounded(&mut self, mut values: Vec<Sum>, bounds: Arc<[Interval]>) -> Point {
        for (value, interval) in values.iter_mut().zip(&*bounds) {
            if let Some(least) = &interval.least {
                self.query.imply_ge(&[], value, &Sum::constant(least.clone()));
            }
            if let Some(greatest) = &interval.greatest {
                self.query.imply_ge(&[], &Sum::constant(greatest.clone()), value);
            }
            if let Some(only) = interval.only_value() {
                *value = Sum::constant(only.clone());
            }
        }
        Point { values: values.into(), bounds }
    }
}

/// The variables that a rule with an assignment overwrites: the target of a transfer, and its source.
fn transferred_variables<'a>(rules: impl Iterator<Item = &'a Rule>) -> BTreeSet<usize> {
    let mut variables = BTreeSet::new();
    for rule in rules.filter(|rule| rule.updates.iter().any(|it| matches!(it.1, Update::Assign(_))))
    {
        let overwritten =
            rule.updates.iter().filter(|(_, update)| !matches!(update, Update::Add(_)));
        variables.extend(overwritten.map(|(variable, _)| *variable));
    }
    variables
}

/// What the steps of a stretch do to one variable.
#[derive(Default)]
struct Effects {
    gains: Sum,
    losses: Sum,
    /// What the steps add whose amount depends on the values.
    transfers: Sum,
    /// How many reset it, and to what.
    resets: Sum,
    reset_values: Vec<Int>,
}
