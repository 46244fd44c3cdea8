//! The conditions of the formula, over the variables of the flow equation.

use aps_encoding::{Query, TermId};
use cltl_syntax::{Core, Literal};
use rustc_hash::FxHashMap;

use super::Fact;
use crate::product::conditions::Classes;
use crate::reduction::View;

pub(super) struct Atoms {
    view: View,
    pub(super) classes: Classes,
    /// For each node that is a comparison, what it says.
    facts: FxHashMap<usize, Fact>,
    /// For each node, whether a proposition is in it.
    reads_props: Vec<bool>,
}

impl Atoms {
    /// `variable` tells the variable of each counter that the formula compares.
    pub(super) fn new(view: &View, variable: impl Fn(&str) -> Option<usize>) -> Self {
        let (mut facts, mut reads_props) = (FxHashMap::default(), Vec::<bool>::new());
        for (index, node) in view.goal.nodes().iter().enumerate() {
            if let Core::Constraint(constraint) = node {
                facts.insert(index, constraint.map(|name| variable(name)).simplified());
            }
            reads_props.push(
                matches!(node, Core::Proposition(_))
                    || node.operands().iter().any(|it| reads_props[it.node()]),
            );
        }
        Self {
            view: view.clone(),
            classes: Classes::new(&view.system, &view.goal),
            facts,
            reads_props,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.reads_props.len()
    }

    pub(super) fn reads_props(&self, condition: Literal) -> bool {
        self.reads_props[condition.node()]
    }

    /// The truth of each node at a position of `class`, as far as `known` tells that of comparisons.
    pub(super) fn truths(&self, class: u32, known: impl Fn(&Fact) -> Option<bool>) -> Truths {
        let mut truths = Truths(Vec::with_capacity(self.size()));
        for (index, node) in self.view.goal.nodes().iter().enumerate() {
            let truth = match node {
                Core::True => Some(true),
                Core::Proposition(_) => Some(self.classes.has(class, index)),
                Core::Constraint(_) => known(&self.facts[&index]),
                Core::And(all) if !truths.allow(all) => Some(false),
                Core::And(all) => all.iter().all(|&it| truths.of(it) == Some(true)).then_some(true),
                Core::Next(_) | Core::Until { .. } => None,
            };
            truths.0.push(truth);
        }
        truths
    }

    /// The term that says that all of `cube` holds. `memo` is for one class and one `holds`.
    pub(super) fn term(
        &self,
        cube: &[Literal],
        class: u32,
        holds: &impl Fn(&Fact, &mut Query) -> TermId,
        memo: &mut FxHashMap<usize, TermId>,
        query: &mut Query,
    ) -> TermId {
        let mut all = Vec::new();
        for literal in cube {
            let node = literal.node();
            let term = match (&self.view.goal.nodes()[node], memo.get(&node)) {
                (_, Some(&known)) => known,
                (Core::Constraint(_), _) => holds(&self.facts[&node], query),
                (Core::Proposition(_), _) if !self.classes.has(class, node) => TermId::FALSE,
                (Core::And(operands), _) => stacker::maybe_grow(128 << 10, 4 << 20, || {
                    self.term(operands, class, holds, memo, query)
                }),
                (Core::True | Core::Proposition(_), _) => TermId::TRUE,
                (Core::Next(_) | Core::Until { .. }, _) => {
                    unreachable!("a condition has no temporal operator")
                }
            };
            memo.insert(node, term);
            all.push(if literal.is_negated() { query.not(term) } else { term });
        }
        query.and(all)
    }

    pub(super) fn describe(&self, cube: &[Literal]) -> String {
        let parts: Vec<_> = cube.iter().map(|&it| self.view.goal.display(it).to_string()).collect();
        if let [only] = &parts[..] { only.clone() } else { format!("({})", parts.join(") & (")) }
    }
}

/// By node; `None` where it is open.
pub(super) struct Truths(Vec<Option<bool>>);

impl Truths {
    pub(super) fn of(&self, literal: Literal) -> Option<bool> {
        self.0[literal.node()].map(|truth| truth != literal.is_negated())
    }

    /// Whether no literal of `cube` is known to fail.
    pub(super) fn allow(&self, cube: &[Literal]) -> bool {
        cube.iter().all(|&it| self.of(it) != Some(false))
    }
}
