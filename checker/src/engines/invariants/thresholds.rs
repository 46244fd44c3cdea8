//! Guesses at the bounds that widening should stop at.
//!
//! A guard that bounds a term bounds it a few steps later too, shifted by what those steps add.

use std::collections::VecDeque;

use counter_system::graph::Adjacency;

use super::LinearConstraint;
use crate::product::program::Program;
use crate::product::rule::Rule;

const MOST_STEPS: usize = 8;
const MOST_PER_NODE: usize = 40;

/// The guesses for each node, nearest guards first.
pub(super) fn thresholds(
    program: &Program,
    live: &[u32],
    outgoing: &Adjacency<u32>,
) -> Vec<Vec<LinearConstraint>> {
    let mut found = vec![Vec::new(); program.states.len()];
    let mut queue = VecDeque::new();
    let mut offer = |queue: &mut VecDeque<_>,
                     node: usize,
                     constraint: Option<LinearConstraint>,
                     steps: usize| {
        let known: &mut Vec<LinearConstraint> = &mut found[node];
        if let Some(constraint) = constraint
            .filter(|constraint| known.len() < MOST_PER_NODE && !known.contains(constraint))
        {
            known.push(constraint.clone());
            queue.push_back((node, constraint, steps));
        }
    };
    for &id in live {
        let (target, rule) = (program.transitions[id as usize].target, program.rule(id));
        rule.constraints()
            .iter()
            .for_each(|constraint| offer(&mut queue, target, after(constraint, rule), 1));
    }
    // What keeps a transition from being taken may be an invariant too.
    for &id in live {
        let source = program.transitions[id as usize].source;
        program.rule(id).constraints().iter().for_each(|constraint| {
            offer(&mut queue, source, Some(constraint.dual()), MOST_STEPS - 2)
        });
    }
    while let Some((node, constraint, steps)) = queue.pop_front() {
        for &id in outgoing.of(node).iter().filter(|_| steps < MOST_STEPS) {
            let rule = program.rule(id);
            if rule.constraints().iter().all(|own| own.terms != constraint.terms) {
                offer(
                    &mut queue,
                    program.transitions[id as usize].target,
                    after(&constraint, rule),
                    steps + 1,
                );
            }
        }
    }
    found
}

/// What `constraint` says after the rule, if the rule adds a constant to its term.
fn after(constraint: &LinearConstraint, rule: &Rule) -> Option<LinearConstraint> {
    Some(LinearConstraint {
        terms: constraint.terms.clone(),
        bound: &constraint.bound + rule.slope(constraint)?,
    })
}
