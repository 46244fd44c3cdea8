//! The paper's `valuations`: the values of one counter at the first and last visit of each position.

use cltl_syntax::Int;
use counter_system::{Change, CounterId};
use indexmap::IndexMap;

use crate::aps::{Aps, Slot};
use crate::brake::{Brake, EncodeError};
use crate::choice::{Causes, Choice};
use crate::query::{Query, Sum, TermId};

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
    pub(super) fn first(&self) -> Sum {
        self.first.clone()
    }

    /// The value at the last visit.
    pub(super) fn last(&self) -> Sum {
        &self.first + &self.gap
    }
}

/// One counter along the schema. It looks only at the effects that change this counter.
pub(super) struct Track<'a> {
    aps: &'a Aps,
    turns: &'a [Sum],
    counter: CounterId,
    /// Whether an edge that can be on a loop adds to the counter, resets it, or reads it.
    grows: bool,
    resets: bool,
    tested: bool,
}

/// What is passed from one position of a loop to the next.
struct Carried {
    /// The paper's `lUpd`: what all turns add, from the loop's start to this position.
    total: Sum,
    /// Whether the loop keeps the counter steady, as it must if it resets it.
    steady: TermId,
    /// As in [`Valuation`].
    gap: Sum,
    drift: Sum,
}

/// What a round can do to a counter at one position, each with its condition.
type Changes = IndexMap<Change, TermId>;

impl<'a> Track<'a> {
    pub(super) fn new(aps: &'a Aps, turns: &'a [Sum], counter: CounterId, tested: bool) -> Self {
        let mut track = Self { aps, turns, counter, grows: false, resets: false, tested };
        for choice in aps.slots.iter().flat_map(|slot| [&slot.forward, &slot.backward]) {
            for (change, _) in track.ways(choice).filter(|(_, it)| !it.cyclic.is_empty()) {
                match change {
                    Change::Add(_) => track.grows = true,
                    Change::Reset(_) => track.resets = true,
                }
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
        let mut track = Vec::new();
        let mut carried =
            Carried { total: Sum::ZERO, steady: TermId::FALSE, gap: Sum::ZERO, drift: Sum::ZERO };
        for (position, slot) in self.aps.slots.iter().enumerate() {
            brake.check(query)?;
            let mut here = Valuation { first, gap: Sum::ZERO, drift: Sum::ZERO };
            if slot.looped != TermId::FALSE {
                self.go_round(position, &here.first, &mut carried, query);
                (here.gap, here.drift) = (carried.gap.clone(), carried.drift.clone());
            }
            first = self.next_first(position, slot, &here, query);
            track.push(here);
        }
        Ok(track)
    }

    /// Moves `carried` over a position that may be on a loop.
    fn go_round(&self, position: usize, first: &Sum, carried: &mut Carried, query: &mut Query) {
        let slot = &self.aps.slots[position];
        let changes = self.round_changes(slot, query);
        if self.resets || self.tested && self.grows {
            let steps = changes.iter().map(|(change, &taken)| match change {
                Change::Add(amount) => (taken, Sum::constant(amount.clone())),
                Change::Reset(value) => (taken, &Sum::constant(value.clone()) - first),
            });
            carried.drift = self.accumulate("drift", position, &carried.drift, steps, query);
        }
        if self.resets {
            let before = std::mem::replace(&mut carried.steady, query.flag("steady", position));
            query.imply(&[slot.continued, before], carried.steady);
            query.imply(&[slot.continued, carried.steady], before);
            let resets = changes.iter().filter(|(change, _)| matches!(change, Change::Reset(_)));
            resets.for_each(|(_, &taken)| query.imply(&[taken], carried.steady));
            query.imply_eq(&[slot.ends, carried.steady], &carried.drift, &Sum::ZERO);
        }
        if self.grows {
            let steps = changes.iter().map(|(change, &taken)| match change {
                Change::Add(amount) => (taken, &self.turns[position] * amount),
                Change::Reset(_) => (taken, Sum::ZERO),
            });
            carried.total = self.accumulate("total", position, &carried.total, steps, query);
            let before = std::mem::replace(&mut carried.gap, query.number("gap", position));
            let (row, moves) = (query.not(slot.looped), query.not(carried.steady));
            query.imply_eq(&[row], &carried.gap, &Sum::ZERO);
            query.imply_eq(&[carried.steady], &carried.gap, &Sum::ZERO);
            query.imply_eq(&[slot.ends, moves], &carried.gap, &carried.total);
            query.imply_eq(&[slot.continued], &carried.gap, &before);
        }
    }

    /// A sum over the positions of a loop: the step that applies here, added to what came `before`
    /// unless the loop begins here.
    fn accumulate(
        &self,
        role: &'static str,
        position: usize,
        before: &Sum,
        steps: impl Iterator<Item = (TermId, Sum)>,
        query: &mut Query,
    ) -> Sum {
        let continued = self.aps.slots[position].continued;
        let (begins, step) =
            (query.not(continued), query.select("step", position, steps.collect()));
        query.select(role, position, vec![(continued, before + &step), (begins, step)])
    }

    /// Within a loop the first visit follows the first visit. Otherwise it follows the last.
    fn next_first(&self, position: usize, slot: &Slot, here: &Valuation, query: &mut Query) -> Sum {
        if slot.forward.effects.is_empty() {
            return Sum::ZERO;
        }
        let mut changes = Changes::new();
        for (change, Causes { selectors, .. }) in self.ways(&slot.forward) {
            // Some effect is selected, so a change that all of them make needs no condition.
            let is_certain = selectors.len() == slot.forward.effects.len();
            let taken = if is_certain { TermId::TRUE } else { query.or(selectors.iter().copied()) };
            changes.insert(change.clone(), taken);
        }
        let leaves = query.not(slot.continues);
        let mut cases = Vec::new();
        for (change, taken) in or_unchanged(changes, query) {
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

    /// What a repeated round can do to the counter at this position.
    fn round_changes(&self, slot: &Slot, query: &mut Query) -> Changes {
        let mut changes = Changes::new();
        // A backward edge is selected only where a loop ends.
        for (choice, applies) in [(&slot.forward, slot.continues), (&slot.backward, TermId::TRUE)] {
            for (change, causes) in self.ways(choice) {
                let selected = query.or(causes.cyclic.iter().copied());
                let taken = query.and([applies, selected]);
                let any = changes.entry(change.clone()).or_insert(TermId::FALSE);
                *any = query.or([*any, taken]);
            }
        }
        or_unchanged(changes, query)
    }

    fn ways<'c>(
        &self,
        choice: &'c Choice,
    ) -> impl Iterator<Item = (&'c Change, &'c Causes)> + use<'c> {
        choice.changes.get(&self.counter).into_iter().flatten()
    }
}

/// Adds the case that none of the changes is made.
fn or_unchanged(mut changes: Changes, query: &mut Query) -> Changes {
    let changed = query.or(changes.values().copied());
    let earlier = changes.insert(Change::Add(Int::ZERO), query.not(changed));
    debug_assert!(earlier.is_none(), "no effect adds 0");
    changes
}
