//! Writing one result as JSON.

use counter_system::formats::Format;
use flatmc_checker::{Evidence, Outcome, Reason, Vacuity};
use serde::Serialize;

use super::claim::{FIRST_VERSION, Question};
use super::witness::{Run, Values};
use crate::args::Stutter;
use crate::model::Reading;
use crate::properties::Property;
use crate::render::json_line;
use crate::warning::Warning;

#[derive(Serialize)]
pub(crate) struct Record<'a> {
    version: u64,
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    mode: Question,
    formula: &'a str,
    verdict: String,
    engine: &'a str,
    backend: Option<&'a str>,
    depth: Option<usize>,
    seconds: f64,
    #[serde(flatten)]
    flags: Flags<'a>,
    warnings: Vec<&'a Warning>,
    #[serde(flatten)]
    details: Details<'a>,
}

/// What `replay` needs in order to read the model in the same way.
#[derive(Serialize)]
struct Flags<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    stutter: bool,
    /// A field of its own, as readers of version 1 refuse a `stutter` that is no Boolean.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    stutter_all: bool,
    #[serde(skip_serializing_if = "Values::is_empty")]
    set: Values<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Witness {
        #[serde(skip_serializing_if = "Option::is_none")]
        minimal: Option<bool>,
        found_by: &'static str,
        witness: Run<'a>,
    },
    Proof {
        proved_by: &'static str,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        solvers: &'a [String],
        method: &'static str,
        proof: String,
        vacuous: Option<bool>,
    },
    Undecided {
        reason: &'static str,
        refuted_depth: usize,
    },
}

impl<'a> Record<'a> {
    pub(crate) fn new(
        property: &'a Property,
        outcome: &'a Outcome,
        mode: Question,
        engine: &'a str,
        reading: &'a Reading,
        warnings: Vec<&'a Warning>,
    ) -> Self {
        let origin = match &outcome.evidence {
            Evidence::Witness(witness) => witness.origin(),
            _ => None,
        };
        let details = details(&outcome.evidence, reading);
        Self {
            version: match &details {
                Details::Witness { witness, .. } => witness.version,
                _ => FIRST_VERSION,
            },
            name: &property.name,
            description: property.description.as_deref(),
            mode,
            formula: property.text(),
            verdict: outcome.verdict.to_string(),
            engine,
            backend: origin.map(|it| it.backend.as_str()),
            depth: origin.map(|it| it.depth),
            seconds: outcome.elapsed.as_micros() as f64 / 1e6,
            flags: Flags::new(reading),
            warnings,
            details,
        }
    }

    pub(crate) fn line(&self) -> String {
        json_line(self)
    }
}

impl<'a> Flags<'a> {
    fn new(reading: &'a Reading) -> Self {
        let is_default = reading.format == Format::Dot && !reading.format_is_given;
        Self {
            format: (!is_default).then(|| reading.format.name()),
            initial: reading.initial.as_deref(),
            stutter: reading.stutter.is_some(),
            stutter_all: reading.stutter == Some(Stutter::All),
            set: reading.set.iter().map(|(name, value)| (&**name, value.to_string())).collect(),
        }
    }
}

fn details<'a>(evidence: &'a Evidence, reading: &'a Reading) -> Details<'a> {
    match evidence {
        Evidence::Witness(witness) => Details::Witness {
            minimal: witness.is_least(),
            found_by: witness.found_by(),
            witness: Run::new(witness, reading),
        },
        Evidence::Proof(proof) => Details::Proof {
            proved_by: proof.proved_by,
            solvers: &proof.solvers,
            method: proof.method.name(),
            proof: proof.to_string(),
            vacuous: (proof.vacuity != Vacuity::Open).then_some(proof.vacuity == Vacuity::NoRun),
        },
        Evidence::Undecided(undecided) => Details::Undecided {
            reason: match undecided.reason {
                Reason::Timeout | Reason::Cancelled => "timeout",
                Reason::Depth => "depth",
                Reason::Size => "size",
                Reason::NoCycle => "no-cycle",
                _ => "gave-up",
            },
            refuted_depth: undecided.refuted_depth,
        },
    }
}
