//! Weighted sums of variables that no rule changes: the place invariants of a net.

use std::collections::BTreeMap;

use cltl_syntax::{Int, gcd};
use counter_system::Change;

use super::rules::Rule;

/// Elimination stops after so many operations on numbers, with the sums that it has by then.
const MOST_WORK: usize = 100_000;

/// A weighted sum of variables, and what each rule adds to it.
#[derive(Clone, Default)]
struct Row {
    weights: BTreeMap<usize, Int>,
    effects: BTreeMap<usize, Int>,
}

/// Gaussian elimination: a row that no effect is left in is such a sum.
pub(crate) fn conserved_sums<'a>(
    variables: usize,
    rules: impl Iterator<Item = &'a Rule>,
) -> Vec<Vec<(Int, usize)>> {
    let unit = |variable| Some(Row { weights: [(variable, Int::ONE)].into(), ..Row::default() });
    let mut rows: Vec<_> = (0..variables).map(unit).collect();
    for (rule, Rule { updates, .. }) in rules.enumerate() {
        for (variable, change) in updates {
            match (change, &mut rows[*variable]) {
                (Change::Add(amount), Some(row)) => drop(row.effects.insert(rule, amount.clone())),
                (_, row) => *row = None,
            }
        }
    }
    let (mut pivots, mut sums, mut work) = (BTreeMap::<usize, Row>::new(), Vec::new(), 0);
    for mut row in rows.into_iter().flatten() {
        while let Some((rule, pivot)) =
            row.effects.keys().next().and_then(|&it| Some((it, pivots.get(&it)?)))
        {
            work +=
                row.effects.len() + pivot.effects.len() + row.weights.len() + pivot.weights.len();
            if work > MOST_WORK {
                return sums;
            }
            row = row.without(rule, pivot);
        }
        match row.effects.keys().next() {
            Some(&rule) => drop(pivots.insert(rule, row)),
            None => sums.push(
                row.weights.into_iter().map(|(variable, weight)| (weight, variable)).collect(),
            ),
        }
    }
    sums
}

impl Row {
    /// The combination with `pivot` on which `rule` has no effect.
    fn without(mut self, rule: usize, pivot: &Self) -> Self {
        let (own, other) = (&self.effects[&rule], &pivot.effects[&rule]);
        let divisor = gcd(own, other) * other.signum();
        let (keep, take) = (other / &divisor, own / &divisor);
        for (mine, theirs) in
            [(&mut self.weights, &pivot.weights), (&mut self.effects, &pivot.effects)]
        {
            mine.values_mut().for_each(|it| *it *= &keep);
            theirs.iter().for_each(|(key, value)| *mine.entry(*key).or_default() -= value * &take);
            mine.retain(|_, it| !it.is_zero());
        }
        self
    }
}
