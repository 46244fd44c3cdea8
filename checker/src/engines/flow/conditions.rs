//! The conditions of the formula, as terms of a query.

use std::sync::Arc;

use aps_encoding::{Query, TermId};
use cltl_syntax::Literal;
use rustc_hash::FxHashMap;

use crate::product::atoms::{Atoms, Gate};
use crate::product::rule::LinearConstraint;

pub(super) struct Conditions {
    pub(super) atoms: Arc<Atoms>,
    /// For each node, whether a proposition is in it.
    reads_props: Vec<bool>,
}

impl Conditions {
    pub(super) fn new(atoms: &Arc<Atoms>) -> Self {
        let mut reads_props = Vec::<bool>::new();
        for gate in &atoms.gates {
            reads_props.push(match gate {
                Gate::And(operands) => operands.iter().any(|operand| reads_props[operand.node()]),
                _ => matches!(gate, Gate::Proposition),
            });
        }
        Self { atoms: Arc::clone(atoms), reads_props }
    }

    pub(super) fn size(&self) -> usize {
        self.reads_props.len()
    }

    pub(super) fn reads_props(&self, condition: Literal) -> bool {
        self.reads_props[condition.node()]
    }

    /// The term that says that all of `cube` holds. `memo` is for one class and one `holds`.
    pub(super) fn term(
        &self,
        cube: &[Literal],
        class: u32,
        holds: &impl Fn(&LinearConstraint, &mut Query) -> TermId,
        memo: &mut FxHashMap<usize, TermId>,
        query: &mut Query,
    ) -> TermId {
        let mut all = Vec::new();
        for literal in cube {
            let node = literal.node();
            let term = match (&self.atoms.gates[node], memo.get(&node)) {
                (_, Some(&known)) => known,
                (Gate::Comparison(index), _) => holds(&self.atoms.comparisons[*index], query),
                (Gate::Proposition, _) if !self.atoms.class_has(class, node) => TermId::FALSE,
                (Gate::And(operands), _) => stacker::maybe_grow(128 << 10, 4 << 20, || {
                    self.term(operands, class, holds, memo, query)
                }),
                (Gate::True | Gate::Proposition, _) => TermId::TRUE,
                (Gate::Temporal, _) => unreachable!("a condition has no temporal operator"),
            };
            memo.insert(node, term);
            all.push(if literal.is_negated() { query.not(term) } else { term });
        }
        query.and(all)
    }

    pub(super) fn describe(&self, cube: &[Literal]) -> String {
        let parts: Vec<_> =
            cube.iter().map(|&it| self.atoms.formula.display(it).to_string()).collect();
        if let [only] = &parts[..] { only.clone() } else { format!("({})", parts.join(") & (")) }
    }
}
