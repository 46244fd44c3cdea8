//! How far a witness can take the term of the formula's one counted until.

use std::sync::Arc;

use cltl_syntax::{Core, Int};
use flatmc_backends::Cancel;

use super::decision::{Decision, decide};
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Excess, Gauge, Task};
use crate::product::fairness::Arcs;
use crate::product::{Product, StateSpace};
use crate::reduction::View;
use crate::shares;

/// Other engines can estimate on an infinite model, so this one gives up soon.
const MOST_NODES: usize = 200_000;

pub(super) fn estimate(task: &Arc<Task>, gauge: &Gauge, cancel: &Cancel) -> Option<Excess> {
    let view = &task.reduced.simplified;
    let budget = || task.budget(cancel, shares::memory::GUESSING_SEARCH);
    matches!(gauge, Gauge::Balance)
        .then(|| excess(view, &mut *task.configurations(view), budget).ok())?
}

fn excess(view: &View, space: &mut dyn StateSpace, budget: impl Fn() -> Budget) -> Bounded<Excess> {
    let goal = &view.goal;
    let mut countings = goal.nodes().iter().filter_map(|node| match node {
        Core::Until { counting, .. } => counting.as_ref(),
        _ => None,
    });
    let (Some(counting), None) = (countings.next(), countings.next()) else {
        return Err(Halt::Inapplicable);
    };
    // A counter that can go so far mostly has as many values.
    let mut bounds =
        view.model().edge_rules().flat_map(|rule| rule.guard.leaves()).map(|it| &it.bound);
    if bounds.any(|bound| bound.clone().max(-bound) > Int::from(MOST_NODES)) {
        return Err(Halt::Inapplicable);
    }
    let mut product = Product::new(view.automaton());
    // With a bound of 0 or less, the automaton lets an empty scope pass without a test.
    if counting.bound <= Int::ZERO || !product.explore(space, MOST_NODES, &budget())? {
        return Err(Halt::Inapplicable);
    }
    let has_witness = |excess: &Int| {
        decide(&product, excess, &budget()).map(|it| matches!(it, Decision::Guesses(_)))
    };

    // Only a cycle takes the term further than this, and a cycle can take it anywhere.
    let step: Int = counting.terms.iter().map(|(factor, _)| factor.clone().max(-factor)).sum();
    if has_witness(&(step * product.nodes() * goal.nodes().len()))? {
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
        excess(&view, &mut Configurations::new(view.model(), budget()), budget)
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
