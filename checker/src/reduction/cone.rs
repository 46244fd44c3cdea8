//! The cone of influence, where all that is asked is to reach a condition on the counters of a net.
//!
//! A comparison is *wanted* if the condition has it, or the guard of an edge that is kept. An edge is
//! kept if it can raise the term of a wanted comparison. Leave all other steps out of a run: each
//! wanted term is then at least as great as before, so the kept steps can be taken and reach the
//! condition. As the system is never stuck, that is a witness.

use cltl_syntax::{Constraint, Core, Formula, Int, Literal, Node};
use counter_system::graph::Adjacency;

use super::View;
use super::subsystem::subsystem_that_blocks_sooner;
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};
use crate::product::rule::Update;

/// The cone's witnesses are cut off where they reach the condition. The evaluator must see in the
/// formula as written that this settles it, so that may not look at any edge or any later position.
pub(super) fn is_plainly_reachability(written: &Formula) -> bool {
    let (mut root, mut temporal) = (&written.nodes()[written.root().index()], 0);
    while let Node::Not(operand) = root {
        root = &written.nodes()[operand.index()];
    }
    for node in written.nodes() {
        match node {
            Node::Proposition(pattern) if !pattern.is_enabledness() => return false,
            Node::Next(_) | Node::Eventually(..) | Node::Always(..) => temporal += 1,
            Node::Until(..) | Node::Release(..) | Node::WeakUntil(..) => temporal += 1,
            _ => {}
        }
    }
    temporal == 1
        && matches!(
            root,
            Node::Eventually(None, _) | Node::Always(None, _) | Node::Until(_, None, _)
        )
}

/// Whether the formula only asks to reach a condition that reads nothing but counters.
pub(super) fn is_reachability(view: &View) -> bool {
    wanted_by_formula(view).is_some()
}

pub(super) fn cone(view: &View, budget: &Budget) -> Bounded<View> {
    let (system, model) = (&view.system, view.model());
    let only_adds =
        model.edge_rules().flat_map(|rule| &rule.updates).all(|it| matches!(it.1, Update::Add(_)));
    let applies = system.states().len() == 1 && system.stutters_when_blocked() && only_adds;
    let mut wanted = wanted_by_formula(view).filter(|_| applies).ok_or(Halt::Inapplicable)?;
    let mut changes = Vec::new();
    for edge in system.edge_ids().filter(|&edge| !system.edge(edge).is_deadlock()) {
        changes.extend(model.rule(edge).updates.iter().map(|(variable, _)| (*variable, edge)));
    }
    let changers = Adjacency::new(model.counters.len(), changes.iter().copied());
    let (mut is_kept, mut next) = (vec![false; system.edge_ids().len()], 0);
    while let Some(terms) = wanted.get_index(next).cloned() {
        for &edge in terms.iter().flat_map(|(_, variable)| changers.of(*variable)) {
            budget.work(terms.len())?;
            if !is_kept[edge.index()] && *model.rule(edge).growth(&terms).constant() > Int::ZERO {
                is_kept[edge.index()] = true;
                wanted.extend(model.rule(edge).guard.leaves().map(|test| test.terms.clone()));
            }
        }
        next += 1;
    }
    if system.edge_ids().all(|it| is_kept[it.index()] || system.edge(it).is_deadlock()) {
        return Err(Halt::Inapplicable);
    }
    Ok(subsystem_that_blocks_sooner(view, |edge| {
        is_kept[edge.index()].then(|| system.action(system.edge(edge).action).clone())
    }))
}

/// The terms whose growth can only help the condition.
fn wanted_by_formula(view: &View) -> Option<Table<Vec<(Int, usize)>>> {
    let View { system, goal, .. } = view;
    let root = Some(goal.root()).filter(|it| !it.is_negated())?;
    let Core::Until { hold: Literal::TRUE, counting: None, goal: condition } =
        goal.nodes()[root.node()]
    else {
        return None;
    };
    let (mut literals, mut wanted, mut next) = (Table::from_iter([condition]), Table::default(), 0);
    while let Some(&literal) = literals.get_index(next) {
        match &goal.nodes()[literal.node()] {
            Core::True => {}
            Core::And(operands) => {
                literals.extend(operands.iter().map(|it| it.negated_if(literal.is_negated())))
            }
            Core::Constraint(constraint) => {
                let constraint: Constraint<_> = constraint
                    .map(|name| view.model().variable(system.counter(name)?))
                    .simplified();
                wanted.insert(
                    if literal.is_negated() { constraint.dual() } else { constraint }.terms,
                );
            }
            Core::Proposition(_) | Core::Next(_) | Core::Until { .. } => return None,
        }
        next += 1;
    }
    Some(wanted)
}
