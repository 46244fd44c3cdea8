//! The product of a state space with the automaton of a formula, explored breadth first.

use std::ops::Range;

use cltl_syntax::{Int, Literal};
use counter_system::{EdgeId, Run};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Transition};
use super::counts::Counts;
use super::fairness::{Arcs, fair_components};
use super::nodes::Nodes;
use super::state_space::StateSpace;
use crate::Table;
use crate::budget::{Bounded, Budget};

/// An edge of the model and a transition of the automaton, taken together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProductArc {
    pub(crate) source: u32,
    pub(crate) target: u32,
    pub(crate) edge: EdgeId,
    pub(crate) transition: u32,
}

/// A node or an arc, with what the search for a fair cycle needs for it.
const BYTES_PER_NODE: usize = 64;
const BYTES_PER_ARC: usize = 32;

#[derive(Debug)]
pub(crate) struct Product {
    pub(crate) automaton: Automaton,
    counts: Option<Counts>,
    /// A *location*, which is a node of the state space, and a state of the automaton, or of the counts if they are kept, in
    /// the order of their distance from a start.
    pub(crate) nodes: Nodes,
    /// Each way to begin, as a run without steps, with its node.
    pub(crate) initial: Vec<(Run, u32)>,
    /// In the order of their sources.
    pub(crate) arcs: Vec<ProductArc>,
    /// The nodes before this one have all their arcs.
    expanded: usize,
    /// A *valuation* is the truths of the formula's comparisons. Each node of the state space has one.
    valuations: Table<Vec<Option<bool>>>,
    valuation_at: Vec<Option<u32>>,
    /// The automaton's transitions, by its state, the valuation and the class of the edge.
    readings: FxHashMap<(u32, u32, u32), Range<u32>>,
}

impl Product {
    /// The balances are left symbolic: an arc exists whatever its transition asks of them.
    pub(crate) fn new(automaton: Automaton) -> Self {
        Self {
            automaton,
            counts: None,
            nodes: Nodes::default(),
            initial: Vec::new(),
            arcs: Vec::new(),
            expanded: 0,
            valuations: Table::default(),
            valuation_at: Vec::new(),
            readings: FxHashMap::default(),
        }
    }

    /// The balances are part of the nodes, within a `horizon` of so many steps if there is one.
    pub(crate) fn with_counts(automaton: Automaton, horizon: Option<usize>) -> Self {
        let counts = (!automaton.balances.is_empty()).then(|| Counts::new(&automaton, horizon));
        Self { counts, ..Self::new(automaton) }
    }

    /// Whether the horizon has had an effect so far.
    pub(crate) fn has_met_horizon(&self) -> bool {
        self.counts.as_ref().is_some_and(|counts| !counts.is_exact)
    }

    /// Explores until so many nodes have their arcs, and tells whether all have. After a halt for
    /// time it can be called again, with the same `space`.
    pub(crate) fn explore(
        &mut self,
        space: &mut dyn StateSpace,
        nodes: usize,
        budget: &Budget,
    ) -> Bounded<bool> {
        if self.initial.is_empty() {
            for (beginning, location) in space.initial(budget)? {
                self.initial.push((beginning, self.nodes.intern(location, Automaton::INITIAL)));
            }
        }
        while self.expanded < self.nodes.all.len().min(nodes) {
            let known = self.arcs.len();
            if let Err(halt) = self.expand(space, self.expanded as u32, budget) {
                self.arcs.truncate(known);
                return Err(halt);
            }
            self.expanded += 1;
        }
        Ok(self.expanded == self.nodes.all.len())
    }

    /// How many nodes have their arcs, and how many are waiting for them.
    pub(crate) fn progress(&self) -> (usize, usize) {
        (self.expanded, self.nodes.all.len() - self.expanded)
    }

    fn expand(&mut self, space: &mut dyn StateSpace, source: u32, budget: &Budget) -> Bounded<()> {
        let (location, state) = self.nodes.all[source as usize];
        let obligations =
            self.counts.as_ref().map_or(state, |counts| counts.automaton_state(state));
        let (valuation, known) = (self.valuation(space, location, budget)?, self.arcs.len());
        let mut rest = space.successors(location, budget)?;
        while let Some(&(first, _)) = rest.first() {
            let atoms = &self.automaton.atoms;
            let class = atoms.class(first);
            let alike;
            (alike, rest) =
                rest.split_at(rest.iter().take_while(|it| atoms.class(it.0) == class).count());
            for transition in self.read(obligations, valuation, class, budget)? {
                let next = match &mut self.counts {
                    Some(counts) => counts.step(state, transition, &self.automaton, budget)?,
                    None => Some(self.automaton.transition(transition).target),
                };
                let Some(next) = next else { continue };
                for &(edge, location) in alike {
                    let target = self.nodes.intern(location, next);
                    self.arcs.push(ProductArc { source, target, edge, transition });
                }
            }
        }
        budget.keep(BYTES_PER_NODE + BYTES_PER_ARC * (self.arcs.len() - known))
    }

    fn valuation(
        &mut self,
        space: &dyn StateSpace,
        location: u32,
        budget: &Budget,
    ) -> Bounded<u32> {
        let comparisons = &self.automaton.atoms.comparisons;
        if comparisons.is_empty() && !self.valuations.is_empty() {
            return Ok(0);
        }
        if let Some(&Some(known)) = self.valuation_at.get(location as usize) {
            return Ok(known);
        }
        budget.work(4 * comparisons.len())?;
        let values: Option<Vec<Int>> = space.values(location);
        let truths = comparisons.iter().map(|comparison| match &values {
            Some(values) => Some(comparison.holds(|&variable| &values[variable])),
            None => comparison.constant(),
        });
        let (valuation, is_new) = self.valuations.insert_full(truths.collect());
        self.valuation_at.resize(self.valuation_at.len().max(location as usize + 1), None);
        self.valuation_at[location as usize] = Some(valuation as u32);
        budget.keep(if is_new { 64 + comparisons.len() } else { 0 })?;
        Ok(valuation as u32)
    }

    fn read(
        &mut self,
        state: u32,
        valuation: u32,
        class: u32,
        budget: &Budget,
    ) -> Bounded<Range<u32>> {
        if let Some(known) = self.readings.get(&(state, valuation, class)) {
            return Ok(known.clone());
        }
        budget.keep(32)?;
        budget.work(self.automaton.atoms.gates.len())?;
        let comparisons = &self.valuations[valuation as usize];
        let truths = self.automaton.atoms.truths(class, |index| comparisons[index]);
        let letter = self.automaton.letter(Some(&truths), budget)?;
        let transitions = self.automaton.transitions(state, letter, budget)?;
        self.readings.insert((state, valuation, class), transitions.clone());
        Ok(transitions)
    }

    pub(crate) fn arcs_from(&self, node: usize) -> Range<u32> {
        let first = |node| self.arcs.partition_point(|arc| (arc.source as usize) < node) as u32;
        first(node)..first(node + 1)
    }

    /// The automaton's part of an arc.
    pub(crate) fn transition(&self, arc: u32) -> &Transition {
        self.automaton.transition(self.arcs[arc as usize].transition)
    }

    /// How many nodes of the state space are in some node of the product.
    pub(crate) fn locations_met(&self) -> usize {
        let locations = self.nodes.all.iter().map(|node| node.0 as usize);
        let mut is_new = vec![true; locations.clone().max().map_or(0, |last| last + 1)];
        locations.filter(|&location| std::mem::take(&mut is_new[location])).count()
    }

    /// The fair components, nearest first. Only arcs over the automaton's own fair components can be
    /// in one, and they are often few.
    pub(crate) fn fair_components(&self) -> Vec<Vec<u32>> {
        let mut recurs = vec![false; self.automaton.all_transitions().len()];
        for transition in fair_components(&self.automaton, 0..recurs.len() as u32).concat() {
            recurs[transition as usize] = true;
        }
        let arcs = (0..).zip(&self.arcs).filter(|(_, arc)| recurs[arc.transition as usize]);
        let arcs: Vec<u32> = arcs.map(|(id, _)| id).collect();
        if arcs.is_empty() { Vec::new() } else { fair_components(self, arcs.iter().copied()) }
    }
}

impl Arcs for Product {
    fn nodes(&self) -> usize {
        self.nodes.all.len()
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        let arc = &self.arcs[arc as usize];
        (arc.source as usize, arc.target as usize)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        &self.transition(arc).postponed
    }
}
