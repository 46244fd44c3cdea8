//! Leaving out what is dead or redundant: edges that are never taken, tests that always pass, and
//! atoms of the formula that never change. A counter that nothing reads any more then drops out too.

use std::sync::Arc;

use cltl_syntax::{Core, Literal};
use counter_system::{Action, Condition, Guard};

use super::static_facts::StaticFacts;
use super::subsystem::subsystem;
use super::{Memo, View};
use crate::budget::{Bounded, Budget, Halt};

/// The system has exactly the same runs afterwards, and the formula the same truth on each.
/// `view` is not reduced yet, so its way back is that of any other check on its system.
pub(super) fn trim(view: &View, memo: &Memo, budget: &Budget) -> Bounded<(View, Arc<StaticFacts>)> {
    let View { system, goal, .. } = view;
    if system.relevant_counters(goal).is_empty() {
        return Err(Halt::Inapplicable);
    }
    let (facts, trimmed) = memo.trimming.get_or_make(system, (), |()| {
        let facts = StaticFacts::new(system, budget)?;
        let trimmed = trim_system(view, &facts, budget)?;
        Ok((facts.into(), trimmed))
    })?;
    let goal = goal.substituted(|_, index| match &goal.nodes()[index] {
        Core::Constraint(it) => {
            Some(Literal::TRUE.negated_if(!facts.truth(&it.map(|name| system.counter(name)))?))
        }
        _ => None,
    });
    Ok((trimmed.seeking(&Arc::new(goal)), facts))
}

fn trim_system(view: &View, facts: &StaticFacts, budget: &Budget) -> Bounded<View> {
    let (system, mut actions) = (&view.system, Vec::new());
    for action in system.actions() {
        budget.work(16 + 16 * action.when().counters().count())?;
        actions.push(trimmed(action, facts));
    }
    let action = |edge| actions[system.edge(edge).action.index()].as_ref();
    let is_unchanged =
        system.edge_ids().all(|it| action(it) == Some(system.action(system.edge(it).action)));
    Ok(if is_unchanged { view.clone() } else { subsystem(view, |edge| action(edge).cloned()) })
}

/// `None` if it can never be taken.
fn trimmed(action: &Action, facts: &StaticFacts) -> Option<Action> {
    let before = action.precondition();
    let after = before.condition().replaced(&mut |constraint| match facts.truth(constraint) {
        Some(truth) => Condition::constant(truth),
        None => constraint.clone().into(),
    });
    match after.as_constant() {
        Some(false) => None,
        _ if after == *before.condition() => Some(action.clone()),
        _ => Some(action.clone().with_guard(Guard::ALWAYS).with_when(after.into())),
    }
}
