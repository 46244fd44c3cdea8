//! One move of one sweep: how often it is taken, its guards, and what it leaves behind.

use cltl_syntax::Int;
use counter_system::{Affine, Condition};

use super::configuration::{Configuration, Value};
use super::last_loop::LastLoop;
use super::plan::{Move, Plan, Quantity, Style, Test, lower_bound};
use crate::query::{Query, Sum, TermId};
use crate::update::Update;

/// How often a move is taken.
#[derive(Clone, Debug)]
pub(super) struct Count {
    /// Whether at least once, and whether more than once.
    pub(super) taken: TermId,
    pub(super) repeated: TermId,
    /// `None` if it is at most 1 and nothing reads it as a number.
    pub(super) rounds: Option<Sum>,
}

pub(super) struct Firing<'a> {
    plan: &'a Plan,
    pub(super) action: &'a Move,
    pub(super) count: Count,
    /// The configuration before the move.
    here: &'a mut Configuration,
    last_loop: &'a LastLoop,
}

impl<'a> Firing<'a> {
    /// `None` if the move plainly cannot be taken here.
    pub(super) fn begin(
        plan: &'a Plan,
        action: &'a Move,
        here: &'a mut Configuration,
        last_loop: &'a LastLoop,
        query: &mut Query,
    ) -> Option<Self> {
        let known = |test: &Test| here.plainly_fails(test).then_some(false);
        let is_blocked = |guard: &Condition<Quantity>| guard.truth(&known) == Some(false);
        if here.states[action.source.index()] == TermId::FALSE
            || plan.style != Style::Flow && action.guards.iter().any(is_blocked)
        {
            return None;
        }
        let count = Self::count(plan, action, here.sweep, query);
        query.imply(&[count.taken], here.states[action.source.index()]);
        if !action.edges.iter().all(|&edge| plan.shared.instance.control.is_recurrent(edge)) {
            query.imply(&[count.taken, last_loop.includes_sweep], TermId::FALSE);
        }
        let mut this = Self { plan, action, count, here, last_loop };
        if plan.style != Style::Flow {
            action.guards.iter().for_each(|guard| this.demand(guard, query));
        }
        Some(this)
    }

    fn count(plan: &Plan, action: &Move, sweep: usize, query: &mut Query) -> Count {
        let instance = &plan.shared.instance;
        let (mut adds_to_bit, mut adds_to_number) = (false, false);
        for (&quantity, update) in &action.round.0 {
            if matches!(update, Update::Add(_)) || !action.slopes.of(quantity).is_zero() {
                *(if plan.is_bit(quantity) { &mut adds_to_bit } else { &mut adds_to_number }) =
                    true;
            }
        }
        if !adds_to_number && !instance.formula.counts() {
            return Count {
                taken: query.flag("taken", sweep),
                repeated: TermId::FALSE,
                rounds: None,
            };
        }
        let rounds = query.natural("rounds", sweep);
        let [taken, mut repeated] = [1, 2].map(|least| query.ge(&rounds, &Sum::constant(least)));
        if adds_to_bit || !action.is_repeatable {
            query.imply(&[std::mem::replace(&mut repeated, TermId::FALSE)], TermId::FALSE);
        }
        Count { taken, repeated, rounds: Some(rounds) }
    }

    /// A guard has no negation, so it holds in all rounds if it does with only those constraints
    /// counted as true that hold in all rounds.
    fn demand(&mut self, guard: &Condition<Quantity>, query: &mut Query) {
        let holds = query.condition(guard, &mut |test, query| {
            if self.follows_from_sign(test) { TermId::TRUE } else { self.always(test, query) }
        });
        query.imply(&[self.count.taken], holds);
    }

    /// Whether `test` says no more than that a natural quantity is at least 0 after the move, which
    /// is asserted anyway. With no condition on the count, that is plain linear programming.
    fn follows_from_sign(&self, test: &Test) -> bool {
        lower_bound(test).is_some_and(|(quantity, least)| {
            let taken_away = match self.action.round.0.get(&quantity) {
                Some(Update::Add(amount)) => (-amount).max(Int::ZERO),
                _ => Int::ZERO,
            };
            self.plan.shared.quantities.attributes[quantity].is_natural && *least <= taken_away
        })
    }

    /// If the move is taken: whether `test` holds before each of its rounds, each time that this sweep
    /// comes round. The term moves by a constant from round to round, so the worst round decides.
    pub(super) fn always(&mut self, test: &Test, query: &mut Query) -> TermId {
        let slope = self.action.slopes.of_sum(&test.terms);
        let until_last_round = match &self.count.rounds {
            Some(rounds) if slope < Int::ZERO && self.count.repeated != TermId::FALSE => {
                &(rounds - &Sum::constant(1)) * &slope
            }
            _ => Sum::ZERO,
        };
        let both =
            [self.here.satisfies(test, until_last_round, query), self.last_loop.keeps(test, query)];
        query.and(both)
    }

    /// Moves the configuration on to after the move.
    pub(super) fn finish(mut self, query: &mut Query) -> Count {
        let (source, target) = (self.action.source.index(), self.action.target.index());
        if source != target {
            let (states, skipped) = (&mut self.here.states, query.not(self.count.taken));
            let stays = query.and([states[source], skipped]);
            let arrives = query.or([states[target], self.count.taken]);
            states[source] = query.one_sided("at", self.here.sweep, stays);
            states[target] = query.one_sided("at", self.here.sweep, arrives);
        }
        // The updates are simultaneous, so those that read other quantities are worked out first.
        let mut assigned = Vec::new();
        for (&quantity, update) in &self.action.round.0 {
            if let Update::Assign(term) = update {
                assigned.push((quantity, self.assign(quantity, term, query)));
            }
        }
        for (&quantity, update) in &self.action.round.0 {
            match (&self.here.values[quantity], update) {
                (_, Update::Assign(_)) => {}
                (&Value::Bit(bit), _) => self.flip(quantity, bit, update, query),
                (Value::Number(_), Update::Add(amount)) => self.add(quantity, amount, query),
                (Value::Number(_), Update::Reset(value)) => self.reset(quantity, value, query),
            }
        }
        for (quantity, value) in assigned {
            self.here.values[quantity] = Value::Number(value);
        }
        self.count
    }

    fn add(&mut self, quantity: Quantity, amount: &Int, query: &mut Query) {
        if *amount < Int::ZERO {
            self.here.has_fallen[quantity] =
                self.plan.shared.quantities.attributes[quantity].is_natural;
        } else if self.plan.style != Style::Flow {
            self.here.settle(quantity, query);
        }
        let (Value::Number(sum), Some(rounds)) =
            (&mut self.here.values[quantity], &self.count.rounds)
        else {
            unreachable!("a move that adds to a number has a number of rounds");
        };
        *sum += &(rounds * amount);
    }

    fn reset(&mut self, quantity: Quantity, value: &Int, query: &mut Query) {
        let value = match self.plan.style {
            Style::Flow => self.any_value(quantity, query),
            _ => self.assign(quantity, &value.clone().into(), query),
        };
        self.here.values[quantity] = Value::Number(value);
    }

    /// The value of `quantity` after the move, each round of which sets it to `term`.
    fn assign(&mut self, quantity: Quantity, term: &Affine<Quantity>, query: &mut Query) -> Sum {
        let Count { taken, repeated, .. } = self.count;
        self.here.settle(quantity, query);
        let before = self.here.number(quantity, query);
        let after = if self.plan.style == Style::Flow {
            self.any_value(quantity, query)
        } else {
            let mut after = Sum::of_term(term, |&read| self.here.number(read, query));
            // The move's slopes hold in all rounds if they do in the first.
            let slope = self.action.slopes.of(quantity);
            query.imply_eq(&[repeated], &(&before + &Sum::constant(slope.clone())), &after);
            if let Some(rounds) = &self.count.rounds {
                after += &(&(rounds - &Sum::constant(1)) * &slope);
            }
            self.last_loop.note_overwriting(taken, quantity, term.terms(), query);
            after
        };
        let cases = vec![(taken, after), (query.not(taken), before)];
        query.select("value", self.here.sweep, cases)
    }

    /// A flow has no order, so it does not know what a quantity is overwritten with.
    fn any_value(&mut self, quantity: Quantity, query: &mut Query) -> Sum {
        self.here.has_fallen[quantity] =
            self.plan.shared.quantities.attributes[quantity].is_natural;
        query.number("value", self.here.sweep)
    }

    fn flip(
        &mut self,
        quantity: Quantity,
        bit: TermId,
        update: &Update<Quantity>,
        query: &mut Query,
    ) {
        let Count { taken, repeated, .. } = self.count;
        let (Update::Add(amount) | Update::Reset(amount)) = update else {
            unreachable!("a linked counter is no bit");
        };
        let sets = *amount > Int::ZERO;
        let is_so_already = if sets { bit } else { query.not(bit) };
        match update {
            // A cycle of several edges can add more than a bit holds.
            _ if amount * amount > Int::ONE => query.imply(&[taken], TermId::FALSE),
            Update::Add(_) => query.imply(&[taken, is_so_already], TermId::FALSE),
            Update::Reset(_) if *amount < Int::ZERO => query.imply(&[taken], TermId::FALSE),
            _ => query.imply(&[repeated], is_so_already),
        }
        let is_so_now = query.or([is_so_already, taken]);
        let is_so_now = query.named("bit", self.here.sweep, is_so_now);
        self.here.values[quantity] =
            Value::Bit(if sets { is_so_now } else { query.not(is_so_now) });
    }
}
