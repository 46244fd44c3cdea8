//! Facts about the control graph of a system. Guards play no part in them.

use crate::{StateId, System, graph};

impl System {
    fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        self.outgoing.of(state).iter().map(|&edge| self.edge(edge).target.index())
    }

    /// For each state, whether some path leads to it from an initial state.
    pub fn reachable(&self) -> Vec<bool> {
        let initial = self.starts.iter().map(|start| start.state.index());
        let distances = graph::distances(self.states.len(), initial, |it| self.successors(it));
        distances.iter().map(Option::is_some).collect()
    }

    /// The reachable states that no edge leaves.
    pub fn dead_ends(&self) -> Vec<StateId> {
        let reachable = self.reachable();
        self.states().filter(|&it| reachable[it.index()] && self.outgoing(it).is_empty()).collect()
    }

    /// A state that lies on two different simple loops, if there is one. Parallel edges differ.
    pub fn state_on_two_loops(&self) -> Option<StateId> {
        let component = graph::components(self.states.len(), |it| self.successors(it));
        self.states().find(|state| {
            let on_loop = |next: &usize| component[*next] == component[state.index()];
            self.successors(state.index()).filter(on_loop).count() > 1
        })
    }

    /// Whether each state lies on at most one simple loop.
    pub fn is_flat(&self) -> bool {
        self.state_on_two_loops().is_none()
    }
}
