//! The parts of a query that lead from one point of a witness to a later one.

use std::collections::{BTreeMap, BTreeSet};

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Constraint, Int};
use counter_system::Affine;

use super::Derivation;
use super::encoder::{Encoder, Point};
use crate::format::{Inequality, Quantity};
use crate::model::{satisfied, sum, weighted};

/// Probes multiply with thresholds, so a short certificate could ask for a query of any size.
const MOST_TERMS_FOR_PROBES: usize = 2_000_000;

/// The steps between two positions of a run, in the variables of a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stretch {
    /// The values of the variables at the earlier position.
    pub entry: Vec<Sum>,
    /// Their values at the later position.
    pub exit: Vec<Sum>,
    /// The edges that may be taken, each with how often it is.
    pub counts: BTreeMap<usize, Sum>,
    /// The arcs that may be taken.
    pub arcs: Vec<usize>,
}

impl Stretch {
    /// The value of a quantity. It is 0 for one that the stretch does not have.
    pub fn value(&self, quantity: Quantity) -> Sum {
        let value = match quantity {
            Quantity::Value(variable) => self.exit.get(variable),
            Quantity::Earlier(variable) => self.entry.get(variable),
            Quantity::Count(edge) => self.counts.get(&edge),
        };
        value.cloned().unwrap_or_default()
    }

    /// The term that says that the stretch obeys a [law](crate::format::Step::Law).
    pub fn obeys(&self, law: &[Vec<Inequality>], query: &mut Query) -> TermId {
        let alternatives = law.iter().map(|all| all.iter().map(|leaf| &leaf.0));
        obeys(alternatives, &mut |quantity, _| self.value(quantity), query)
    }
}

pub(super) fn obeys<'a>(
    alternatives: impl Iterator<Item = impl Iterator<Item = &'a Constraint<Quantity>>>,
    value: &mut dyn FnMut(Quantity, &mut Query) -> Sum,
    query: &mut Query,
) -> TermId {
    let mut any = Vec::new();
    for alternative in alternatives {
        let mut all = Vec::new();
        for Constraint { terms, bound } in alternative {
            let term: Sum =
                terms.iter().map(|(factor, quantity)| &value(*quantity, query) * factor).sum();
            all.push(query.ge(&term, &Sum::constant(bound.clone())));
        }
        any.push(query.and(all));
    }
    query.or(any)
}

/// An edge, with the updates of the balances. Arcs with the same effect share one count.
type Effect<'a> = (usize, &'a [(usize, Affine<usize>)]);

/// For each effect, an arc that has it, and how often it happens.
type Counts<'a> = BTreeMap<Effect<'a>, (usize, Sum)>;

impl<'a> Encoder<'a> {
    /// The point after exactly one step by one of the `arcs`.
    pub(super) fn step(&mut self, entry: &Point, arcs: &[usize]) -> Point {
        let Derivation { graph, model, .. } = self.derivation;
        let targets = arcs.iter().map(|&arc| graph.arcs[arc].target).collect();
        let (exit, counts) = self.counted_stretch(entry, arcs, &targets);
        let total = counts.values().map(|(_, count)| count.clone()).sum();
        self.query.imply_eq(&[], &total, &Sum::constant(1));
        for (&(edge, _), (arc, count)) in &counts {
            let is_taken = self.query.ge(count, &Sum::constant(1));
            let is_enabled = satisfied(&model.rule(edge).guard, &entry.values, &mut self.query);
            self.query.imply(&[is_taken], is_enabled);
            for (variable, value) in self.derivation.updates(*arc) {
                if value.as_increment_of(variable).is_none() {
                    self.query.imply_eq(
                        &[is_taken],
                        &exit.values[*variable],
                        &sum(value, &entry.values),
                    );
                }
            }
        }
        self.take_one_of(arcs, entry, |encoder, bundle| {
            let taken = bundle.iter().map(|&arc| counts[&encoder.effect(arc)].1.clone()).sum();
            let both = [
                encoder.query.ge(&taken, &Sum::constant(1)),
                encoder.is_at(graph.arcs[bundle[0]].target, &exit),
            ];
            encoder.query.and(both)
        });
        exit
    }

    /// A point at one of the `nodes`, after any number of steps by these `arcs`.
    pub(super) fn stretch(
        &mut self,
        entry: &Point,
        arcs: &[usize],
        nodes: &BTreeSet<usize>,
    ) -> Point {
        let Derivation { graph, model, thresholds, .. } = self.derivation;
        let edges: BTreeSet<_> = arcs.iter().map(|&arc| graph.arcs[arc].edge).collect();
        let mut on_the_way: BTreeSet<_> = entry.nodes.keys().copied().collect();
        on_the_way.extend(arcs.iter().map(|&arc| graph.arcs[arc].target));
        // A test whose term no edge lowers stays true once it is. So the steps can be cut after each that
        // makes one true; and in each part, an edge that needs such a test has it from the outset.
        let mut rising: Vec<_> = thresholds.iter().collect();
        rising.retain(|test| {
            !edges.is_empty()
                && edges.iter().all(|&edge| model.rule(edge).never_lowers(&test.terms))
        });
        let mut parts_end = None;
        for part in 0..=rising.len() {
            let entry = parts_end.as_ref().unwrap_or(entry);
            let (exit, counts) = self.counted_stretch(
                entry,
                arcs,
                if part == rising.len() { nodes } else { &on_the_way },
            );
            for (&(edge, _), (_, count)) in &counts {
                for test in
                    model.rule(edge).guard.constraints().iter().filter(|test| rising.contains(test))
                {
                    let is_taken = self.query.ge(count, &Sum::constant(1));
                    self.query.imply_ge(
                        &[is_taken],
                        &weighted(&test.terms, &entry.values),
                        &Sum::constant(test.bound.clone()),
                    );
                }
            }
            for &(edge, is_last) in
                self.derivation.probes.iter().filter(|(edge, _)| edges.contains(edge))
            {
                // A probe only adds to what is asserted, so to leave one out is sound.
                if self.query.size() > MOST_TERMS_FOR_PROBES {
                    break;
                }
                let prefix = self.counted_stretch(entry, arcs, &on_the_way);
                self.probe(edge, is_last, &counts, prefix);
            }
            parts_end = Some(exit);
        }
        parts_end.unwrap_or_default()
    }

    /// Says that `prefix` is the part of a stretch before its first, or its last, step by `edge`. If there
    /// is no such step, any part will do.
    fn probe(
        &mut self,
        edge: usize,
        is_last: bool,
        whole: &Counts<'a>,
        (point, prefix): (Point, Counts<'a>),
    ) {
        let (mut in_all, mut before) = (Sum::ZERO, Sum::ZERO);
        for (effect, (_, count)) in whole {
            self.query.imply_ge(&[], count, &prefix[effect].1);
            if effect.0 == edge {
                in_all += count;
                before += &prefix[effect].1;
            }
        }
        let is_taken = self.query.ge(&in_all, &Sum::constant(1));
        let earlier_steps = if is_last { &in_all - &Sum::constant(1) } else { Sum::ZERO };
        self.query.imply_eq(&[is_taken], &before, &earlier_steps);
        let is_enabled =
            satisfied(&self.derivation.model.rule(edge).guard, &point.values, &mut self.query);
        self.query.imply(&[is_taken], is_enabled);
    }

    fn effect(&self, arc: usize) -> Effect<'a> {
        (self.derivation.graph.arcs[arc].edge, &self.derivation.transition(arc).rule.updates)
    }

    /// The flow equation, and the laws.
    fn counted_stretch(
        &mut self,
        entry: &Point,
        arcs: &[usize],
        nodes: &BTreeSet<usize>,
    ) -> (Point, Counts<'a>) {
        let derivation = self.derivation;
        let mut counts = BTreeMap::new();
        for &arc in arcs {
            counts
                .entry(self.effect(arc))
                .or_insert_with(|| (arc, self.query.natural("count", arc)));
        }
        // For each variable, what is added to it, and how often it is overwritten.
        let mut changes = BTreeMap::<usize, (Sum, Sum)>::new();
        // For each state of the model, how much more often it is entered than left.
        let mut inflows = BTreeMap::<usize, Sum>::new();
        let mut of_edges = BTreeMap::<usize, Sum>::new();
        for (&(edge, _), (arc, count)) in &counts {
            for (variable, value) in derivation.updates(*arc) {
                let (added, overwritten) = changes.entry(*variable).or_default();
                match value.as_increment_of(variable) {
                    Some(amount) => *added += &(count * amount),
                    None => *overwritten += count,
                }
            }
            *inflows.entry(derivation.model.edges[edge].target).or_default() += count;
            *inflows.entry(derivation.model.edges[edge].source).or_default() +=
                &(count * &Int::NEG_ONE);
            *of_edges.entry(edge).or_default() += count;
        }
        let mut values = entry.values.clone();
        for (variable, (added, overwritten)) in changes {
            values[variable] = self.value(variable);
            let only_adds = self.query.ge(&Sum::ZERO, &overwritten);
            self.query.imply_eq(
                &[only_adds],
                &values[variable],
                &(added + &entry.values[variable]),
            );
        }
        let exit = self.point(values, nodes);
        // The state at the entry counts as entered, and that at the exit as left.
        for (point, sign) in [(entry, Int::ONE), (&exit, Int::NEG_ONE)] {
            for (&node, is_here) in &point.nodes {
                *inflows.entry(derivation.nodes[node].0).or_default() += &(is_here * &sign);
            }
        }
        for inflow in inflows.values() {
            self.query.imply_eq(&[], inflow, &Sum::ZERO);
        }
        if !arcs.is_empty() {
            let (entry, exit) = (entry.values.clone(), exit.values.clone());
            let stretch = Stretch { entry, exit, counts: of_edges, arcs: arcs.to_vec() };
            for law in &derivation.laws {
                let alternatives = law.iter().map(|all| all.iter());
                let holds = obeys(
                    alternatives,
                    &mut |quantity, _| stretch.value(quantity),
                    &mut self.query,
                );
                self.query.assert(holds);
            }
            self.stretches.push(stretch);
        }
        (exit, counts)
    }
}
