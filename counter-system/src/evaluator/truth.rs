//! The meaning of each operator.

use std::borrow::Cow;

use cltl_syntax::{Constraint, Counting, Formula, Int, Node, NodeId};

use super::side::Side;
use super::signal::Signal;
use super::trace::Trace;
use super::until::Until;

/// The signals of the subformulas, by node.
#[derive(Default)]
pub(super) struct Signals {
    surely: Vec<Signal>,
    /// Empty for a flat, infinite run.
    possibly: Vec<Signal>,
}

impl Signals {
    /// Whether the truth of a subformula is known at every position.
    pub(super) fn is_exact(&self, node: NodeId) -> bool {
        self.of(node, Side::Surely) == self.of(node, Side::Possibly)
    }

    pub(super) fn of(&self, node: NodeId, side: Side) -> &Signal {
        let possibly = self.possibly.get(node.index()).filter(|_| side == Side::Possibly);
        possibly.unwrap_or(&self.surely[node.index()])
    }
}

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
    /// Whether `formula` holds at position 0; after a finite run, whether it plainly does however the
    /// run goes on. A proposition that the system lacks never holds, and a counter that it lacks is 0.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.truth(formula) == Some(true)
    }

    /// The truth of `formula` at position 0; `None` if the run is finite and does not settle it, or
    /// if the truth rests on a comparison or a count that tips over at another round of an inner
    /// loop in each of very many outer rounds.
    pub fn truth(&self, formula: &Formula) -> Option<bool> {
        let formula = self.system.resolve(formula);
        self.truth_at(&self.signals(&formula), formula.root(), &Int::ZERO)
    }

    pub(super) fn truth_at(&self, signals: &Signals, node: NodeId, position: &Int) -> Option<bool> {
        let [surely, possibly] = [Side::Surely, Side::Possibly]
            .map(|side| signals.of(node, side).at(&self.shape, position));
        (surely == possibly).then_some(surely)
    }

    /// `formula` must be resolved.
    pub(super) fn signals(&self, formula: &Formula) -> Signals {
        let mut signals = Signals::default();
        let has_two_truths = self.end.is_some() || !self.run.is_flat();
        for node in formula.nodes() {
            let possibly = has_two_truths.then(|| self.signal(node, Side::Possibly, &signals));
            signals.surely.push(self.signal(node, Side::Surely, &signals));
            signals.possibly.extend(possibly);
        }
        signals
    }

    fn signal(&self, node: &Node, side: Side, signals: &Signals) -> Signal {
        let of = |id: &NodeId| signals.of(*id, side);
        let against = |id: &NodeId| signals.of(*id, side.opposite_if(true));
        let implies = |a, b| against(a).not().or(of(b));
        let until = |side| {
            UntilForm::of(node)
                .map(|form| self.until(&form, side, signals).signal(side))
                .unwrap_or_else(|| self.constant(false))
        };
        match node {
            Node::Constant(value) => self.constant(*value),
            Node::Proposition(pattern) => self.proposition(pattern, side),
            Node::Comparison(comparison) => self.comparison(comparison, side),
            Node::Not(a) => against(a).not(),
            Node::And(operands) => operands.iter().map(of).fold(self.constant(true), Signal::and),
            Node::Or(operands) => operands.iter().map(of).fold(self.constant(false), Signal::or),
            Node::Implies(a, b) => implies(a, b),
            Node::Iff(a, b) => implies(a, b).and(&implies(b, a)),
            Node::Next(a) => of(a).next(),
            Node::Eventually(..) | Node::Until(..) => until(side),
            Node::Always(..) | Node::Release(..) => until(side.opposite_if(true)).not(),
            Node::WeakUntil(a, ..) => {
                let forever = self.signal(&Node::Always(None, *a), side, signals);
                until(side).or(&forever)
            }
        }
    }

    /// `side` is that of the until itself, before a dual form negates it.
    pub(super) fn until<'s>(
        &self,
        form: &UntilForm<'_>,
        side: Side,
        signals: &'s Signals,
    ) -> Until<'s> {
        let operand = |id: NodeId| match signals.of(id, side.opposite_if(form.dual)) {
            signal if form.dual => Cow::Owned(signal.not()),
            signal => Cow::Borrowed(signal),
        };
        let unconstrained = Constraint { terms: Vec::new(), bound: Int::ZERO };
        let Constraint { terms, bound } = form.counting.map_or(unconstrained, Counting::constraint);
        let counted = |(factor, id): (Int, NodeId)| {
            let signal = signals.of(id, side.opposite_if(factor < Int::ZERO));
            (factor, signal)
        };
        let hold = form.hold.map_or_else(|| Cow::Owned(self.constant(true)), operand);
        Until {
            hold,
            goal: operand(form.goal),
            terms: terms.into_iter().map(counted).collect(),
            bound,
        }
    }
}
