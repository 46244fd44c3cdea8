//! The result of one check, and of a batch, for people.

use std::time::Duration;

use flatmc_checker::{Evidence, Formula, Outcome, Proof, ReachedFault, Verdict, Witness};

use super::bound::{self, cause, provers};
use super::view::WitnessView;
use super::{explanation, table};
use crate::Property;
use crate::check::{Answer, Report};
use crate::text::{Page, Style, Tone, counted, excerpt, printable, unbroken};

pub(crate) fn report(report: &Report, style: Style) -> String {
    let (property, answer, labelled) = (&report.property, &report.answer, report.is_labelled);
    let name = if labelled { format!("{}: ", excerpt(property.name())) } else { String::new() };
    let mut page = Page::default();
    let verdict = style.paint(tone(answer.verdict()), &answer.verdict().to_string());
    page.wrap("", "    ", &format!("{name}{verdict}  {}", excerpt(property.text())));
    if let Some(description) = property.description() {
        page.hang("  ", &excerpt(description));
    }
    reasons(report).iter().for_each(|line| page.hang("  ", &printable(line)));
    let witnessed = report.witnessed_property();
    if let Some(mut view) = witness_view(report, &witnessed) {
        view.whole = style.whole;
        page.blank();
        table::write(&mut page, &view, style);
        page.blank();
        explanation::write(&mut page, &view);
    }
    if labelled {
        page.blank();
    }
    page.into()
}

pub(super) fn tone(verdict: Verdict) -> Tone {
    match verdict {
        Verdict::Found | Verdict::Holds | Verdict::Bounded => Tone::Good,
        Verdict::None | Verdict::Violated | Verdict::Unbounded => Tone::Bad,
        _ => Tone::Doubtful,
    }
}

/// The lines that stand between the verdict and the witness.
pub(super) fn reasons(report: &Report) -> Vec<String> {
    let time = seconds(report.elapsed());
    match &report.answer {
        Answer::Check(outcome) => vec![reason(outcome, &time)],
        Answer::Bound(bound) => bound::lines(bound, &time),
    }
}

/// `witnessed` is the report's [`witnessed_property`](Report::witnessed_property).
pub(super) fn witness_view<'a>(
    report: &'a Report,
    witnessed: &'a Property,
) -> Option<WitnessView<'a>> {
    let witness = report.witness()?;
    let (system, run) = (witness.system(), witness.run());
    Some(WitnessView::new(system, run, witness.trace(), witnessed.formula(), report.is_pumped()))
}

/// The table of the run that reaches a fault.
pub(crate) fn run_to(reached: &ReachedFault) -> String {
    let (witness, anything) = (&reached.witness, Formula::truth());
    let view = WitnessView::new(witness.system(), witness.run(), witness.trace(), &anything, false);
    let mut page = Page::default();
    table::write(&mut page, &view, Style::new());
    page.into()
}

fn origin(witness: &Witness) -> String {
    match (witness.origin(), witness.is_least()) {
        (None, None) => "witness from a search".to_owned(),
        (None, Some(_)) => "witness from a search; its depth may not be the least".to_owned(),
        (Some(origin), least) => {
            let remark = least.map_or("", |least| {
                if least { ", the least" } else { ", which may not be the least" }
            });
            format!("witness from {} at depth {}{remark}", origin.backend, origin.depth)
        }
    }
}

fn reason(outcome: &Outcome, time: &str) -> String {
    let (reason, credits) = match &outcome.evidence {
        Evidence::Witness(witness) => (origin(witness), format!("{}, {time}", witness.found_by())),
        Evidence::Proof(proof) => {
            (format!("proof: {proof}"), format!("{}, {time}", provers(proof)))
        }
        Evidence::Undecided(it) => (cause(it.reason, it.refuted_depth), time.to_owned()),
    };
    format!("{reason} ({})", unbroken(&credits))
}

fn seconds(time: Duration) -> String {
    format!("{:.2} s", time.as_secs_f64())
}

/// The facts and the invariants on which a proof rests.
pub(crate) fn grounds(proof: &Proof) -> String {
    let mut page = Page::default();
    proof.facts.iter().for_each(|fact| page.wrap("  ", "       ", &printable(fact)));
    for invariant in &proof.invariants {
        for (index, case) in invariant.cases.iter().enumerate() {
            let lead = if index == 0 {
                format!("invariant at {}:", invariant.state)
            } else {
                "  or".to_owned()
            };
            let facts: Vec<_> = case.iter().map(|it| unbroken(it)).collect();
            page.wrap("  ", "       ", &printable(&format!("{lead} {}", facts.join(" & "))));
        }
    }
    page.into()
}

/// The line that ends a batch. Those of the `selected` properties that have no verdict were
/// interrupted.
pub fn summary(verdicts: &[Verdict], selected: usize, time: Duration) -> String {
    let mut sorted = verdicts.to_vec();
    sorted.sort_unstable();
    let mut parts: Vec<_> =
        sorted.chunk_by(PartialEq::eq).map(|same| format!("{} {}", same.len(), same[0])).collect();
    if verdicts.len() < selected {
        parts.push(format!("{} interrupted", selected - verdicts.len()));
    }
    let properties = counted(selected, "formula");
    format!(
        "{properties} in {}{}{}\n",
        seconds(time),
        if parts.is_empty() { "" } else { ": " },
        parts.join(", ")
    )
}
