//! Folding the counters that are only ever reset into the control states.
//!
//! Such a counter is a mode with a few values. Since a loop of a schema must keep a reset counter
//! steady anyway, the folded system has exactly the same schemas at each depth.

use std::sync::Arc;

use cltl_syntax::{Constraint, NormalForm};
use counter_system::{
    Action, Change, CounterId, EdgeId, Guard, Run, StateId, System, SystemBuilder,
};

use super::Memo;
use super::view::{View, WayBack};
use crate::budget::{Bounded, Budget, Halt};
use crate::product::configurations::Configurations;

/// Folding is given up if it makes more edges than this, and than four times the original's.
const ALLOWED_EDGES: usize = 5_000;

/// The way back from the folded system: the original of each of its starts and edges.
#[derive(Debug)]
pub(super) struct Folding {
    starts: Vec<usize>,
    edges: Vec<EdgeId>,
}

impl WayBack for Folding {
    fn lift(&self, mut run: Run) -> Option<Run> {
        run.start = self.starts[run.start];
        let steps = run.segments.iter_mut().flat_map(|segment| &mut segment.steps);
        steps.for_each(|step| step.edge = self.edges[step.edge.index()]);
        Some(run)
    }
}

fn modes(system: &System, formula: &NormalForm) -> Vec<CounterId> {
    let mut stays = vec![false; system.counters().len()];
    for (counter, change) in system.actions().flat_map(Action::updates) {
        stays[counter.index()] |= matches!(change, Change::Add(amount) if !amount.is_zero());
    }
    system.compared_counters(formula).iter().for_each(|counter| stays[counter.index()] = true);
    system.parameters().iter().for_each(|counter| stays[counter.index()] = true);
    let mut modes = system.relevant_counters(formula);
    modes.retain(|counter| !stays[counter.index()]);
    modes
}

pub(super) fn fold(view: &View, memo: &Memo, budget: &Budget) -> Bounded<View> {
    let modes = modes(&view.system, &view.goal);
    if modes.is_empty() {
        return Err(Halt::Inapplicable);
    }
    let (system, folding) = memo
        .folding
        .get_or_make(&view.system, modes, |modes| fold_in(&view.system, modes, budget))?;
    Ok(view.on(system, folding))
}

fn fold_in(
    system: &Arc<System>,
    modes: &[CounterId],
    budget: &Budget,
) -> Bounded<(Arc<System>, Arc<Folding>)> {
    let mut all = Configurations::new(Arc::clone(system), modes.to_vec());
    let initial = all.initial(budget)?;
    let mut moves = Vec::new();
    let mut source = 0;
    while (source as usize) < all.len() {
        moves.extend(
            all.successors(source, budget)?.iter().map(|&(edge, target)| (source, edge, target)),
        );
        if moves.len() > ALLOWED_EDGES.max(4 * system.edge_ids().len()) {
            return Err(Halt::Inapplicable);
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
        let start = &system.starts()[start];
        // No parameter is a mode, so the condition on the parameters stays as it is.
        let action = remainder(
            system.action(start.action),
            &all,
            configuration,
            &system.start_condition(start),
        );
        builder.start_with_parameters(
            states[configuration as usize],
            start.parameters.clone(),
            action,
        );
    }
    // The folded system gets deadlock loops of its own.
    moves.retain(|&(_, edge, _)| !system.edge(edge).is_deadlock());
    for &(source, edge, target) in &moves {
        let action = system.action(system.edge(edge).action);
        let guard = action.precondition();
        budget.keep(200 + 64 * guard.counters().count())?;
        builder.labelled_edge(
            states[source as usize],
            states[target as usize],
            remainder(action, &all, source, &guard),
            system.edge_props(edge).iter().copied(),
        );
    }
    let starts = initial.iter().map(|it| it.0).collect();
    let mut edges: Vec<_> = moves.iter().map(|it| it.1).collect();
    let mut folded = builder.build();
    if system.stutters_when_blocked() {
        folded = folded.with_stutter_all();
        for edge in folded.edge_ids().skip(edges.len()) {
            let state = all.state(folded.edge(edge).source.index() as u32);
            edges.push(system.deadlock_loop(state).ok_or(Halt::Inapplicable)?);
        }
    }
    Ok((folded.into(), Folding { starts, edges }.into()))
}

/// What is left of an action, and of its precondition, once the folded counters are known.
fn remainder(action: &Action, all: &Configurations, at: u32, precondition: &Guard) -> Action {
    let substitute = |constraint: &Constraint<CounterId>| {
        let mut rest =
            constraint.map(|&counter| all.value(at, counter).is_none().then_some(counter));
        for (factor, counter) in &constraint.terms {
            all.value(at, *counter).inspect(|&value| rest.bound -= factor * value);
        }
        rest
    };
    let when = Guard::any(
        precondition.alternatives().iter().map(|all| all.iter().map(substitute).collect()),
    );
    let kept = action.updates().iter().filter(|(counter, _)| all.value(at, *counter).is_none());
    kept.fold(Action::default().with_when(when), |rest, (counter, change)| {
        rest.with_update(*counter, change.clone())
    })
}
