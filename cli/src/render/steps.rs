//! The parts of a run in the user's names, for the table and the picture alike.

use cltl_syntax::{Int, quote_name};
use counter_system::{Change, Kind, Repeat, Segment, SegmentValues, Step, System};
use flatmc_checker::Witness;

use super::printable;
use super::text::unbroken;

/// The segments with their counter values. The last round of a Mealy loop is followed by another
/// input than the others, so a run has it in the next row; here it is counted with the loop.
pub(super) fn segments(witness: &Witness) -> Vec<(Segment, SegmentValues)> {
    let (system, mut shown) = (witness.system(), Vec::<(Segment, SegmentValues)>::new());
    let states =
        |steps: &[Step]| steps.iter().map(|it| system.edge(it.edge).source).collect::<Vec<_>>();
    for (segment, values) in witness.run().segments.iter().zip(witness.trace().segment_values()) {
        let (mut segment, mut values) = (segment.clone(), values.clone());
        if let Some((Segment { steps: round, repeat: Repeat::Times(count), .. }, _)) =
            shown.last_mut()
            && system.kind() == Kind::Mealy
            && segment.repeat == Repeat::ONCE
            && states(&segment.steps).starts_with(&states(round))
        {
            *count += 1;
            values.position += round.len();
            segment.steps.drain(..round.len());
        }
        shown.extend((!segment.steps.is_empty()).then_some((segment, values)));
    }
    shown
}

pub(super) fn state(system: &System, step: &Step) -> String {
    printable(system.state_name(system.edge(step.edge).source)).into_owned()
}

/// The set, as `{p, q}`.
pub(super) fn label(system: &System, step: &Step) -> String {
    format!("{{{}}}", propositions(system, step).join(", "))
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
    let all: Vec<_> =
        system.action(system.edge(step.edge).action).updates().iter().map(update).collect();
    printable(&all.join(", ")).into_owned()
}

pub(super) fn valuation(system: &System, values: &[Int]) -> String {
    let one = |(counter, value)| {
        unbroken(&format!("{} = {value}", quote_name(system.counter_name(counter))))
    };
    printable(&system.counters().zip(values).map(one).collect::<Vec<_>>().join(", ")).into_owned()
}

pub(super) fn drift(system: &System, values: &SegmentValues) -> String {
    let moving = system.counters().zip(&values.drift).filter(|(_, drift)| !drift.is_zero());
    let moves: Vec<_> = moving
        .map(|(it, drift)| format!("{} {drift:+}", quote_name(system.counter_name(it))))
        .collect();
    if moves.is_empty() {
        "no counter drifts".to_owned()
    } else {
        format!("drift each round: {}", printable(&moves.join(", ")))
    }
}
