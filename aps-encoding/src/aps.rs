//! The paper's `aps`: the states at the positions, the loops, and the edges that join them.
//!
//! Each position but the last has a forward edge to the next. A position that ends a loop also has
//! a backward edge to the loop's first position.

use std::collections::BTreeMap;

use counter_system::StateId;

use crate::brake::{Brake, EncodeError};
use crate::choice::{Choice, Ends};
use crate::homes::Homes;
use crate::query::{Query, TermId};
use crate::subject::Subject;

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
        subject: &Subject,
        depth: usize,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<Self, EncodeError> {
        let mut aps = Self::origins(subject, depth, query, brake)?;
        aps.loops(subject, query, brake)?;
        if subject.allows_finite {
            let end = &mut aps.slots[depth - 1];
            end.open = query.flag("open", depth - 1);
            query.imply(&[end.open, end.continued], TermId::FALSE);
        }
        let mut homes = Homes::new(subject);
        for position in 0..depth {
            brake.check(query)?;
            let slot = &aps.slots[position];
            homes.advance(position, (&slot.states, slot.looped, slot.continued), query);
            aps.transitions(subject, position, &homes, query);
        }
        Ok(aps)
    }

    fn origins(
        subject: &Subject,
        depth: usize,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<Self, EncodeError> {
        let mut slots = Vec::new();
        let mut previous = None::<Vec<StateId>>;
        for position in 0..depth {
            brake.check(query)?;
            // A finite run need not reach its last loop within the schema.
            let further = if subject.allows_finite { usize::MAX } else { depth - 1 - position };
            let candidates =
                subject.skeleton.candidates(&subject.system, previous.as_deref(), further);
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
        subject: &Subject,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<(), EncodeError> {
        let Subject { system, skeleton, .. } = subject;
        for position in (0..self.slots.len()).rev() {
            brake.check(query)?;
            let (before, after) = self.slots.split_at_mut(position + 1);
            let slot = &mut before[position];
            let Some(next) = after.first_mut() else {
                (slot.looped, slot.last, slot.ends) = (TermId::TRUE, TermId::TRUE, TermId::TRUE);
                continue;
            };
            let edges = || slot.states.keys().flat_map(|&state| skeleton.outgoing(state)).copied();
            let onward =
                || edges().filter(|&edge| next.states.contains_key(&system.edge(edge).target));
            let mut flag =
                |role, possible| if possible { query.flag(role, position) } else { TermId::FALSE };
            if subject.has_inner_loops() {
                slot.looped = flag("looped", edges().any(|edge| skeleton.is_cyclic(edge)));
                slot.continues = flag("continues", onward().any(|edge| skeleton.is_cyclic(edge)));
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
                    next.last != TermId::FALSE && onward().any(|it| skeleton.is_recurrent(it));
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
        subject: &Subject,
        position: usize,
        homes: &Homes<'_>,
        query: &mut Query,
    ) {
        let skeleton = &subject.skeleton;
        let slot = &self.slots[position];
        let mut forward = Choice::default();
        if let Some(next) = self.slots.get(position + 1) {
            let (off_loop, off_last) = (query.not(slot.continues), query.not(slot.last));
            let allowed = |edge| match (skeleton.is_cyclic(edge), skeleton.is_recurrent(edge)) {
                (false, _) => off_loop,
                (true, false) => off_last,
                (true, true) => TermId::TRUE,
            };
            let ends = Ends { sources: &slot.states, targets: &next.states };
            forward = Choice::encode(subject, position, TermId::TRUE, ends, allowed, query);

            // Implied by the rest, but it lets a solver reason backwards too.
            let mut sources: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for &(edge, _) in &forward.edges {
                let edge = subject.system.edge(edge);
                sources.entry(edge.target).or_default().push(slot.states[&edge.source]);
            }
            sources
                .into_iter()
                .for_each(|(target, any)| query.imply_any(&[next.states[&target]], any));
        }
        let mut backward = Choice::default();
        if slot.ends != TermId::FALSE {
            let inner = if position + 1 == self.slots.len() { TermId::FALSE } else { TermId::TRUE };
            let allowed = |edge| match (skeleton.is_cyclic(edge), skeleton.is_recurrent(edge)) {
                (false, _) => TermId::FALSE,
                (true, false) => inner,
                (true, true) => TermId::TRUE,
            };
            let goes_on = query.not(slot.open);
            let needed = query.and([slot.ends, goes_on]);
            let targets = homes.after(slot.states.keys().copied(), query);
            let ends = Ends { sources: &slot.states, targets: &targets };
            backward = Choice::encode(subject, position, needed, ends, allowed, query);
        }
        (self.slots[position].forward, self.slots[position].backward) = (forward, backward);
    }
}
