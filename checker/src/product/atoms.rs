//! The parts of a formula that speak of one position, over the variables and edges of a model.
//!
//! The automaton reads the largest such parts, its *conditions*, and does not look inside them. So it
//! stays small even if a condition has thousands of comparisons.

use std::sync::Arc;

use cltl_syntax::{Core, Literal, NormalForm};
use counter_system::{Condition, EdgeId, System};

use super::rule::LinearConstraint;
use super::transition_system::TransitionSystem;
use crate::Table;

/// A node of the formula, as far as one position tells its truth.
#[derive(Debug)]
pub(crate) enum Gate {
    True,
    /// Its truth depends on the class of the edge that leaves the position.
    Proposition,
    /// An index into the comparisons.
    Comparison(usize),
    And(Vec<Literal>),
    /// It has a temporal operator in it.
    Temporal,
}

#[derive(Debug)]
pub(crate) struct Atoms {
    pub(crate) formula: Arc<NormalForm>,
    /// By the node of the formula.
    pub(crate) gates: Vec<Gate>,
    pub(crate) comparisons: Vec<LinearConstraint>,
    /// Edges are of one *class* if the formula's propositions cannot tell the positions that they
    /// leave apart. This has, for each class, the proposition nodes that hold, in order.
    classes: Table<Vec<usize>>,
    edge_classes: Vec<u32>,
}

impl Atoms {
    pub(crate) fn new(model: &TransitionSystem, formula: &Arc<NormalForm>) -> Self {
        let (mut gates, mut comparisons) = (Vec::new(), Vec::new());
        for node in formula.nodes() {
            let is_temporal = |operand: &Literal| matches!(gates[operand.node()], Gate::Temporal);
            gates.push(match node {
                Core::True => Gate::True,
                Core::Proposition(_) => Gate::Proposition,
                Core::Constraint(constraint) => {
                    // A counter that the model lacks is 0.
                    let variable = |name: &String| model.variable(model.system.counter(name)?);
                    comparisons.push(constraint.map(variable).simplified());
                    Gate::Comparison(comparisons.len() - 1)
                }
                Core::And(operands) if !operands.iter().any(is_temporal) => {
                    Gate::And(operands.clone())
                }
                Core::And(_) | Core::Next(_) | Core::Until { .. } => Gate::Temporal,
            });
        }
        let (classes, edge_classes) = classify_edges(&model.system, formula);
        Self { formula: Arc::clone(formula), gates, comparisons, classes, edge_classes }
    }

    pub(crate) fn class_count(&self) -> usize {
        self.classes.len()
    }

    #[inline]
    pub(crate) fn class(&self, edge: EdgeId) -> u32 {
        self.edge_classes[edge.index()]
    }

    /// Whether the proposition at `node` holds in a class.
    pub(crate) fn class_has(&self, class: u32, node: usize) -> bool {
        self.classes[class as usize].binary_search(&node).is_ok()
    }

    /// The truths at a position of `class`, as far as `known` tells those of the comparisons.
    pub(crate) fn truths(&self, class: u32, known: impl Fn(usize) -> Option<bool>) -> Truths {
        let mut truths = Truths(Vec::with_capacity(self.gates.len()));
        for (node, gate) in self.gates.iter().enumerate() {
            let truth = match gate {
                Gate::True => Some(true),
                Gate::Proposition => Some(self.class_has(class, node)),
                Gate::Comparison(index) => known(*index),
                Gate::And(operands) if !truths.allow(operands) => Some(false),
                Gate::And(operands) => truths.confirm(operands).then_some(true),
                Gate::Temporal => None,
            };
            truths.0.push(truth);
        }
        truths
    }

    /// What a literal without temporal operators asks of the variables, at a position of `class`.
    /// `room` counts down the nodes of the tree, as shared subformulas can make it far larger than
    /// the formula; `None` if it is used up.
    pub(crate) fn condition(
        &self,
        literal: Literal,
        class: u32,
        room: &mut usize,
    ) -> Option<Condition<usize>> {
        *room = room.checked_sub(1)?;
        let negated = literal.is_negated();
        Some(match &self.gates[literal.node()] {
            Gate::True => Condition::constant(!negated),
            Gate::Proposition => {
                Condition::constant(self.class_has(class, literal.node()) != negated)
            }
            Gate::Comparison(index) if negated => self.comparisons[*index].dual().into(),
            Gate::Comparison(index) => self.comparisons[*index].clone().into(),
            Gate::And(operands) => {
                let mut parts = Vec::new();
                for operand in operands {
                    parts.push(self.condition(operand.negated_if(negated), class, room)?);
                }
                if negated { Condition::any(parts) } else { Condition::all(parts) }
            }
            Gate::Temporal => return None,
        })
    }
}

fn classify_edges(system: &System, formula: &NormalForm) -> (Table<Vec<usize>>, Vec<u32>) {
    let mut nodes_of = vec![Vec::new(); system.propositions().len()];
    for (index, node) in formula.nodes().iter().enumerate() {
        if let Core::Proposition(pattern) = node {
            for proposition in system.matching(pattern) {
                nodes_of[proposition.index()].push(index);
            }
        }
    }
    let (mut classes, mut by_label, mut of_edges) = (Table::default(), Vec::new(), Vec::new());
    for edge in system.edge_ids() {
        let label = system.position_label(edge).index();
        by_label.resize(by_label.len().max(label + 1), None);
        of_edges.push(*by_label[label].get_or_insert_with(|| {
            let props = system.position_props(edge).iter();
            let mut nodes: Vec<_> =
                props.flat_map(|prop| &nodes_of[prop.index()]).copied().collect();
            nodes.sort_unstable();
            nodes.dedup();
            classes.insert_full(nodes).0 as u32
        }));
    }
    (classes, of_edges)
}

/// By the node of the formula; `None` where it is open.
#[derive(Debug, Default)]
pub(crate) struct Truths(Vec<Option<bool>>);

impl Truths {
    #[inline]
    pub(crate) fn of(&self, literal: Literal) -> Option<bool> {
        self.0[literal.node()].map(|truth| truth != literal.is_negated())
    }

    /// Whether no literal of `cube` is known to fail.
    #[inline]
    pub(crate) fn allow(&self, cube: &[Literal]) -> bool {
        for &literal in cube {
            if self.of(literal) == Some(false) {
                return false;
            }
        }
        true
    }

    /// Whether each literal of `cube` is known to hold.
    fn confirm(&self, cube: &[Literal]) -> bool {
        cube.iter().all(|&literal| self.of(literal) == Some(true))
    }
}
