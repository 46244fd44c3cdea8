//! Reasoning about the product of the automaton with the control graph, where the counters stay symbolic.
//!
//! A [`Derivation`] holds what has been shown so far. Each step of a certificate either adds something
//! that is true of all runs, or shows that a witness takes some arcs never or only finitely often. The
//! proof is complete when no arc is left that a witness could take infinitely often.

mod cells;
mod encoder;
mod induction;
mod routes;
mod stretches;

use std::collections::BTreeSet;

use aps_encoding::Usage;
use cltl_syntax::{Constraint, Int};
use counter_system::Affine;

use crate::automaton::{Automaton, Transition};
use crate::context::missing;
use crate::format::{self, Quantity, Step};
use crate::graph::{BYTES_PER_ARC, Graph, ProductArc};
use crate::model::Model;
use crate::{Checked, Context, Problem, Rejection, Table};
pub use stretches::Stretch;

/// Alternatives, each a conjunction.
type Law = Vec<Vec<Constraint<Quantity>>>;

/// A deduction while it is checked. A search for a certificate can try steps on one.
pub struct Derivation {
    problem: Problem,
    model: Model,
    automaton: Automaton,
    graph: Graph,
    /// For each node of the graph, the state of the model and that of the automaton.
    nodes: Table<(usize, usize)>,
    /// For each arc, its edge and its transition.
    arcs: Table<(usize, usize)>,
    /// For each counter, an offset and a modulus.
    congruences: Vec<(Int, Int)>,
    facts: Vec<Constraint<usize>>,
    laws: Vec<Law>,
    /// These two claim nothing. They only have the queries describe a stretch in more detail.
    thresholds: Vec<Constraint<usize>>,
    probes: Vec<(usize, bool)>,
}

impl Derivation {
    /// Checks the automaton, and builds its product with the model, or with `any_model` at all.
    pub fn new(
        problem: &Problem,
        automaton: &format::Automaton,
        any_model: bool,
        context: &mut Context<'_>,
    ) -> Result<Self, Rejection> {
        let model = if any_model { Model::any(problem) } else { Model::new(problem) };
        let automaton = Automaton::check(problem, automaton, model.counters, context)?;
        let (mut graph, mut nodes, mut arcs) =
            (Graph::default(), Table::default(), Table::default());
        for start in &model.starts {
            graph.initial.push(nodes.insert_full((start.state, 0)).0);
        }
        let letters: Vec<_> =
            (0..model.classes.len()).map(|class| model.truths(class, |_| None)).collect();
        while let Some(&(state, automaton_state)) = nodes.get_index(graph.nodes) {
            for &transition in &automaton.outgoing[automaton_state] {
                let Transition { target, cube, .. } = &automaton.transitions[transition];
                for &edge in &model.outgoing[state] {
                    if letters[model.edges[edge].class].allow(cube) {
                        let target = nodes.insert_full((model.edges[edge].target, *target)).0;
                        graph.arcs.push(ProductArc {
                            source: graph.nodes,
                            target,
                            edge,
                            transition,
                            usage: Usage::Any,
                        });
                        arcs.insert((edge, transition));
                    }
                }
                context.poll(2 * BYTES_PER_ARC * graph.arcs.len())?;
            }
            graph.nodes += 1;
        }
        graph.trim(&automaton);
        let congruences = vec![(Int::ZERO, Int::ONE); model.counters];
        let (problem, (facts, laws, thresholds, probes)) = (problem.clone(), Default::default());
        Ok(Self {
            problem,
            model,
            automaton,
            graph,
            nodes,
            arcs,
            congruences,
            facts,
            laws,
            thresholds,
            probes,
        })
    }

    /// Checks one step, and takes in what it shows. After an error nothing has changed.
    pub fn apply(&mut self, step: &Step, context: &mut Context<'_>) -> Result<(), Rejection> {
        context.poll(0)?;
        match step {
            Step::Congruences(given) => self.congruences = self.check_congruences(given)?,
            Step::Facts(given) => {
                let facts = self.check_facts(given, context)?;
                self.facts.extend(facts);
            }
            Step::Law(given) => {
                let law = self.check_law(given, context)?;
                self.laws.push(law);
            }
            Step::Threshold(test) => self.thresholds.push(test.over_values(self.model.counters)?),
            Step::Probe { edge, last } => self.probes.push((*edge, *last)),
            Step::Cut { arcs, depth, ahead } => {
                let arcs = self.live_among(arcs);
                self.check_cut(&arcs, *depth, *ahead, context)?;
                self.limit(&arcs, Usage::Never);
            }
            Step::NoCycle { arc, depth, untils } => {
                let arc = self.arc(*arc)?;
                if let Some(component) =
                    self.fair_components().iter().find(|inner| inner.contains(&arc))
                {
                    self.check_no_cycle(
                        component,
                        *depth,
                        &self.problem.literals(untils)?,
                        context,
                    )?;
                    self.limit(component, Usage::Finite);
                }
            }
            Step::Cells { cells, moves, rankings } => {
                let usage = self.check_cells(cells, moves, rankings, context)?;
                for (arc, usage) in self.graph.arcs.iter_mut().zip(usage) {
                    arc.usage = usage;
                }
                self.graph.trim(&self.automaton);
            }
        }
        Ok(())
    }

    /// The product, with what is left of each arc. It has an initial node for each start of the model.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The state of the model and that of the automaton at a node of the graph.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn node(&self, node: usize) -> (usize, usize) {
        self.nodes[node]
    }

    /// The components in which a witness could still stay for ever, each as its arcs.
    pub fn fair_components(&self) -> Vec<Vec<usize>> {
        self.graph.fair_components(&self.graph.recurrent(), &self.automaton)
    }

    fn limit(&mut self, arcs: &[usize], usage: Usage) {
        for &arc in arcs {
            self.graph.arcs[arc].usage = usage;
        }
        self.graph.trim(&self.automaton);
    }

    fn arc(&self, (edge, transition): (usize, usize)) -> Checked<usize> {
        let arc = self.arcs.get_index_of(&(edge, transition));
        arc.ok_or_else(|| missing(format_args!("arc of edge {edge} and transition {transition}")))
    }

    fn live_among(&self, given: &[format::Arcs]) -> Vec<usize> {
        let (mut with_any_edge, mut single) = (BTreeSet::new(), BTreeSet::new());
        for format::Arcs { transition, edges } in given {
            match edges {
                None => drop(with_any_edge.insert(*transition)),
                Some(edges) => single.extend(edges.iter().map(|&edge| (edge, *transition))),
            }
        }
        let mut live = self.graph.live();
        live.retain(|&arc| {
            with_any_edge.contains(&self.arcs[arc].1) || single.contains(&self.arcs[arc])
        });
        live
    }

    fn variables(&self) -> usize {
        self.model.counters + self.automaton.balances.len()
    }

    fn transition(&self, arc: usize) -> &Transition {
        &self.automaton.transitions[self.graph.arcs[arc].transition]
    }

    /// What an arc does to the counters and to the balances.
    fn updates(&self, arc: usize) -> impl Iterator<Item = &(usize, Affine<usize>)> {
        self.model
            .rule(self.graph.arcs[arc].edge)
            .updates
            .iter()
            .chain(&self.transition(arc).rule.updates)
    }
}
