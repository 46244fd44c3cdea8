//! The paper's `guards`. A term moves by a constant each round, so a constraint that holds at the
//! first and at the last visit holds in between. Both visits must satisfy the same alternative.

use cltl_syntax::Constraint;
use counter_system::{CounterId, Guard};

use super::{RunVariables, Valuation};
use crate::aps::Slot;
use crate::query::{Query, Sum, TermId};
use crate::subject::Subject;

type Test = Constraint<CounterId>;

impl RunVariables {
    pub(super) fn guards(
        &self,
        subject: &Subject,
        position: usize,
        slot: &Slot,
        query: &mut Query,
    ) {
        for (&effect, &(selected, _)) in &slot.forward.effects {
            // The edge that leaves a loop is taken at the last visit only.
            let holds = any(&subject.effects[effect].precondition, query, |test, query| {
                let at_first = self.holds_from_first(test, position, slot, query);
                let parts = [
                    self.holds(test, position, Valuation::last, query),
                    query.implication(slot.continues, at_first),
                ];
                query.and(parts)
            });
            query.imply(&[selected], holds);
        }
        for (&effect, &(selected, _)) in &slot.backward.effects {
            let holds = any(&subject.effects[effect].precondition, query, |test, query| {
                let last_but_one = self.holds(test, position, |it| &it.last() - &it.drift, query);
                let parts = [last_but_one, self.holds_from_first(test, position, slot, query)];
                query.and(parts)
            });
            query.imply(&[slot.ends, selected], holds);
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
        let at_first = self.holds(test, position, |it| it.first.clone(), query);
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
        let summands =
            test.terms.iter().map(|(factor, c)| &value(&self.valuations[c][position]) * factor);
        summands.fold(Sum::ZERO, |sum, summand| sum + &summand)
    }
}

fn any(guard: &Guard, query: &mut Query, holds: impl Fn(&Test, &mut Query) -> TermId) -> TermId {
    let alternative = |all: &Vec<Test>| {
        let parts: Vec<_> = all.iter().map(|test| holds(test, query)).collect();
        query.and(parts)
    };
    let alternatives: Vec<_> = guard.alternatives().iter().map(alternative).collect();
    query.or(alternatives)
}
