//! What a sweep consists of: its moves, their order, and how the counters are written.

mod causes;
mod cycles;
mod moves;
mod quantities;

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::Literal;
use counter_system::EdgeId;

use super::demands::{self, Demand, Form};
use crate::instance::Instance;
pub(super) use causes::Causes;
pub(super) use moves::{Changes, Move};
pub(super) use quantities::{Quantities, Quantity, Test, lower_bound};

/// A sweep is cut into at most so many stretches. More of them let one sweep do more for a formula
/// whose labels change often, and each costs a copy of the formula.
const STRETCHES: usize = 24;

/// How the counters are written in the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Numbers,
    /// As Booleans, where they [may be](quantities::Attributes::may_be_bit).
    Bits,
    /// As numbers that only add up: no guard is tested. The models of such a query are not runs.
    Flow,
}

/// What all plans for one problem share.
#[derive(Debug)]
pub(super) struct Shared {
    pub(super) instance: Arc<Instance>,
    pub(super) demands: Vec<Demand>,
    pub(super) quantities: Quantities,
}

/// The moves of a sweep, in order. [`Encoder::plan`](crate::Encoder::plan) gives the one with all edges.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) shared: Arc<Shared>,
    pub(super) moves: Arc<[Move]>,
    pub(super) style: Style,
}

impl Plan {
    pub(crate) fn new(instance: Arc<Instance>) -> Self {
        let demands = demands::of(&instance.formula);
        let quantities = Quantities::new(&instance, &demands);
        // A deadlock loop is one of the ways for a run to end, and no move.
        let usable = instance.system.states().flat_map(|state| instance.control.outgoing(state));
        let edges: Vec<_> =
            usable.copied().filter(|&it| !instance.system.edge(it).is_deadlock()).collect();
        let shared = Shared { instance, demands, quantities }.into();
        Self { shared, moves: Arc::new([]), style: Style::Numbers }.over(&edges, Vec::new())
    }

    /// The plan in which each counter that looks like a flag is one: it must stay 0 or 1. That loses
    /// runs, but leaves a solver little arithmetic. `None` if no counter looks like one.
    pub fn with_bits(&self) -> Option<Self> {
        let has_bits = self.shared.quantities.attributes.iter().any(|it| it.may_be_bit);
        has_bits.then(|| Self { style: Style::Bits, ..self.clone() })
    }

    /// The number of moves in a sweep.
    pub fn moves(&self) -> usize {
        self.moves.len()
    }

    /// The edges that are moves by themselves, in order.
    pub(super) fn edges(&self) -> impl Iterator<Item = EdgeId> {
        self.moves.iter().filter(|it| it.edges.len() == 1).map(|it| it.edges[0])
    }

    pub(super) fn causes(&self, edges: &[EdgeId]) -> Causes<'_> {
        Causes::new(&self.shared.instance, &self.shared.quantities.attributes, edges)
    }

    /// The plan of these edges, their shortest cycles, and some more `cycles`.
    pub(super) fn over(&self, edges: &[EdgeId], mut cycles: Vec<Vec<EdgeId>>) -> Self {
        let Shared { instance, quantities, .. } = &*self.shared;
        let order = self.causes(edges).order();
        cycles.extend(cycles::shortest(instance, &order));
        let mut starting_with: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for cycle in cycles.into_iter().map(|edges| Move::new(instance, quantities, edges)) {
            if cycle.is_repeatable {
                starting_with.entry(cycle.edges[0]).or_default().push(cycle);
            }
        }
        let mut moves = Vec::new();
        let source = |edge: &EdgeId| instance.system.edge(*edge).source;
        for of_state in order.chunk_by(|a, b| source(a) == source(b)) {
            // First the loops of the state, then the cycles from it, and then the edges that leave it.
            let (mut cycles, mut exits) = (Vec::new(), Vec::new());
            for &edge in of_state {
                let single = Move::new(instance, quantities, vec![edge]);
                if single.source == single.target { &mut moves } else { &mut exits }.push(single);
                cycles.extend(starting_with.remove(&edge).unwrap_or_default());
            }
            moves.extend(cycles);
            moves.extend(exits);
        }
        Self { moves: moves.into(), ..self.clone() }
    }

    /// The number of moves in a stretch.
    pub(super) fn stretch_length(&self) -> usize {
        let only_reaches = self.read_forms().all(|form| match form {
            Form::Until { hold, .. } => *hold == Literal::TRUE,
            Form::Next(_) | Form::Release { .. } | Form::Counted(_) => false,
            _ => true,
        });
        let stretches = if only_reaches || self.style == Style::Flow { 1 } else { STRETCHES };
        self.moves.len().div_ceil(stretches).max(1)
    }

    /// Whether some witness could be lost without a last loop. Otherwise each has a finite part that
    /// is one too.
    pub(super) fn needs_last_loop(&self) -> bool {
        let is_unending = |form: &Form| matches!(form, Form::Release { .. } | Form::Counted(_));
        !self.shared.instance.allows_finite || self.read_forms().any(is_unending)
    }

    /// Whether it can matter that a run ends in a deadlock, and not just anyhow.
    pub(super) fn needs_deadlock(&self) -> bool {
        let sees_steps = |form: &Form| matches!(form, Form::Next(_) | Form::Proposition);
        self.needs_last_loop() || self.read_forms().any(sees_steps)
    }

    pub(super) fn read_forms(&self) -> impl Iterator<Item = &Form> {
        self.shared.demands.iter().filter(|it| it.is_read()).map(|it| &it.form)
    }

    pub(super) fn is_bit(&self, quantity: Quantity) -> bool {
        self.style == Style::Bits && self.shared.quantities.attributes[quantity].may_be_bit
    }
}
