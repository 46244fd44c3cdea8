//! The automaton of the formula, built in full, so that workers can read it without a lock.

use std::ops::Range;

use crate::budget::{Bounded, Budget, Halt};
use crate::product::automaton::{Automaton, Transition};
use crate::product::fairness::{Arcs, fair_components};

const MOST_TRANSITIONS: usize = 5_000;

pub(super) struct WholeAutomaton {
    pub(super) automaton: Automaton,
    /// For each transition, whether it is in a fair component. No other is on a fair cycle of a product.
    pub(super) recurs: Vec<bool>,
    /// By state.
    outgoing: Vec<Range<u32>>,
    is_waiting: Vec<bool>,
}

impl WholeAutomaton {
    /// Each transition has all the conditions that it needs in its cube.
    pub(super) fn new(mut automaton: Automaton, budget: &Budget) -> Bounded<Self> {
        let (open, mut outgoing) = (automaton.letter(None, budget)?, Vec::new());
        while outgoing.len() < automaton.nodes() {
            outgoing.push(automaton.transitions(outgoing.len() as u32, open, budget)?);
            if automaton.all_transitions().len() > MOST_TRANSITIONS {
                return Err(Halt::Inapplicable);
            }
        }
        let mut recurs = vec![false; automaton.all_transitions().len()];
        for transition in fair_components(&automaton, 0..recurs.len() as u32).concat() {
            recurs[transition as usize] = true;
        }
        let mut whole = Self { automaton, recurs, outgoing, is_waiting: Vec::new() };
        for state in 0..whole.states() as u32 {
            let unsettled: Vec<_> = whole.of(state).filter(|(_, it)| !it.settles).collect();
            whole.is_waiting.push(matches!(unsettled[..], [(id, stays)]
                if stays.target == state && stays.cube.is_empty() && !whole.recurs[id as usize]));
        }
        Ok(whole)
    }

    pub(super) fn states(&self) -> usize {
        self.outgoing.len()
    }

    /// The transitions from a state, with their ids.
    pub(super) fn of(&self, state: u32) -> impl Iterator<Item = (u32, &Transition)> {
        self.outgoing[state as usize].clone().map(|id| (id, self.automaton.transition(id)))
    }

    /// Whether all that a state asks is to reach, in any way, a position that settles the formula.
    pub(super) fn is_waiting(&self, state: u32) -> bool {
        self.is_waiting[state as usize]
    }

    pub(super) fn has_waiting_state(&self) -> bool {
        self.is_waiting.contains(&true)
    }
}
