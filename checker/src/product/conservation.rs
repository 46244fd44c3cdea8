//! Weighted sums of variables that no rule changes: the place invariants of a net.

use std::collections::BTreeMap;

use cltl_syntax::{Int, gcd};

use super::rule::Rule;

/// Elimination stops after so many operations on numbers, with the sums that it has by then.
const MOST_WORK: usize = 100_000;

/// One part of what a rule adds: its constant, or the multiple of one variable.
type Column = (usize, Option<usize>);

/// A weighted sum of variables, and what each rule adds to it.
#[derive(Clone, Default)]
struct Row {
    weights: BTreeMap<usize, Int>,
    effects: BTreeMap<Column, Int>,
}

/// Gaussian elimination: a row that no effect is left in is such a sum.
pub(crate) fn conserved_sums<'a>(
    variables: usize,
    rules: impl Iterator<Item = &'a Rule>,
) -> Vec<Vec<(Int, usize)>> {
    let unit = |variable| Row { weights: [(variable, Int::ONE)].into(), ..Row::default() };
    let mut rows: Vec<_> = (0..variables).map(unit).collect();
    for (index, rule) in rules.enumerate() {
        for &(variable, _) in &rule.updates {
            let (growth, effects) =
                (rule.growth(&[(Int::ONE, variable)]), &mut rows[variable].effects);
            for (factor, read) in growth.terms() {
                effects.insert((index, Some(*read)), factor.clone());
            }
            if !growth.constant().is_zero() {
                effects.insert((index, None), growth.constant().clone());
            }
        }
    }
    let (mut pivots, mut sums, mut work) = (BTreeMap::<Column, Row>::new(), Vec::new(), 0);
    for mut row in rows {
        while let Some((column, pivot)) =
            row.effects.keys().next().and_then(|&it| Some((it, pivots.get(&it)?)))
        {
            work +=
                row.effects.len() + pivot.effects.len() + row.weights.len() + pivot.weights.len();
            if work > MOST_WORK {
                return sums;
            }
            row = row.without(column, pivot);
        }
        match row.effects.keys().next() {
            Some(&column) => drop(pivots.insert(column, row)),
            None => sums.push(
                row.weights.into_iter().map(|(variable, weight)| (weight, variable)).collect(),
            ),
        }
    }
    sums
}

impl Row {
    /// The combination with `pivot` that has no effect in `column`.
    fn without(mut self, column: Column, pivot: &Self) -> Self {
        let (own, other) = (&self.effects[&column], &pivot.effects[&column]);
        let divisor = gcd(own, other) * other.signum();
        let (keep, take) = (other / &divisor, own / &divisor);
        combine(&mut self.weights, &keep, &pivot.weights, &take);
        combine(&mut self.effects, &keep, &pivot.effects, &take);
        self
    }
}

/// Makes `mine` into `keep · mine - take · theirs`.
fn combine<Key: Copy + Ord>(
    mine: &mut BTreeMap<Key, Int>,
    keep: &Int,
    theirs: &BTreeMap<Key, Int>,
    take: &Int,
) {
    for value in mine.values_mut() {
        *value *= keep;
    }
    for (key, value) in theirs {
        *mine.entry(*key).or_default() -= value * take;
    }
    mine.retain(|_, value| !value.is_zero());
}
