//! Guesses at the bounds that widening should stop at.
//!
//! A guard that bounds a term bounds it a few steps later too, shifted by what those steps add.

use std::collections::VecDeque;

use counter_system::Change;
use counter_system::graph::Adjacency;

use super::Fact;
use crate::product::program::{Program, Rule};

const MOST_STEPS: usize = 8;
const MOST_PER_NODE: usize = 40;

/// The guesses for each node, nearest guards first.
pub(super) fn thresholds(
    program: &Program,
    live: &[u32],
    outgoing: &Adjacency<u32>,
) -> Vec<Vec<Fact>> {
    let mut found = vec![Vec::new(); program.states.len()];
    let mut queue = VecDeque::new();
    let mut offer = |queue: &mut VecDeque<_>, node: usize, fact: Option<Fact>, steps: usize| {
        let known: &mut Vec<Fact> = &mut found[node];
        if let Some(fact) = fact.filter(|fact| known.len() < MOST_PER_NODE && !known.contains(fact))
        {
            known.push(fact.clone());
            queue.push_back((node, fact, steps));
        }
    };
    for &id in live {
        let (target, rule) = (program.transitions[id as usize].target, program.rule(id));
        rule.guard.iter().for_each(|fact| offer(&mut queue, target, after(fact, rule), 1));
    }
    // What keeps a transition from being taken may be an invariant too.
    for &id in live {
        let source = program.transitions[id as usize].source;
        program
            .rule(id)
            .guard
            .iter()
            .for_each(|fact| offer(&mut queue, source, Some(fact.dual()), MOST_STEPS - 2));
    }
    while let Some((node, fact, steps)) = queue.pop_front() {
        for &id in outgoing.of(node).iter().filter(|_| steps < MOST_STEPS) {
            let rule = program.rule(id);
            if rule.guard.iter().all(|own| own.terms != fact.terms) {
                offer(
                    &mut queue,
                    program.transitions[id as usize].target,
                    after(&fact, rule),
                    steps + 1,
                );
            }
        }
    }
    found
}

/// What `fact` says after the rule, unless the rule resets one of its variables.
fn after(fact: &Fact, rule: &Rule) -> Option<Fact> {
    let mut shifted = fact.clone();
    for (factor, variable) in &fact.terms {
        let Change::Add(amount) = &rule.changes[*variable] else { return None };
        shifted.bound += factor * amount;
    }
    Some(shifted)
}
