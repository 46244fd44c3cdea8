//! The positions at which a formula gets its truth value on a run.

use std::borrow::Cow;

use cltl_syntax::{Counting, Formula, Int, Node, NodeId, Relation};
use rustc_hash::FxHashSet;

use super::scope::Scope;
use super::side::Side;
use super::trace::Trace;
use super::truth::{Signals, UntilForm};
use super::until::Until;

/// The truth of one subformula at one position, where that matters to the whole formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// A proposition, a comparison, an operator with a counting constraint, or a temporal operator
    /// whose truth rests on all the positions from here on.
    pub node: NodeId,
    /// The position. A scope starts here.
    pub position: Int,
    /// Whether the subformula holds there.
    pub holds: bool,
    /// For a counted operator: the first scope that meets the constraint, or else the one that
    /// comes nearest, with the value of the term as written. `None` if no scope ends at all.
    pub scope: Option<Scope>,
    /// Whether `scope` meets the constraint.
    pub met: bool,
}

/// More findings of each sort would hide the ones that matter.
const MOST_FINDINGS: usize = 8;
const MOST_VISITS: usize = 1000;

impl Trace<'_> {
    /// Follows the reason for the truth value of `formula` down to its atoms, outermost first. An
    /// operator that speaks of all positions is followed to one of them, for its counts alone.
    pub fn explain(&self, formula: &Formula) -> Vec<Finding> {
        let resolution = self.system.resolution(formula);
        let formula = &resolution.formula;
        let signals = self.signals(formula);
        let truth = |node: NodeId, position: &Int| self.truth_at(&signals, node, position);
        let (mut findings, mut visited) = (Vec::new(), FxHashSet::default());
        let (mut atoms, mut counts) = (0, 0);
        let mut pending = vec![(formula.root(), Int::ZERO, true)];
        while let Some((id, position, decisive)) = pending.pop() {
            if visited.len() == MOST_VISITS || !visited.insert((id, position.clone())) {
                continue;
            }
            let (node, Some(holds)) = (&formula.nodes()[id.index()], truth(id, &position)) else {
                continue;
            };
            let finding =
                |scope, met| Finding { node: id, position: position.clone(), holds, scope, met };
            let here = |operand: &NodeId| (*operand, position.clone(), decisive);
            let is_atom = matches!(node, Node::Proposition(_) | Node::Comparison(_))
                || resolution.is_expanded_atom(id);
            match node {
                _ if is_atom && decisive && atoms < MOST_FINDINGS => {
                    findings.push(finding(None, false));
                    atoms += 1;
                }
                _ if is_atom => {}
                Node::Not(a) => pending.push(here(a)),
                Node::And(all) | Node::Or(all) => {
                    let one_decides = matches!(node, Node::And(_)) != holds;
                    let reasons = all.iter().filter(|&&a| truth(a, &position) == Some(holds));
                    let reasons: Vec<_> =
                        reasons.take(if one_decides { 1 } else { all.len() }).collect();
                    pending.extend(reasons.into_iter().rev().map(here));
                }
                Node::Implies(a, b) if holds => {
                    pending.push(here(if truth(*a, &position) == Some(false) { a } else { b }))
                }
                Node::Implies(a, b) | Node::Iff(a, b) => pending.extend([here(b), here(a)]),
                Node::Next(a) => pending.push((*a, &position + 1, decisive)),
                _ => {}
            }
            let Some(form) = UntilForm::of(node) else { continue };
            let side = Side::Surely.opposite_if(holds == form.dual);
            let search = self.until(&form, side, &signals).search(&position);
            match (&search.best, search.broken, form.hold) {
                (Some(scope), ..) if search.reached => {
                    pending.push((form.goal, scope.end.clone(), decisive))
                }
                (_, Some(broken), Some(hold)) => pending.push((hold, broken, decisive)),
                _ => {
                    if decisive && form.counting.is_none() && atoms < MOST_FINDINGS {
                        findings.push(finding(None, false));
                        atoms += 1;
                    }
                    pending.push((
                        form.goal,
                        self.example(formula, form.goal, &signals, &position),
                        false,
                    ));
                }
            }
            // On an infinite run, a count that is only a bound would be taken for the true one.
            let is_telling = |counting: &&Counting| {
                let mut counted = counting.comparison().terms.iter();
                self.end.is_some() || counted.all(|term| signals.is_exact(term.1))
            };
            if let Some(counting) =
                form.counting.filter(|_| counts < MOST_FINDINGS).filter(is_telling)
            {
                let upper =
                    matches!(counting.comparison().relation, Relation::Less | Relation::AtMost);
                let as_written =
                    |Scope { end, value }| Scope { end, value: if upper { -value } else { value } };
                findings.push(finding(search.best.map(as_written), search.reached));
                counts += 1;
            }
        }
        findings.into_iter().filter_map(|finding| resolution.as_written(finding)).collect()
    }

    /// A telling position from `from` on: for an implication, the first at which its premise holds.
    fn example(&self, formula: &Formula, node: NodeId, signals: &Signals, from: &Int) -> Int {
        let Node::Implies(premise, _) = formula.nodes()[node.index()] else { return from.clone() };
        let hold = Cow::Owned(self.constant(true));
        let goal = Cow::Borrowed(signals.of(premise, Side::Surely));
        let first = Until { hold, goal, terms: Vec::new(), bound: Int::ZERO }.search(from).best;
        first.map_or_else(|| from.clone(), |scope| scope.end)
    }
}
