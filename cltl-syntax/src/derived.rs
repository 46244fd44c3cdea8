//! Formulas that are made from another, to ask what a part of it contributes.

use crate::{Formula, Node, NodeId};

impl Formula {
    /// One subformula as a formula of its own. It has no text, and so no mentions.
    #[must_use]
    pub fn subformula(&self, node: NodeId) -> Self {
        Self { nodes: self.nodes[..=node.index()].into(), root: node, ..Self::truth() }
    }

    /// `F` of this formula.
    #[must_use]
    pub fn eventually(&self) -> Self {
        self.under(Node::Eventually(None, self.root))
    }

    /// The negation of this formula.
    #[must_use]
    pub fn negated(&self) -> Self {
        self.under(Node::Not(self.root))
    }

    fn under(&self, operator: Node) -> Self {
        let nodes = self.nodes.iter().cloned().chain([operator]).collect();
        Self { nodes, root: NodeId(self.nodes.len() as u32), ..self.clone() }
    }

    /// The formula with a constant wherever the subformula `node` stands. Every id is kept.
    #[must_use]
    pub fn with_constant(&self, node: NodeId, value: bool) -> Self {
        let mut nodes = self.nodes.to_vec();
        nodes[node.index()] = Node::Constant(value);
        Self { nodes: nodes.into(), ..self.clone() }
    }
}
