//! The path that the search is on, cut into rounds.
//!
//! A *round* begins by owing all untils of its first state, and ends when each has been met. If a
//! round ends with no more obligations than an earlier one began with, the steps between them can
//! be repeated for ever: every until that is open at their end is met in the next repetition.

use cltl_syntax::Literal;
use rustc_hash::FxHashMap;

use super::tableau::{Obligations, Tableau, is_subset};
use super::transition::Transition;
use crate::budget::{Bounded, Budget};

/// The end of a round is compared with so many earlier ones. The others must be equal to it.
const ROUNDS_COMPARED: usize = 32;
const BYTES_PER_POSITION: usize = 300;

pub(super) struct Position {
    pub(super) state: Obligations,
    /// The untils that this round has yet to meet. The search works on the first.
    pub(super) owed: Obligations,
    /// Whether the work on that until began here.
    pub(super) is_base: bool,
    /// The letter of the step that led here.
    letter: Vec<Literal>,
}

/// A word that repeats its `letters` from `loop_start` on. A letter lists its true atoms.
pub(super) struct Lasso {
    pub(super) letters: Vec<Vec<Literal>>,
    pub(super) loop_start: usize,
}

pub(super) struct Path {
    positions: Vec<Position>,
    /// The positions at which rounds begin, in order and by their state.
    rounds: Vec<usize>,
    round_of: FxHashMap<Obligations, usize>,
    /// The greatest length so far, for which memory is accounted.
    longest: usize,
}

impl Path {
    pub(super) fn new(tableau: &Tableau) -> Self {
        let (positions, rounds, round_of) = Default::default();
        let mut path = Self { positions, rounds, round_of, longest: 0 };
        path.begin_round(vec![tableau.root], Vec::new(), tableau);
        path
    }

    /// `None` once the formula itself is refuted.
    pub(super) fn last(&self) -> Option<&Position> {
        self.positions.last()
    }

    /// Takes the step, unless it closes a lasso.
    pub(super) fn extend(
        &mut self,
        step: Transition,
        tableau: &Tableau,
        budget: &Budget,
    ) -> Bounded<Option<Lasso>> {
        let Transition { letter, target: state, met } = step;
        if self.positions.len() > self.longest {
            budget.keep(BYTES_PER_POSITION + 4 * (2 * state.len() + letter.len()))?;
            self.longest = self.positions.len();
        }
        let before = &self.last().expect("a step has a source").owed;
        let owed: Obligations =
            before.iter().copied().filter(|it| met.binary_search(it).is_err()).collect();
        debug_assert!(is_subset(&owed, &state), "an until is met or handed on");
        if !owed.is_empty() {
            let is_base = owed.first() != before.first();
            self.positions.push(Position { state, owed, is_base, letter });
        } else if let Some(loop_start) = self.round_that_covers(&state) {
            let earlier = self.positions[1..].iter().map(|it| it.letter.clone());
            return Ok(Some(Lasso { letters: earlier.chain([letter]).collect(), loop_start }));
        } else {
            self.begin_round(state, letter, tableau);
        }
        Ok(None)
    }

    fn round_that_covers(&self, state: &[Literal]) -> Option<usize> {
        let mut recent = self.rounds.iter().rev().take(ROUNDS_COMPARED);
        let covers = |start: &&usize| is_subset(state, &self.positions[**start].state);
        recent.find(covers).or_else(|| self.round_of.get(state)).copied()
    }

    fn begin_round(&mut self, state: Obligations, letter: Vec<Literal>, tableau: &Tableau) {
        let owed = state.iter().copied().filter(|&it| tableau.goal_gate(it).is_some()).collect();
        self.rounds.push(self.positions.len());
        self.round_of.insert(state.clone(), self.positions.len());
        self.positions.push(Position { state, owed, is_base: true, letter });
    }

    pub(super) fn pop(&mut self) {
        let Some(position) = self.positions.pop() else { return };
        if self.rounds.pop_if(|start| *start == self.positions.len()).is_some() {
            self.round_of.remove(&position.state);
        }
    }

    /// Goes back to before the first state that has one of these sets.
    pub(super) fn retreat_from(&mut self, sets: &[Obligations]) {
        let is_refuted = |it: &Position| sets.iter().any(|set| is_subset(set, &it.state));
        let first = self.positions.iter().position(is_refuted).unwrap_or(self.positions.len());
        while self.positions.len() > first {
            self.pop();
        }
    }
}
