//! The checks must refuse what is false.

use cltl_syntax::Int;
use flatmc_backends::Cancel;
use flatmc_testkit::{Problem, seeds};

use super::elimination::contradict;
use super::{Claim, check_invariants, lower_bound};
use crate::budget::Budget;
use crate::engines::invariants::LinearConstraint;
use crate::product::program::{Program, Transition};
use crate::product::rule::{Rule, Update};

fn budget() -> Budget {
    Budget::new(Cancel::new(), usize::MAX)
}

/// `a·x + b·y >= bound`
fn constraint([a, b, bound]: [i32; 3]) -> LinearConstraint {
    LinearConstraint { terms: vec![(a.into(), 0), (b.into(), 1)], bound: bound.into() }.simplified()
}

/// One node, and a loop that adds 1 to `x` and 2 to `y` while `x <= 9`.
fn program() -> Program {
    let system = Problem::new("digraph { 0 -> 0 }", "true").system;
    let updates = vec![(0, Update::Add(1.into())), (1, Update::Add(2.into()))];
    let zeros = vec![(0, Update::Reset(Int::ZERO)), (1, Update::Reset(Int::ZERO))];
    Program {
        states: system.states().collect(),
        initial: vec![(0, Rule { updates: zeros, ..Rule::default() })],
        rules: vec![Rule { guard: constraint([-1, 0, -9]).into(), updates, ..Rule::default() }],
        postponed: vec![Vec::new()],
        transitions: system
            .edge_ids()
            .map(|edge| Transition { source: 0, target: 0, rule: 0, edge, arc: 0 })
            .collect(),
        ..Program::default()
    }
}

fn claim(constraints: &[[i32; 3]]) -> Claim {
    Claim {
        predicates: Vec::new(),
        invariants: [((0, 0), constraints.iter().copied().map(constraint).collect())].into(),
    }
}

#[test]
fn only_inductive_invariants_pass() {
    let passes =
        |claim: Claim| check_invariants(&program(), &[0], &claim, &budget()).unwrap().is_some();
    assert!(passes(claim(&[[-1, 0, -10], [2, -1, 0], [0, -1, -20]])));
    assert!(!passes(claim(&[[-1, 0, -9]])), "one too tight");
    assert!(!passes(claim(&[[1, 0, 1]])), "false at the start");
    assert!(!passes(claim(&[[0, -1, -20]])), "true, but not inductive alone");
    assert!(
        !passes(Claim { predicates: vec![constraint([1, 0, 5])], ..claim(&[]) }),
        "a reachable cell is missing"
    );
}

#[test]
fn only_a_term_that_never_grows_ranks() {
    let (program, budget) = (program(), budget());
    let refined = check_invariants(&program, &[0], &claim(&[]), &budget).unwrap().unwrap();
    let descent = |a, b| {
        let descent = refined
            .check_ranking(&constraint([a, b, 0]).terms, |_| Int::ZERO, &[0], &budget)
            .unwrap();
        descent.map(|it| (it.falling.len(), it.bounded.len()))
    };
    assert_eq!(descent(-1, 0), Some((1, 1)));
    assert_eq!(descent(0, -1), Some((1, 0)));
    assert_eq!(descent(2, -1), Some((0, 0)));
    assert_eq!(descent(1, 0), None);
}

#[test]
fn elimination_agrees_with_the_points_of_a_grid() {
    let mut contradictions = 0;
    for mut rng in seeds(1000) {
        let mut random = || constraint([rng.i32(-3..=3), rng.i32(-3..=3), rng.i32(-6..=6)]);
        let (constraints, term) = ([random(), random(), random(), random()], random());
        let grid = (-12..=12).flat_map(|x| (-12..=12).map(move |y| [Int::from(x), Int::from(y)]));
        let points: Vec<_> =
            grid.filter(|point| constraints.iter().all(|it| it.holds(|&v| &point[v]))).collect();
        if contradict(constraints.clone(), &budget()).unwrap() {
            assert!(points.is_empty(), "{constraints:?}");
            contradictions += 1;
        }
        if let Some(bound) = lower_bound(&constraints, &term.terms, &budget()).unwrap() {
            assert!(
                points.iter().all(|point| term.sum(|&v| &point[v]) >= bound),
                "{constraints:?} {term:?}"
            );
        }
    }
    assert!(contradictions > 100);
}
