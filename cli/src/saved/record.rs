//! Writing one result as JSON.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::{Kind, System};
use flatmc_checker::{Evidence, Method, Outcome, Reason, Vacuity, Witness};
use serde::Serialize;

use super::claim::{Question, VERSION};
use crate::args;
use crate::properties::Property;
use crate::render::json_line;

#[derive(Serialize)]
pub(crate) struct Record<'a> {
    version: u64,
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    mode: Question,
    formula: &'a str,
    verdict: String,
    engine: &'static str,
    backend: Option<&'a str>,
    depth: Option<usize>,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    stutter: bool,
    #[serde(flatten)]
    details: Details<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Witness {
        #[serde(skip_serializing_if = "Option::is_none")]
        minimal: Option<bool>,
        witness: Run<'a>,
    },
    Proof {
        method: &'static str,
        proof: String,
        vacuous: Option<bool>,
    },
    Undecided {
        reason: &'static str,
        refuted_depth: usize,
    },
}

#[derive(Serialize)]
struct Run<'a> {
    segments: Vec<Segment<'a>>,
    length: String,
}

type Values<'a> = Option<BTreeMap<&'a str, String>>;

#[derive(Serialize)]
struct Segment<'a> {
    repeat: String,
    steps: Vec<Step<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    entry: Values<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit: Values<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drift: Values<'a>,
}

#[derive(Serialize)]
struct Step<'a> {
    state: &'a str,
    props: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edge: Option<usize>,
}

impl<'a> Record<'a> {
    pub(crate) fn new(
        property: &'a Property,
        outcome: &'a Outcome,
        mode: Question,
        engine: args::Engine,
        model: Option<&'a args::Model>,
    ) -> Self {
        let origin = if let Evidence::Witness(witness) = &outcome.evidence {
            witness.origin()
        } else {
            None
        };
        Self {
            version: VERSION,
            name: &property.name,
            description: property.description.as_deref(),
            mode,
            formula: property.text(),
            verdict: outcome.verdict.to_string(),
            engine: if engine == args::Engine::Flat { "flat" } else { "auto" },
            backend: origin.map(|it| it.backend.as_str()),
            depth: origin.map(|it| it.depth),
            seconds: outcome.elapsed.as_micros() as f64 / 1e6,
            initial: model.and_then(|it| it.initial.as_deref()),
            stutter: model.is_some_and(|it| it.stutter),
            details: details(&outcome.evidence),
        }
    }

    pub(crate) fn line(&self) -> String {
        json_line(self)
    }
}

fn details(evidence: &Evidence) -> Details<'_> {
    match evidence {
        Evidence::Witness(witness) => {
            Details::Witness { minimal: witness.is_least(), witness: run(witness) }
        }
        Evidence::Proof(proof) => Details::Proof {
            method: match proof.method {
                Method::Exhaustive { .. } => "exhaustive",
                Method::ControlGraph => "control-graph",
                _ => "invariants",
            },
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

fn run(witness: &Witness) -> Run<'_> {
    let (system, trace) = (witness.system(), witness.trace());
    let step = |step: &counter_system::Step| Step {
        state: system.state_name(system.edge(step.edge).source),
        props: step.props(system).iter().map(|&it| system.proposition_name(it)).collect(),
        edge: system.edge(step.edge).number().filter(|_| system.kind() != Kind::Universal),
    };
    let segments =
        witness.run().segments.iter().zip(trace.segment_values()).map(|(segment, values)| {
            Segment {
                repeat: segment.repeat.times().map_or("omega".to_owned(), Int::to_string),
                steps: segment.steps.iter().map(step).collect(),
                entry: named(system, &values.entry),
                exit: values.exit.as_ref().and_then(|exit| named(system, exit)),
                drift: named(system, &values.drift).filter(|_| values.exit.is_none()),
            }
        });
    Run { segments: segments.collect(), length: witness.run().prefix_length().to_string() }
}

fn named<'a>(system: &'a System, values: &[Int]) -> Values<'a> {
    let pairs = system
        .counters()
        .zip(values)
        .map(|(it, value)| (system.counter_name(it), value.to_string()));
    (!values.is_empty()).then(|| pairs.collect())
}
