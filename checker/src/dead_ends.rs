//! Dead ends that the control graph does not show: configurations whose guards block every edge.

use std::collections::BTreeSet;
use std::sync::Arc;

use cltl_syntax::{Formula, Int};
use counter_system::{
    Action, Condition, CounterId, Oddity, StateId, System, SystemBuilder, Warning,
};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget};
use crate::evidence::Witness;
use crate::product::StateSpace;
use crate::product::transition_system::TransitionSystem;
use crate::shares;
use crate::stepping::configurations::Configurations;

/// No [`DeadEndQuestion`] is built for a system with more edges and comparisons than this.
const MOST_SIZE: usize = 20_000;

/// A warning for each state that is blocked in one of the configurations nearest to a start, and
/// whether those were all the configurations.
pub(crate) fn nearby(system: &Arc<System>) -> (Vec<Warning>, bool) {
    let mut warnings = Vec::new();
    let guarded = system.relevant_counters(&Formula::truth().normal_form());
    let is_complete = guarded.is_empty()
        || system.stutters_when_blocked()
        || explore(TransitionSystem::new(system, guarded).into(), &mut warnings).is_ok();
    (warnings, is_complete)
}

fn explore(model: Arc<TransitionSystem>, warnings: &mut Vec<Warning>) -> Bounded<()> {
    let clock = Cancel::new().child(shares::time::NEARBY_DEAD_ENDS);
    let budget = || Budget::new(clock.clone(), shares::memory::NEARBY_DEAD_ENDS_BYTES);
    let (system, mut all, budget) =
        (&model.system, Configurations::new(&model, budget()), budget());
    all.initial(&budget)?;
    let (mut next, mut reported) = (0, BTreeSet::new());
    while (next as usize) < all.len() {
        let state = all.state(next);
        let is_blocked =
            all.successors(next, &budget)?.is_empty() && !system.outgoing(state).is_empty();
        if is_blocked && reported.insert(state) {
            warnings.push(warning(
                system,
                state,
                model.counters.iter().copied().zip(all.values_at(next)),
            ));
        }
        next += 1;
    }
    Ok(())
}

fn warning(
    system: &System,
    state: StateId,
    values: impl Iterator<Item = (CounterId, Int)>,
) -> Warning {
    let values: Vec<_> =
        values.map(|(it, value)| format!("{} = {value}", system.counter_name(it))).collect();
    let values = values.join(", ");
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
            let mut failures = Vec::new();
            for edge in original.outgoing(state).iter().map(|&id| original.edge(id)) {
                let guard = original.action(edge.action).precondition();
                room = room.checked_sub(guard.counters().count())?;
                failures.push(guard.condition().negated());
                builder.edge(state, edge.target, original.action(edge.action).clone());
            }
            let (has_edges, is_blocked) = (!failures.is_empty(), Condition::all(failures));
            if has_edges && is_blocked.as_constant() != Some(false) {
                builder.edge(state, stuck, Action::default().with_when(is_blocked.into()));
                can_block = true;
            }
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
        Some(warning(original, state, values))
    }
}
