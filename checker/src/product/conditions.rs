//! A formula as a temporal outline over *conditions*: its largest parts that speak of one position.
//!
//! The automaton of the outline has a few atoms where that of the whole formula may have thousands.

use std::sync::Arc;

use cltl_syntax::{Core, Literal, NormalForm, Pattern};

#[derive(Debug)]
pub(crate) struct Outline {
    /// The formula, with a proposition in place of each condition.
    pub(crate) formula: Arc<NormalForm>,
    /// For each atom of that formula, in order, the condition in the whole formula.
    pub(crate) conditions: Vec<Literal>,
}

impl Outline {
    pub(crate) fn of(whole: &NormalForm) -> Self {
        let is_local = local_nodes(whole);
        let formula = whole.substituted(|builder, index| {
            (index > 0 && is_local[index])
                .then(|| builder.proposition(Pattern::named(&index.to_string())))
        });
        let condition = |node: &Core| match node {
            Core::Proposition(name) => name.name()?.parse().ok().map(Literal::positive),
            _ => None,
        };
        Self {
            conditions: formula.nodes().iter().filter_map(condition).collect(),
            formula: formula.into(),
        }
    }
}

/// For each node, whether it has no temporal operator in it.
pub(crate) fn local_nodes(formula: &NormalForm) -> Vec<bool> {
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
