//! Asking the solver for steps, and learning from each refusal.

use std::sync::Arc;

use cltl_syntax::Literal;
use flatmc_backends::Cancel;

use super::certificate::Lemma;
use super::frames::Frames;
use super::solver::{Bit, Solver};
use super::tableau::{Obligations, Tableau, is_subset};
use super::transition::Transition;
use crate::budget::{Bounded, Budget};

/// Tries to meet further untils in the step that meets one.
const TRIES_TO_MEET_MORE: usize = 3;
/// A learned set is stored as itself, as a clause, and in the solver.
const BYTES_PER_SET: usize = 150;
const BYTES_PER_OBLIGATION: usize = 12;

pub(super) struct Stepper {
    pub(super) tableau: Arc<Tableau>,
    pub(super) solver: Solver,
    pub(super) lemmas: Vec<Lemma>,
    pub(super) budget: Budget,
}

impl Stepper {
    pub(super) fn new(tableau: Arc<Tableau>, budget: Budget) -> Self {
        let solver = Solver::new(tableau.gates.len(), tableau.clauses());
        Self { tableau, solver, lemmas: Vec::new(), budget }
    }

    pub(super) fn renew(&mut self, cancel: &Cancel) {
        self.solver.renew(cancel);
        self.budget.renew(cancel);
    }

    /// Any step from the state. If there is none, that becomes a lemma.
    pub(super) fn any_step(&mut self, state: &[Literal]) -> Bounded<Option<Transition>> {
        if self.has_step(state, &[], None)? {
            return Ok(Some(Transition::read(&self.tableau, &self.solver, state)));
        }
        self.learn_dead_end(state)?;
        Ok(None)
    }

    /// A step that meets the until of `frames`, or seems to come closer to that. If there is none,
    /// the state's distance grows or it becomes a lemma. `owed` are untils that are welcome too.
    pub(super) fn step_towards(
        &mut self,
        state: &[Literal],
        owed: &[Literal],
        frames: &mut Frames,
        distance: usize,
    ) -> Bounded<Option<Transition>> {
        let progress = frames.progress(distance);
        if self.has_step(state, &[progress], None)? {
            let step = Transition::read(&self.tableau, &self.solver, state);
            let meets_some_only = distance == 0 && !is_subset(owed, &step.met);
            let better =
                if meets_some_only { self.meet_more(state, owed, progress)? } else { None };
            return Ok(better.or(Some(step)));
        }
        if self.solver.used(progress) {
            self.learn_distance(state, frames, distance)?;
        } else {
            self.learn_dead_end(state)?;
        }
        Ok(None)
    }

    /// Asks for all goals at once, and lets go of those that stand in the way.
    fn meet_more(
        &mut self,
        state: &[Literal],
        owed: &[Literal],
        kept: Bit,
    ) -> Bounded<Option<Transition>> {
        let others = owed.iter().map(|&it| self.tableau.goal(it)).filter(|&it| it != kept);
        let mut goals: Vec<_> = [kept].into_iter().chain(others).collect();
        for _ in 0..TRIES_TO_MEET_MORE {
            if self.has_step(state, &goals, None)? {
                return Ok(Some(Transition::read(&self.tableau, &self.solver, state)));
            }
            goals.retain(|&it| it == kept || !self.solver.used(it));
        }
        Ok(None)
    }

    fn has_step(
        &mut self,
        from: &[Literal],
        with: &[Bit],
        clause: Option<Vec<Bit>>,
    ) -> Bounded<bool> {
        let obligations = from.iter().map(|&it| self.tableau.now(it));
        let assumed: Vec<_> = obligations.chain(with.iter().copied()).collect();
        self.solver.satisfies(&assumed, clause)
    }

    /// The part of `set` that the last refutation used, and `kept`.
    fn core(&self, set: &[Literal], kept: Option<Literal>) -> Obligations {
        let stays = |it: &Literal| Some(*it) == kept || self.solver.used(self.tableau.now(*it));
        set.iter().copied().filter(stays).collect()
    }

    /// A part of `state`, which has just been refuted, from which `is_refuted` lets nothing more be
    /// dropped but `kept`. The smaller a set, the more states it rules out.
    fn generalised(
        &mut self,
        state: &[Literal],
        kept: Option<Literal>,
        is_refuted: impl Fn(&mut Self, &[Literal]) -> Bounded<bool>,
    ) -> Bounded<Obligations> {
        let mut set = self.core(state, kept);
        for candidate in set.clone().into_iter().filter(|&it| Some(it) != kept) {
            let smaller: Obligations = set.iter().copied().filter(|&it| it != candidate).collect();
            if smaller.len() < set.len() && is_refuted(self, &smaller)? {
                set = self.core(&smaller, kept);
            }
        }
        self.budget.keep(BYTES_PER_SET + BYTES_PER_OBLIGATION * set.len())?;
        Ok(set)
    }

    fn learn_dead_end(&mut self, state: &[Literal]) -> Bounded<()> {
        let set =
            self.generalised(state, None, |this, set| Ok(!this.has_step(set, &[], None)?))?;
        self.learn(Lemma { until: None, sets: vec![set] });
        Ok(())
    }

    fn learn_distance(
        &mut self,
        state: &[Literal],
        frames: &mut Frames,
        least: usize,
    ) -> Bounded<()> {
        let until = Some(frames.until);
        let set = self.generalised(state, until, |this, set| this.belongs(set, frames, least))?;
        let mut level = least;
        while level < frames.top() && self.belongs(&set, frames, level + 1)? {
            level += 1;
        }
        frames.add(set, level, &self.tableau, &mut self.solver);
        Ok(())
    }

    /// Whether the set belongs at a level. A step that stays within the set is no progress, by
    /// induction on the number of steps to the goal.
    fn belongs(&mut self, set: &[Literal], frames: &Frames, level: usize) -> Bounded<bool> {
        let leaving = (level > 0).then(|| frames.leaving(set, &self.tableau));
        Ok(!self.has_step(set, &[frames.progress(level)], leaving)?)
    }

    /// Moves each set as high as it goes. If that empties a level, those above it become a lemma.
    pub(super) fn raise_sets(&mut self, frames: &mut Frames) -> Bounded<()> {
        for level in 0..frames.top() {
            for set in frames.sets(level).to_vec() {
                // The set is at this level already, so the switch has the clause for leaving it.
                if !self.has_step(&set, &[frames.progress(level + 1)], None)? {
                    self.budget.keep(BYTES_PER_SET + BYTES_PER_OBLIGATION * set.len())?;
                    frames.add(set, level + 1, &self.tableau, &mut self.solver);
                }
            }
            if frames.sets(level).is_empty() {
                self.learn(Lemma { until: Some(frames.until), sets: frames.take_above(level) });
                break;
            }
        }
        Ok(())
    }

    fn learn(&mut self, lemma: Lemma) {
        for set in &lemma.sets {
            self.tableau.excluding(set).for_each(|clause| self.solver.add(clause));
        }
        self.lemmas.push(lemma);
    }
}
