//! Facts about the control graph of a system. Guards play no part in them.

use crate::graph::{self, Adjacency};
use crate::{StateId, System};

impl System {
    /// On a large model a walk is much faster over these than over the scattered edges.
    fn successors(&self) -> Adjacency<StateId> {
        // No run leaves a deadlock loop, so it is never one of two loops that alternate.
        let edges = self.edges.iter().filter(|it| !it.deadlock);
        Adjacency::new(self.states.len(), edges.map(|it| (it.source.index(), it.target)))
    }

    /// For each state, whether some path leads to it from an initial state.
    pub fn reachable(&self) -> Vec<bool> {
        let initial = self.starts.iter().map(|start| start.state.index());
        let successors = self.successors();
        let distances = graph::distances(self.states.len(), initial, |it| {
            successors.of(it).iter().map(|it| it.index())
        });
        distances.iter().map(Option::is_some).collect()
    }

    /// The reachable states that no edge leaves.
    pub fn dead_ends(&self) -> Vec<StateId> {
        let mut ends: Vec<_> = self.states().filter(|&it| self.outgoing(it).is_empty()).collect();
        if !ends.is_empty() {
            let reachable = self.reachable();
            ends.retain(|it| reachable[it.index()]);
        }
        ends
    }

    /// A state that lies on two different simple loops, if there is one. Parallel edges differ.
    pub fn state_on_two_loops(&self) -> Option<StateId> {
        let successors = self.successors();
        let component = graph::components(self.states.len(), |it| {
            successors.of(it).iter().map(|it| it.index())
        });
        self.states().find(|state| {
            let on_loop = |next: &&StateId| component[next.index()] == component[state.index()];
            successors.of(state.index()).iter().filter(on_loop).count() > 1
        })
    }

    /// Whether each state lies on at most one simple loop.
    pub fn is_flat(&self) -> bool {
        self.state_on_two_loops().is_none()
    }
}
