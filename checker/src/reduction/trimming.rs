//! Leaving out what is dead or redundant: edges that are never taken, tests that always pass, and
//! atoms of the formula that never change. A counter that nothing reads any more then drops out too.

use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Literal};
use counter_system::{Action, CounterId, Guard};

use super::View;
use super::settled::Settled;
use super::subsystem::subsystem;
use crate::budget::{Bounded, Budget, Halt};

/// The system has exactly the same runs afterwards, and the formula the same truth on each.
pub(super) fn trim(view: &View, budget: &Budget) -> Bounded<View> {
    let View { system, sought, .. } = view;
    if system.relevant_counters(sought).is_empty() {
        return Err(Halt::Size);
    }
    let settled = Settled::new(system, budget)?;
    let sought = sought.substituted(|_, index| match &sought.nodes()[index] {
        Core::Constraint(it) => {
            Some(Literal::TRUE.negated_if(!settled.truth(&it.map(|name| system.counter(name)))?))
        }
        _ => None,
    });
    let mut actions = Vec::new();
    for action in system.actions() {
        budget.work(16 + 16 * action.updates().len())?;
        actions.push(trimmed(action, &settled));
    }
    let action = |edge| actions[system.edge(edge).action.index()].as_ref();
    let view = view.clone().seeking(&Arc::new(sought));
    let is_unchanged =
        system.edge_ids().all(|it| action(it) == Some(system.action(system.edge(it).action)));
    Ok(if is_unchanged { view } else { subsystem(&view, |edge| action(edge).cloned()) })
}

/// `None` if it can never be taken.
fn trimmed(action: &Action, settled: &Settled) -> Option<Action> {
    let open_part = |all: &Vec<Constraint<CounterId>>| {
        let mut open = Vec::new();
        for constraint in all {
            match settled.truth(constraint) {
                Some(false) => return None,
                Some(true) => {}
                None => open.push(constraint.clone()),
            }
        }
        Some(open)
    };
    let before = action.precondition();
    let after = Guard::any(before.alternatives().iter().filter_map(open_part));
    let is_possible = !after.alternatives().is_empty();
    is_possible.then(|| {
        if after == before {
            action.clone()
        } else {
            action.clone().with_guard(Guard::ALWAYS).with_when(after)
        }
    })
}
