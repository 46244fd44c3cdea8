//! What is known about how far states are from meeting one until, kept as IC3 keeps its frames.
//!
//! A set of obligations at *level* `k` says: on a word that satisfies them, the goal is false at the
//! first `k + 1` positions. Each set includes the until.

use cltl_syntax::Literal;

use super::solver::{Bit, Solver};
use super::tableau::{Obligations, Tableau, is_subset};

struct Level {
    /// The sets for which this is the highest level known.
    sets: Vec<Obligations>,
    /// Says that the goal holds, or the next state has no set of this level or a higher one.
    switch: Bit,
}

pub(super) struct Frames {
    pub(super) until: Literal,
    goal: Bit,
    levels: Vec<Level>,
}

impl Frames {
    pub(super) fn new(until: Literal, tableau: &Tableau, solver: &mut Solver) -> Self {
        let first = Level { sets: Vec::new(), switch: solver.switch() };
        Self { until, goal: tableau.goal(until), levels: vec![first] }
    }

    pub(super) fn top(&self) -> usize {
        self.levels.len() - 1
    }

    pub(super) fn add_level(&mut self, solver: &mut Solver) {
        let switch = solver.switch();
        solver.add(vec![!self.levels[self.top()].switch, switch]);
        self.levels.push(Level { sets: Vec::new(), switch });
    }

    /// The least number of steps before the goal that is not ruled out for the state.
    pub(super) fn distance(&self, state: &[Literal]) -> usize {
        let covers = |level: &Level| level.sets.iter().any(|set| is_subset(set, state));
        self.levels.iter().rposition(covers).map_or(0, |level| level + 1)
    }

    /// The assumption that a step meets the goal, or leads to a state whose distance is below
    /// `level`. If a set refutes it, that set belongs at `level`.
    pub(super) fn progress(&self, level: usize) -> Bit {
        level.checked_sub(1).map_or(self.goal, |below| self.levels[below].switch)
    }

    /// The clause that a step meets the goal or leaves the set.
    pub(super) fn leaving(&self, set: &[Literal], tableau: &Tableau) -> Vec<Bit> {
        tableau.avoiding(set, &[self.goal])
    }

    pub(super) fn sets(&self, level: usize) -> &[Obligations] {
        &self.levels[level].sets
    }

    pub(super) fn add(
        &mut self,
        set: Obligations,
        level: usize,
        tableau: &Tableau,
        solver: &mut Solver,
    ) {
        for lower in &mut self.levels[..=level] {
            lower.sets.retain(|it| !is_subset(&set, it));
        }
        solver.add(tableau.avoiding(&set, &[self.goal, !self.levels[level].switch]));
        self.levels[level].sets.push(set);
    }

    /// Removes and returns the sets above a level that has none of its own. From each of them a step
    /// can only lead to another, so the goal never comes.
    pub(super) fn take_above(&mut self, empty: usize) -> Vec<Obligations> {
        assert!(self.levels[empty].sets.is_empty());
        self.levels[empty..].iter_mut().flat_map(|it| std::mem::take(&mut it.sets)).collect()
    }
}
