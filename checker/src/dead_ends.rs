//! Dead ends that the control graph does not show: configurations whose guards block every edge.

use std::collections::BTreeSet;
use std::sync::Arc;

use cltl_syntax::Formula;
use counter_system::{Action, Guard, Oddity, StateId, System, SystemBuilder, Warning};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget};
use crate::evidence::Witness;
use crate::product::configurations::Configurations;
use crate::shares;

/// No [`DeadEndQuestion`] is built for a system with more edges and comparisons than this.
const MOST_SIZE: usize = 20_000;

/// A warning for each state that is blocked in one of the configurations nearest to a start, and
/// whether those were all the configurations.
pub(crate) fn nearby(system: &Arc<System>) -> (Vec<Warning>, bool) {
    let guarded = system.relevant_counters(&Formula::truth().normal_form());
    let mut warnings = Vec::new();
    let complete = guarded.is_empty()
        || system.stutters_when_blocked()
        || explore(system, Configurations::new(Arc::clone(system), guarded), &mut warnings).is_ok();
    (warnings, complete)
}

fn explore(system: &System, mut all: Configurations, warnings: &mut Vec<Warning>) -> Bounded<()> {
    let budget = Budget::new(
        Cancel::new().child(shares::time::NEARBY_DEAD_ENDS),
        shares::memory::NEARBY_DEAD_ENDS_BYTES,
    );
    all.initial(&budget)?;
    let (mut next, mut reported) = (0, BTreeSet::new());
    while (next as usize) < all.len() {
        let state = all.state(next);
        let blocked =
            all.successors(next, &budget)?.is_empty() && !system.outgoing(state).is_empty();
        if blocked && reported.insert(state) {
            warnings.push(warning(system, state, all.describe(next)));
        }
        next += 1;
    }
    Ok(())
}

fn warning(system: &System, state: StateId, values: String) -> Warning {
    let warning =
        Warning::new(Oddity::Blocked { state: system.state_name(state).to_owned(), values })
            .with_help(
                "runs are infinite, so a path that gets stuck there does not count; with \
--stutter=all it repeats for ever",
            );
    system.state_span(state).into_iter().fold(warning, Warning::at)
}

/// A copy of a system in which a blocked configuration leads on to a state marked `stuck`. So the
/// engines can find one at any depth.
pub(crate) struct DeadEndQuestion {
    pub(crate) system: Arc<System>,
    pub(crate) formula: Formula,
}

impl DeadEndQuestion {
    /// `None` if every state has an edge without a guard, or the system is too large.
    pub(crate) fn new(original: &System) -> Option<Self> {
        let mut room = MOST_SIZE.checked_sub(original.edge_ids().len())?;
        let mut builder = SystemBuilder::with_names_of(original);
        for state in original.states() {
            builder.state(original.state_name(state), []);
        }
        for start in original.starts() {
            let action = original.action(start.action).clone();
            builder.start_with_parameters(start.state, start.parameters.clone(), action);
        }
        let mark = builder.proposition("stuck");
        let stuck = builder.state("", [mark]);
        let mut can_block = false;
        for state in original.states() {
            let mut alternatives = Vec::new();
            for edge in original.outgoing(state).iter().map(|&it| original.edge(it)) {
                let guard = original.action(edge.action).precondition();
                room = room.checked_sub(guard.counters().count())?;
                alternatives.extend_from_slice(guard.alternatives());
                builder.edge(state, edge.target, original.action(edge.action).clone());
            }
            if original.outgoing(state).is_empty() || alternatives.iter().any(Vec::is_empty) {
                continue;
            }
            // One step for each alternative, which can be taken if one of its constraints fails.
            let last = alternatives.iter().fold(state, |from, all| {
                let (to, fails) =
                    (builder.state("", []), Guard::any(all.iter().map(|it| vec![it.dual()])));
                builder.edge(from, to, Action::default().with_when(fails));
                to
            });
            builder.edge(last, stuck, Action::default());
            can_block = true;
        }
        builder.edge(stuck, stuck, Action::default());
        let formula = Formula::parse("F stuck").ok().filter(|_| can_block)?;
        Some(Self { system: builder.build().into(), formula })
    }

    /// The dead end that a witness runs into. The copy has the original's states first.
    pub(crate) fn dead_end(&self, original: &System, witness: &Witness) -> Option<Warning> {
        let steps = witness.run().segments.iter().flat_map(|segment| &segment.steps);
        let state = steps
            .map(|it| self.system.edge(it.edge).source)
            .rfind(|it| it.index() < original.states().len())?;
        let values =
            original.counters().zip(witness.trace().values_at(&witness.run().prefix_length()));
        let values: Vec<_> =
            values.map(|(it, value)| format!("{} = {value}", original.counter_name(it))).collect();
        Some(warning(original, state, values.join(", ")))
    }
}
