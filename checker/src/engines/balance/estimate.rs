//! How far a witness can take the term of the formula's one counted until.

use std::sync::Arc;

use cltl_syntax::Int;
use flatmc_backends::Cancel;

use super::decision::{Decision, decide, greatest_excess};
use super::effect::Level;
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Excess, Objective, Task};
use crate::product::fairness::Arcs;
use crate::product::{Product, StateSpace};
use crate::reduction::{Size, View};
use crate::shares;

/// Other engines can estimate on an infinite model, so there this one gives up soon.
const MOST_NODES_UNLESS_FINITE: usize = 200_000;
/// To confirm an estimate costs as much as a check, in time and in memory, and a check follows anyway.
const MOST_ARCS_TO_CONFIRM: usize = 1_000_000;

pub(super) fn estimate(task: &Arc<Task>, objective: &Objective, cancel: &Cancel) -> Option<Excess> {
    let view = &task.reduced.simplified;
    // A counter that can go so far mostly has as many values.
    let is_far = |bound: &Int| bound * bound.signum() > Int::from(MOST_NODES_UNLESS_FINITE);
    let mut tests = view.model().edge_rules().flat_map(|rule| rule.guard.leaves());
    let nodes = match (objective, task.reduced.size) {
        (Objective::Comparison(_), _) => return None,
        (_, Size::Bits(_)) => usize::MAX,
        _ if tests.any(|test| is_far(&test.bound)) => return None,
        _ => MOST_NODES_UNLESS_FINITE,
    };
    let budget = || task.budget(cancel, shares::memory::EXACT_SEARCH);
    excess(view, &mut *task.configurations(view), nodes, budget).ok()
}

fn excess(
    view: &View,
    space: &mut dyn StateSpace,
    nodes: usize,
    budget: impl Fn() -> Budget,
) -> Bounded<Excess> {
    let (mut product, memory_of_product) = (Product::new(view.automaton()), budget());
    if product.automaton.balances.len() != 1
        || !product.explore(space, nodes, &memory_of_product)?
    {
        return Err(Halt::Inapplicable);
    }
    let has_witness = |excess: &Int| {
        decide(&product, excess, &budget()).map(|it| matches!(it, Decision::Guesses(_)))
    };
    let balance = &product.automaton.balances[0];
    // Mostly a witness passes the test once, and then one search for longest paths tells all.
    if let Some(Level::At(most)) = greatest_excess(&product, balance, &budget())?
        && (product.arcs.len() > MOST_ARCS_TO_CONFIRM || has_witness(&most)?)
    {
        return Ok(Excess::AtMost(most));
    }

    // Only a cycle takes the term further than this, and a cycle can take it anywhere.
    let step: Int = balance.counting.terms.iter().map(|(factor, _)| factor * factor.signum()).sum();
    let beyond = step * product.nodes() * view.goal.nodes().len()
        + &balance.counting.bound * balance.counting.bound.signum();
    if has_witness(&beyond)? {
        return Ok(Excess::Unbounded);
    }
    let (mut reached, mut missed) = (Int::NEG_ONE, Int::ZERO);
    while has_witness(&missed)? {
        (reached, missed) = (missed.clone(), missed * 2 + 1);
    }
    while &missed - &reached > Int::ONE {
        let middle = (&reached + &missed) / 2;
        if has_witness(&middle)? {
            reached = middle;
        } else {
            missed = middle;
        }
    }
    Ok(Excess::AtMost(reached))
}

#[cfg(test)]
mod tests {
    use counter_system::System;

    use super::*;
    use crate::problem::{Mode, Problem};
    use crate::stepping::configurations::Configurations;

    /// Up to 30 `a` in a row, and each must be paid for by a `b`.
    const BACKLOG: &str = r#"digraph {
        0 -> 0 [props=a, updates="x+=1", guards="[x<=30]"]
        0 -> 0 [props=b, updates="x-=1", guards="[x>=0]"]
    }"#;

    fn excess_of(formula: &str) -> Bounded<Excess> {
        let system = Arc::new(System::from_dot(BACKLOG).unwrap());
        let problem = Problem::new(&system, &formula.parse().unwrap(), Mode::Find);
        let (view, budget) =
            (problem.unreduced().simplified, || Budget::new(Cancel::new(), 1 << 24));
        excess(&view, &mut Configurations::new(view.model(), budget()), usize::MAX, budget)
    }

    #[test]
    fn finds_how_far_the_term_can_exceed_its_bound() {
        assert_eq!(excess_of("F[a - b >= 4] true"), Ok(Excess::AtMost(26.into())));
        assert_eq!(excess_of("G F (!b U[a >= 30] b)"), Ok(Excess::AtMost(0.into())));
        assert_eq!(excess_of("G x <= 9 & F[a - b >= 4] true"), Ok(Excess::AtMost(5.into())));
        assert_eq!(excess_of("F[a >= 4] true"), Ok(Excess::Unbounded));
        assert_eq!(excess_of("F x > 3"), Err(Halt::Inapplicable));
    }
}
