//! Dead ends that the control graph does not show: configurations whose guards block every edge.

use std::collections::BTreeSet;
use std::sync::Arc;

use cltl_syntax::Formula;
use counter_system::{Oddity, System, Warning};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget};
use crate::configurations::Configurations;

/// Enough for a few thousand configurations, which take about a millisecond.
const BYTES: usize = 400 << 10;

/// A warning for each state that is blocked in one of the configurations nearest to a start.
pub(crate) fn dead_ends(system: &Arc<System>) -> Vec<Warning> {
    let guarded = system.relevant_counters(&Formula::truth().normal_form());
    let mut warnings = Vec::new();
    if !guarded.is_empty() {
        // The budget ends the search of an infinite system.
        let _ = explore(system, Configurations::new(Arc::clone(system), guarded), &mut warnings);
    }
    warnings
}

fn explore(system: &System, mut all: Configurations, warnings: &mut Vec<Warning>) -> Bounded<()> {
    let budget = Budget::new(Cancel::new(), BYTES);
    all.initial(&budget)?;
    let (mut next, mut reported) = (0, BTreeSet::new());
    while (next as usize) < all.len() {
        let state = all.state(next);
        let blocked =
            all.successors(next, &budget)?.is_empty() && !system.outgoing(state).is_empty();
        if blocked && reported.insert(state) {
            let (name, values) = (system.state_name(state).to_owned(), all.describe(next));
            let warning = Warning::new(Oddity::Blocked { state: name, values })
                .with_help("runs are infinite, so a path that gets stuck there does not count");
            warnings.push(system.state_span(state).into_iter().fold(warning, Warning::at));
        }
        next += 1;
    }
    Ok(())
}
