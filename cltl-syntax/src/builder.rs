//! Building a formula in code.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Comparison, Counting, Formula, Node, NodeId};

/// Builds a [`Formula`] from its subformulas, operands first. The ids in the nodes that it takes
/// must be ones that it gave.
///
/// ```
/// use cltl_syntax::{Formula, FormulaBuilder, Node, Pattern};
///
/// let mut builder = FormulaBuilder::new();
/// let premise = builder.copy(&Formula::parse("G F tick")?);
/// let done = builder.add(Node::Proposition(Pattern::named("done")));
/// let whole = builder.add(Node::Implies(premise, done));
/// assert_eq!(builder.finish(whole).to_string(), "G F tick -> done");
/// # Ok::<(), cltl_syntax::SyntaxError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FormulaBuilder {
    nodes: IndexSet<Node, FxBuildHasher>,
}

impl FormulaBuilder {
    /// A builder with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The id of `node`, which is added if it is new. An `And` or `Or` of fewer than two operands
    /// becomes a constant or its operand.
    pub fn add(&mut self, node: Node) -> NodeId {
        let node = match &node {
            Node::And(operands) | Node::Or(operands) => match operands[..] {
                [] => Node::Constant(matches!(node, Node::And(_))),
                [only] => return only,
                _ => node,
            },
            _ => node,
        };
        NodeId(self.nodes.insert_full(node).0 as u32)
    }

    /// Adds all of `formula`, and gives the id of the whole.
    pub fn copy(&mut self, formula: &Formula) -> NodeId {
        let mut images = Vec::<NodeId>::new();
        for node in formula.nodes() {
            let counting = node.counting().map(|counting| {
                let Comparison { terms, relation, bound } = counting.comparison();
                let terms = terms.iter().map(|(factor, id)| (factor.clone(), images[id.index()]));
                Counting(Comparison::new(terms.collect(), *relation, bound.clone()))
            });
            images.push(self.add(node.rebuilt(|id| images[id.index()], counting)));
        }
        images[formula.root().index()]
    }

    /// The formula whose whole is `root`. It has no text, and so no mentions.
    pub fn finish(self, root: NodeId) -> Formula {
        Formula { nodes: self.nodes.into_iter().collect(), root, ..Formula::truth() }
    }
}

impl Node {
    /// The same operator with other operands. A temporal operator gets `counting` as its constraint.
    #[must_use]
    pub fn rebuilt(&self, operand: impl Fn(NodeId) -> NodeId, counting: Option<Counting>) -> Self {
        match self {
            Self::Constant(_) | Self::Proposition(_) | Self::Comparison(_) => self.clone(),
            Self::Not(a) => Self::Not(operand(*a)),
            Self::And(all) => Self::And(all.iter().copied().map(operand).collect()),
            Self::Or(any) => Self::Or(any.iter().copied().map(operand).collect()),
            Self::Implies(a, b) => Self::Implies(operand(*a), operand(*b)),
            Self::Iff(a, b) => Self::Iff(operand(*a), operand(*b)),
            Self::Next(a) => Self::Next(operand(*a)),
            Self::Eventually(_, a) => Self::Eventually(counting, operand(*a)),
            Self::Always(_, a) => Self::Always(counting, operand(*a)),
            Self::Until(a, _, b) => Self::Until(operand(*a), counting, operand(*b)),
            Self::Release(a, _, b) => Self::Release(operand(*a), counting, operand(*b)),
            Self::WeakUntil(a, _, b) => Self::WeakUntil(operand(*a), counting, operand(*b)),
        }
    }
}
