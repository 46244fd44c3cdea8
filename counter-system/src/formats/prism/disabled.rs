//! Where a module or an action cannot move, as a short list of cases.
//!
//! Written out, "no edge is enabled" is a conjunction with one disjunction for each edge, and an
//! automaton for it has a branch for each way to pick from them all. The guards of a module mostly
//! test the same few variables, so with their ranges a handful of cases is left.

use super::facts::Facts;
use super::model::PrismModel;
use crate::system::sorted;
use crate::{Condition, PropId, System};

/// The cases that are tried for one proposition, times its guards.
const MOST_WORK: usize = 20_000;
/// More cases than this are no gain.
const MOST_CASES: usize = 64;

impl PrismModel {
    /// The reachable configurations of `system` in which no edge with the proposition `step` can be
    /// taken, as a disjunction of conjunctions. `None` if that would be long.
    pub(crate) fn disabled(&self, system: &System, step: PropId) -> Option<Condition> {
        let edges = system.edge_ids().filter(|&edge| system.edge_props(edge).contains(&step));
        let edges = edges.filter(|&edge| !system.edge(edge).is_deadlock());
        let guards = edges.map(|edge| system.action(system.edge(edge).action).when().condition());
        let (guards, mut facts) = (sorted(guards.collect()), self.facts().clone());

        let (mut cases, mut pending, mut work) = (Vec::new(), vec![Vec::<Condition>::new()], 0);
        while let Some(literals) = pending.pop() {
            work += guards.len();
            if work > MOST_WORK || cases.len() > MOST_CASES {
                return None;
            }
            let mark = facts.mark();
            let is_possible = literals.iter().all(|literal| facts.assume(literal));
            let is_known = |condition: &Condition| facts.truth(condition) == Some(true);
            if !is_possible || guards.iter().copied().chain(&cases).any(is_known) {
                facts.undo(mark);
                continue;
            }
            let open = guards.iter().find(|guard| facts.truth(guard).is_none());
            let tests = open.into_iter().flat_map(|guard| guard.leaves());
            let test = tests
                .map(|test| Condition::from(test.clone()))
                .find(|test| facts.truth(test).is_none());
            facts.undo(mark);
            match test {
                Some(test) => pending
                    .extend([test.negated(), test].map(|side| [&literals[..], &[side]].concat())),
                None => {
                    work += guards.len() * literals.len();
                    cases.push(widened(literals, &guards, &mut facts));
                }
            }
        }
        Some(Condition::any(cases))
    }
}

/// The conjunction of those `literals` that are needed to block all `guards`.
fn widened(mut literals: Vec<Condition>, guards: &[&Condition], facts: &mut Facts) -> Condition {
    for index in (0..literals.len()).rev() {
        let (literal, mark) = (literals.remove(index), facts.mark());
        let blocks = literals.iter().all(|other| facts.assume(other))
            && guards.iter().all(|guard| !facts.allows(guard));
        facts.undo(mark);
        if !blocks {
            literals.insert(index, literal);
        }
    }
    Condition::all(literals)
}
