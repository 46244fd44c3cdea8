//! The truth of propositions, comparisons and `enabled(t)` along a run.

use cltl_syntax::{Comparison, Constraint, Int, Pattern};

use super::Trace;
use super::margins::{Incline, Margins, Signs};
use super::shape::Shape;
use super::signal::{Pieces, Signal};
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
        let mut signs = Signs::new(side);
        let of_segment = |it| signs.of(&self.excesses(it, &mut term), &Int::ZERO);
        let signal = self.segments.parts.iter().map(of_segment).collect();
        let holds = term.excess >= Int::ZERO;
        self.completed(
            signal,
            |_| holds,
            if term.summands.is_empty() { holds } else { side.of_unknown() },
        )
    }

    /// By how much the term exceeds its bound at each position of `shape`. It moves on to the end.
    fn excesses(&self, shape: &Shape<'_>, term: &mut Term<'_>) -> Margins {
        match shape {
            Shape::Row(row) => {
                let excess = |step| {
                    let excess = term.excess.clone();
                    term.update(self.action(step));
                    Some(excess)
                };
                Margins::Row(row.steps.iter().map(excess).collect())
            }
            Shape::Sequence(it) => {
                Margins::Sequence(it.parts.iter().map(|part| self.excesses(part, term)).collect())
            }
            Shape::Loop(it) => {
                // Resets take effect in the first round, so only the later ones move evenly.
                let mut inclines =
                    vec![Incline::level(Repeat::ONCE, self.excesses(&it.round, term))];
                if it.rounds != Repeat::ONCE {
                    let (rounds, slope) = (it.rounds.without(&Int::ONE), term.slope(&it.drift));
                    inclines.push(Incline { rounds, slope, first: self.excesses(&it.round, term) });
                    it.rounds.times().inspect(|&count| term.advance(&it.drift, &(count - 2)));
                }
                Margins::Loop(inclines)
            }
        }
    }

    /// A truth that depends on the step alone, for each segment.
    fn stepwise(&self, truth: impl Fn(&Step) -> bool) -> Vec<Signal> {
        self.segments.parts.iter().map(|segment| Signal::stepwise(segment, &truth)).collect()
    }

    /// Joins the signals of the segments. A finite run goes on with its truth at the end, and ever
    /// after.
    fn completed(
        &self,
        mut parts: Vec<Signal>,
        at_end: impl Fn(&End) -> bool,
        ever_after: bool,
    ) -> Signal {
        if let Some(end) = &self.end {
            parts.push(Signal::Row(vec![at_end(end)]));
            parts.push(Signal::Loop(Pieces::of(Repeat::Forever, Signal::Row(vec![ever_after]))));
        }
        Signal::Sequence(parts)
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
