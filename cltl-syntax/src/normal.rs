//! Formulas reduced to the paper's grammar, with negation as a sign on references.

use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Constraint, Counting, Formula, Int, Node, NodeId, Pattern};

/// A subformula of a [`NormalForm`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    /// The constant `true`, in every normal form. `!Literal::TRUE` is `false`.
    pub const TRUE: Self = Self(0);

    /// The literal that says that the subformula at `node` holds.
    pub fn positive(node: usize) -> Self {
        Self(2 * node as u32)
    }

    /// The subformula's place in [`NormalForm::nodes`].
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether this says that the subformula fails.
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// The negation if `negate`, otherwise the literal itself.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// A number below twice the count of nodes, different for each literal.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// An operator of the paper's grammar. The list is closed: the grammar defines the logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Core {
    /// `true`
    True,
    /// A proposition.
    Proposition(Pattern),
    /// A constraint on counters.
    Constraint(Constraint<String>),
    /// A conjunction of two or more.
    And(Vec<Literal>),
    /// `X a`
    Next(Literal),
    /// `hold U[counting] goal`
    Until {
        /// What holds up to the goal.
        hold: Literal,
        /// The constraint on the positions before the goal; `None` for a plain until.
        counting: Option<Constraint<Literal>>,
        /// What ends the scope.
        goal: Literal,
    },
}

impl Core {
    /// The direct subformulas, counted ones included.
    pub fn operands(&self) -> Vec<Literal> {
        match self {
            Self::True | Self::Proposition(_) | Self::Constraint(_) => Vec::new(),
            Self::And(operands) => operands.clone(),
            Self::Next(operand) => vec![*operand],
            Self::Until { hold, counting, goal } => {
                let counted = counting.iter().flat_map(|it| &it.terms).map(|term| term.1);
                [*hold, *goal].into_iter().chain(counted).collect()
            }
        }
    }
}

/// A formula built from [`Core`] operators alone, with constants folded away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NormalForm {
    nodes: Vec<Core>,
    root: Literal,
}

impl NormalForm {
    pub(crate) fn of(formula: &Formula) -> Self {
        let mut builder = Builder::default();
        builder.add(Core::True);
        for node in formula.nodes() {
            let literal = builder.translate(node);
            builder.translated.push(literal);
        }
        let root = builder.translated[formula.root().index()];
        Self { nodes: builder.nodes.into_iter().collect(), root }.without_unused_nodes()
    }

    fn without_unused_nodes(self) -> Self {
        let mut used = vec![false; self.nodes.len()];
        (used[0], used[self.root.node()]) = (true, true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if used[index] {
                node.operands().iter().for_each(|operand| used[operand.node()] = true);
            }
        }
        let mut kept = Self { nodes: Vec::new(), root: self.root };
        let mut places = Vec::new();
        let moved = |places: &[usize], old: &mut Literal| {
            *old = Literal::positive(places[old.node()]).negated_if(old.is_negated());
        };
        for (mut node, used) in self.nodes.into_iter().zip(used) {
            places.push(kept.nodes.len());
            if !used {
                continue;
            }
            match &mut node {
                Core::True | Core::Proposition(_) | Core::Constraint(_) => {}
                Core::And(operands) => operands.iter_mut().for_each(|it| moved(&places, it)),
                Core::Next(operand) => moved(&places, operand),
                Core::Until { hold, counting, goal } => {
                    let counted = counting.iter_mut().flat_map(|it| &mut it.terms);
                    let operands = counted.map(|term| &mut term.1).chain([hold, goal]);
                    operands.for_each(|it| moved(&places, it));
                }
            }
            kept.nodes.push(node);
        }
        moved(&places, &mut kept.root);
        kept
    }

    /// Every subformula once, operands before their operator. The first is [`Core::True`].
    pub fn nodes(&self) -> &[Core] {
        &self.nodes
    }

    /// The whole formula.
    pub fn root(&self) -> Literal {
        self.root
    }

    /// The normal form of the negation.
    #[must_use]
    pub fn negated(self) -> Self {
        Self { root: !self.root, ..self }
    }

    /// Whether any until has a counting constraint; if none has, this is plain LTL.
    pub fn counts(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Core::Until { counting: Some(_), .. }))
    }
}

/// Conjunctions up to this size are merged into the conjunction around them. Copying larger ones
/// would make a deeply nested formula quadratic.
const MERGED_OPERANDS: usize = 32;

#[derive(Default)]
struct Builder {
    nodes: IndexSet<Core, FxBuildHasher>,
    translated: Vec<Literal>,
}

impl Builder {
    fn add(&mut self, node: Core) -> Literal {
        Literal::positive(self.nodes.insert_full(node).0)
    }

    fn translate(&mut self, node: &Node) -> Literal {
        const TRUE: Literal = Literal::TRUE;
        let of = |id: &NodeId| self.translated[id.index()];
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

    /// A constraint and its dual share one node.
    fn constraint(&mut self, constraint: Constraint<String>) -> Literal {
        let constraint = constraint.simplified();
        match constraint.constant() {
            Some(value) => Literal::TRUE.negated_if(!value),
            None if constraint.terms[0].0 < Int::ZERO => {
                !self.add(Core::Constraint(constraint.dual()))
            }
            None => self.add(Core::Constraint(constraint)),
        }
    }

    fn and(&mut self, operands: Vec<Literal>) -> Literal {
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
    fn next(&mut self, operand: Literal) -> Literal {
        if operand.node() == Literal::TRUE.node() {
            return operand;
        }
        self.add(Core::Next(Literal::positive(operand.node()))).negated_if(operand.is_negated())
    }

    fn until(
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
