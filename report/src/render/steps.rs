//! The steps of a run in the user's names, for the table and the picture alike.

use cltl_syntax::{Int, quote_name};
use counter_system::{Affine, CounterId, Step, System};

use super::commands;
use crate::counters::action;
use crate::term::term;
use crate::text::{printable, unbroken};

pub(super) fn state(system: &System, step: &Step) -> String {
    printable(system.state_name(system.edge(step.edge).source)).into_owned()
}

/// The set, as `{p, q}`.
pub(super) fn label(system: &System, step: &Step) -> String {
    format!("{{{}}}", propositions(system, step).join(", "))
}

/// The name of the transition or the rule that leaves a step.
pub(super) fn transition(system: &System, step: &Step) -> String {
    if let Some(model) = system.prism() {
        let (action, modules) =
            (commands::action_name(model, step), commands::modules(model, step));
        return format!("{action} {modules}").trim_end().to_owned();
    }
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

/// The updates of the edge that leaves a step, as a model spells them. With the values `after` the
/// step, an update that reads counters also says what it gives: `next:=base (now 3)`.
pub(super) fn updates(system: &System, step: &Step, after: Option<&[Int]>) -> String {
    if system.prism().is_some() {
        return commands::updates(system, step, None);
    }
    let mut all = Vec::new();
    for (counter, value) in action(system, step).assignments() {
        let mut text = update(system, counter, &value);
        let reads_counters = value.as_constant().or(value.as_increment_of(&counter)).is_none();
        if let Some(after) = after.filter(|_| reads_counters) {
            text += &format!(" (now {})", after[counter.index()]);
        }
        all.push(unbroken(&printable(&text)));
    }
    all.join(", ")
}

/// `x:=0`, `x-=1`, `tokens+=rate` or `x:=2x + y - 1`.
fn update(system: &System, counter: CounterId, value: &Affine) -> String {
    let name = quote_name(system.counter_name(counter));
    if !value.terms().contains(&(Int::ONE, counter)) {
        return format!("{name}:={}", term(system, value));
    }
    let others = value.terms().iter().filter(|(_, other)| *other != counter);
    let added = Affine::new(others.cloned().collect(), value.constant().clone());
    let first = added.terms().first().map_or(added.constant(), |(factor, _)| factor);
    if *first < Int::ZERO {
        let taken = Affine::weighted_sum(&[(Int::NEG_ONE, added)], Affine::clone);
        format!("{name}-={}", term(system, &taken))
    } else {
        format!("{name}+={}", term(system, &added))
    }
}
