//! The search for a lasso, one until at a time. It ends on every formula: a round either ends, in a
//! state in which no earlier round began, or yields a lemma that refutes a state of the path.

use std::sync::Arc;

use cltl_syntax::Literal;
use flatmc_backends::Cancel;
use rustc_hash::FxHashMap;

use super::certificate::Lemma;
use super::frames::Frames;
use super::path::{Lasso, Path};
use super::stepper::Stepper;
use super::tableau::Tableau;
use super::transition::Transition;
use crate::budget::{Bounded, Budget};

pub(super) enum Finding {
    Word(Lasso),
    /// These lemmas claim that there is none.
    NoWord(Vec<Lemma>),
}

pub(super) struct Search {
    stepper: Stepper,
    path: Path,
    frames: FxHashMap<Literal, Frames>,
}

impl Search {
    pub(super) fn new(tableau: &Arc<Tableau>, budget: Budget) -> Self {
        let stepper = Stepper::new(Arc::clone(tableau), budget);
        Self { stepper, path: Path::new(tableau), frames: FxHashMap::default() }
    }

    /// After a halt it goes on where it was.
    pub(super) fn resume(&mut self, cancel: &Cancel) -> Bounded<Finding> {
        self.stepper.renew(cancel);
        while self.path.last().is_some() {
            let known = self.stepper.lemmas.len();
            if let Some(step) = self.step_or_learn()? {
                let Stepper { tableau, budget, .. } = &self.stepper;
                if let Some(lasso) = self.path.extend(step, tableau, budget)? {
                    return Ok(Finding::Word(lasso));
                }
            }
            for lemma in &self.stepper.lemmas[known..] {
                self.path.retreat_from(&lemma.sets);
            }
        }
        Ok(Finding::NoWord(std::mem::take(&mut self.stepper.lemmas)))
    }

    fn step_or_learn(&mut self) -> Bounded<Option<Transition>> {
        let (stepper, Some(here)) = (&mut self.stepper, self.path.last()) else { return Ok(None) };
        let Some(&until) = here.owed.first() else { return stepper.any_step(&here.state) };
        let new_frames = || Frames::new(until, &stepper.tableau, &mut stepper.solver);
        let frames = self.frames.entry(until).or_insert_with(new_frames);
        let distance = frames.distance(&here.state);
        if distance <= frames.top() {
            return stepper.step_towards(&here.state, &here.owed, frames, distance);
        }
        if here.is_base {
            frames.add_level(&mut stepper.solver);
            stepper.raise_sets(frames)?;
        } else {
            self.path.pop();
        }
        Ok(None)
    }
}
