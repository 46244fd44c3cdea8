//! What the automaton is paired with in a product.

use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::{EdgeId, Run, StateId};

use super::transition_system::TransitionSystem;
use crate::budget::{Bounded, Budget};

/// A graph that has a path for each run of the model. Its nodes are numbered, and found on demand.
pub(crate) trait StateSpace {
    /// Each way to begin, as a run without steps, with its node.
    fn initial(&mut self, budget: &Budget) -> Bounded<Vec<(Run, u32)>>;

    /// The edges that may be taken, in order, each with the node that it leads to.
    fn successors(&mut self, node: u32, budget: &Budget) -> Bounded<&[(EdgeId, u32)]>;

    /// The values of the variables at a node, if it fixes them.
    fn values(&self, node: u32) -> Option<Vec<Int>>;
}

/// The states of the model, with every guard taken to be passable unless it plainly never is.
pub(crate) struct ControlGraph {
    model: Arc<TransitionSystem>,
    states: Vec<StateId>,
    successors: Vec<(EdgeId, u32)>,
}

impl ControlGraph {
    pub(crate) fn new(model: &Arc<TransitionSystem>) -> Self {
        let states = model.system.states().collect();
        Self { model: Arc::clone(model), states, successors: Vec::new() }
    }

    pub(crate) fn state(&self, node: u32) -> StateId {
        self.states[node as usize]
    }
}

impl StateSpace for ControlGraph {
    fn initial(&mut self, _: &Budget) -> Bounded<Vec<(Run, u32)>> {
        let mut initial = Vec::new();
        for (index, start) in self.model.initial.iter().enumerate() {
            if start.rule.guard.as_constant() != Some(false) {
                initial.push((Run::finite(index, Vec::new()), start.state.index() as u32));
            }
        }
        Ok(initial)
    }

    fn successors(&mut self, node: u32, budget: &Budget) -> Bounded<&[(EdgeId, u32)]> {
        let outgoing = self.model.system.outgoing(self.state(node));
        budget.work(outgoing.len())?;
        self.successors.clear();
        for &edge in outgoing {
            if self.model.rule(edge).guard.as_constant() != Some(false) {
                self.successors.push((edge, self.model.system.edge(edge).target.index() as u32));
            }
        }
        Ok(&self.successors)
    }

    fn values(&self, _: u32) -> Option<Vec<Int>> {
        None
    }
}
