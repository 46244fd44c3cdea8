//! The sweeps that repeat for ever.
//!
//! The loop begins with any sweep and ends with the last. Where it begins is copied into variables
//! of its own, so that a further sweep need not know the earlier ones. Each round takes every move
//! equally often, and so adds the same *drift* to each quantity.

use cltl_syntax::Int;

use super::configuration::{Configuration, Value};
use super::plan::{Plan, Quantity, Test};
use crate::query::{Query, Sum, TermId};

#[derive(Debug)]
pub(super) struct LastLoop {
    /// Whether the sweep that is being written is on the loop, and whether the one before it is.
    pub(super) includes_sweep: TermId,
    pub(super) includes_previous: TermId,
    /// Where the loop begins. A quantity that never changes has no entry.
    states: Vec<TermId>,
    values: Vec<(Quantity, Value)>,
    /// For each quantity, what one round adds. A bit comes back to its value.
    drifts: Vec<Sum>,
    /// For each quantity, whether its drift is at least 0 on any run.
    never_falls: Vec<bool>,
}

impl LastLoop {
    pub(super) fn new(plan: &Plan, query: &mut Query) -> Self {
        let attributes = &plan.shared.quantities.attributes;
        let mut this = Self {
            includes_sweep: TermId::FALSE,
            includes_previous: TermId::FALSE,
            states: Vec::new(),
            values: Vec::new(),
            drifts: vec![Sum::ZERO; attributes.len()],
            never_falls: attributes.iter().map(|it| it.is_natural).collect(),
        };
        if !plan.needs_last_loop() {
            return this;
        }
        this.includes_sweep = query.flag("last", 0);
        this.states = plan.shared.instance.system.states().map(|_| query.flag("head", 0)).collect();
        let mut is_changed = vec![false; attributes.len()];
        for action in plan.moves.iter() {
            for &quantity in action.round.0.keys() {
                is_changed[quantity] = true;
            }
        }
        for quantity in (0..attributes.len()).filter(|&it| is_changed[it]) {
            if plan.is_bit(quantity) {
                this.values.push((quantity, Value::Bit(query.flag("entry", 0))));
                continue;
            }
            this.values.push((quantity, Value::Number(query.number("entry", 0))));
            this.drifts[quantity] = if this.never_falls[quantity] {
                query.natural("drift", 0)
            } else {
                query.number("drift", 0)
            };
        }
        this
    }

    /// Takes note of the configuration before a sweep, and tells whether the loop begins there.
    pub(super) fn enter(&self, here: &mut Configuration, query: &mut Query) -> TermId {
        let is_first = query.not(self.includes_previous);
        let begins = query.and([self.includes_sweep, is_first]);
        let begins = query.named("begins", here.sweep, begins);
        for (&head, &state) in self.states.iter().zip(&here.states) {
            query.imply(&[begins, head], state);
        }
        for (quantity, entry) in &self.values {
            equate(begins, here, *quantity, entry, &Sum::ZERO, query);
        }
        begins
    }

    /// Moves on to the next sweep, which is on the loop if this one is.
    pub(super) fn advance(&mut self, sweep: usize, query: &mut Query) {
        if self.includes_sweep != TermId::FALSE {
            self.includes_previous =
                std::mem::replace(&mut self.includes_sweep, query.flag("last", sweep));
            query.imply(&[self.includes_previous], self.includes_sweep);
        }
    }

    /// Demands, where `closes`, that `here` be where the loop began, one drift further.
    pub(super) fn close(&self, closes: TermId, here: &mut Configuration, query: &mut Query) {
        let heads =
            self.states.iter().zip(&here.states).map(|(&head, &state)| query.and([head, state]));
        let heads = heads.collect();
        query.imply_any(&[closes], heads);
        for (quantity, entry) in &self.values {
            equate(closes, here, *quantity, entry, &self.drifts[*quantity], query);
        }
    }

    /// Whether a test that holds in this sweep's first round holds in all: its term must not fall.
    pub(super) fn keeps(&self, test: &Test, query: &mut Query) -> TermId {
        let cannot_fall = |(factor, quantity): &(Int, Quantity)| {
            self.drifts[*quantity] == Sum::ZERO
                || *factor > Int::ZERO && self.never_falls[*quantity]
        };
        if test.terms.iter().all(cannot_fall) {
            return TermId::TRUE;
        }
        let slope = test.terms.iter().map(|(factor, it)| &self.drifts[*it] * factor).sum();
        let rises = query.ge(&slope, &Sum::ZERO);
        query.implication(self.includes_sweep, rises)
    }

    /// Takes note that a move sets `quantity` to a constant plus these `terms`. If each such update
    /// maps the drift to itself, each round is the one before shifted by the drift, at every step.
    pub(super) fn note_overwriting(
        &self,
        taken: TermId,
        quantity: Quantity,
        terms: &[(Int, Quantity)],
        query: &mut Query,
    ) {
        let image = Sum::weighted(terms, |&read| self.drifts[read].clone());
        query.imply_eq(&[taken, self.includes_sweep], &self.drifts[quantity], &image);
    }
}

fn equate(
    condition: TermId,
    here: &mut Configuration,
    quantity: Quantity,
    entry: &Value,
    drift: &Sum,
    query: &mut Query,
) {
    match (entry, &here.values[quantity]) {
        (&Value::Bit(entry), &Value::Bit(now)) => {
            query.imply(&[condition, entry], now);
            query.imply(&[condition, now], entry);
        }
        (Value::Number(entry), Value::Number(_)) => {
            let now = here.number(quantity, query);
            query.imply_eq(&[condition], &now, &(entry + drift));
        }
        _ => unreachable!("a quantity is a bit everywhere or nowhere"),
    }
}
