//! A formula as a temporal outline over *conditions*: its largest parts that speak of one position.
//!
//! The automaton of the outline has a few atoms where that of the whole formula may have thousands.

use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};
use counter_system::{EdgeId, System};

use crate::Table;

#[derive(Debug)]
pub(crate) struct Outline {
    /// The formula, with an atom in place of each condition. It is a comparison, so that the
    /// automaton tests it where a letter leaves it open, and does not take it to be free.
    pub(crate) formula: Arc<NormalForm>,
    /// For each atom of that formula, in order, the condition in the whole formula.
    pub(crate) conditions: Vec<Literal>,
}

impl Outline {
    pub(crate) fn of(whole: &NormalForm) -> Self {
        let is_local = local_nodes(whole);
        let formula = whole.substituted(|builder, index| {
            (index > 0 && is_local[index]).then(|| {
                builder.constraint(Constraint {
                    terms: vec![(Int::ONE, index.to_string())],
                    bound: Int::ONE,
                })
            })
        });
        let condition = |node: &Core| match node {
            Core::Constraint(it) => it.terms[0].1.parse().ok().map(Literal::positive),
            _ => None,
        };
        Self {
            conditions: formula.nodes().iter().filter_map(condition).collect(),
            formula: formula.into(),
        }
    }
}

/// For each node, whether it has no temporal operator in it.
fn local_nodes(formula: &NormalForm) -> Vec<bool> {
    let mut is_local: Vec<bool> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        is_local.push(match node {
            Core::True | Core::Proposition(_) | Core::Constraint(_) => true,
            Core::And(operands) => operands.iter().all(|it| is_local[it.node()]),
            Core::Next(_) | Core::Until { .. } => false,
        });
    }
    is_local
}

/// Edges are of one class if the formula's propositions cannot tell the positions that they leave apart.
#[derive(Debug)]
pub(crate) struct Classes {
    /// For each class, the proposition nodes that hold, in order.
    nodes: Table<Vec<usize>>,
    of_edges: Vec<u32>,
}

impl Classes {
    pub(crate) fn new(system: &System, formula: &NormalForm) -> Self {
        let mut nodes_of = vec![Vec::new(); system.propositions().len()];
        for (index, node) in formula.nodes().iter().enumerate() {
            if let Core::Proposition(pattern) = node {
                system.matching(pattern).iter().for_each(|it| nodes_of[it.index()].push(index));
            }
        }
        let mut classes = Self { nodes: Table::default(), of_edges: Vec::new() };
        for edge in system.edge_ids() {
            let mut class: Vec<_> = system
                .position_props(edge)
                .iter()
                .flat_map(|it| &nodes_of[it.index()])
                .copied()
                .collect();
            class.sort_unstable();
            class.dedup();
            classes.of_edges.push(classes.nodes.insert_full(class).0 as u32);
        }
        classes
    }

    pub(crate) fn count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn of(&self, edge: EdgeId) -> u32 {
        self.of_edges[edge.index()]
    }

    /// Whether the proposition at `node` holds in a class.
    pub(crate) fn has(&self, class: u32, node: usize) -> bool {
        self.nodes[class as usize].binary_search(&node).is_ok()
    }
}
