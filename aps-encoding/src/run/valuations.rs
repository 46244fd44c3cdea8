//! The paper's `valuations`: the values of the counters at the first and last visit of each position.
//!
//! A loop must move linearly from its first round on. If a round `x → Mx + b` adds `d` the first time,
//! that means `Md = d`, and the last visit of the loop's first position has `turns · d` more than the
//! first. That product is linear in two cases. A counter that the loop only adds to gains the sum of
//! `turns · amount` over the edges. For one that it overwrites, the few allowed values of `d` are told
//! apart. Each later position gets its `d` and its gap from the one before, by the linear part of the
//! update between them.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::CounterId;
use indexmap::IndexMap;

use crate::aps::{Aps, Slot};
use crate::cancellation::{Cancellation, EncodeError};
use crate::choice::Causes;
use crate::instance::Instance;
use crate::query::{Query, Sum, TermId};
use crate::update::Update;

/// One counter at one position.
#[derive(Clone, Debug)]
pub(super) struct Valuation {
    /// The value at the first visit.
    pub(super) first: Sum,
    /// What the last visit has more than the first; 0 on a row.
    pub(super) gap: Sum,
    /// What each visit has more than the one before. Unless the counter is
    /// [linked](Instance::linked), that is so only where a loop ends.
    pub(super) slope: Sum,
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

/// The valuations of some counters at one position.
type Valuations = BTreeMap<CounterId, Valuation>;

/// What a step can do to a counter at one position, each with its condition.
type Updates = IndexMap<Update, TermId>;

/// Encodes counters that read no others but each other, and gives their valuations by position.
pub(super) fn encode_together(
    mut tracks: Vec<Track<'_>>,
    query: &mut Query,
    cancellation: &Cancellation<'_>,
) -> Result<BTreeMap<CounterId, Vec<Valuation>>, EncodeError> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    let slots = tracks.first().map_or(&[][..], |track| &track.aps.slots);
    for (position, slot) in slots.iter().enumerate() {
        cancellation.check(query)?;
        let on_row = |track: &Track<'_>| {
            (
                track.counter,
                Valuation { first: track.first.clone(), gap: Sum::ZERO, slope: Sum::ZERO },
            )
        };
        let mut here: Valuations = tracks.iter().map(on_row).collect();
        if slot.looped != TermId::FALSE {
            let mut steps = Vec::new();
            for track in &mut tracks {
                let updates = track.updates_on_loop(slot, query);
                let own = track.on_loop(position, &updates, &here, query);
                here.insert(track.counter, own);
                steps.push(updates);
            }
            for (track, updates) in
                tracks.iter_mut().zip(&steps).filter(|(track, _)| track.is_assigned)
            {
                track.pass_on(position, updates, &here, query);
            }
        }
        for track in &mut tracks {
            track.first = track.next_first(position, slot, &here, query);
        }
        for (counter, valuation) in here {
            all.entry(counter).or_default().push(valuation);
        }
    }
    Ok(all)
}

/// One counter along the schema. It looks only at the effects that change this counter.
pub(super) struct Track<'a> {
    instance: &'a Instance,
    aps: &'a Aps,
    turns: &'a [Sum],
    counter: CounterId,
    /// Whether an edge that can be on a loop adds to the counter, resets it, gives it a general
    /// assignment, or has a guard that reads it.
    grows: bool,
    resets: bool,
    is_assigned: bool,
    is_tested: bool,
    /// The value at the first visit of the position in hand.
    first: Sum,
    carried: Carried,
}

/// What is passed from one position of a loop to the next.
struct Carried {
    /// What the first round adds, from the loop's start to just after this position.
    drift: Sum,
    /// The paper's `lUpd`: what all turns add over the same steps, if none overwrites the counter.
    total: Sum,
    /// It holds along a loop that resets or assigns the counter.
    overwritten: TermId,
    /// As in [`Valuation`], at the loop's first position.
    gap: Sum,
    slope: Sum,
    /// For an assigned counter, the same at the next position of the loop.
    next_gap: Sum,
    next_slope: Sum,
}

impl<'a> Track<'a> {
    pub(super) fn new(
        (instance, aps, turns): (&'a Instance, &'a Aps, &'a [Sum]),
        counter: CounterId,
        first: Sum,
        is_tested: bool,
    ) -> Self {
        let [mut grows, mut resets, mut is_assigned] = [false; 3];
        for choice in aps.slots.iter().flat_map(|slot| [&slot.forward, &slot.backward]) {
            for (update, causes) in choice.updates_of(counter) {
                let kind = match update {
                    Update::Add(_) => &mut grows,
                    Update::Reset(_) => &mut resets,
                    Update::Assign(_) => &mut is_assigned,
                };
                *kind |= !causes.cyclic.is_empty();
            }
        }
        let carried = Carried {
            drift: Sum::ZERO,
            total: Sum::ZERO,
            overwritten: TermId::FALSE,
            gap: Sum::ZERO,
            slope: Sum::ZERO,
            next_gap: Sum::ZERO,
            next_slope: Sum::ZERO,
        };
        Self {
            instance,
            aps,
            turns,
            counter,
            grows,
            resets,
            is_assigned,
            is_tested,
            first,
            carried,
        }
    }

    /// The valuation at a position that may be on a loop. Of `here` it reads the first visits only.
    fn on_loop(
        &mut self,
        position: usize,
        updates: &Updates,
        here: &Valuations,
        query: &mut Query,
    ) -> Valuation {
        let slot = &self.aps.slots[position];
        let (moves, may_be_overwritten) =
            (self.grows || self.is_assigned, self.resets || self.is_assigned);
        let has_slope = moves && self.instance.is_linked(self.counter);
        if may_be_overwritten || has_slope || self.is_tested && self.grows {
            let steps = updates.iter().map(|(update, &taken)| match update {
                Update::Add(amount) => (taken, Sum::constant(amount.clone())),
                _ => (taken, &self.after(update, here, Valuation::first) - &self.first),
            });
            self.carried.drift =
                self.accumulate("drift", position, &self.carried.drift, steps, query);
        }
        if may_be_overwritten {
            self.note_overwriting(position, updates, query);
        }
        if moves {
            self.measure_gap(position, updates, query);
        }

        let carried = &mut self.carried;
        if has_slope {
            let before = std::mem::replace(&mut carried.slope, query.number("slope", position));
            query.imply_eq(&[slot.continued], &carried.slope, &before);
            query.imply_eq(&[slot.ends], &carried.slope, &carried.drift);
        } else if !self.instance.is_linked(self.counter) {
            carried.slope = carried.drift.clone();
        }
        let (mut gap, mut slope) = (carried.gap.clone(), carried.slope.clone());
        if self.is_assigned {
            let begins = query.not(slot.continued);
            let [gaps, slopes] = [(gap, &carried.next_gap), (slope, &carried.next_slope)]
                .map(|(at_start, next)| vec![(begins, at_start), (slot.continued, next.clone())]);
            (gap, slope) =
                (query.select("gap", position, gaps), query.select("slope", position, slopes));
        }
        Valuation { first: self.first.clone(), gap, slope }
    }

    fn note_overwriting(&mut self, position: usize, updates: &Updates, query: &mut Query) {
        let (slot, overwritten) = (&self.aps.slots[position], query.flag("overwritten", position));
        let before = std::mem::replace(&mut self.carried.overwritten, overwritten);
        query.imply(&[slot.continued, before], overwritten);
        query.imply(&[slot.continued, overwritten], before);
        for (update, &taken) in updates {
            if !matches!(update, Update::Add(_)) {
                query.imply(&[taken], overwritten);
            }
        }
        // A counter that is reset leaves each round with the same value, so it must enter with that.
        if !self.is_assigned {
            query.imply_eq(&[slot.ends, overwritten], &self.carried.drift, &Sum::ZERO);
        }
    }

    /// Makes the gap at the loop's first position `turns` times what a round adds.
    fn measure_gap(&mut self, position: usize, updates: &Updates, query: &mut Query) {
        let (slot, turns) = (&self.aps.slots[position], &self.turns[position]);
        if self.grows {
            let steps = updates.iter().map(|(update, &taken)| match update {
                Update::Add(amount) => (taken, turns * amount),
                Update::Reset(_) | Update::Assign(_) => (taken, Sum::ZERO),
            });
            self.carried.total =
                self.accumulate("total", position, &self.carried.total, steps, query);
        }
        let before = std::mem::replace(&mut self.carried.gap, query.number("gap", position));
        let Carried { drift, total, overwritten, gap, .. } = &self.carried;
        let (row, only_adds) = (query.not(slot.looped), query.not(*overwritten));
        query.imply_eq(&[row], gap, &Sum::ZERO);
        if self.is_assigned {
            let mut cases = vec![[query.eq(turns, &Sum::constant(1)), query.eq(gap, drift)]];
            for slope in &self.instance.assigned_slopes {
                let adds_that = query.eq(drift, &Sum::constant(slope.clone()));
                cases.push([adds_that, query.eq(gap, &(turns * slope))]);
            }
            let cases = cases.into_iter().map(|both| query.and(both)).collect();
            query.imply_any(&[slot.ends, *overwritten], cases);
        } else {
            query.imply_eq(&[*overwritten], gap, &Sum::ZERO);
        }
        query.imply_eq(&[slot.ends, only_adds], gap, total);
        query.imply_eq(&[slot.continued], gap, &before);
    }

    /// Takes the gap and the slope of an assigned counter over the step from a position of a loop.
    fn pass_on(
        &mut self,
        position: usize,
        updates: &Updates,
        here: &Valuations,
        query: &mut Query,
    ) {
        let (mut gaps, mut slopes) = (Vec::new(), Vec::new());
        for (update, &taken) in updates {
            let term = update.term(self.counter);
            gaps.push((taken, Sum::weighted(term.terms(), |read| here[read].gap.clone())));
            slopes.push((taken, Sum::weighted(term.terms(), |read| here[read].slope.clone())));
        }
        let carried = &mut self.carried;
        carried.next_gap = query.select("gap", position + 1, gaps);
        carried.next_slope = query.select("slope", position + 1, slopes);
        // This is `Md = d`: the second round adds what the first does, and so do all.
        query.imply_eq(&[self.aps.slots[position].ends], &carried.next_slope, &carried.slope);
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

    /// The counter after `update`, at one visit.
    fn after(&self, update: &Update, here: &Valuations, visit: fn(&Valuation) -> Sum) -> Sum {
        Sum::of_term(&update.term(self.counter), |read| visit(&here[read]))
    }

    /// Within a loop the first visit follows the first visit. Otherwise it follows the last.
    fn next_first(
        &self,
        position: usize,
        slot: &Slot,
        here: &Valuations,
        query: &mut Query,
    ) -> Sum {
        if slot.forward.effects.is_empty() {
            return Sum::ZERO;
        }
        let mut updates = Updates::new();
        for (update, Causes { selectors, .. }) in slot.forward.updates_of(self.counter) {
            // Some effect is selected, so an update that all of them make needs no condition.
            let is_certain = selectors.len() == slot.forward.effects.len();
            let taken = if is_certain { TermId::TRUE } else { query.or(selectors.iter().copied()) };
            updates.insert(update.clone(), taken);
        }
        let leaves = query.not(slot.continues);
        let mut cases = Vec::new();
        for (update, taken) in or_unchanged(updates, query) {
            let after_first = self.after(&update, here, Valuation::first);
            let after_last = self.after(&update, here, Valuation::last);
            if after_first == after_last {
                cases.push((taken, after_first));
            } else {
                cases.push((query.and([taken, leaves]), after_last));
                cases.push((query.and([taken, slot.continues]), after_first));
            }
        }
        query.select("first", position + 1, cases)
    }

    /// What a repeated round can do to the counter at this position.
    fn updates_on_loop(&self, slot: &Slot, query: &mut Query) -> Updates {
        let mut updates = Updates::new();
        // A backward edge is selected only where a loop ends.
        for (choice, applies) in [(&slot.forward, slot.continues), (&slot.backward, TermId::TRUE)] {
            for (update, causes) in choice.updates_of(self.counter) {
                let selected = query.or(causes.cyclic.iter().copied());
                let taken = query.and([applies, selected]);
                let any = updates.entry(update.clone()).or_insert(TermId::FALSE);
                *any = query.or([*any, taken]);
            }
        }
        or_unchanged(updates, query)
    }
}

/// Adds the case that none of the updates is made.
fn or_unchanged(mut updates: Updates, query: &mut Query) -> Updates {
    let changed = query.or(updates.values().copied());
    let earlier = updates.insert(Update::Add(Int::ZERO), query.not(changed));
    debug_assert!(earlier.is_none(), "no effect adds 0");
    updates
}
