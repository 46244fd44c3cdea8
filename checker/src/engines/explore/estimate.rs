//! How far the term of a comparison gets in any configuration.

use std::sync::Arc;

use flatmc_backends::Cancel;

use crate::engine::{Excess, Objective, Task};
use crate::product::StateSpace;
use crate::product::rule::excess;
use crate::reduction::Size;

/// The flow equation can estimate on a larger model, so this search stops at so many values.
const MOST_VALUES: usize = 5_000_000;

pub(super) fn estimate(task: &Arc<Task>, objective: &Objective, cancel: &Cancel) -> Option<Excess> {
    let (Objective::Comparison(comparison), Size::Bits(_)) = (objective, task.reduced.size) else {
        return None;
    };
    let view = &task.reduced.simplified;
    let (model, budget) =
        (view.model(), task.budget(cancel, crate::shares::memory::GUESSING_SEARCH));
    let comparison = comparison.map(|name| model.variable(view.system.counter(name)?));
    let mut all = task.configurations(view);
    all.initial(&budget).ok()?;
    let (mut next, mut greatest) = (0, None);
    while (next as usize) < all.len() {
        let values = all.values_at(next);
        greatest = greatest.max(Some(excess(&comparison, |variable| values[variable].clone())));
        all.successors(next, &budget).ok()?;
        if all.len() * values.len() > MOST_VALUES {
            return None;
        }
        next += 1;
    }
    greatest.map(Excess::AtMost)
}
