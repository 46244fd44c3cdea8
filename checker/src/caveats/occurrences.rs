//! Where the subformulas of a formula stand: under how many negations, and at which positions.

use cltl_syntax::{Formula, Node, NodeId};

/// All the places of one subformula, taken together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    pub(super) node: NodeId,
    pub(super) polarity: Polarity,
    /// Whether the formula reads it at position 0 alone.
    pub(super) only_at_start: bool,
}

/// How the truth of the whole formula follows that of a subformula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polarity {
    /// If the subformula holds at more positions, the whole holds on no fewer runs.
    Positive,
    Negative,
    Mixed,
}

impl Polarity {
    fn within(self, outer: Self) -> Self {
        match (self, outer) {
            (Self::Mixed, _) | (_, Self::Mixed) => Self::Mixed,
            _ if self == outer => Self::Positive,
            _ => Self::Negative,
        }
    }
}

impl Occurrence {
    fn merged(self, other: Self) -> Self {
        Self {
            node: self.node,
            polarity: if self.polarity == other.polarity { self.polarity } else { Polarity::Mixed },
            only_at_start: self.only_at_start && other.only_at_start,
        }
    }
}

/// Every subformula, each before its operands.
pub(super) fn occurrences(formula: &Formula) -> Vec<Occurrence> {
    let (root, mut found) = (formula.root(), vec![None; formula.nodes().len()]);
    found[root.index()] =
        Some(Occurrence { node: root, polarity: Polarity::Positive, only_at_start: true });
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        let Some(outer) = found[index] else { continue };
        let only_at_start = outer.only_at_start && is_boolean(node);
        for (operand, polarity) in operands(node) {
            let here = Occurrence {
                node: operand,
                polarity: polarity.within(outer.polarity),
                only_at_start,
            };
            let known = &mut found[operand.index()];
            *known = Some(known.map_or(here, |known| known.merged(here)));
        }
    }
    found.into_iter().rev().flatten().collect()
}

fn is_boolean(node: &Node) -> bool {
    matches!(node, Node::Not(_) | Node::And(_) | Node::Or(_) | Node::Implies(..) | Node::Iff(..))
}

/// A constraint picks the scopes of a temporal operator whatever its operands are, so the operator
/// is monotone in those. What it counts is taken as mixed.
fn operands(node: &Node) -> Vec<(NodeId, Polarity)> {
    match node {
        Node::Not(a) => vec![(*a, Polarity::Negative)],
        Node::Implies(a, b) => vec![(*a, Polarity::Negative), (*b, Polarity::Positive)],
        Node::Iff(a, b) => vec![(*a, Polarity::Mixed), (*b, Polarity::Mixed)],
        _ => {
            let terms = node.counting().into_iter().flat_map(|it| &it.comparison().terms);
            let counted = terms.map(|(_, counted)| (*counted, Polarity::Mixed));
            node.operands().into_iter().map(|it| (it, Polarity::Positive)).chain(counted).collect()
        }
    }
}
