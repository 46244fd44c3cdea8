//! The paper's `aps`: the states at the positions, the loops, and the edges that join them.
//!
//! Each position but the last has a forward edge to the next. A position that ends a loop also has
//! a backward edge to the loop's first position.

use std::collections::BTreeMap;

use counter_system::StateId;

use crate::cancellation::{Cancellation, EncodeError};
use crate::choice::{Choice, Ends};
use crate::instance::Instance;
use crate::loop_heads::LoopHeads;
use crate::query::{Query, TermId};

/// The variables of one position.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// The paper's `org`: exactly one of these holds.
    pub(crate) states: BTreeMap<StateId, TermId>,
    /// Whether the position is on a loop, and whether on the last.
    pub(crate) looped: TermId,
    pub(crate) last: TermId,
    /// Whether the previous position is on the same loop, and whether the next is.
    pub(crate) continued: TermId,
    pub(crate) continues: TermId,
    /// Whether a loop ends here.
    pub(crate) ends: TermId,
    /// Whether a finite run ends here, so that the last loop is this position alone, with no edge
    /// and one visit. It is `false` except at the last position.
    pub(crate) open: TermId,
    pub(crate) forward: Choice,
    pub(crate) backward: Choice,
}

#[derive(Clone, Debug)]
pub(crate) struct Aps {
    pub(crate) slots: Vec<Slot>,
}

impl Aps {
    pub(crate) fn encode(
        instance: &Instance,
        depth: usize,
        query: &mut Query,
        cancellation: &Cancellation<'_>,
    ) -> Result<Self, EncodeError> {
        let mut aps = Self::origins(instance, depth, query, cancellation)?;
        aps.loops(instance, query, cancellation)?;
        if instance.allows_finite {
            let end = &mut aps.slots[depth - 1];
            end.open = query.flag("open", depth - 1);
            query.imply(&[end.open, end.continued], TermId::FALSE);
        }
        let mut heads = LoopHeads::new(instance);
        for position in 0..depth {
            cancellation.check(query)?;
            let slot = &aps.slots[position];
            heads.advance(position, (&slot.states, slot.looped, slot.continued), query);
            aps.transitions(instance, position, &heads, query);
        }
        Ok(aps)
    }

    fn origins(
        instance: &Instance,
        depth: usize,
        query: &mut Query,
        cancellation: &Cancellation<'_>,
    ) -> Result<Self, EncodeError> {
        let mut slots = Vec::new();
        let mut previous = None::<Vec<StateId>>;
        for position in 0..depth {
            cancellation.check(query)?;
            // A finite run need not reach its last loop within the schema.
            let further = if instance.allows_finite { usize::MAX } else { depth - 1 - position };
            let candidates =
                instance.control.candidates(&instance.system, previous.as_deref(), further);
            let selectors: Vec<_> = match candidates[..] {
                [_] => vec![TermId::TRUE],
                _ => candidates.iter().map(|_| query.flag("org", position)).collect(),
            };
            query.at_most_one(position, &selectors);
            query.imply_any(&[], selectors.clone());
            let no = TermId::FALSE;
            slots.push(Slot {
                states: candidates.iter().copied().zip(selectors).collect(),
                looped: no,
                last: no,
                continued: no,
                continues: no,
                ends: no,
                open: no,
                forward: Choice::default(),
                backward: Choice::default(),
            });
            previous = Some(candidates);
        }
        Ok(Self { slots })
    }

    /// The paper's `typ`. The last position ends the last loop.
    fn loops(
        &mut self,
        instance: &Instance,
        query: &mut Query,
        cancellation: &Cancellation<'_>,
    ) -> Result<(), EncodeError> {
        let Instance { system, control, .. } = instance;
        for position in (0..self.slots.len()).rev() {
            cancellation.check(query)?;
            let (before, after) = self.slots.split_at_mut(position + 1);
            let slot = &mut before[position];
            let Some(next) = after.first_mut() else {
                (slot.looped, slot.last, slot.ends) = (TermId::TRUE, TermId::TRUE, TermId::TRUE);
                continue;
            };
            let edges = || slot.states.keys().flat_map(|&state| control.outgoing(state)).copied();
            let onward =
                || edges().filter(|&edge| next.states.contains_key(&system.edge(edge).target));
            let mut flag =
                |role, possible| if possible { query.flag(role, position) } else { TermId::FALSE };
            if instance.has_inner_loops {
                slot.looped = flag("looped", edges().any(|edge| control.is_cyclic(edge)));
                slot.continues = flag("continues", onward().any(|edge| control.is_cyclic(edge)));
                slot.last = query.and([slot.continues, next.last]);
                if slot.last != TermId::FALSE && next.last != TermId::TRUE {
                    // A name keeps the conjunction from nesting as deep as the schema is long.
                    let (both, named) = (slot.last, query.flag("last", position));
                    query.imply(&[named], both);
                    query.imply(&[slot.continues, next.last], named);
                    slot.last = named;
                }
                let stops = query.not(slot.continues);
                slot.ends = query.and([slot.looped, stops]);
                query.imply(&[slot.continues], slot.looped);
                query.imply(&[slot.continues], next.looped);
            } else {
                let possible =
                    next.last != TermId::FALSE && onward().any(|it| control.is_recurrent(it));
                let last = flag("last", possible);
                (slot.looped, slot.last, slot.continues) = (last, last, last);
                query.imply(&[last], next.last);
            }
            next.continued = slot.continues;
        }
        Ok(())
    }

    fn transitions(
        &mut self,
        instance: &Instance,
        position: usize,
        heads: &LoopHeads<'_>,
        query: &mut Query,
    ) {
        let control = &instance.control;
        let slot = &self.slots[position];
        let mut forward = Choice::default();
        if let Some(next) = self.slots.get(position + 1) {
            let (off_loop, off_last) = (query.not(slot.continues), query.not(slot.last));
            let allowed = |edge| match (control.is_cyclic(edge), control.is_recurrent(edge)) {
                (false, _) => off_loop,
                (true, false) => off_last,
                (true, true) => TermId::TRUE,
            };
            let ends = Ends { sources: &slot.states, targets: &next.states };
            forward = Choice::encode(instance, position, TermId::TRUE, ends, allowed, query);

            // Implied by the rest, but it lets a solver reason backwards too.
            let mut sources: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for &(edge, _) in &forward.edges {
                let edge = instance.system.edge(edge);
                sources.entry(edge.target).or_default().push(slot.states[&edge.source]);
            }
            for (target, any) in sources {
                query.imply_any(&[next.states[&target]], any);
            }
        }
        let mut backward = Choice::default();
        if slot.ends != TermId::FALSE {
            let inner = if position + 1 == self.slots.len() { TermId::FALSE } else { TermId::TRUE };
            let allowed = |edge| match (control.is_cyclic(edge), control.is_recurrent(edge)) {
                (false, _) => TermId::FALSE,
                (true, false) => inner,
                (true, true) => TermId::TRUE,
            };
            let goes_on = query.not(slot.open);
            let needed = query.and([slot.ends, goes_on]);
            let targets = heads.after(slot.states.keys().copied(), query);
            let ends = Ends { sources: &slot.states, targets: &targets };
            backward = Choice::encode(instance, position, needed, ends, allowed, query);
        }
        (self.slots[position].forward, self.slots[position].backward) = (forward, backward);
    }
}
