//! PRISM's language.

mod language;
mod names;
mod random;
mod refusals;

use std::collections::BTreeSet;

use cltl_syntax::Int;
use counter_system::formats::{Constants, read_prism};
use counter_system::{EdgeId, System};

fn constants(set: &str) -> Constants {
    let pairs = set.split(',').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| (name.to_owned(), value.parse().unwrap())).collect()
}

#[track_caller]
fn system(text: &str, set: &str) -> System {
    read_prism(text, &constants(set)).unwrap_or_else(|error| panic!("{error} in {text}")).system
}

/// The edges that can be taken with these values, each with the values after it.
fn steps(system: &System, values: &[Int]) -> Vec<(EdgeId, Vec<Int>)> {
    let mut steps = Vec::new();
    for edge in system.edge_ids().filter(|&edge| !system.edge(edge).is_deadlock()) {
        let mut after = values.to_vec();
        if system.action(system.edge(edge).action).fire(&mut after) {
            steps.push((edge, after));
        }
    }
    steps
}

/// The values that can be reached from `first`.
fn reachable_from(system: &System, first: Vec<Int>) -> BTreeSet<Vec<i64>> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![first]);
    while let Some(values) = pending.pop() {
        if seen.insert(values.iter().map(|value| value.try_into().unwrap()).collect()) {
            pending.extend(steps(system, &values).into_iter().map(|(_, after)| after));
        }
    }
    seen
}

/// The reachable values of a model with one initial state.
#[track_caller]
fn reachable(text: &str, set: &str) -> Vec<Vec<i64>> {
    let system = system(text, set);
    reachable_from(&system, system.first_values(&system.starts()[0]).unwrap()).into_iter().collect()
}
