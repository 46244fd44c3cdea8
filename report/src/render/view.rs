//! What is told of a witness, in the table and the picture alike: which counters, and in what form.

use cltl_syntax::{Formula, Int, quote_name};
use counter_system::{CounterId, Finding, Kind, Run, System, Trace};

use super::outline::{Item, Loop, Outline};
use super::{commands, folding};
use crate::counters::{Drift, action, in_order, updated};
use crate::text::{counted, printable, unbroken};

/// A longer list of values is cut short, unless it is to be shown whole.
const MOST_VALUES: usize = 8;

pub(super) struct WitnessView<'a> {
    pub(super) system: &'a System,
    pub(super) run: &'a Run,
    pub(super) formula: &'a Formula,
    pub(super) trace: Trace<'a>,
    pub(super) outline: Outline,
    /// Why the formula has its truth value.
    pub(super) findings: Vec<Finding>,
    /// Whether nothing is left out for its length.
    pub(super) whole: bool,
    /// Whether the model is one state with named transitions, as a net is.
    pub(super) by_transitions: bool,
    /// The counters that the run updates, and those that its updates or the formula read.
    relevant: Vec<CounterId>,
}

impl<'a> WitnessView<'a> {
    /// `trace` is that of `run`. A pump speaks of single loops of the run, so if it `is_pumped`, those
    /// are not merged.
    pub(super) fn new(
        system: &'a System,
        run: &'a Run,
        trace: Trace<'a>,
        formula: &'a Formula,
        is_pumped: bool,
    ) -> Self {
        let mut parts = folding::parts(system, &run.segments);
        if !is_pumped {
            parts = folding::with_repeats_folded(system, parts);
        }
        let (outline, findings) = (Outline::new(parts), trace.explain(formula));

        let mut relevant = system.compared_counters(&system.resolve(formula).normal_form());
        for (_, step) in &outline.steps {
            for (counter, value) in action(system, step).assignments() {
                relevant.extend(value.variables().chain([&counter]));
            }
        }
        let relevant = in_order(relevant.into_iter());
        let is_named =
            |edge| !system.edge(edge).is_deadlock() && !system.edge_props(edge).is_empty();
        let by_transitions = system.states().len() == 1 && system.edge_ids().any(is_named);
        Self {
            system,
            run,
            formula,
            trace,
            outline,
            findings,
            whole: false,
            by_transitions,
            relevant,
        }
    }

    /// As much of the run as fits into `room` lines, with the steps that the `findings` speak of.
    pub(super) fn excerpt(
        &self,
        findings: &[Finding],
        room: usize,
        loop_lines: impl Fn(&Loop) -> usize,
    ) -> Vec<Item> {
        let mut decisive = Vec::new();
        for finding in findings {
            decisive.push(self.outline.step_at(&finding.position));
            decisive.extend(finding.scope.as_ref().map(|scope| self.outline.step_at(&scope.end)));
        }
        let unit = if self.system.kind() == Kind::Mealy { 2 } else { 1 };
        self.outline.excerpt(&decisive, room, unit, loop_lines)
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
        self.valuation_at(&self.run.prefix_length(), self.relevant.iter().copied())
    }

    /// The state after a finite run, unless its name says nothing.
    pub(super) fn last_state(&self) -> String {
        let (system, run) = (self.system, self.run);
        let state = match run.segments.last().and_then(|it| it.steps.last()) {
            _ if self.by_transitions || system.kind() == Kind::Universal => return String::new(),
            Some(step) => system.edge(step.edge).target,
            None => system.starts()[run.start].state,
        };
        printable(system.state_name(state)).into_owned()
    }

    fn parameter_ids(&self) -> &[CounterId] {
        &self.system.starts()[self.run.start].parameters
    }

    /// The values with which a loop is first entered.
    pub(super) fn entry(&self, written: &Loop) -> String {
        self.valuation_at(&written.position, self.counters_around(written).into_iter())
    }

    /// The values with which a loop is first left; `None` for the last loop.
    pub(super) fn exit(&self, written: &Loop) -> Option<String> {
        Some(self.valuation_at(&written.end()?, self.counters_around(written).into_iter()))
    }

    /// All relevant counters if they are few, and otherwise those that the loop updates.
    fn counters_around(&self, written: &Loop) -> Vec<CounterId> {
        if self.relevant.len() <= MOST_VALUES {
            self.relevant.clone()
        } else {
            self.updated_in(written)
        }
    }

    fn updated_in(&self, written: &Loop) -> Vec<CounterId> {
        updated(self.system, self.outline.steps[written.steps.clone()].iter().map(|(_, step)| step))
    }

    /// What the last loop does to the counters; empty if none is relevant.
    pub(super) fn drift(&self, last: &Loop) -> String {
        let counters = self.updated_in(last);
        let drift = Drift::of_last_loop(&self.trace, &last.position, &last.round_length, &counters);
        let Some(Drift { delay, period, amounts }) = drift.filter(|_| !self.relevant.is_empty())
        else {
            return String::new();
        };
        let mut moves = Vec::new();
        for (counter, amount) in amounts.iter().filter(|(_, amount)| !amount.is_zero()) {
            moves.push(unbroken(&format!("{} {amount:+}", self.name(*counter))));
        }
        let text = match (moves.is_empty(), period) {
            (true, 1) => "no counter drifts".to_owned(),
            (true, _) => format!("the values repeat every {period} rounds"),
            (false, 1) => format!("drift each round: {}", self.list(moves)),
            (false, _) => format!("drift every {period} rounds: {}", self.list(moves)),
        };
        if delay == 1 { text } else { format!("after {}, {text}", counted(delay, "round")) }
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
        let equation = |&(counter, value): &(_, _)| {
            unbroken(&format!(
                "{} = {}",
                self.name(counter),
                commands::value(self.system, counter, value)
            ))
        };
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
