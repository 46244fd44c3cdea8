//! What `bound` has found, for people.

use cltl_syntax::{Int, quote_name};
use counter_system::Pump;
use flatmc_checker::{Bound, Proof, Reason, Verdict, Witness};

use crate::text::{excerpt, unbroken};

/// The lines that stand between the verdict and the witness.
pub(super) fn lines(bound: &Bound, time: &str) -> Vec<String> {
    let value = |value: &Int| unbroken(&format!("? = {}", excerpt(&value.to_string())));
    let summary = match (bound.verdict, &bound.holds_at) {
        (Verdict::Bounded, Some(tightest)) => {
            format!("the tightest value is {}", excerpt(&tightest.to_string()))
        }
        (Verdict::Holds, _) => "it holds for every value".to_owned(),
        (Verdict::Unbounded, _) => "it holds for no value".to_owned(),
        _ => match bound.reason {
            Some(reason) => format!("the tightest value was not found: {}", cause(reason, 0)),
            None => "the tightest value was not found".to_owned(),
        },
    };
    let mut lines = vec![format!("{summary} ({})", unbroken(time))];
    if let Some(proof) = &bound.proof {
        let lead = bound
            .holds_at
            .as_ref()
            .map_or("proof".to_owned(), |it| format!("holds for {}", value(it)));
        lines.push(format!("{lead}: {proof} ({})", unbroken(&provers(proof))));
    }
    if let Some((fails_at, witness)) = bound.fails_at.as_ref().zip(bound.witness.as_ref()) {
        lines.push(format!(
            "fails for {}: the witness below ({})",
            value(fails_at),
            witness.found_by()
        ));
        lines.extend(bound.pump.iter().map(|pump| how_to_beat_any_value(pump, witness)));
    }
    lines
}

/// Why there is no verdict, and the flag that may help.
pub(super) fn cause(reason: Reason, refuted_depth: usize) -> String {
    let mut parts = vec![reason.to_string()];
    parts.extend((refuted_depth > 0).then(|| format!("refuted up to depth {refuted_depth}")));
    let remedy = match reason {
        Reason::Timeout => Some("a longer --timeout"),
        Reason::Memory => Some("more --memory"),
        Reason::Depth => Some("a greater --max-depth"),
        Reason::Inapplicable | Reason::NoCycle => Some("--engine auto"),
        _ => None,
    };
    parts.extend(remedy.map(|remedy| format!("try {remedy}")));
    parts.join("; ")
}

/// The engine, and the solvers that its proof trusts.
pub(super) fn provers(proof: &Proof) -> String {
    // A certified verdict rests on neither.
    if proof.certificate.is_some() {
        return "certified".to_owned();
    }
    match &proof.solvers[..] {
        [] => proof.proved_by.to_owned(),
        solvers => format!("{} with {}", proof.proved_by, solvers.join(" and ")),
    }
}

fn how_to_beat_any_value(pump: &Pump, witness: &Witness) -> String {
    let run = witness.run();
    let position =
        |segment: usize| run.with_segments(run.segments[..segment].to_vec()).prefix_length();
    let name = |counter| quote_name(witness.system().counter_name(counter));
    let parameters =
        pump.parameters.iter().map(|(it, amount)| format!("{amount} to {}", name(*it)));
    let rounds = pump.rounds.iter().map(|(it, rounds)| {
        format!("{rounds} to the count of the loop at position {}", position(*it))
    });
    let parts: Vec<_> = parameters.chain(rounds).collect();
    if parts.is_empty() {
        return "the same run beats any value, as it goes on for ever".to_owned();
    }
    format!("to beat any value, add again and again: {}", parts.join(", "))
}
