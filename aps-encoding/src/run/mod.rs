//! The paper's `run`: repeat counts, counter valuations and guards.

mod guards;
mod valuations;

use std::collections::{BTreeMap, BTreeSet};

use counter_system::CounterId;

use crate::aps::Aps;
use crate::beginning::Beginning;
use crate::brake::{Brake, EncodeError};
use crate::query::{Query, Sum, TermId};
use crate::subject::Subject;
use valuations::{Track, Valuation, encode_together};

#[derive(Clone, Debug)]
pub(crate) struct RunVariables {
    /// For each position on a loop, how often the loop's backward edge is taken: at least once, and
    /// the paper's `itr` less one. The last loop has a finite count too, to measure its slopes by.
    pub(crate) turns: Vec<Sum>,
    pub(crate) beginning: Beginning,
    valuations: BTreeMap<CounterId, Vec<Valuation>>,
}

impl RunVariables {
    pub(crate) fn encode(
        subject: &Subject,
        aps: &Aps,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<Self, EncodeError> {
        let turns = turns(subject, aps, query);
        let is_at = |state| aps.slots[0].states.get(&state).copied().unwrap_or(TermId::FALSE);
        let beginning = Beginning::encode(subject, is_at, query);
        let tested = tested_on_loops(subject);
        let measured = measured_turns(subject, aps, &turns, query);
        let (mut valuations, mut linked) = (BTreeMap::new(), Vec::new());
        for (&counter, first) in subject.counters.iter().zip(&beginning.values) {
            let is_tested = tested.contains(&counter);
            let track = Track::new((subject, aps, &measured), counter, first.clone(), is_tested);
            if subject.is_linked(counter) {
                linked.push(track);
            } else {
                valuations.extend(encode_together(vec![track], query, brake)?);
            }
        }
        valuations.extend(encode_together(linked, query, brake)?);
        let run = Self { turns, beginning, valuations };
        for (position, slot) in aps.slots.iter().enumerate() {
            brake.check(query)?;
            run.guards(subject, position, slot, query);
        }
        Ok(run)
    }
}

/// The counters that the guard of some edge on a cycle reads.
fn tested_on_loops(subject: &Subject) -> BTreeSet<CounterId> {
    let cyclic = subject.system.edge_ids().filter(|&edge| subject.skeleton.is_cyclic(edge));
    cyclic.flat_map(|edge| subject.effect(edge).precondition.counters()).collect()
}

fn turns(subject: &Subject, aps: &Aps, query: &mut Query) -> Vec<Sum> {
    let once = Sum::constant(1);
    // A counted until may need the last loop to go round many times.
    let only_last = aps.slots.iter().all(|slot| slot.looped == slot.last);
    let counts = subject.formula.counts();
    let mut turns: Vec<Sum> = Vec::new();
    for (position, slot) in aps.slots.iter().enumerate() {
        if slot.looped == TermId::FALSE || only_last && !counts {
            turns.push(once.clone());
            continue;
        }
        let count = query.number("turns", position);
        let positive = query.ge(&count, &once);
        query.assert(positive);
        if !counts {
            query.imply_eq(&[slot.last], &count, &once);
        }
        if let Some(previous) = turns.last() {
            query.imply_eq(&[slot.continued], &count, previous);
        }
        turns.push(count);
    }
    turns
}

/// The turns over which the gaps of the counters are measured. One turn of the last loop shows all that
/// matters of them, and with one turn an assigned counter may have any slope.
fn measured_turns(subject: &Subject, aps: &Aps, turns: &[Sum], query: &mut Query) -> Vec<Sum> {
    if subject.linked.is_empty() || !subject.formula.counts() {
        return turns.to_vec();
    }
    let mut measured = Vec::new();
    for (position, (slot, turns)) in aps.slots.iter().zip(turns).enumerate() {
        let cases = vec![(slot.last, Sum::constant(1)), (query.not(slot.last), turns.clone())];
        measured.push(query.select("turns", position, cases));
    }
    measured
}
