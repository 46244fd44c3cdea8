//! The truth of propositions, comparisons and `enabled(t)` along a run.

use cltl_syntax::{Comparison, Constraint, Int, Pattern};
use rustc_hash::FxHashMap;

use super::history::{History, Time, Value};
use super::margins::{Incline, Margins, Plateau, Signs};
use super::shape::{Row, Sequence, Shape};
use super::side::Side;
use super::signal::Signal;
use super::trace::Trace;
use crate::{Condition, CounterId, Kind, PropId, Step};

/// The signals of constraints that are kept for one atom have at most so many written steps in all.
const MOST_CACHED_STEPS: usize = 1 << 28;

impl Trace<'_> {
    pub(super) fn constant(&self, truth: bool) -> Signal {
        let signal = self.stepwise(|_| truth);
        if self.end.is_some() { signal.continued(truth, truth) } else { signal }
    }

    pub(super) fn proposition(&self, pattern: &Pattern, side: Side) -> Signal {
        if pattern.is_enabledness() {
            return self.enabled(pattern, side);
        }
        let matching = self.system.matching(pattern);
        let matches = |props: &[PropId]| props.iter().any(|it| matching.binary_search(it).is_ok());
        let signal = self.stepwise(|step| matches(step.props(self.system)));
        let Some(end) = &self.end else { return signal };

        // The end has the propositions of whichever edge is taken from it.
        let enabled = end.enabled_edges(self.system);
        let stutter = self.system.deadlock_loop(end.state).filter(|_| enabled.is_empty());
        let edges = enabled.iter().copied().chain(stutter);
        let mut truths = edges.map(|edge| matches(self.system.position_props(edge)));
        let is_free = self.system.kind() == Kind::Universal && !matching.is_empty();
        let at_end = match side {
            Side::Surely => truths.all(|truth| truth),
            Side::Possibly => truths.any(|truth| truth) || is_free,
        };
        signal.continued(at_end, side.of_unknown() && !matching.is_empty())
    }

    pub(super) fn comparison(&self, comparison: &Comparison<String>, side: Side) -> Signal {
        let on_counters =
            |named: &Constraint<String>| named.map(|name| self.system.counter(name)).into();
        let alternatives = comparison.alternatives();
        let condition = Condition::any(
            alternatives.iter().map(|all| Condition::all(all.iter().map(on_counters))),
        );
        let signal = Conditions::new(self, side).restrict(self.stepwise(|_| true), &condition);
        let Some(end) = &self.end else { return signal };
        let at_end = condition.holds(|counter| &end.values[counter.index()]);
        signal.continued(at_end, condition.as_constant().unwrap_or(side.of_unknown()))
    }

    fn enabled(&self, pattern: &Pattern, side: Side) -> Signal {
        let (system, edges) = (self.system, self.system.edges_with(pattern));
        let mut by_source = edges.clone();
        by_source.sort_by_key(|&edge| system.edge(edge).source);
        let mut conditions = Conditions::new(self, side);
        let (mut signal, mut ever_after) = (self.stepwise(|_| false), false);
        for of_state in by_source.chunk_by(|&a, &b| system.edge(a).source == system.edge(b).source)
        {
            let source = system.edge(of_state[0]).source;
            let at_source = self.stepwise(|step| system.edge(step.edge).source == source);
            for &edge in of_state {
                let action = system.action(system.edge(edge).action);
                let before = action.when().condition();
                let after =
                    action.guard().condition().substituted(|&read| action.value_after(read));
                // Where an earlier edge is enabled, this one need not be looked at.
                let may_begin = conditions.restrict(signal.not().and(&at_source), before);
                signal = signal.or(&conditions.restrict(may_begin, &after));

                let known = [before.as_constant(), after.as_constant()];
                ever_after |= match side {
                    Side::Surely => system.states().len() == 1 && known == [Some(true); 2],
                    Side::Possibly => !known.contains(&Some(false)),
                };
            }
        }
        let Some(end) = &self.end else { return signal };
        let at_end = end.enabled_edges(system).iter().any(|edge| edges.binary_search(edge).is_ok());
        signal.continued(at_end, ever_after)
    }

    /// A truth that depends on the step alone. It stops where the steps do.
    fn stepwise(&self, truth: impl Fn(&Step) -> bool) -> Signal {
        Signal::of_steps(&self.shape, &truth)
    }
}

/// Works out conditions at the steps of a run. Guards share most of their constraints, so the
/// signals of those are cached.
struct Conditions<'a> {
    trace: &'a Trace<'a>,
    side: Side,
    cache: FxHashMap<Constraint<CounterId>, Signal>,
}

impl<'a> Conditions<'a> {
    fn new(trace: &'a Trace<'a>, side: Side) -> Self {
        Self { trace, side, cache: FxHashMap::default() }
    }

    /// The positions of `signal` at which `condition` holds.
    fn restrict(&mut self, mut signal: Signal, condition: &Condition) -> Signal {
        for constraint in condition.constraints() {
            if signal.is_always(false) {
                return signal;
            }
            signal = signal.and(self.constraint(constraint));
        }
        for operands in condition.disjunctions() {
            if signal.is_always(false) {
                return signal;
            }
            let mut any = self.trace.stepwise(|_| false);
            for operand in operands {
                any = any.or(&self.restrict(signal.clone(), operand));
            }
            signal = any;
        }
        signal
    }

    fn constraint(&mut self, constraint: &Constraint<CounterId>) -> &Signal {
        if !self.cache.contains_key(constraint) {
            if self.cache.len() * self.trace.written_steps > MOST_CACHED_STEPS {
                self.cache.clear();
            }
            let margins = Excess::new(constraint, &self.trace.history).along(&self.trace.shape);
            self.cache.insert(constraint.clone(), Signs::new(self.side).of(&margins));
        }
        &self.cache[constraint]
    }
}

/// By how much the term of a constraint exceeds its bound, followed along a run.
struct Excess<'a> {
    history: &'a History,
    /// The factor and the present value of each summand.
    summands: Vec<(&'a Int, &'a Value)>,
    /// The entries of the history that are yet to come, last first, each with its summand.
    pending: Vec<(usize, usize)>,
    value: Value,
}

impl<'a> Excess<'a> {
    fn new(constraint: &'a Constraint<CounterId>, history: &'a History) -> Self {
        let (mut summands, mut pending) = (Vec::new(), Vec::new());
        let mut value = -&constraint.bound;
        for (factor, counter) in &constraint.terms {
            let (first, places) =
                (&history.first[counter.index()], history.entries_of(counter.index()));
            pending.extend(places.iter().map(|&place| (place, summands.len())));
            summands.push((factor, first));
            value += factor * first.constant();
        }
        pending.sort_by(|a, b| b.cmp(a));
        Self { history, summands, pending, value: value.into() }
    }

    fn along(&mut self, sequence: &Sequence<'_>) -> Margins {
        Margins::Sequence(sequence.parts.iter().map(|part| self.over(part)).collect())
    }

    fn over(&mut self, shape: &Shape<'_>) -> Margins {
        match shape {
            Shape::Row(row) => self.over_row(row),
            Shape::Sequence(sequence) => self.along(sequence),
            Shape::Loop(inner) => {
                let round = self.over(&inner.round);
                Margins::Loop(vec![Incline { rounds: inner.rounds.clone(), round }])
            }
        }
    }

    fn over_row(&mut self, row: &Row<'_>) -> Margins {
        let (mut plateaus, mut step) = (Vec::new(), 0);
        while step < row.steps.len() {
            let next_change = row.step_since(self.advance(row.before(step))).min(row.steps.len());
            plateaus.push(Plateau { steps: next_change - step, margin: Some(self.value.clone()) });
            step = next_change;
        }
        Margins::Row(plateaus)
    }

    /// Moves on to `time`, and tells when the next summand changes.
    fn advance(&mut self, time: Time) -> Time {
        while let Some(&(place, summand)) = self.pending.last() {
            let entry = &self.history.entries[place];
            if entry.time > time {
                return entry.time;
            }
            let (factor, old) = self.summands[summand];
            let parts = [(Int::ONE, &self.value), (factor.clone(), &entry.value), (-factor, old)];
            self.value = Value::weighted_sum(&parts, |&part| part.clone());
            self.summands[summand].1 = &entry.value;
            self.pending.pop();
        }
        Time::MAX
    }
}
