//! Building a normal form, with constants folded and equal subformulas shared.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Core, Literal, NormalForm};
use crate::{Constraint, Counting, Int, Node, NodeId, Pattern};

/// Conjunctions up to this size are merged into the conjunction around them. Copying larger ones
/// would make a deeply nested formula quadratic.
pub(super) const MERGED_OPERANDS: usize = 32;

/// Builds a [`NormalForm`]. The literals that it takes must be ones that it gave.
#[derive(Clone, Debug)]
pub struct NormalFormBuilder {
    nodes: IndexSet<Core, FxBuildHasher>,
}

impl NormalFormBuilder {
    pub(super) fn new() -> Self {
        Self { nodes: [Core::True].into_iter().collect() }
    }

    pub(super) fn finish(self, root: Literal) -> NormalForm {
        NormalForm { nodes: self.nodes.into_iter().collect(), root }.without_unused_nodes()
    }

    /// The subformula at a place, if there is one yet.
    pub(super) fn node(&self, place: usize) -> Option<&Core> {
        self.nodes.get_index(place)
    }

    /// The operator of `node`, applied to the `image` of each of its operands.
    pub(super) fn copy(&mut self, node: &Core, image: impl Fn(Literal) -> Literal) -> Literal {
        match node {
            Core::True => Literal::TRUE,
            Core::Proposition(pattern) => self.proposition(pattern.clone()),
            Core::Constraint(constraint) => self.constraint(constraint.clone()),
            Core::And(operands) => self.and(operands.iter().copied().map(image).collect()),
            Core::Next(operand) => self.next(image(*operand)),
            Core::Until { hold, counting, goal } => {
                let counting = counting.as_ref().map(|it| it.map(|&it| Some(image(it))));
                self.until(image(*hold), counting, image(*goal))
            }
        }
    }

    /// A proposition.
    pub fn proposition(&mut self, pattern: Pattern) -> Literal {
        self.add(Core::Proposition(pattern))
    }

    /// The disjunction of any number of operands.
    pub fn or(&mut self, operands: Vec<Literal>) -> Literal {
        !self.and(operands.into_iter().map(|it| !it).collect())
    }

    fn add(&mut self, node: Core) -> Literal {
        Literal::positive(self.nodes.insert_full(node).0)
    }

    pub(super) fn translate(&mut self, node: &Node, translated: &[Literal]) -> Literal {
        const TRUE: Literal = Literal::TRUE;
        let of = |id: &NodeId| translated[id.index()];
        let counted = |counting: &Option<Counting>| {
            counting.as_ref().map(|counting| counting.constraint().map(|id| Some(of(id))))
        };
        match node {
            Node::Constant(value) => TRUE.negated_if(!value),
            Node::Proposition(pattern) => self.add(Core::Proposition(pattern.clone())),
            Node::Comparison(comparison) => {
                let failures = comparison.alternatives().into_iter().map(|conjunction| {
                    let atoms = conjunction.into_iter().map(|it| self.constraint(it)).collect();
                    !self.and(atoms)
                });
                let failures = failures.collect();
                !self.and(failures)
            }
            Node::Not(a) => !of(a),
            Node::And(operands) => self.and(operands.iter().map(of).collect()),
            Node::Or(operands) => !self.and(operands.iter().map(|it| !of(it)).collect()),
            Node::Implies(a, b) => !self.and(vec![of(a), !of(b)]),
            Node::Iff(a, b) => {
                let (a, b) = (of(a), of(b));
                let differences = vec![!self.and(vec![a, !b]), !self.and(vec![!a, b])];
                self.and(differences)
            }
            Node::Next(a) => self.next(of(a)),
            Node::Eventually(c, a) => self.until(TRUE, counted(c), of(a)),
            Node::Always(c, a) => !self.until(TRUE, counted(c), !of(a)),
            Node::Until(a, c, b) => self.until(of(a), counted(c), of(b)),
            Node::Release(a, c, b) => !self.until(!of(a), counted(c), !of(b)),
            Node::WeakUntil(a, None, b) => {
                let (a, b) = (of(a), of(b));
                let neither = self.and(vec![!a, !b]);
                !self.until(!b, None, neither)
            }
            Node::WeakUntil(a, c, b) => {
                let (a, c, b) = (of(a), counted(c), of(b));
                let failures = vec![!self.until(a, c, b), self.until(TRUE, None, !a)];
                !self.and(failures)
            }
        }
    }

    /// A constraint on counters. It shares one node with its dual.
    pub fn constraint(&mut self, constraint: Constraint<String>) -> Literal {
        let constraint = constraint.simplified();
        match constraint.constant() {
            Some(value) => Literal::TRUE.negated_if(!value),
            None if constraint.terms[0].0 < Int::ZERO => {
                !self.add(Core::Constraint(constraint.dual()))
            }
            None => self.add(Core::Constraint(constraint)),
        }
    }

    /// The conjunction of any number of operands.
    pub fn and(&mut self, operands: Vec<Literal>) -> Literal {
        let mut all = Vec::with_capacity(operands.len());
        for operand in operands {
            match &self.nodes[operand.node()] {
                Core::And(inner) if !operand.is_negated() && inner.len() <= MERGED_OPERANDS => {
                    all.extend(inner);
                }
                _ => all.push(operand),
            }
        }
        all.push(Literal::TRUE);
        all.sort_unstable();
        all.dedup();
        if all.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !Literal::TRUE;
        }
        match all[..] {
            [only] | [_, only] => only,
            _ => self.add(Core::And(all.split_off(1))),
        }
    }

    /// Runs are infinite, so `X` commutes with negation and keeps constants.
    pub(super) fn next(&mut self, operand: Literal) -> Literal {
        if operand.node() == Literal::TRUE.node() {
            return operand;
        }
        self.add(Core::Next(Literal::positive(operand.node()))).negated_if(operand.is_negated())
    }

    pub(super) fn until(
        &mut self,
        hold: Literal,
        counting: Option<Constraint<Literal>>,
        goal: Literal,
    ) -> Literal {
        const TRUE: Literal = Literal::TRUE;
        let mut counting = counting.map(|it| it.map(|&a| (a != !TRUE).then_some(a)).simplified());
        if let Some(Constraint { terms, bound }) = &counting {
            let empty_scope_does = *bound <= Int::ZERO;
            let no_scope_differs = hold == !TRUE
                || terms.iter().all(|(factor, _)| (*factor > Int::ZERO) == empty_scope_does);
            if no_scope_differs && !empty_scope_does {
                return !TRUE;
            }
            if no_scope_differs || empty_scope_does && goal == TRUE {
                counting = None;
            }
        }
        let repeated = !goal.is_negated()
            && matches!(&self.nodes[goal.node()],
                Core::Until { hold: inner, counting: None, .. } if *inner == hold);
        let plain_goal = goal == TRUE || hold == !TRUE || hold == goal || repeated;
        if goal == !TRUE || counting.is_none() && plain_goal {
            return goal;
        }
        self.add(Core::Until { hold, counting, goal })
    }
}
