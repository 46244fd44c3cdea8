//! Queries about a witness, made of *points*, which are positions, and *stretches* between them.
//!
//! Each method adds variables, and asserts only what is true if they take their values from the path of
//! a witness. So a query has a model whenever there is a witness of the shape that it describes.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::Literal;

use super::{Derivation, Stretch};
use crate::graph::ProductArc;
use crate::model::{Gate, all_satisfied, satisfied, sum};
use crate::{Checked, Context};

/// One position of a witness.
#[derive(Default)]
pub(super) struct Point {
    /// By variable.
    pub(super) values: Vec<Sum>,
    /// The nodes that it may be at, each with a number that is 1 if it is there, and otherwise 0.
    pub(super) nodes: BTreeMap<usize, Sum>,
    /// For each class that has been asked about, the truths of the goal's nodes.
    truths: RefCell<BTreeMap<usize, Vec<TermId>>>,
}

pub(super) struct Encoder<'a> {
    pub(super) derivation: &'a Derivation,
    pub(super) query: Query,
    pub(super) stretches: Vec<Stretch>,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(derivation: &'a Derivation, context: &mut Context<'_>) -> Self {
        Self { derivation, query: context.new_query(), stretches: Vec::new() }
    }

    /// Shows that no witness has the shape that has been described.
    pub(super) fn refute(mut self, context: &mut Context<'_>, claim: &str) -> Checked {
        let is_false = self.query.assertions().contains(&TermId::FALSE);
        let counterexample = if is_false { TermId::FALSE } else { TermId::TRUE };
        context.refute(&mut self.query, counterexample, &self.stretches, claim)
    }

    /// Any value that the variable can have, as far as its congruence tells.
    pub(super) fn value(&mut self, variable: usize) -> Sum {
        let multiple = self.query.number("value", variable);
        match self.derivation.congruences.get(variable) {
            Some((offset, modulus)) => &multiple * modulus + &Sum::constant(offset.clone()),
            None => multiple,
        }
    }

    /// The values at position 0 of a run that begins with `start`.
    pub(super) fn first_values(&mut self, start: usize) -> Vec<Sum> {
        let start = &self.derivation.model.starts[start];
        let parameters: Vec<_> =
            (0..start.parameters).map(|place| self.query.number("parameter", place)).collect();
        let is_allowed = satisfied(&start.guard, &parameters, &mut self.query);
        self.query.imply(&[], is_allowed);
        let mut values: Vec<_> = start.values.iter().map(|term| sum(term, &parameters)).collect();
        values.resize(self.derivation.variables(), Sum::ZERO);
        values
    }

    pub(super) fn first_point(&mut self, start: usize) -> Point {
        let values = self.first_values(start);
        self.point(values, &BTreeSet::from([self.derivation.graph.initial[start]]))
    }

    /// Any position, with nothing said of its node.
    pub(super) fn anywhere(&mut self) -> Point {
        let values =
            (0..self.derivation.variables()).map(|variable| self.value(variable)).collect();
        self.with_facts(values)
    }

    fn with_facts(&mut self, values: Vec<Sum>) -> Point {
        for fact in self.derivation.facts.chunks(1) {
            let holds = all_satisfied(fact, &values, &mut self.query);
            self.query.assert(holds);
        }
        Point { values, ..Point::default() }
    }

    /// A position with these values, at one of the `nodes`. A witness goes on from there.
    pub(super) fn point(&mut self, values: Vec<Sum>, nodes: &BTreeSet<usize>) -> Point {
        let (graph, mut point) = (&self.derivation.graph, self.with_facts(values));
        for &node in nodes {
            let is_here =
                if nodes.len() == 1 { Sum::constant(1) } else { self.query.natural("at", node) };
            point.nodes.insert(node, is_here);
        }
        self.query.imply_eq(&[], &point.nodes.values().cloned().sum(), &Sum::constant(1));
        let mut onward = graph.live();
        onward.retain(|&arc| nodes.contains(&graph.arcs[arc].source));
        self.take_one_of(&onward, &point, |_, _| TermId::TRUE);
        point
    }

    /// The term that says that the automaton can take the arc's transition at `point`.
    pub(super) fn reads(&mut self, arc: usize, point: &Point) -> TermId {
        let (derivation, query) = (self.derivation, &mut self.query);
        let (model, transition) = (&derivation.model, derivation.transition(arc));
        let class = model.edges[derivation.graph.arcs[arc].edge].class;
        let all_hold = |literals: &[Literal], truths: &[TermId], query: &mut Query| {
            let mut all = Vec::new();
            for literal in literals {
                let truth = truths[literal.node()];
                all.push(if literal.is_negated() { query.not(truth) } else { truth });
            }
            query.and(all)
        };
        let mut by_class = point.truths.borrow_mut();
        let truths = by_class.entry(class).or_default();
        let needed = transition.cube.iter().map(|literal| literal.node() + 1).max().unwrap_or(0);
        for node in truths.len()..needed {
            let truth = match &model.gates[node] {
                Gate::Proposition if model.class_has(class, node) => TermId::TRUE,
                Gate::Proposition => TermId::FALSE,
                Gate::Comparison(test) => {
                    all_satisfied(std::slice::from_ref(test), &point.values, query)
                }
                Gate::And(operands) => all_hold(operands, truths, query),
                Gate::Unknown => query.boolean(),
            };
            truths.push(truth);
        }
        let both = [
            all_hold(&transition.cube, truths, query),
            satisfied(&transition.rule.guard, &point.values, query),
        ];
        query.and(both)
    }

    pub(super) fn is_at(&mut self, node: usize, point: &Point) -> TermId {
        let is_here = point.nodes.get(&node).unwrap_or(&Sum::ZERO).clone();
        self.query.ge(&is_here, &Sum::constant(1))
    }

    /// Asserts that the path takes one of the `arcs` at `point`. Arcs that differ only in their edges
    /// are looked at together, and `also` says what else holds if one of those is taken.
    pub(super) fn take_one_of(
        &mut self,
        arcs: &[usize],
        point: &Point,
        also: impl Fn(&mut Self, &[usize]) -> TermId,
    ) {
        let Derivation { graph, model, .. } = self.derivation;
        let mut bundles = BTreeMap::<_, Vec<usize>>::new();
        for &arc in arcs {
            let ProductArc { source, target, edge, transition, .. } = graph.arcs[arc];
            bundles
                .entry((source, target, transition, model.edges[edge].class))
                .or_default()
                .push(arc);
        }
        let mut any = Vec::new();
        for ((source, ..), bundle) in bundles {
            let all =
                [self.is_at(source, point), self.reads(bundle[0], point), also(self, &bundle)];
            any.push(self.query.and(all));
        }
        self.query.imply_any(&[], any);
    }

    /// Asserts that the path takes one of the `arcs` at `point`, and says nothing of where that leads.
    pub(super) fn leave(&mut self, point: &Point, arcs: &[usize]) {
        let Derivation { graph, model, .. } = self.derivation;
        self.take_one_of(arcs, point, |encoder, bundle| {
            let state = model.edges[graph.arcs[bundle[0]].edge].source;
            if model.is_never_stuck && bundle.len() == model.outgoing[state].len() {
                return TermId::TRUE;
            }
            let mut any = Vec::new();
            for &arc in bundle {
                any.push(satisfied(
                    &model.rule(graph.arcs[arc].edge).guard,
                    &point.values,
                    &mut encoder.query,
                ));
            }
            encoder.query.or(any)
        });
    }
}
