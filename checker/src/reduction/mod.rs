//! A smaller problem that has a witness exactly if the user's has one, and at no greater depth.
//!
//! The result does not depend on time, so a depth means the same in every check and in `encode`.

mod cone;
mod memo;
mod merging;
mod modes;
mod static_facts;
mod subsystem;
#[cfg(test)]
mod tests;
mod trimming;
mod view;

use std::sync::Arc;

use cltl_syntax::{Formula, NormalForm};
use counter_system::System;
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::limits;
pub(crate) use memo::Memo;
use merging::Merging;
pub(crate) use static_facts::Size;
pub(crate) use view::View;

#[derive(Debug)]
pub(crate) struct Reduced {
    /// With the user's states and counters.
    pub(crate) simplified: View,
    /// With the modes folded in. Its states are still named after the user's, so proofs can be shown.
    pub(crate) folded: View,
    /// With alike states merged too, for the flat search.
    pub(crate) merged: View,
    pub(crate) size: Size,
    merging: Option<Arc<Merging>>,
}

impl Reduced {
    /// The problem as it is, at next to no cost.
    pub(crate) fn unchanged(system: &Arc<System>, goal: &NormalForm) -> Self {
        let (system, goal) = system.without_enabledness(goal);
        let view = View::new(system, goal);
        Self {
            folded: view.clone(),
            merged: view.clone(),
            simplified: view,
            size: Size::Unknown,
            merging: None,
        }
    }

    /// Without even the slicing that [`unchanged`](Self::unchanged) does.
    pub(crate) fn unsliced(self) -> Self {
        let view = self.simplified.unsliced();
        Self { folded: view.clone(), merged: view.clone(), simplified: view, ..self }
    }

    /// `None` if `cancel` fires.
    pub(crate) fn new(
        unreduced: &View,
        written: &Formula,
        memo: &Memo,
        cancel: &Cancel,
    ) -> Option<Self> {
        let budget = || Budget::new(cancel.clone(), limits::PRODUCT_BYTES);
        let (mut simplified, facts) = match applied(trimming::trim(unreduced, memo, &budget()))? {
            Some((trimmed, facts)) => (trimmed, Some(facts)),
            None => (unreduced.clone(), None),
        };
        if cone::is_plainly_reachability(written) && cone::is_reachability(unreduced) {
            simplified = applied(cone::cone(&simplified, &budget()))?.unwrap_or(simplified);
        }
        let counters = simplified.system.relevant_counters(&simplified.goal);
        let size = facts.map_or(Size::Unknown, |facts| facts.size(&counters));
        // Where the configurations are too many, the provers need all the control graph they can get.
        let declared = (!matches!(size, Size::Bits(_))).then_some(&*unreduced.system);
        let folded = applied(modes::fold(&simplified, declared, memo, &budget()))?
            .unwrap_or_else(|| simplified.clone());
        let (merged, merging) =
            match applied(merging::merge(&folded.system, &folded.goal, &budget()))? {
                Some((system, merging)) => {
                    let merging = Arc::new(merging);
                    (folded.on(system, merging.clone()), Some(merging))
                }
                None => (folded.clone(), None),
            };
        // The flat search keeps the formula as it was: other subformulas may need another depth.
        let rewritten = Arc::new(simplified.goal.rewritten());
        let is_folded = !Arc::ptr_eq(&folded.system, &simplified.system);
        let simplified = simplified.seeking(&rewritten);
        let folded = if is_folded { folded.seeking(&rewritten) } else { simplified.clone() };
        Some(Self { simplified, folded, merged, size, merging })
    }

    /// For each edge of the merged system, the greatest `value` of the folded edges behind it.
    pub(crate) fn on_merged_edges<T: Copy + Ord>(&self, values: &[T], least: T) -> Vec<T> {
        match &self.merging {
            Some(merging) => {
                merging.project(values, vec![least; self.merged.system.edge_ids().len()])
            }
            None => values.to_vec(),
        }
    }
}

/// `None` if the time is up. A step that does not apply, or would make too much, is left out.
fn applied<T>(step: Bounded<T>) -> Option<Option<T>> {
    match step {
        Ok(result) => Some(Some(result)),
        Err(Halt::Time) => None,
        Err(_) => Some(None),
    }
}
