//! Graphs in which every witness has a path, and the parts of them in which that path can stay.

use std::collections::BTreeMap;

use aps_encoding::Usage;
use cltl_syntax::Literal;
use counter_system::graph::{self, Adjacency};

use crate::automaton::Automaton;
use crate::{Checked, Rejection};

/// An edge of the model and a transition of the automaton, taken together.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProductArc {
    /// The node that it leaves.
    pub source: usize,
    /// The node that it enters.
    pub target: usize,
    /// The edge.
    pub edge: usize,
    /// The transition.
    pub transition: usize,
    /// How often the path of a witness can take it, as far as has been shown.
    pub usage: Usage,
}

/// A product of the model with the automaton.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Graph {
    /// The number of nodes.
    pub nodes: usize,
    /// The nodes at which a path can begin.
    pub initial: Vec<usize>,
    /// The arcs.
    pub arcs: Vec<ProductArc>,
}

/// What an arc takes, with its part in the searches for components.
pub(crate) const BYTES_PER_ARC: usize = 96;

impl Graph {
    /// The arcs that a witness may take at all.
    pub fn live(&self) -> Vec<usize> {
        (0..self.arcs.len()).filter(|&arc| self.arcs[arc].usage != Usage::Never).collect()
    }

    /// The arcs that a witness may take infinitely often.
    pub fn recurrent(&self) -> Vec<usize> {
        (0..self.arcs.len()).filter(|&arc| self.arcs[arc].usage == Usage::Any).collect()
    }

    /// A witness has to take some arc infinitely often.
    pub(crate) fn check_is_empty(&self) -> Checked {
        match self.recurrent()[..] {
            [] => Ok(()),
            _ => Err(Rejection::Unproved("no run is accepted by its automaton".to_owned())),
        }
    }

    fn neighbours(&self, arcs: &[usize], backwards: bool) -> Adjacency<usize> {
        let ends = arcs.iter().map(|&arc| {
            let ProductArc { source, target, .. } = self.arcs[arc];
            if backwards { (target, source) } else { (source, target) }
        });
        Adjacency::new(self.nodes, ends)
    }

    /// For each node, its strongly connected component by these arcs. No arc leads to a greater number.
    pub(crate) fn components(&self, arcs: &[usize]) -> Vec<u32> {
        let targets = self.neighbours(arcs, false);
        graph::components(self.nodes, |node| targets.of(node).iter().copied())
    }

    /// The *fair* components by these arcs, each as its inner arcs: those in which no until is postponed
    /// by all arcs. If the arcs that a witness takes infinitely often are among `arcs`, they are in one.
    pub(crate) fn fair_components(&self, arcs: &[usize], automaton: &Automaton) -> Vec<Vec<usize>> {
        let component = self.components(arcs);
        let mut found = BTreeMap::<u32, (Vec<usize>, Vec<Literal>)>::new();
        for &arc in arcs {
            let ProductArc { source, target, transition, .. } = self.arcs[arc];
            if component[source] == component[target] {
                let postponed = &automaton.transitions[transition].postponed;
                let (inner, always_postponed) = found
                    .entry(component[source])
                    .or_insert_with(|| (Vec::new(), postponed.clone()));
                inner.push(arc);
                always_postponed.retain(|until| postponed.contains(until));
            }
        }
        let fair = found.into_values().filter(|(_, always_postponed)| always_postponed.is_empty());
        fair.map(|(inner, _)| inner).collect()
    }

    /// Notes that the `recurrent` arcs are the only ones that may be taken infinitely often.
    pub(crate) fn keep_recurrent(&mut self, recurrent: &[usize]) {
        for arc in &mut self.arcs {
            arc.usage = arc.usage.min(Usage::Finite);
        }
        for &arc in recurrent {
            self.arcs[arc].usage = Usage::Any;
        }
    }

    /// Drops the arcs that are on no path from an initial node into a fair component.
    pub(crate) fn trim(&mut self, automaton: &Automaton) {
        let recurrent = self.fair_components(&self.recurrent(), automaton).concat();
        self.keep_recurrent(&recurrent);
        let live = self.live();
        let reach = |from: &[usize], backwards| {
            let neighbours = self.neighbours(&live, backwards);
            graph::distances(self.nodes, from.iter().copied(), |node| {
                neighbours.of(node).iter().copied()
            })
        };
        let endings: Vec<_> = recurrent.iter().map(|&arc| self.arcs[arc].source).collect();
        let (from_start, to_ending) = (reach(&self.initial, false), reach(&endings, true));
        for arc in &mut self.arcs {
            if from_start[arc.source].is_none() || to_ending[arc.target].is_none() {
                arc.usage = Usage::Never;
            }
        }
    }
}
