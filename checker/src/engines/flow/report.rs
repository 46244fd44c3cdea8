//! What the flow equation says of the counters, for people to read. A proof does not rest on this.

use std::collections::BTreeMap;

use cltl_syntax::{Int, gcd, write_sum};
use counter_system::Change;

use super::graph::Graph;

/// Elimination stops after so many operations on numbers: the verdict should not wait for it.
const MOST_WORK: usize = 100_000;
const MOST_TERMS: usize = 12;

/// A weighted sum of counters, and what each rule adds to it.
#[derive(Clone, Default)]
struct Row {
    weights: BTreeMap<usize, Int>,
    effects: BTreeMap<usize, Int>,
}

/// Up to `most` short sums of counters that no edge changes, each with its value.
pub(super) fn invariants(graph: &Graph, most: usize) -> Vec<String> {
    let [beginning] = &graph.beginnings[..] else { return Vec::new() };
    let mut lines = Vec::new();
    for weights in conserved_sums(graph)
        .into_iter()
        .filter(|it| (2..=MOST_TERMS).contains(&it.len()))
        .take(most)
    {
        let terms: Vec<_> =
            weights.into_iter().map(|(variable, factor)| (factor, variable)).collect();
        let first = |variable: usize| match beginning.rule.change(variable) {
            _ if beginning.parameters.contains(&variable) => None,
            Some(Change::Add(value) | Change::Reset(value)) => Some(value.clone()),
            None => Some(Int::ZERO),
        };
        let value: Option<Int> = terms.iter().map(|(factor, it)| Some(factor * first(*it)?)).sum();
        let mut line = "invariant: ".to_owned();
        // Writing to a string does not fail.
        let _ = write_sum(&mut line, &terms, |line, &it| {
            std::fmt::Write::write_str(line, &graph.name(it))
        });
        lines.push(
            line + &value
                .map_or_else(|| " keeps its first value".to_owned(), |it| format!(" = {it}")),
        );
    }
    lines
}

/// Gaussian elimination: a row that no effect is left in is such a sum.
fn conserved_sums(graph: &Graph) -> Vec<BTreeMap<usize, Int>> {
    let unit = |variable| Some(Row { weights: [(variable, Int::ONE)].into(), ..Row::default() });
    let mut rows: Vec<_> = (0..graph.counters.len()).map(unit).collect();
    for rule in graph.own_rules() {
        for (variable, change) in &graph.rules[rule].updates {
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
            None => sums.push(row.weights),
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
