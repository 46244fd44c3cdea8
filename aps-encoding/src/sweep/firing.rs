//! One move of one sweep: how often it is taken, its guards, and what it leaves behind.

use cltl_syntax::Int;
use counter_system::Change;

use super::configuration::{Configuration, Value};
use super::last_loop::LastLoop;
use super::plan::{Move, Plan, Quantity, Style, Test, lower_bound};
use crate::query::{Query, Sum, TermId};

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
        let is_blocked = |guard: &Vec<Vec<Test>>| {
            guard.iter().all(|tests| tests.iter().any(|test| here.plainly_fails(test)))
        };
        if here.states[action.source.index()] == TermId::FALSE
            || plan.style != Style::Flow && action.guards.iter().any(is_blocked)
        {
            return None;
        }
        let count = Self::count(plan, action, here.sweep, query);
        query.imply(&[count.taken], here.states[action.source.index()]);
        if !action.edges.iter().all(|&edge| plan.ground.subject.skeleton.is_recurrent(edge)) {
            query.imply(&[count.taken, last_loop.includes_sweep], TermId::FALSE);
        }
        let mut this = Self { plan, action, count, here, last_loop };
        if plan.style != Style::Flow {
            action.guards.iter().for_each(|guard| this.demand(guard, query));
        }
        Some(this)
    }

    fn count(plan: &Plan, action: &Move, sweep: usize, query: &mut Query) -> Count {
        let subject = &plan.ground.subject;
        let added = action.round.0.iter().filter(|(_, change)| matches!(change, Change::Add(_)));
        let (bits, numbers): (Vec<Quantity>, Vec<Quantity>) =
            added.map(|(quantity, _)| *quantity).partition(|&it| plan.is_bit(it));
        if numbers.is_empty() && !subject.formula.counts() {
            return Count {
                taken: query.flag("taken", sweep),
                repeated: TermId::FALSE,
                rounds: None,
            };
        }
        let rounds = query.natural("rounds", sweep);
        let [taken, mut repeated] = [1, 2].map(|least| query.ge(&rounds, &Sum::constant(least)));
        if !bits.is_empty() || !action.is_worth_repeating(subject) {
            query.imply(&[std::mem::replace(&mut repeated, TermId::FALSE)], TermId::FALSE);
        }
        Count { taken, repeated, rounds: Some(rounds) }
    }

    /// All rounds keep to one alternative, as only then do the first and the last speak for the rest.
    fn demand(&mut self, alternatives: &[Vec<Test>], query: &mut Query) {
        let mut any = Vec::new();
        for tests in alternatives {
            let mut all = Vec::new();
            for test in tests {
                all.extend((!self.follows_from_sign(test)).then(|| self.always(test, query)));
            }
            any.push(query.and(all));
        }
        query.imply_any(&[self.count.taken], any);
    }

    /// Whether `test` says no more than that a natural quantity is at least 0 after the move, which
    /// is asserted anyway. With no condition on the count, that is plain linear programming.
    fn follows_from_sign(&self, test: &Test) -> bool {
        lower_bound(test).is_some_and(|(quantity, least)| {
            let taken_away = (-self.action.round.slope(test)).max(Int::ZERO);
            self.plan.ground.quantities.traits[quantity].is_natural && *least <= taken_away
        })
    }

    /// If the move is taken: whether `test` holds before each of its rounds, each time that this sweep
    /// comes round. The term moves by a constant from round to round, so the worst round decides.
    pub(super) fn always(&mut self, test: &Test, query: &mut Query) -> TermId {
        let slope = self.action.round.slope(test);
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
        for (&quantity, change) in &self.action.round.0 {
            match (&self.here.values[quantity], change) {
                (&Value::Bit(bit), _) => self.flip(quantity, bit, change, query),
                (Value::Number(_), Change::Add(amount)) => self.add(quantity, amount, query),
                (Value::Number(_), Change::Reset(value)) => self.reset(quantity, value, query),
            }
        }
        self.count
    }

    fn add(&mut self, quantity: Quantity, amount: &Int, query: &mut Query) {
        if *amount < Int::ZERO {
            self.here.has_fallen[quantity] =
                self.plan.ground.quantities.traits[quantity].is_natural;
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
        let Count { taken, repeated, .. } = self.count;
        if self.plan.style == Style::Flow {
            self.here.has_fallen[quantity] =
                self.plan.ground.quantities.traits[quantity].is_natural;
            self.here.values[quantity] = Value::Number(query.number("value", self.here.sweep));
            return;
        }
        self.here.settle(quantity, query);
        let (before, after) = (self.here.number(quantity, query), Sum::constant(value.clone()));
        // All rounds must be alike, so the first must find the value that it leaves.
        query.imply_eq(&[repeated], &before, &after);
        self.last_loop.note_reset(taken, quantity, query);
        let cases = vec![(taken, after), (query.not(taken), before)];
        self.here.values[quantity] = Value::Number(query.select("value", self.here.sweep, cases));
    }

    fn flip(&mut self, quantity: Quantity, bit: TermId, change: &Change, query: &mut Query) {
        let Count { taken, repeated, .. } = self.count;
        let (Change::Add(amount) | Change::Reset(amount)) = change;
        let sets = *amount > Int::ZERO;
        let is_so_already = if sets { bit } else { query.not(bit) };
        match change {
            // A cycle of several edges can add more than a bit holds.
            _ if amount * amount > Int::ONE => query.imply(&[taken], TermId::FALSE),
            Change::Add(_) => query.imply(&[taken, is_so_already], TermId::FALSE),
            Change::Reset(_) if *amount < Int::ZERO => query.imply(&[taken], TermId::FALSE),
            Change::Reset(_) => query.imply(&[repeated], is_so_already),
        }
        let is_so_now = query.or([is_so_already, taken]);
        let is_so_now = query.named("bit", self.here.sweep, is_so_now);
        self.here.values[quantity] =
            Value::Bit(if sets { is_so_now } else { query.not(is_so_now) });
    }
}
