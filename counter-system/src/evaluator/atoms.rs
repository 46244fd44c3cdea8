//! The truth of propositions, comparisons and `enabled(t)` along a run.

use cltl_syntax::{Comparison, Constraint, Int, Pattern};

use super::Trace;
use super::ramp::{Ramp, stretches};
use super::signal::Signal;
use super::trace::End;
use super::truth::Side;
use super::values::Drift;
use crate::{Action, Change, CounterId, EdgeId, Guard, PropId, Repeat, Step};

impl Trace<'_> {
    pub(super) fn constant(&self, truth: bool) -> Signal {
        self.completed(self.stepwise(|_| truth), |_| truth, truth)
    }

    pub(super) fn all(
        &self,
        signals: impl Iterator<Item = impl std::borrow::Borrow<Signal>>,
    ) -> Signal {
        signals.fold(self.constant(true), |all, next| all.zip(next.borrow(), |a, b| a && b))
    }

    pub(super) fn any(
        &self,
        signals: impl Iterator<Item = impl std::borrow::Borrow<Signal>>,
    ) -> Signal {
        signals.fold(self.constant(false), |any, next| any.zip(next.borrow(), |a, b| a || b))
    }

    pub(super) fn proposition(&self, pattern: &Pattern, side: Side) -> Signal {
        if pattern.is_enabledness() {
            return self
                .any(self.system.edges_with(pattern).into_iter().map(|it| self.enabled(it, side)));
        }
        let matching = self.system.matching(pattern);
        let matches = |props: &[PropId]| props.iter().any(|it| matching.binary_search(it).is_ok());
        // The end has the propositions of whichever edge is taken from it.
        let at_end = |End { state, values }: &End| {
            let mut edges = self.enabled_edges(*state, values);
            edges.extend(self.system.deadlock_loop(*state).filter(|_| edges.is_empty()));
            let mut truths = edges.into_iter().map(|it| matches(self.system.position_props(it)));
            match side {
                Side::Surely => truths.all(|it| it),
                Side::Possibly => truths.any(|it| it) || self.has_free(&matching),
            }
        };
        let signal = self.stepwise(|step| matches(step.props(self.system)));
        self.completed(signal, at_end, side.of_unknown() && !matching.is_empty())
    }

    fn has_free(&self, props: &[PropId]) -> bool {
        self.system.kind() == crate::Kind::Universal && !props.is_empty()
    }

    pub(super) fn comparison(&self, comparison: &Comparison<String>, side: Side) -> Signal {
        let signal = |it: &Constraint<String>| {
            self.constraint(&it.map(|name| self.system.counter(name)).simplified(), None, side)
        };
        self.any(comparison.alternatives().iter().map(|all| self.all(all.iter().map(signal))))
    }

    fn enabled(&self, edge: EdgeId, side: Side) -> Signal {
        let (system, edge) = (self.system, self.system.edge(edge));
        let at_source = self.completed(
            self.stepwise(|step| system.edge(step.edge).source == edge.source),
            |end| end.state == edge.source,
            side.of_unknown() || system.states().len() == 1,
        );
        let holds = |guard: &Guard, after: Option<&Action>| {
            let all =
                |all: &Vec<_>| self.all(all.iter().map(|it| self.constraint(it, after, side)));
            self.any(guard.alternatives().iter().map(all))
        };
        let action = system.action(edge.action);
        self.all(
            [at_source, holds(action.when(), None), holds(action.guard(), Some(action))].iter(),
        )
    }

    /// The truth of `constraint` at each position, or if an action is given, just `after` it.
    fn constraint(
        &self,
        constraint: &Constraint<CounterId>,
        after: Option<&Action>,
        side: Side,
    ) -> Signal {
        let mut term = Term::new(constraint, after, &self.first);
        let mut signal = Signal::default();
        for (index, segment) in self.run.segments.iter().enumerate() {
            let round = |term: &mut Term<'_>, slope: &Int| -> Vec<Ramp> {
                let ramp = |step| {
                    let ramp = Ramp { value: term.excess.clone(), slope: slope.clone() };
                    term.update(self.action(step));
                    ramp
                };
                segment.steps.iter().map(ramp).collect()
            };
            let first_round = round(&mut term, &Int::ZERO);
            signal.push(
                index,
                Repeat::ONCE,
                first_round.iter().map(Ramp::holds_at_first).collect(),
            );
            if segment.repeat != Repeat::ONCE {
                let drift = Drift::of(self.system, segment);
                let slope = term.slope(&drift);
                let later =
                    stretches(&round(&mut term, &slope), &segment.repeat.without(&Int::ONE));
                later.into_iter().for_each(|(rounds, truths)| signal.push(index, rounds, truths));
                segment.repeat.times().inspect(|&count| term.advance(&drift, &(count - 2)));
            }
        }
        let holds = term.excess >= Int::ZERO;
        self.completed(
            signal,
            |_| holds,
            if term.summands.is_empty() { holds } else { side.of_unknown() },
        )
    }

    /// A truth that depends on the step alone, over the steps that are written.
    fn stepwise(&self, truth: impl Fn(&Step) -> bool) -> Signal {
        let mut signal = Signal::default();
        for (index, segment) in self.run.segments.iter().enumerate() {
            signal.push(index, segment.repeat.clone(), segment.steps.iter().map(&truth).collect());
        }
        signal
    }

    /// Continues the signal of a finite run with its truth at the end, and ever after.
    fn completed(
        &self,
        mut signal: Signal,
        at_end: impl Fn(&End) -> bool,
        ever_after: bool,
    ) -> Signal {
        if let Some(end) = &self.end {
            signal.push(self.run.segments.len(), Repeat::ONCE, vec![at_end(end)]);
            signal.push(self.run.segments.len() + 1, Repeat::Forever, vec![ever_after]);
        }
        signal
    }
}

/// The term of one constraint, followed along a run without the counters that it does not read.
struct Term<'a> {
    /// A counter, its factor and its value, in the order of the counters.
    summands: Vec<(CounterId, &'a Int, Int)>,
    /// By how much the term exceeds the bound.
    excess: Int,
}

impl<'a> Term<'a> {
    fn new(constraint: &'a Constraint<CounterId>, after: Option<&Action>, values: &[Int]) -> Self {
        debug_assert!(constraint.terms.is_sorted_by(|a, b| a.1 < b.1));
        let mut term = Self { summands: Vec::new(), excess: -&constraint.bound };
        for (factor, counter) in &constraint.terms {
            let (mut value, change) =
                (values[counter.index()].clone(), after.and_then(|it| it.change(*counter)));
            if !matches!(change, Some(Change::Reset(_))) {
                term.summands.push((*counter, factor, value.clone()));
            }
            change.inspect(|change| change.apply(&mut value));
            term.excess += factor * value;
        }
        term
    }

    fn update(&mut self, action: &Action) {
        for (counter, change) in action.updates() {
            if let Ok(place) = self.summands.binary_search_by_key(counter, |it| it.0) {
                let (_, factor, value) = &mut self.summands[place];
                self.excess -= *factor * &*value;
                change.apply(value);
                self.excess += *factor * &*value;
            }
        }
    }

    fn slope(&self, drift: &Drift) -> Int {
        self.summands.iter().map(|(counter, factor, _)| *factor * drift.at(*counter)).sum()
    }

    fn advance(&mut self, drift: &Drift, rounds: &Int) {
        self.excess += self.slope(drift) * rounds;
        self.summands
            .iter_mut()
            .for_each(|(counter, _, value)| *value += drift.at(*counter) * rounds);
    }
}
