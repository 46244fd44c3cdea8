//! Writing a witness as JSON.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::formats::Format;
use counter_system::{Kind, System, Trace};
use serde::Serialize;

use super::{FIRST_VERSION, LATEST_VERSION, Rest};
use crate::Stutter;
use crate::model::Reading;
use crate::passage::{Course, Passage, passages};

/// With more counters than this, a segment lists only those that it updates. Version 1 promises all
/// of them for a model in DOT.
const MOST_LISTED_COUNTERS: usize = 32;

pub(super) type Values<'a> = BTreeMap<&'a str, String>;

#[derive(Serialize)]
pub(super) struct Run<'a> {
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    parameters: Values<'a>,
    segments: Vec<Segment<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rest: Option<Rest>,
    length: String,
    /// The least version whose readers understand it.
    #[serde(skip)]
    pub(super) version: u64,
}

#[derive(Serialize)]
struct Segment<'a> {
    repeat: String,
    steps: Vec<Step<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inner: Vec<InnerLoop>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    entry: Values<'a>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    exit: Values<'a>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    drift: Values<'a>,
}

#[derive(Serialize)]
struct InnerLoop {
    from: usize,
    to: usize,
    repeat: String,
}

#[derive(Serialize)]
struct Step<'a> {
    state: &'a str,
    props: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edge: Option<usize>,
}

impl<'a> Run<'a> {
    /// `trace` is that of `run`.
    pub(super) fn new(
        system: &'a System,
        run: &counter_system::Run,
        trace: &Trace<'_>,
        reading: &'a Reading,
    ) -> Self {
        let first_values = trace.values_at(&Int::ZERO);
        let parameters = parameters(system, run.start, reading, &first_values);
        let lists_all =
            reading.format == Format::Dot || system.counters().len() <= MOST_LISTED_COUNTERS;
        let always: Vec<_> = system.counters().filter(|_| lists_all).collect();
        let passages = passages(system, first_values, &run.segments, &always);
        // A reader of version 1 would take `--stutter=all` for `--stutter`, and reject such a step.
        let mut steps = run.segments.iter().flat_map(|it| &it.steps);
        let needs_stutter_all = reading.format == Format::Dot
            && reading.stutter == Some(Stutter::All)
            && steps.any(|it| system.edge(it.edge).is_deadlock());
        let is_beyond_first =
            !parameters.is_empty() || run.is_finite() || !run.is_flat() || needs_stutter_all;
        Self {
            parameters,
            segments: run
                .segments
                .iter()
                .zip(&passages)
                .map(|(it, passage)| Segment::new(system, it, passage))
                .collect(),
            rest: run.is_finite().then_some(Rest::Any),
            length: run.prefix_length().to_string(),
            version: if is_beyond_first { LATEST_VERSION } else { FIRST_VERSION },
        }
    }
}

/// The parameters of the model as its file has it: those of the run, and those that `--set` fixed.
fn parameters<'a>(
    system: &'a System,
    start: usize,
    reading: &'a Reading,
    first_values: &[Int],
) -> Values<'a> {
    let open = system.starts()[start].parameters.iter().copied();
    let fixed = reading.set.keys().filter_map(|name| system.counter(name));
    open.chain(fixed)
        .map(|it| (system.counter_name(it), first_values[it.index()].to_string()))
        .collect()
}

impl<'a> Segment<'a> {
    fn new(system: &'a System, segment: &counter_system::Segment, passage: &Passage) -> Self {
        let values = |value: fn(&Course) -> Option<&Int>| {
            let named =
                |it: &Course| Some((system.counter_name(it.counter), value(it)?.to_string()));
            passage.counters.iter().filter_map(named).collect()
        };
        Self {
            repeat: segment.repeat.times().map_or("omega".to_owned(), Int::to_string),
            steps: segment.steps.iter().map(|step| Step::new(system, step)).collect(),
            inner: segment.inner.iter().map(InnerLoop::new).collect(),
            entry: values(|it| Some(&it.entry)),
            exit: values(|it| it.exit.as_ref()),
            drift: values(|it| it.exit.is_none().then_some(&it.drift)),
        }
    }
}

impl InnerLoop {
    fn new(it: &counter_system::InnerLoop) -> Self {
        Self { from: it.from, to: it.to, repeat: it.repeat.to_string() }
    }
}

impl<'a> Step<'a> {
    fn new(system: &'a System, step: &counter_system::Step) -> Self {
        Self {
            state: system.state_name(system.edge(step.edge).source),
            props: step.props(system).iter().map(|&it| system.proposition_name(it)).collect(),
            edge: system.edge(step.edge).number().filter(|_| system.kind() != Kind::Universal),
        }
    }
}
