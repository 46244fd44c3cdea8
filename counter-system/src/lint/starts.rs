//! Ways to begin that leave most of a model out of every run.

use cltl_syntax::{Constraint, Int};

use super::{Oddity, Warning, usage};
use crate::graph::{Adjacency, components};
use crate::{CounterId, Edge, Start, StateId, System};

/// Where a blocked configuration repeats, a model that cannot move still has a run, and nearly every
/// safety property holds of that. Editors often save a net without its tokens.
pub(super) fn dead_start(system: &System) -> Option<Warning> {
    if !system.stutters_when_blocked() || system.starts().is_empty() {
        return None;
    }
    let changes_something = |edge: &Edge| {
        edge.source != edge.target || usage::written(system.action(edge.action)).next().is_some()
    };
    // In a model without updates, loops that only bear propositions are all that is meant to happen.
    let any_step_counts = !system.edges.iter().any(changes_something);
    let mut is_empty = system.names_stand_alone && system.counters().len() > 0;
    for start in system.starts() {
        let values = first_values(system, start);
        for &id in system.outgoing(start.state) {
            let edge = system.edge(id);
            if !edge.is_deadlock()
                && (any_step_counts || changes_something(edge))
                && may_be_taken(system, edge, &values)
            {
                return None;
            }
        }
        is_empty &= values.iter().all(|value| *value == Some(Int::ZERO));
    }
    let oddity = if is_empty { Oddity::NoTokens } else { Oddity::DeadAtStart };
    Some(
        Warning::new(oddity)
            .with_help("nearly every safety property holds; check the first values"),
    )
}

/// The value of each counter at position 0, unless it depends on a parameter.
fn first_values(system: &System, start: &Start) -> Vec<Option<Int>> {
    let (action, zero) = (system.action(start.action), Int::ZERO);
    let mut values = Vec::new();
    for counter in system.counters() {
        let value = action.value_after(counter);
        let is_open = value.variables().any(|read| start.parameters.binary_search(read).is_ok());
        values.push((!is_open).then(|| value.value(|_| &zero)));
    }
    values
}

fn may_be_taken(system: &System, edge: &Edge, values: &[Option<Int>]) -> bool {
    let truth = |constraint: &Constraint<CounterId>| {
        let mut sum = Int::ZERO;
        for (factor, counter) in &constraint.terms {
            sum += factor * values[counter.index()].as_ref()?;
        }
        Some(sum >= constraint.bound)
    };
    system.action(edge.action).precondition().condition().truth(&truth) != Some(false)
}

/// Two processes that are drawn side by side, each with its start edge, are a choice of one of them.
pub(super) fn separate_starts(system: &System) -> Option<Warning> {
    if system.starts().len() < 2 || system.counters().len() == 0 {
        return None;
    }
    let parts = connected_parts(system);
    let mut start_of: Vec<Option<StateId>> = vec![None; parts.len()];
    for start in system.starts() {
        start_of[parts[start.state.index()] as usize].get_or_insert(start.state);
    }
    let mut first_user: Vec<Option<StateId>> = vec![None; system.counters().len()];
    for edge in &system.edges {
        let Some(start) = start_of[parts[edge.source.index()] as usize] else { continue };
        let action = system.action(edge.action);
        for counter in usage::written(action).chain(usage::read(action)) {
            let other = *first_user[counter.index()].get_or_insert(start);
            if other == start {
                continue;
            }
            let [first, second] = [other, start].map(|state| system.state_name(state).to_owned());
            let counter = system.counter_name(counter).to_owned();
            let warning = Warning::new(Oddity::SeparateStarts { first, second, counter }).with_help(
                "for processes that run together, keep the state of each in a counter, or write a net",
            );
            return Some(system.state_span(start).into_iter().fold(warning, Warning::at));
        }
    }
    None
}

/// The number of each state's connected part, whichever way the edges lead.
fn connected_parts(system: &System) -> Vec<u32> {
    let ends = system.edges.iter().map(|edge| (edge.source.index(), edge.target.index()));
    let both_ways = ends.flat_map(|(source, target)| [(source, target), (target, source)]);
    let states = system.states().len();
    let neighbours = Adjacency::new(states, both_ways);
    components(states, |state| neighbours.of(state).iter().copied())
}
