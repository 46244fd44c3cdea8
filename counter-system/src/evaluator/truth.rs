//! The meaning of each operator.

use std::borrow::Cow;

use cltl_syntax::{Comparison, Constraint, Counting, Formula, Int, Node, NodeId};

use super::Trace;
use super::ramp::{Ramp, stretches, without};
use super::signal::Signal;
use super::until::Until;
use crate::{CounterId, PropId, Repeat, Step};

/// A temporal operator other than `X`, read as `hold U[counting] goal`.
pub(super) struct UntilForm<'a> {
    /// `None` stands for `true`.
    pub(super) hold: Option<NodeId>,
    pub(super) counting: Option<&'a Counting>,
    pub(super) goal: NodeId,
    /// Whether both operands and the result are negated.
    pub(super) dual: bool,
}

impl<'a> UntilForm<'a> {
    pub(super) fn of(node: &'a Node) -> Option<Self> {
        let (hold, counting, &goal, dual) = match node {
            Node::Eventually(c, b) => (None, c, b, false),
            Node::Always(c, b) => (None, c, b, true),
            Node::Until(a, c, b) | Node::WeakUntil(a, c, b) => (Some(*a), c, b, false),
            Node::Release(a, c, b) => (Some(*a), c, b, true),
            _ => return None,
        };
        Some(Self { hold, counting: counting.as_ref(), goal, dual })
    }
}

impl Trace<'_> {
    /// Whether `formula` holds at position 0. A proposition that the system lacks never holds, and
    /// a counter that it lacks is 0.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.signals(formula)[formula.root().index()].at(0, Int::ZERO, 0)
    }

    pub(super) fn signals(&self, formula: &Formula) -> Vec<Signal> {
        let mut signals = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            signals.push(self.signal(node, &signals));
        }
        signals
    }

    fn signal(&self, node: &Node, signals: &[Signal]) -> Signal {
        let of = |id: &NodeId| &signals[id.index()];
        let until = |node| UntilForm::of(node).map(|form| self.until(&form, signals).signal());
        match node {
            Node::Constant(value) => self.stepwise(|_| *value),
            Node::Proposition(pattern) => {
                let matching = self.system.matching(pattern);
                let matches = |p: &PropId| matching.binary_search(p).is_ok();
                self.stepwise(|step| step.props(self.system).iter().any(matches))
            }
            Node::Comparison(comparison) => self.comparison(comparison),
            Node::Not(a) => of(a).not(),
            Node::And(operands) => self.all(operands.iter().map(of)),
            Node::Or(operands) => self.any(operands.iter().map(of)),
            Node::Implies(a, b) => of(a).zip(of(b), |a, b| !a || b),
            Node::Iff(a, b) => of(a).zip(of(b), |a, b| a == b),
            Node::Next(a) => of(a).next(),
            Node::Eventually(..) | Node::Until(..) => until(node).unwrap_or_default(),
            Node::Always(..) | Node::Release(..) => until(node).unwrap_or_default().not(),
            Node::WeakUntil(a, ..) => {
                let forever = self.signal(&Node::Always(None, *a), signals);
                until(node).unwrap_or_default().zip(&forever, |a, b| a || b)
            }
        }
    }

    pub(super) fn until<'s>(&self, form: &UntilForm<'_>, signals: &'s [Signal]) -> Until<'s> {
        let operand = |id: NodeId| match &signals[id.index()] {
            signal if form.dual => Cow::Owned(signal.not()),
            signal => Cow::Borrowed(signal),
        };
        let unconstrained = Constraint { terms: Vec::new(), bound: Int::ZERO };
        let constraint = form.counting.map_or(unconstrained, Counting::constraint);
        let Constraint { terms, bound } = constraint.map(|id| Some(&signals[id.index()]));
        let hold = form.hold.map_or_else(|| Cow::Owned(self.stepwise(|_| true)), operand);
        Until { hold, goal: operand(form.goal), terms, bound }
    }

    /// A truth that depends on the step alone.
    pub(super) fn stepwise(&self, truth: impl Fn(&Step) -> bool) -> Signal {
        let mut signal = Signal::default();
        for (index, segment) in self.run.segments.iter().enumerate() {
            signal.push(index, segment.repeat.clone(), segment.steps.iter().map(&truth).collect());
        }
        signal
    }

    fn all(&self, signals: impl Iterator<Item = impl std::borrow::Borrow<Signal>>) -> Signal {
        signals.fold(self.stepwise(|_| true), |all, next| all.zip(next.borrow(), |a, b| a && b))
    }

    fn any(&self, signals: impl Iterator<Item = impl std::borrow::Borrow<Signal>>) -> Signal {
        signals.fold(self.stepwise(|_| false), |any, next| any.zip(next.borrow(), |a, b| a || b))
    }

    fn comparison(&self, comparison: &Comparison<String>) -> Signal {
        let signal = |it: &Constraint<String>| self.constraint(&it.map(|c| self.system.counter(c)));
        self.any(comparison.alternatives().iter().map(|all| self.all(all.iter().map(signal))))
    }

    fn constraint(&self, constraint: &Constraint<CounterId>) -> Signal {
        let mut signal = Signal::default();
        let segments = self.run.segments.iter().zip(self.segment_values());
        for (index, (segment, values)) in segments.enumerate() {
            let ramps = |start: &[Int]| -> Vec<Ramp> {
                let mut now = start.to_vec();
                let ramp = |step| {
                    let ramp = values.ramp(constraint, &now);
                    self.action(step).update(&mut now);
                    ramp
                };
                segment.steps.iter().map(ramp).collect()
            };
            let first_round = ramps(&values.entry).iter().map(Ramp::holds_at_first).collect();
            signal.push(index, Repeat::ONCE, first_round);
            if segment.repeat != Repeat::ONCE {
                let later = stretches(&ramps(&values.second), &without(&segment.repeat, &Int::ONE));
                later.into_iter().for_each(|(rounds, truths)| signal.push(index, rounds, truths));
            }
        }
        signal
    }
}
