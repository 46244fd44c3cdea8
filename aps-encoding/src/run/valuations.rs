//! The paper's `valuations`: the values of one counter at the first and last visit of each position.

use cltl_syntax::Int;
use counter_system::{Change, CounterId};
use indexmap::IndexMap;

use crate::aps::{Aps, Choice, Slot};
use crate::brake::{Brake, EncodeError};
use crate::query::{Query, Sum, TermId};
use crate::subject::Subject;

/// One counter at one position.
#[derive(Clone, Debug)]
pub(super) struct Valuation {
    /// The value at the first visit.
    pub(super) first: Sum,
    /// What the last visit has more than the first; the same along a loop, and 0 on a row.
    pub(super) gap: Sum,
    /// What one round adds, from the loop's start to just after this position. At the end of a
    /// loop that is its whole effect.
    pub(super) drift: Sum,
}

impl Valuation {
    /// The value at the last visit.
    pub(super) fn last(&self) -> Sum {
        &self.first + &self.gap
    }
}

pub(super) struct Track<'a> {
    subject: &'a Subject,
    aps: &'a Aps,
    turns: &'a [Sum],
    counter: CounterId,
    /// Whether an edge that can be on a loop adds to the counter, resets it, or reads it.
    grows: bool,
    resets: bool,
    tested: bool,
}

impl<'a> Track<'a> {
    pub(super) fn new(
        subject: &'a Subject,
        aps: &'a Aps,
        turns: &'a [Sum],
        counter: CounterId,
    ) -> Self {
        let mut track =
            Self { subject, aps, turns, counter, grows: false, resets: false, tested: false };
        for slot in &aps.slots {
            let effects = slot.forward.effects.iter().chain(&slot.backward.effects);
            for (&effect, _) in effects.filter(|(_, (_, cyclic))| *cyclic) {
                match track.change(effect) {
                    Change::Add(amount) => track.grows |= !amount.is_zero(),
                    Change::Reset(_) => track.resets = true,
                }
                track.tested |=
                    subject.effects[effect].precondition.counters().any(|it| it == counter);
            }
        }
        track
    }

    pub(super) fn encode(
        &self,
        mut first: Sum,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<Vec<Valuation>, EncodeError> {
        let mut track: Vec<Valuation> = Vec::new();
        // The paper's `lUpd`: what all turns add, from the loop's start to the previous position.
        let mut total = Sum::ZERO;
        // Whether the loop keeps the counter steady, as it must if it resets it.
        let mut steady = TermId::FALSE;
        for (position, slot) in self.aps.slots.iter().enumerate() {
            brake.check(query)?;
            let mut here = Valuation { first, gap: Sum::ZERO, drift: Sum::ZERO };
            if slot.looped != TermId::FALSE {
                let changes = self.round_changes(slot, query);
                let (begins, previous) = (query.not(slot.continued), track.last());
                let accumulate =
                    |query: &mut Query, role, before: &Sum, step: &dyn Fn(&Change) -> Sum| {
                        let steps = changes.iter().map(|(change, taken)| (*taken, step(change)));
                        let step = query.select("step", position, steps.collect());
                        query.select(
                            role,
                            position,
                            vec![(slot.continued, before + &step), (begins, step)],
                        )
                    };
                if self.resets || self.tested && self.grows {
                    let before = previous.map_or(Sum::ZERO, |it| it.drift.clone());
                    here.drift = accumulate(query, "drift", &before, &|change| match change {
                        Change::Add(amount) => Sum::constant(amount.clone()),
                        Change::Reset(value) => &Sum::constant(value.clone()) - &here.first,
                    });
                }
                if self.resets {
                    let before = std::mem::replace(&mut steady, query.flag("steady", position));
                    query.imply(&[slot.continued, before], steady);
                    query.imply(&[slot.continued, steady], before);
                    let resets =
                        changes.iter().filter(|(change, _)| matches!(change, Change::Reset(_)));
                    resets.for_each(|(_, &taken)| query.imply(&[taken], steady));
                    query.imply_eq(&[slot.ends, steady], &here.drift, &Sum::ZERO);
                }
                if self.grows {
                    total = accumulate(query, "total", &total, &|change| match change {
                        Change::Add(amount) => &self.turns[position] * amount,
                        Change::Reset(_) => Sum::ZERO,
                    });
                    here.gap = query.number("gap", position);
                    let (row, moves) = (query.not(slot.looped), query.not(steady));
                    query.imply_eq(&[row], &here.gap, &Sum::ZERO);
                    query.imply_eq(&[steady], &here.gap, &Sum::ZERO);
                    query.imply_eq(&[slot.ends, moves], &here.gap, &total);
                    if let Some(previous) = previous {
                        query.imply_eq(&[slot.continued], &here.gap, &previous.gap);
                    }
                }
            }
            first = self.next_first(position, slot, &here, query);
            track.push(here);
        }
        Ok(track)
    }

    /// Within a loop the first visit follows the first visit. Otherwise it follows the last.
    fn next_first(&self, position: usize, slot: &Slot, here: &Valuation, query: &mut Query) -> Sum {
        let leaves = query.not(slot.continues);
        let mut cases = Vec::new();
        for (change, selectors) in self.changes(&slot.forward, false) {
            let taken = query.or(selectors);
            match change {
                Change::Reset(value) => cases.push((taken, Sum::constant(value))),
                Change::Add(amount) if here.gap == Sum::ZERO => {
                    cases.push((taken, Sum::constant(amount) + &here.first));
                }
                Change::Add(amount) => {
                    let after_first = Sum::constant(amount) + &here.first;
                    cases.push((query.and([taken, leaves]), &after_first + &here.gap));
                    cases.push((query.and([taken, slot.continues]), after_first));
                }
            }
        }
        query.select("first", position + 1, cases)
    }

    /// What a repeated round can do to the counter at this position, each with its condition.
    fn round_changes(&self, slot: &Slot, query: &mut Query) -> IndexMap<Change, TermId> {
        let mut changes = IndexMap::new();
        for (choice, applies) in [(&slot.forward, slot.continues), (&slot.backward, slot.ends)] {
            for (change, selectors) in self.changes(choice, true) {
                let selected = query.or(selectors);
                let taken = query.and([applies, selected]);
                let any = changes.entry(change).or_insert(TermId::FALSE);
                *any = query.or([*any, taken]);
            }
        }
        changes
    }

    fn changes(&self, choice: &Choice, on_loop: bool) -> IndexMap<Change, Vec<TermId>> {
        let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
        for (&effect, &(selector, cyclic)) in &choice.effects {
            if cyclic || !on_loop {
                groups.entry(self.change(effect)).or_default().push(selector);
            }
        }
        // Some effect is selected, so a change that all of them make needs no condition.
        if groups.len() == 1 && !on_loop {
            groups[0] = vec![TermId::TRUE];
        }
        groups
    }

    fn change(&self, effect: usize) -> Change {
        let updates = &self.subject.effects[effect].updates;
        let place = updates.binary_search_by_key(&self.counter, |update| update.0);
        place.map_or(Change::Add(Int::ZERO), |place| updates[place].1.clone())
    }
}
