//! The lemmas of a refutation, and their check. Of the search it trusts nothing.

use std::sync::Arc;

use cltl_syntax::Literal;
use flatmc_backends::Cancel;

use super::solver::Bit;
use super::tableau::{Obligations, Tableau};

/// No word satisfies any of these sets, given the lemmas before this one.
#[derive(Clone, Debug)]
pub(super) struct Lemma {
    /// An until that each set has, whose goal is false in each set, and in whose sets every step
    /// ends again. Without one, the sets have no step at all.
    pub(super) until: Option<Literal>,
    pub(super) sets: Vec<Obligations>,
}

/// A solver that has the tableau's variables.
pub(super) trait Refuter: Send {
    fn new_variable(&mut self) -> Bit;

    fn add(&mut self, clause: Vec<Bit>);

    /// `Ok` if the clauses contradict the assumptions.
    fn refute(&mut self, assumed: &[Bit], cancel: &Cancel) -> Result<(), Doubt>;
}

/// Why a check has not passed.
#[derive(Debug)]
pub(super) enum Doubt {
    /// The time is up; the check can be resumed.
    Paused,
    /// The lemmas are no proof.
    Wrong,
    /// The solver cannot tell.
    Undecided,
    Failed(flatmc_backends::BackendError),
}

pub(super) struct Check {
    tableau: Arc<Tableau>,
    lemmas: Arc<[Lemma]>,
    refuter: Box<dyn Refuter>,
    lemmas_passed: usize,
    /// Of the lemma after those, the sets that have passed, and the switch of its induction.
    sets_passed: usize,
    induction: Option<Bit>,
}

impl Check {
    pub(super) fn new(
        tableau: &Arc<Tableau>,
        lemmas: &Arc<[Lemma]>,
        mut refuter: Box<dyn Refuter>,
    ) -> Self {
        tableau.clauses().into_iter().for_each(|clause| refuter.add(clause));
        let (tableau, lemmas) = (Arc::clone(tableau), Arc::clone(lemmas));
        Self { tableau, lemmas, refuter, lemmas_passed: 0, sets_passed: 0, induction: None }
    }

    /// `Ok` if no word satisfies the formula.
    pub(super) fn resume(&mut self, cancel: &Cancel) -> Result<(), Doubt> {
        let lemmas = Arc::clone(&self.lemmas);
        for lemma in &lemmas[self.lemmas_passed..] {
            self.check(lemma, cancel)?;
            for set in &lemma.sets {
                self.tableau.excluding(set).for_each(|clause| self.refuter.add(clause));
            }
            (self.sets_passed, self.induction) = (0, None);
            self.lemmas_passed += 1;
        }
        let is_formula = |set: &Obligations| *set == [self.tableau.root];
        lemmas.iter().flat_map(|it| &it.sets).any(is_formula).then_some(()).ok_or(Doubt::Wrong)
    }

    /// With an until: a word that satisfies a set has no goal now and satisfies a set at the next
    /// position. So the goal never comes, although each set demands it.
    fn check(&mut self, lemma: &Lemma, cancel: &Cancel) -> Result<(), Doubt> {
        if let Some(until) = lemma.until.filter(|_| self.induction.is_none()) {
            if !lemma.sets.iter().all(|set| set.contains(&until)) {
                return Err(Doubt::Wrong);
            }
            let switch = self.refuter.new_variable();
            for set in &lemma.sets {
                self.refuter.add(self.tableau.avoiding(set, &[self.tableau.goal(until), !switch]));
            }
            self.induction = Some(switch);
        }
        for set in &lemma.sets[self.sets_passed..] {
            let obligations = set.iter().map(|&it| self.tableau.now(it));
            self.refuter.refute(&obligations.chain(self.induction).collect::<Vec<_>>(), cancel)?;
            self.sets_passed += 1;
        }
        Ok(())
    }
}
