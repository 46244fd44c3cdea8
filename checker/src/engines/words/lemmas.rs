//! The lemmas of a refutation, written as those of a certificate.

use std::sync::Arc;

use cltl_syntax::{Literal, NormalForm};
use flatmc_backends::Cancel;
use flatmc_certificate::format::Lemma;

use super::search::{Finding, Search};
use super::tableau::Tableau;
use crate::budget::{Bounded, Budget, Halt};

pub(crate) struct LemmaSearch(Search);

impl LemmaSearch {
    pub(crate) fn new(goal: &NormalForm, budget: Budget) -> Bounded<Self> {
        let tableau = Arc::new(Tableau::new(goal, &budget)?);
        Ok(Self(Search::new(&tableau, budget)))
    }

    /// After a halt for time it goes on where it was.
    pub(crate) fn resume(&mut self, cancel: &Cancel) -> Bounded<Vec<Lemma>> {
        let Finding::NoWord(lemmas) = self.0.resume(cancel)? else { return Err(Halt::OutOfIdeas) };
        let mut written = Vec::new();
        for lemma in lemmas {
            let sets =
                lemma.sets.into_iter().map(|set| set.into_iter().map(Literal::index).collect());
            written.push(Lemma { until: lemma.until.map(Literal::index), sets: sets.collect() });
        }
        Ok(written)
    }
}
