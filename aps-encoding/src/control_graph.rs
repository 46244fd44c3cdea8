//! What the control graph alone says about where each state and edge can stand in a schema.

use counter_system::graph::{self, Adjacency};
use counter_system::{EdgeId, StateId, System};

/// How often a run that satisfies the formula may take an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// Not at all.
    Never,
    /// Finitely often, so not on the last loop.
    Finite,
    /// Any number of times.
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct ControlGraph {
    /// The edges that can be used, by their source.
    outgoing: Adjacency<EdgeId>,
    /// For each edge, whether it can be on a loop, and whether on the last.
    cyclic: Vec<bool>,
    recurrent: Vec<bool>,
    pub(crate) component: Vec<u32>,
    /// For each state, the fewest steps to one that can be on the last loop.
    remaining: Vec<Option<u32>>,
    initial: Vec<StateId>,
}

impl ControlGraph {
    pub(crate) fn new(system: &System, usage: impl Fn(EdgeId) -> Usage) -> Self {
        let states = system.states().len();
        let ends = |edge| (system.edge(edge).source.index(), system.edge(edge).target.index());
        let cycles = |least: Usage| {
            let edges: Vec<_> = system.edge_ids().filter(|&edge| usage(edge) >= least).collect();
            let outgoing = Adjacency::new(states, edges.iter().map(|&edge| (ends(edge).0, edge)));
            let component =
                graph::components(states, |it| outgoing.of(it).iter().map(|&e| ends(e).1));
            let mut on_cycle = vec![false; system.edge_ids().len()];
            for &edge in &edges {
                on_cycle[edge.index()] = component[ends(edge).0] == component[ends(edge).1];
            }
            (edges, outgoing, component, on_cycle)
        };
        let (edges, outgoing, component, cyclic) = cycles(Usage::Finite);
        let (.., recurrent) = cycles(Usage::Any);
        let incoming =
            Adjacency::new(states, edges.iter().map(|&edge| (ends(edge).1, ends(edge).0)));
        let last = edges.iter().filter(|edge| recurrent[edge.index()]).map(|&edge| ends(edge).0);
        let remaining = graph::distances(states, last, |it| incoming.of(it).iter().copied());
        let possible = system
            .starts()
            .iter()
            .filter(|start| system.start_condition(start).condition().as_constant() != Some(false));
        let initial = possible.map(|start| start.state).collect();
        Self { outgoing, cyclic, recurrent, component, remaining, initial }
    }

    pub(crate) fn outgoing(&self, state: StateId) -> &[EdgeId] {
        self.outgoing.of(state.index())
    }

    pub(crate) fn is_cyclic(&self, edge: EdgeId) -> bool {
        self.cyclic[edge.index()]
    }

    pub(crate) fn is_recurrent(&self, edge: EdgeId) -> bool {
        self.recurrent[edge.index()]
    }

    pub(crate) fn least_depth(&self) -> Option<usize> {
        let steps = self.initial.iter().filter_map(|state| self.remaining[state.index()]).min()?;
        Some(steps as usize + 1)
    }

    /// The states that can stand at the position after `previous`, or at position 0, if so many
    /// `further` positions follow. They are in order.
    pub(crate) fn candidates(
        &self,
        system: &System,
        previous: Option<&[StateId]>,
        further: usize,
    ) -> Vec<StateId> {
        let mut states = previous.map_or(self.initial.clone(), |previous| {
            let edges = previous.iter().flat_map(|&state| self.outgoing(state));
            edges.map(|&edge| system.edge(edge).target).collect()
        });
        states
            .retain(|it| self.remaining[it.index()].is_some_and(|steps| steps as usize <= further));
        states.sort_unstable();
        states.dedup();
        states
    }
}
