//! The syntax tree of a formula, with equal subformulas shared.

use std::str::FromStr;
use std::sync::Arc;

use crate::{Ambiguity, Comparison, Counting, NormalForm, Pattern, Span, SyntaxError, parser};

/// A subformula of one [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    /// The place in [`Formula::nodes`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outermost operator of a subformula.
///
/// The list is closed so that code which gives formulas a meaning must cover every operator.
/// Further notation, like the frequency until, is read as these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `true` or `false`
    Constant(bool),
    /// `req` or `"SYN*"`
    Proposition(Pattern),
    /// `x - 2y >= 3`
    Comparison(Comparison<String>),
    /// `!a`
    Not(NodeId),
    /// `a & b & …`
    And(Vec<NodeId>),
    /// `a | b | …`
    Or(Vec<NodeId>),
    /// `a -> b`
    Implies(NodeId, NodeId),
    /// `a <-> b`
    Iff(NodeId, NodeId),
    /// `X a`
    Next(NodeId),
    /// `F[c] a`
    Eventually(Option<Counting>, NodeId),
    /// `G[c] a`
    Always(Option<Counting>, NodeId),
    /// `a U[c] b`
    Until(NodeId, Option<Counting>, NodeId),
    /// `a R[c] b`
    Release(NodeId, Option<Counting>, NodeId),
    /// `a W[c] b`
    WeakUntil(NodeId, Option<Counting>, NodeId),
}

impl Node {
    /// The operands of the operator, without the formulas that it counts.
    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Constant(_) | Self::Proposition(_) | Self::Comparison(_) => Vec::new(),
            Self::And(operands) | Self::Or(operands) => operands.clone(),
            Self::Not(a) | Self::Next(a) | Self::Eventually(_, a) | Self::Always(_, a) => vec![*a],
            Self::Implies(a, b)
            | Self::Iff(a, b)
            | Self::Until(a, _, b)
            | Self::Release(a, _, b)
            | Self::WeakUntil(a, _, b) => vec![*a, *b],
        }
    }

    /// The operator's counting constraint.
    pub fn counting(&self) -> Option<&Counting> {
        match self {
            Self::Eventually(counting, _)
            | Self::Always(counting, _)
            | Self::Until(_, counting, _)
            | Self::Release(_, counting, _)
            | Self::WeakUntil(_, counting, _) => counting.as_ref(),
            _ => None,
        }
    }
}

/// A name that a formula uses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mention {
    /// A proposition.
    Proposition(Pattern),
    /// A counter.
    Counter(String),
    /// A word such as `Xon`, which is read as `X on` and may have been meant as one name.
    Split(String),
    /// A word such as `TRUE`: a constant, unless the model has a proposition of that name.
    Constant(Pattern),
}

/// A CLTL formula. Cloning is cheap; equality ignores spacing and spelling.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) nodes: Arc<[Node]>,
    pub(crate) root: NodeId,
    pub(crate) mentions: Arc<[(Mention, Span)]>,
    pub(crate) ambiguities: Arc<[(Ambiguity, Span)]>,
}

impl Formula {
    /// Reads a formula. The spans of the result, and of an error, are offsets into `text`.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        parser::parse_formula(text, 0)
    }

    /// The formula `true`.
    pub fn truth() -> Self {
        let nodes = [Node::Constant(true)].into();
        Self { nodes, root: NodeId(0), mentions: [].into(), ambiguities: [].into() }
    }

    /// Every subformula once, operands before their operator.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The ids of the [`nodes`](Self::nodes), in order.
    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The whole formula.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Every name in the formula, with the place where it first stands.
    pub fn mentions(&self) -> &[(Mention, Span)] {
        &self.mentions
    }

    /// The places in the text that can be read in two ways.
    pub fn ambiguities(&self) -> &[(Ambiguity, Span)] {
        &self.ambiguities
    }

    /// Makes constants of `TRUE`, `True`, `1`, `FALSE`, `False` and `0`, except of those that
    /// `is_name` accepts. Until then they are propositions. Every subformula keeps its id.
    #[must_use]
    pub fn resolve(&self, is_name: impl Fn(&str) -> bool) -> Self {
        let constant = |node: &Node| match node {
            Node::Proposition(word) => word.constant().filter(|_| !is_name(&word.text())),
            _ => None,
        };
        if self.nodes.iter().all(|node| constant(node).is_none()) {
            return self.clone();
        }
        let resolved = |node| constant(node).map_or_else(|| node.clone(), Node::Constant);
        Self { nodes: self.nodes.iter().map(resolved).collect(), ..self.clone() }
    }

    /// An equivalent formula in the paper's grammar.
    pub fn normal_form(&self) -> NormalForm {
        NormalForm::of(self)
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root && self.nodes == other.nodes
    }
}

impl Eq for Formula {}

impl FromStr for Formula {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        Self::parse(text)
    }
}
