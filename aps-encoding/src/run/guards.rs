//! The paper's `guards`. A term moves by a constant each round, so a constraint that holds at the
//! first and at the last visit holds in between. A guard has no negation, so it holds at
//! every visit if it does with only such constraints counted as true.

use cltl_syntax::Constraint;
use counter_system::{CounterId, StateId};

use super::{RunVariables, Valuation};
use crate::aps::Slot;
use crate::instance::Instance;
use crate::query::{Query, Sum, TermId};

type Test = Constraint<CounterId>;

impl RunVariables {
    pub(super) fn guards(
        &self,
        instance: &Instance,
        position: usize,
        slot: &Slot,
        query: &mut Query,
    ) {
        let leaves = query.not(slot.continues);
        for (&effect, &selected) in &slot.forward.effects {
            let effect = &instance.effects[effect];
            // The edge that leaves a loop is taken at the last visit only.
            let holds = query.condition(effect.precondition.condition(), &mut |test, query| {
                let at_first = self.holds_from_first(test, position, slot, query);
                let at_last = self.holds(test, position, Valuation::last, query);
                let on_the_way = query.implication(slot.continues, at_first);
                query.and([at_last, on_the_way])
            });
            query.imply(&[selected], holds);
            if let Some(state) = effect.deadlock {
                self.block(instance, state, position, Valuation::last, &[selected, leaves], query);
                let stays = [selected, slot.continues];
                self.block(instance, state, position, Valuation::first, &stays, query);
            }
        }
        for (&effect, &selected) in &slot.backward.effects {
            let effect = &instance.effects[effect];
            let holds = query.condition(effect.precondition.condition(), &mut |test, query| {
                let last_but_one = self.holds(test, position, |it| &it.last() - &it.slope, query);
                let parts = [last_but_one, self.holds_from_first(test, position, slot, query)];
                query.and(parts)
            });
            query.imply(&[selected], holds);
            if let Some(state) = effect.deadlock {
                self.block(instance, state, position, Valuation::first, &[selected], query);
            }
        }
    }

    /// Demands, under the premises, that no edge of `state` but its deadlock loop can be taken at
    /// one visit. The visit at which that loop is first taken is enough: every later step is the
    /// same loop or fails its own guard, so the counters stay as they are.
    fn block(
        &self,
        instance: &Instance,
        state: StateId,
        position: usize,
        visit: fn(&Valuation) -> Sum,
        premises: &[TermId],
        query: &mut Query,
    ) {
        if premises.contains(&TermId::FALSE) {
            return;
        }
        for edge in instance.proper_edges(state) {
            let guard = instance.effect(edge).precondition.condition();
            query.refute(premises, guard, &mut |test, query| {
                self.holds(test, position, visit, query)
            });
        }
    }

    /// Whether a constraint holds at every visit of a position.
    pub(crate) fn always(
        &self,
        test: &Test,
        position: usize,
        slot: &Slot,
        query: &mut Query,
    ) -> TermId {
        let at_last = self.holds(test, position, Valuation::last, query);
        let parts = [at_last, self.holds_from_first(test, position, slot, query)];
        query.and(parts)
    }

    /// Whether a constraint holds at the first visit and, on the last loop, its term never falls.
    fn holds_from_first(
        &self,
        test: &Test,
        position: usize,
        slot: &Slot,
        query: &mut Query,
    ) -> TermId {
        let at_first = self.holds(test, position, Valuation::first, query);
        if slot.last == TermId::FALSE {
            return at_first;
        }
        let rises = query.ge(&self.term(test, position, |it| it.gap.clone()), &Sum::ZERO);
        let lasts = query.implication(slot.last, rises);
        query.and([at_first, lasts])
    }

    fn holds(
        &self,
        test: &Test,
        position: usize,
        value: impl Fn(&Valuation) -> Sum,
        query: &mut Query,
    ) -> TermId {
        query.ge(&self.term(test, position, value), &Sum::constant(test.bound.clone()))
    }

    fn term(&self, test: &Test, position: usize, value: impl Fn(&Valuation) -> Sum) -> Sum {
        Sum::weighted(&test.terms, |counter| value(&self.valuations[counter][position]))
    }
}
