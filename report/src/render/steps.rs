//! The steps of a run in the user's names, for the table and the picture alike.

use cltl_syntax::{Int, quote_name};
use counter_system::{Change, Step, System};

use crate::passage::action;
use crate::text::printable;

pub(super) fn state(system: &System, step: &Step) -> String {
    printable(system.state_name(system.edge(step.edge).source)).into_owned()
}

/// The set, as `{p, q}`.
pub(super) fn label(system: &System, step: &Step) -> String {
    format!("{{{}}}", propositions(system, step).join(", "))
}

/// The name of the transition or the rule that leaves a step.
pub(super) fn transition(system: &System, step: &Step) -> String {
    match (propositions(system, step), system.edge(step.edge).number()) {
        (names, Some(number)) if names.is_empty() => format!("(edge {number})"),
        (names, _) => names.join(", "),
    }
}

/// In a Mealy machine, the edges of the file are the ones that leave an input.
pub(super) fn is_input(system: &System, step: &Step) -> bool {
    system.edge(step.edge).number().is_some()
}

fn propositions(system: &System, step: &Step) -> Vec<String> {
    step.props(system)
        .iter()
        .map(|&it| printable(system.proposition_name(it)).into_owned())
        .collect()
}

/// The input or the output of a Mealy position. Its other proposition says which of the two it is.
pub(super) fn symbol(system: &System, step: &Step) -> String {
    let side = if is_input(system, step) { "input" } else { "output" };
    propositions(system, step).into_iter().find(|name| name != side).unwrap_or_default()
}

/// The updates of the edge that leaves a step, as a model spells them.
pub(super) fn updates(system: &System, step: &Step) -> String {
    let update = |(counter, change): &(_, Change)| {
        let name = quote_name(system.counter_name(*counter));
        match change {
            Change::Add(amount) if *amount < Int::ZERO => format!("{name}-={}", -amount),
            Change::Add(amount) => format!("{name}+={amount}"),
            Change::Reset(value) => format!("{name}:={value}"),
        }
    };
    let all: Vec<_> = action(system, step).updates().iter().map(update).collect();
    printable(&all.join(", ")).into_owned()
}
