//! Writing a witness as JSON.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::formats::{Branch, Format, PrismModel};
use counter_system::{CounterId, Kind, Repeat, System, Trace};
use serde::Serialize;

use super::{FIRST_VERSION, Rest, SECOND_VERSION};
use crate::Stutter;
use crate::counters::{Drift, action, updated};
use crate::model::Reading;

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
    #[serde(flatten)]
    commands: Option<Commands<'a>>,
}

/// A step of a PRISM model as its file has it. The edges depend on how it is translated.
#[derive(Serialize)]
struct Commands<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<&'a str>,
    commands: Vec<Command<'a>>,
    /// The first time that the step is taken.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    changes: Values<'a>,
}

#[derive(Serialize)]
struct Command<'a> {
    module: &'a str,
    command: usize,
    branch: usize,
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
        let (segments, drift) = with_steady_last_loop(system, run, trace);
        let (mut saved, mut position, mut entry) = (Vec::new(), Int::ZERO, first_values);
        for segment in &segments {
            let listed = if lists_all {
                system.counters().collect()
            } else {
                updated(system, &segment.steps)
            };
            let mut fields = Segment::new(system, segment);
            if let Some(model) = system.prism() {
                let firsts = segment.steps.iter().zip(segment.first_positions(&position));
                for (saved, (step, position)) in fields.steps.iter_mut().zip(firsts) {
                    saved.commands =
                        Some(Commands::new(system, model, step, &trace.values_at(&position)));
                }
            }
            fields.entry = named(system, &listed, &entry);
            if let Some(count) = segment.repeat.times() {
                position += count * segment.round_length();
                entry = trace.values_at(&position);
                fields.exit = named(system, &listed, &entry);
            } else if let Some(drift) = &drift {
                fields.drift = named(system, &listed, drift);
            }
            saved.push(fields);
        }
        // A reader of version 1 would take `--stutter=all` for `--stutter`, and reject such a step.
        let mut steps = run.segments.iter().flat_map(|it| &it.steps);
        let needs_stutter_all = reading.format == Format::Dot
            && reading.stutter == Some(Stutter::All)
            && steps.any(|it| system.edge(it.edge).is_deadlock());
        let is_beyond_first =
            !parameters.is_empty() || run.is_finite() || !run.is_flat() || needs_stutter_all;
        Self {
            parameters,
            segments: saved,
            rest: run.is_finite().then_some(Rest::Any),
            length: position.to_string(),
            version: if is_beyond_first { SECOND_VERSION } else { FIRST_VERSION },
        }
    }
}

/// The segments of `run`, and for each counter what its last loop adds in each round after the first.
///
/// With general assignments that can differ from round to round. The same run is then written with
/// its first rounds apart and several rounds as one, so that `drift` means what it always has.
fn with_steady_last_loop(
    system: &System,
    run: &counter_system::Run,
    trace: &Trace<'_>,
) -> (Vec<counter_system::Segment>, Option<Vec<Int>>) {
    let mut segments = run.segments.clone();
    let Some(last) = run.segments.last().filter(|_| !run.is_finite()) else {
        return (segments, None);
    };
    let counters = updated(system, &last.steps);
    let drift = Drift::of_last_loop(trace, &run.prefix_length(), &last.round_length(), &counters);
    let Some(Drift { delay, period, amounts }) = drift else { return (segments, None) };

    let rounds = |count: usize| {
        let mut segment = last.clone();
        segment.repeat = Repeat::Times(count.into());
        segment
    };
    segments.pop();
    // The first round of the new loop, which may differ, covers `period` of the old ones.
    segments.extend((delay > period).then(|| rounds(delay - period)));
    segments.push(counter_system::Segment::of_parts(vec![rounds(1); period], Repeat::Forever));

    let mut drift = vec![Int::ZERO; system.counters().len()];
    for (counter, amount) in amounts {
        drift[counter.index()] = amount;
    }
    (segments, Some(drift))
}

/// `values` is indexed by counter.
fn named<'a>(system: &'a System, counters: &[CounterId], values: &[Int]) -> Values<'a> {
    let entry =
        |&counter: &CounterId| (system.counter_name(counter), values[counter.index()].to_string());
    counters.iter().map(entry).collect()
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
    /// As yet without values.
    fn new(system: &'a System, segment: &counter_system::Segment) -> Self {
        Self {
            repeat: segment.repeat.times().map_or("omega".to_owned(), Int::to_string),
            steps: segment.steps.iter().map(|step| Step::new(system, step)).collect(),
            inner: segment.inner.iter().map(InnerLoop::new).collect(),
            entry: Values::new(),
            exit: Values::new(),
            drift: Values::new(),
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
        let has_numbers = system.kind() != Kind::Universal && system.prism().is_none();
        Self {
            state: system.state_name(system.edge(step.edge).source),
            props: step.props(system).iter().map(|&it| system.proposition_name(it)).collect(),
            edge: system.edge(step.edge).number().filter(|_| has_numbers),
            commands: None,
        }
    }
}

impl<'a> Commands<'a> {
    fn new(
        system: &'a System,
        model: &'a PrismModel,
        step: &counter_system::Step,
        before: &[Int],
    ) -> Self {
        let (transition, mut commands) = (model.transition(step.edge), Vec::new());
        for moved in transition.iter().flat_map(|transition| &transition.participants) {
            let module = &model.modules()[moved.module];
            let saved = |&Branch { command, branch }| Command { module, command, branch };
            commands.extend(moved.branches.iter().map(saved));
        }
        let mut after = before.to_vec();
        action(system, step).fire(&mut after);
        let changes = |counter: &CounterId| before[counter.index()] != after[counter.index()];
        let changed: Vec<_> = system.counters().filter(changes).collect();
        let action = transition.and_then(|transition| Some(&*model.actions()[transition.action?]));
        Self { action, commands, changes: named(system, &changed, &after) }
    }
}

#[cfg(test)]
mod tests {
    use counter_system::{Action, Affine, SystemBuilder};

    use super::*;

    /// In each model, counter `i` gets the old value of counter `sources[i]`, plus `i`.
    #[test]
    fn drift_is_what_each_round_after_the_first_adds_whatever_is_copied() {
        for code in 0..256 {
            let sources = [0, 2, 4, 6].map(|shift| code >> shift & 3);
            let mut builder = SystemBuilder::new();
            let counters = ["a", "b", "c", "d"].map(|name| builder.counter(name));
            let mut action = Action::default();
            for (index, source) in sources.into_iter().enumerate() {
                let value = Affine::increment(counters[source], index.into());
                action = action.with_assignment(counters[index], value);
            }
            let state = builder.state("s", []);
            builder.start(state, Action::default());
            let edge = builder.edge(state, state, action.clone());
            let (system, reading) = (builder.build(), Reading::default());
            let last_loop = counter_system::Segment::new([edge], Repeat::Forever);
            let run = counter_system::Run::new(0, vec![last_loop]);
            let saved = Run::new(&system, &run, &Trace::new(&system, &run).unwrap(), &reading);
            assert_eq!(saved.version, FIRST_VERSION);

            let mut values = vec![Int::ZERO; 4];
            let take = |values: &mut [Int], steps| (0..steps).all(|_| action.fire(values));
            let last = saved.segments.last().unwrap();
            take(&mut values, saved.length.parse().unwrap());
            assert_eq!(last.entry, named(&system, &counters, &values), "{sources:?}");
            take(&mut values, last.steps.len());
            for _ in 0..20 {
                let before = values.clone();
                take(&mut values, last.steps.len());
                let added: Vec<_> = values.iter().zip(before).map(|(new, old)| new - old).collect();
                assert_eq!(last.drift, named(&system, &counters, &added), "{sources:?}");
            }
        }
    }
}
