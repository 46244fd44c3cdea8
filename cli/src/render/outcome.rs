//! The result of one check, and of a batch, for people.

use std::time::Duration;

use flatmc_checker::{Evidence, Outcome, Proof, Verdict, Witness};

use super::bound::{self, provers};
use super::story::Story;
use super::text::{counted, excerpt, unbroken};
use super::{Page, Palette, Tone, explanation, printable, witness};
use crate::answer::Answer;
use crate::properties::Property;

/// Unless `whole`, what would not fit a screen is left out.
pub(crate) fn answer(
    property: &Property,
    answer: &Answer,
    labelled: bool,
    whole: bool,
    palette: Palette,
) -> String {
    let tone = match answer.verdict() {
        Verdict::Found | Verdict::Holds | Verdict::Bounded => Tone::Good,
        Verdict::None | Verdict::Violated | Verdict::Unbounded => Tone::Bad,
        _ => Tone::Doubtful,
    };
    let name = if labelled { format!("{}: ", excerpt(&property.name)) } else { String::new() };
    let mut page = Page::default();
    let verdict = palette.paint(tone, &answer.verdict().to_string());
    page.wrap("", "    ", &format!("{name}{verdict}  {}", excerpt(property.text())));
    property.description.iter().for_each(|text| page.hang("  ", &excerpt(text)));
    let time = seconds(answer.elapsed());
    let mut formula = property.formula.clone();
    match answer {
        Answer::Check(outcome) => page.hang("  ", &printable(&reason(outcome, &time))),
        Answer::Bound(bound) => {
            bound::lines(bound, &time).iter().for_each(|line| page.hang("  ", &printable(line)));
            bound.fails_at.iter().for_each(|value| formula = property.at(value).formula);
        }
    }
    if let Some(found) = answer.witness() {
        let story = Story::new(found, &formula, whole);
        page.blank();
        witness::write(&mut page, &story, palette);
        page.blank();
        explanation::write(&mut page, &story);
    }
    if labelled {
        page.blank();
    }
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
        Evidence::Undecided(it) if it.refuted_depth == 0 => {
            (it.reason.to_string(), time.to_owned())
        }
        Evidence::Undecided(it) => {
            (format!("{}; refuted up to depth {}", it.reason, it.refuted_depth), time.to_owned())
        }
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

pub(crate) fn summary(verdicts: &[Verdict], selected: usize, time: Duration) -> String {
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
