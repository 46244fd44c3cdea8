//! What is told of a witness, in the table and the picture alike: which counters, and in what form.

use cltl_syntax::{Formula, Int, quote_name};
use counter_system::{CounterId, Kind, Repeat, Segment, Step, System, Trace};
use flatmc_checker::Witness;

use crate::passage::{Passage, in_order, passages, updated};
use crate::text::{printable, unbroken};

/// A longer list of values is cut short, unless it is to be shown whole.
const MOST_VALUES: usize = 8;

pub(super) struct Story<'a> {
    pub(super) system: &'a System,
    pub(super) witness: &'a Witness,
    pub(super) formula: &'a Formula,
    pub(super) trace: Trace<'a>,
    pub(super) segments: Vec<(Segment, Passage)>,
    /// Whether nothing is left out for its length.
    pub(super) whole: bool,
    /// Whether the model is one state with named transitions, as a net is.
    pub(super) by_transitions: bool,
    /// The counters that the run updates or the formula reads.
    relevant: Vec<CounterId>,
}

impl<'a> Story<'a> {
    pub(super) fn new(witness: &'a Witness, formula: &'a Formula, whole: bool) -> Self {
        let (system, trace) = (witness.system(), witness.trace());
        let segments = with_whole_mealy_loops(system, &witness.run().segments);
        let read = system.compared_counters(&system.resolve(formula).normal_form());
        let relevant =
            in_order(segments.iter().flat_map(|it| updated(system, &it.steps)).chain(read));
        let always = if relevant.len() <= MOST_VALUES { &relevant[..] } else { &[] };
        let passages = passages(system, trace.values_at(&Int::ZERO), &segments, always);
        let is_named =
            |edge| !system.edge(edge).is_deadlock() && !system.edge_props(edge).is_empty();
        let by_transitions = system.states().len() == 1 && system.edge_ids().any(is_named);
        let segments = segments.into_iter().zip(passages).collect();
        Self { system, witness, formula, trace, segments, whole, by_transitions, relevant }
    }

    /// `n = 4, f = 1`; empty if the run has no parameters.
    pub(super) fn parameters(&self) -> String {
        self.valuation_at(&Int::ZERO, self.parameter_ids().iter().copied())
    }

    /// The first values that are no parameters.
    pub(super) fn first_values(&self) -> String {
        let is_fixed = |it: &CounterId| self.parameter_ids().binary_search(it).is_err();
        self.valuation_at(&Int::ZERO, self.relevant.iter().copied().filter(is_fixed))
    }

    /// The values after a finite run.
    pub(super) fn last_values(&self) -> String {
        self.valuation_at(&self.witness.run().prefix_length(), self.relevant.iter().copied())
    }

    /// The state after a finite run, unless its name says nothing.
    pub(super) fn last_state(&self) -> String {
        let (system, run) = (self.system, self.witness.run());
        let state = match run.segments.last().and_then(|it| it.steps.last()) {
            _ if self.by_transitions || system.kind() == Kind::Universal => return String::new(),
            Some(step) => system.edge(step.edge).target,
            None => system.starts()[run.start].state,
        };
        printable(system.state_name(state)).into_owned()
    }

    fn parameter_ids(&self) -> &[CounterId] {
        &self.system.starts()[self.witness.run().start].parameters
    }

    pub(super) fn entry(&self, passage: &Passage) -> String {
        self.valuation(passage.counters.iter().map(|it| (it.counter, &it.entry)))
    }

    pub(super) fn exit(&self, passage: &Passage) -> String {
        self.valuation(
            passage.counters.iter().filter_map(|it| Some((it.counter, it.exit.as_ref()?))),
        )
    }

    /// What the last loop does to the counters; empty if none is relevant.
    pub(super) fn drift(&self, passage: &Passage) -> String {
        let moving = passage.counters.iter().filter(|it| !it.drift.is_zero());
        let moves: Vec<_> =
            moving.map(|it| format!("{} {:+}", self.name(it.counter), it.drift)).collect();
        match moves.len() {
            0 if self.relevant.is_empty() => String::new(),
            0 => "no counter drifts".to_owned(),
            _ => format!("drift each round: {}", self.list(moves)),
        }
    }

    pub(super) fn valuation_at(
        &self,
        position: &Int,
        counters: impl Iterator<Item = CounterId>,
    ) -> String {
        let values = self.trace.values_at(position);
        self.valuation(counters.map(|it| (it, &values[it.index()])))
    }

    /// Of many counters, as in the marking of a net, those that are 0 go without their names.
    fn valuation<'v>(&self, values: impl Iterator<Item = (CounterId, &'v Int)>) -> String {
        let mut values: Vec<_> = values.collect();
        let all = values.len();
        values.retain(|(_, value)| all <= MOST_VALUES || !value.is_zero());
        let equation =
            |(counter, value): &(_, _)| unbroken(&format!("{} = {value}", self.name(*counter)));
        let named = self.list(values.iter().map(equation).collect());
        match all - values.len() {
            0 => named,
            zeros if zeros == all => format!("{zeros} counters at 0"),
            zeros => format!("{named}; {}", unbroken(&format!("{zeros} more at 0"))),
        }
    }

    fn list(&self, items: Vec<String>) -> String {
        if self.whole || items.len() <= MOST_VALUES {
            return items.join(", ");
        }
        format!("{} and {} more", items[..MOST_VALUES].join(", "), items.len() - MOST_VALUES)
    }

    fn name(&self, counter: CounterId) -> String {
        printable(&quote_name(self.system.counter_name(counter))).into_owned()
    }
}

/// The last round of a Mealy loop is followed by another input than the others, so a run has it in
/// the next row; here it is counted with the loop.
fn with_whole_mealy_loops(system: &System, segments: &[Segment]) -> Vec<Segment> {
    let states =
        |steps: &[Step]| steps.iter().map(|it| system.edge(it.edge).source).collect::<Vec<_>>();
    let mut shown = Vec::<Segment>::new();
    for mut segment in segments.iter().cloned() {
        if !segment.inner.is_empty() {
            let parts = with_whole_mealy_loops(system, &segment.parts());
            segment = Segment::of_parts(parts, segment.repeat);
        }
        if let Some(Segment { steps: round, repeat: Repeat::Times(count), inner, .. }) =
            shown.last_mut()
            && inner.is_empty()
            && segment.inner.is_empty()
            && system.kind() == Kind::Mealy
            && segment.repeat == Repeat::ONCE
            && states(&segment.steps).starts_with(&states(round))
        {
            *count += 1;
            segment.steps.drain(..round.len());
        }
        shown.extend((!segment.steps.is_empty()).then_some(segment));
    }
    shown
}
