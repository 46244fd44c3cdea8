//! A smaller system with the same runs as the user's, as far as one formula can tell.
//!
//! Every schema of the user's system is one of the reduced system at the same depth. The result
//! does not depend on time, so a depth means the same in every check and in `encode`.

mod merging;
mod modes;

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{Run, System};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::limits;
use merging::Merging;
use modes::Folding;

#[derive(Debug)]
pub(crate) struct Reduced {
    /// With the modes folded in. Its states are still the user's, so proofs are made on this one.
    pub(crate) folded: Arc<System>,
    /// With alike states merged too, for the flat search.
    pub(crate) merged: Arc<System>,
    folding: Option<Folding>,
    merging: Option<Merging>,
}

impl Reduced {
    /// `None` if `cancel` fires.
    pub(crate) fn new(system: &Arc<System>, formula: &NormalForm, cancel: &Cancel) -> Option<Self> {
        let budget = || Budget::new(cancel.clone(), limits::PRODUCT_BYTES);
        let (folded, folding) = or_unchanged(system, modes::fold(system, formula, &budget()))?;
        let (merged, merging) = or_unchanged(&folded, merging::merge(&folded, formula, &budget()))?;
        Some(Self { folded, merged, folding, merging })
    }

    /// For each edge of the merged system, the greatest `value` of the folded edges behind it.
    pub(crate) fn on_merged_edges<T: Copy + Ord>(&self, values: Vec<T>, least: T) -> Vec<T> {
        match &self.merging {
            Some(merging) => merging.project(&values, vec![least; self.merged.edge_ids().len()]),
            None => values,
        }
    }

    /// A run of the user's system for one of the merged system.
    pub(crate) fn lift(&self, mut run: Run) -> Option<Run> {
        if let Some(merging) = &self.merging {
            run = merging.lift(&self.folded, &run)?;
        }
        Some(self.folding.iter().fold(run, |run, folding| folding.lift(run)))
    }
}

/// A step that does not apply, or would make too much, is left out.
fn or_unchanged<T>(
    system: &Arc<System>,
    step: Bounded<(System, T)>,
) -> Option<(Arc<System>, Option<T>)> {
    match step {
        Ok((smaller, way_back)) => Some((smaller.into(), Some(way_back))),
        Err(Halt::Size) => Some((Arc::clone(system), None)),
        Err(Halt::Time) => None,
    }
}
