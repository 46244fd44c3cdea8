//! Folding the counters that are only ever reset into the control states.
//!
//! Such a counter is a mode with a few values. Since a loop of a schema must keep a reset counter
//! steady anyway, the folded system has exactly the same schemas at each depth.

use std::sync::Arc;

use cltl_syntax::{Constraint, NormalForm};
use counter_system::{
    Action, Change, CounterId, EdgeId, Guard, Run, StateId, System, SystemBuilder,
};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::configurations::Configurations;

/// Folding is given up if it makes more edges than this, and than four times the original's.
const ALLOWED_EDGES: usize = 5_000;

/// A system with the same runs as the user's, as far as one formula can tell.
#[derive(Debug)]
pub(crate) struct Reduced {
    pub(crate) system: Arc<System>,
    /// The user's start and edge for each of ours, unless nothing was folded.
    origins: Option<(Vec<usize>, Vec<EdgeId>)>,
}

impl Reduced {
    /// `None` if `cancel` fires. The result does not depend on time, as a depth has one meaning.
    pub(crate) fn new(system: &Arc<System>, formula: &NormalForm, cancel: &Cancel) -> Option<Self> {
        let mut stays = vec![false; system.counters().len()];
        for (counter, change) in system.actions().flat_map(Action::updates) {
            stays[counter.index()] |= matches!(change, Change::Add(amount) if !amount.is_zero());
        }
        system.compared_counters(formula).iter().for_each(|counter| stays[counter.index()] = true);
        let mut modes = system.relevant_counters(formula);
        modes.retain(|counter| !stays[counter.index()]);
        let budget = Budget::new(cancel.clone(), crate::limits::PRODUCT_BYTES);
        match if modes.is_empty() { Err(Halt::Size) } else { fold(system, modes, &budget) } {
            Ok(reduced) => Some(reduced),
            Err(Halt::Size) => Some(Self { system: Arc::clone(system), origins: None }),
            Err(Halt::Time) => None,
        }
    }

    /// The same run in the user's system.
    pub(crate) fn lift(&self, mut run: Run) -> Run {
        if let Some((starts, edges)) = &self.origins {
            run.start = starts[run.start];
            let steps = run.segments.iter_mut().flat_map(|segment| &mut segment.steps);
            steps.for_each(|step| step.edge = edges[step.edge.index()]);
        }
        run
    }
}

fn fold(system: &Arc<System>, modes: Vec<CounterId>, budget: &Budget) -> Bounded<Reduced> {
    let mut all = Configurations::new(Arc::clone(system), modes);
    let initial = all.initial(budget)?;
    let mut moves = Vec::new();
    let mut source = 0;
    while (source as usize) < all.len() {
        moves.extend(
            all.successors(source, budget)?.iter().map(|&(edge, target)| (source, edge, target)),
        );
        if moves.len() > ALLOWED_EDGES.max(4 * system.edge_ids().len()) {
            return Err(Halt::Size);
        }
        source += 1;
    }

    let mut builder = SystemBuilder::with_names_of(system);
    let state = |configuration: u32| {
        let state = all.state(configuration);
        let name = format!("{} ({})", system.state_name(state), all.describe(configuration));
        builder.state(&name, system.props(state).iter().copied())
    };
    let states: Vec<StateId> = (0..source).map(state).collect();
    for &(start, configuration) in &initial {
        let action = system.action(system.starts()[start].action);
        builder.start(states[configuration as usize], remainder(action, &all, configuration, None));
    }
    for &(source, edge, target) in &moves {
        let action = system.action(system.edge(edge).action);
        let guard = action.precondition();
        budget.keep(200 + 64 * guard.counters().count())?;
        builder.edge(
            states[source as usize],
            states[target as usize],
            remainder(action, &all, source, Some(guard)),
        );
    }
    let origins = (initial.iter().map(|it| it.0).collect(), moves.iter().map(|it| it.1).collect());
    Ok(Reduced { system: builder.build().into(), origins: Some(origins) })
}

/// What is left of an action, and of its precondition, once the folded counters are known.
fn remainder(
    action: &Action,
    all: &Configurations,
    at: u32,
    precondition: Option<Guard>,
) -> Action {
    let substitute = |constraint: &Constraint<CounterId>| {
        let mut rest =
            constraint.map(|&counter| all.value(at, counter).is_none().then_some(counter));
        for (factor, counter) in &constraint.terms {
            all.value(at, *counter).inspect(|&value| rest.bound -= factor * value);
        }
        rest
    };
    let when = precondition.map_or(Guard::ALWAYS, |guard| {
        Guard::any(guard.alternatives().iter().map(|all| all.iter().map(substitute).collect()))
    });
    let kept = action.updates().iter().filter(|(counter, _)| all.value(at, *counter).is_none());
    kept.fold(Action::default().with_when(when), |rest, (counter, change)| {
        rest.with_update(*counter, change.clone())
    })
}
