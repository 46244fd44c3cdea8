//! Writing one result as JSON.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::formats::Format;
use flatmc_checker::{
    Bound, Evidence, Outcome, Proof, ReachedFault, Reason, Vacuity, Verdict, Witness,
};
use serde::Serialize;

use super::witness::{Run, Values};
use super::{FIRST_VERSION, LATEST_VERSION};
use crate::check::Answer;
use crate::model::Reading;
use crate::{Question, Report, Stutter, Warning};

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
    warnings: &'a [Warning],
    #[serde(flatten)]
    values: Option<BoundValues<'a>>,
    #[serde(flatten)]
    proof: Option<Proved<'a>>,
    #[serde(flatten)]
    witness: Option<Found<'a>>,
    #[serde(flatten)]
    undecided: Option<Undecided>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<Fault<'a>>,
}

/// A run of a PRISM model up to a step that has no meaning.
#[derive(Serialize)]
struct Fault<'a> {
    position: String,
    witness: Run<'a>,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fair: Vec<&'a str>,
}

#[derive(Serialize)]
struct BoundValues<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<String>,
    holds_at: Option<String>,
    fails_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pump: Option<Pump<'a>>,
}

#[derive(Serialize)]
struct Pump<'a> {
    /// By the index of the segment.
    rounds: BTreeMap<usize, String>,
    parameters: Values<'a>,
}

#[derive(Serialize)]
struct Found<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<bool>,
    found_by: &'static str,
    witness: Run<'a>,
}

#[derive(Serialize)]
struct Proved<'a> {
    proved_by: &'static str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    solvers: &'a [String],
    method: &'static str,
    proof: String,
    vacuous: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<&'a flatmc_certificate::Certificate>,
}

#[derive(Serialize)]
struct Undecided {
    reason: &'static str,
    refuted_depth: usize,
}

impl<'a> Record<'a> {
    pub(crate) fn new(report: &'a Report) -> Self {
        let Report { property, answer, warnings, reading, engines, .. } = report;
        let origin = answer.witness().and_then(Witness::origin);
        let found = |it: &'a Witness| Found {
            minimal: it.is_least(),
            found_by: it.found_by(),
            witness: Run::new(it.system(), it.run(), &it.trace(), reading),
        };
        let witness = answer.witness().map(found);
        let fault = report.fault.as_deref().map(|ReachedFault { witness, position, .. }| Fault {
            position: position.to_string(),
            witness: Run::new(witness.system(), witness.run(), &witness.trace(), reading),
        });
        // An earlier reader would refuse the format, and overlook the fairness.
        let version = match reading.format == Format::Prism || !reading.fair.is_empty() {
            true => LATEST_VERSION,
            false => witness.as_ref().map_or(FIRST_VERSION, |it| it.witness.version),
        };
        Self {
            version,
            fault,
            name: property.name(),
            description: property.description(),
            mode: property.question(),
            formula: property.text(),
            verdict: answer.verdict().to_string(),
            engine: engines,
            backend: origin.map(|it| it.backend.as_str()),
            depth: origin.map(|it| it.depth),
            seconds: answer.elapsed().as_micros() as f64 / 1e6,
            flags: Flags::new(reading),
            warnings,
            values: report.bound().map(BoundValues::new),
            proof: answer.proof().map(Proved::new),
            witness,
            undecided: Undecided::new(answer),
        }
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
            fair: reading.fair.iter().map(String::as_str).collect(),
        }
    }
}

impl<'a> BoundValues<'a> {
    fn new(bound: &'a Bound) -> Self {
        let text = |value: &Option<Int>| value.as_ref().map(Int::to_string);
        let pump = |(pump, witness): (&counter_system::Pump, &'a Witness)| {
            let named =
                |(it, amount): &(_, Int)| (witness.system().counter_name(*it), amount.to_string());
            Pump {
                rounds: pump
                    .rounds
                    .iter()
                    .map(|(segment, rounds)| (*segment, rounds.to_string()))
                    .collect(),
                parameters: pump.parameters.iter().map(named).collect(),
            }
        };
        Self {
            bound: text(&bound.holds_at).filter(|_| bound.verdict == Verdict::Bounded),
            holds_at: text(&bound.holds_at),
            fails_at: text(&bound.fails_at),
            pump: bound.pump.as_ref().zip(bound.witness.as_ref()).map(pump),
        }
    }
}

impl<'a> Proved<'a> {
    fn new(proof: &'a Proof) -> Self {
        Self {
            proved_by: proof.proved_by,
            solvers: &proof.solvers,
            method: proof.method.name(),
            proof: proof.to_string(),
            certificate: proof.certificate.as_deref(),
            vacuous: (proof.vacuity != Vacuity::Open).then_some(proof.vacuity == Vacuity::NoRun),
        }
    }
}

impl Undecided {
    fn new(answer: &Answer) -> Option<Self> {
        let Answer::Check(Outcome { evidence: Evidence::Undecided(undecided), .. }) = answer else {
            return None;
        };
        let reason = match undecided.reason {
            Reason::Timeout | Reason::Cancelled => "timeout",
            Reason::Depth => "depth",
            Reason::Size => "size",
            Reason::Memory => "memory",
            Reason::NoCycle => "no-cycle",
            Reason::Uncertified => "uncertified",
            Reason::Fault => "fault",
            _ => "gave-up",
        };
        Some(Self { reason, refuted_depth: undecided.refuted_depth })
    }
}
