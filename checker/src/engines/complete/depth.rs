//! A depth at which each run of a flat system has a schema with all the labels that it needs.
//!
//! The schema begins with a row of the positions that the formula names outside any until. Then it
//! has a position for each state on no cycle; and for each cycle, a round for each finite stretch and
//! one more: the last loop, or the way from the cycle's entry to its exit or to a deadlock.
//!
//! The operands of untils get their true labels everywhere. An outermost until needs no cut of its
//! own, as its scopes begin in the first row and so enter each loop at its first position.
//!
//! A run that needs fewer positions is padded, by turning its last loop further. A stretch that changes
//! nothing is no loop for the query; the run with one round of it is then a witness too.
//!
//! All this needs cycles that only add constants or set them. One with a general assignment may become
//! linear late or never, or have a slope that the query lacks, so there is no depth for it. Off the
//! cycles an assignment is taken once, and the query has it exactly.

use aps_encoding::needs_arithmetic;
use cltl_syntax::{Core, NormalForm};
use counter_system::graph::{self, Adjacency};
use counter_system::{EdgeId, Kind, System};

use super::stretches::{Cycle, Stay};

/// The work is at most cubic in this: cycles, times subformulas, times causes of cuts.
const MOST_NODES: usize = 200;
const MOST_EDGES: usize = 2_000;

/// `None` if the system is not flat, or the argument does not apply, or either input is far too
/// large for a solver to refute such a depth.
pub(super) fn sufficient_depth(system: &System, goal: &NormalForm) -> Option<usize> {
    let is_small = goal.nodes().len() <= MOST_NODES && system.edge_ids().len() <= MOST_EDGES;
    // A universal system has a new letter at each step.
    if system.kind() == Kind::Universal || !is_small || !system.is_flat() {
        return None;
    }
    // Such a query has no loop but the last.
    if !needs_arithmetic(system, goal) {
        return None;
    }
    let is_enabledness = |node: &Core| matches!(node, Core::Proposition(it) if it.is_enabledness());
    assert!(!goal.nodes().iter().any(is_enabledness), "a view has comparisons in their place");
    let states = system.states().len();
    let edges: Vec<_> = system.edge_ids().filter(|&it| !system.edge(it).is_deadlock()).collect();
    let ends = |edge: EdgeId| (system.edge(edge).source.index(), system.edge(edge).target.index());
    let successors = Adjacency::new(states, edges.iter().map(|&it| ends(it)));
    let component = graph::components(states, |it| successors.of(it).iter().copied());
    let component = |state: usize| component[state] as usize;
    let assigns = |edge| !system.action(system.edge(edge).action).general_assignments().is_empty();
    if edges.iter().any(|&edge| component(ends(edge).0) == component(ends(edge).1) && assigns(edge))
    {
        return None;
    }
    let leaving = Adjacency::new(states, edges.iter().map(|&it| (component(ends(it).0), it)));

    // By component, the most positions from its entry on. Edges lead to lower numbers only.
    let mut longest: Vec<usize> = Vec::new();
    let is_nested = nested_nodes(goal);
    for here in 0..states {
        let target = |edge: &EdgeId| component(ends(*edge).1);
        let (inner, exits): (Vec<_>, Vec<_>) =
            leaving.of(here).iter().copied().partition(|it| target(it) == here);
        let positions = |stay| match inner.len() {
            0 => 1,
            steps => {
                let stretches = Cycle::new(system, &inner).finite_stretches(goal, &is_nested, stay);
                stretches.saturating_add(1).saturating_mul(steps)
            }
        };
        let onward = exits.iter().map(|it| longest[target(it)]).max();
        // A run that leaves has all the cuts of one that stays.
        let can_leave = onward.is_some() || system.stutters_when_blocked();
        let stay = if can_leave { Stay::Leaves } else { Stay::Forever };
        longest.push(positions(stay).saturating_add(onward.unwrap_or(0)));
    }
    let rest = system.starts().iter().map(|it| longest[component(it.state.index())]).max();
    Some(first_row(goal).saturating_add(rest.unwrap_or(0)))
}

/// For each node, whether it is inside an until.
fn nested_nodes(formula: &NormalForm) -> Vec<bool> {
    let mut is_nested = vec![false; formula.nodes().len()];
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        if is_nested[index] || matches!(node, Core::Until { .. }) {
            node.operands().iter().for_each(|it| is_nested[it.node()] = true);
        }
    }
    is_nested
}

/// The number of positions that the `X`s outside any until can reach.
fn first_row(formula: &NormalForm) -> usize {
    let mut reach: Vec<usize> = Vec::new();
    for node in formula.nodes() {
        reach.push(match node {
            Core::Next(operand) => reach[operand.node()] + 1,
            Core::And(operands) => operands.iter().map(|it| reach[it.node()]).max().unwrap_or(1),
            Core::True | Core::Proposition(_) | Core::Constraint(_) | Core::Until { .. } => 1,
        });
    }
    reach[formula.root().node()]
}
