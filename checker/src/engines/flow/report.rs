//! What the flow equation says of the counters, for people to read. A proof does not rest on this.

use cltl_syntax::{Int, write_sum};

use super::graph::Graph;
use crate::product::conservation::conserved_sums;

const MOST_TERMS: usize = 12;

/// Up to `most` short sums of counters that no edge changes, each with its value.
pub(super) fn invariants(graph: &Graph, most: usize) -> Vec<String> {
    let [initial] = &graph.initial[..] else { return Vec::new() };
    let mut lines = Vec::new();
    let sums = conserved_sums(graph.counters(), graph.model.edge_rules());
    for terms in sums.into_iter().filter(|it| (2..=MOST_TERMS).contains(&it.len())).take(most) {
        let first = |variable: usize| initial.rule.value_after(variable).as_constant().cloned();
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
