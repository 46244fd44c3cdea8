//! The paper's `run`: repeat counts, counter valuations and guards.

mod guards;
mod valuations;

use std::collections::{BTreeMap, BTreeSet};

use counter_system::CounterId;

use crate::aps::Aps;
use crate::cancellation::{Cancellation, EncodeError};
use crate::initial_state::InitialState;
use crate::instance::Instance;
use crate::query::{Query, Sum, TermId};
use valuations::{Track, Valuation, encode_together};

#[derive(Clone, Debug)]
pub(crate) struct RunVariables {
    /// For each position on a loop, how often the loop's backward edge is taken: at least once, and
    /// the paper's `itr` less one. The last loop has a finite count too, to measure its slopes by.
    pub(crate) turns: Vec<Sum>,
    pub(crate) initial: InitialState,
    valuations: BTreeMap<CounterId, Vec<Valuation>>,
}

impl RunVariables {
    pub(crate) fn encode(
        instance: &Instance,
        aps: &Aps,
        query: &mut Query,
        cancellation: &Cancellation<'_>,
    ) -> Result<Self, EncodeError> {
        let turns = turns(instance, aps, query);
        let is_at = |state| aps.slots[0].states.get(&state).copied().unwrap_or(TermId::FALSE);
        let initial = InitialState::encode(instance, is_at, query);
        let tested = tested_on_loops(instance);
        let measured = measured_turns(instance, aps, &turns, query);
        let (mut valuations, mut linked) = (BTreeMap::new(), Vec::new());
        for (&counter, first) in instance.counters.iter().zip(&initial.values) {
            let is_tested = tested.contains(&counter);
            let track = Track::new((instance, aps, &measured), counter, first.clone(), is_tested);
            if instance.is_linked(counter) {
                linked.push(track);
            } else {
                valuations.extend(encode_together(vec![track], query, cancellation)?);
            }
        }
        valuations.extend(encode_together(linked, query, cancellation)?);
        let run = Self { turns, initial, valuations };
        for (position, slot) in aps.slots.iter().enumerate() {
            cancellation.check(query)?;
            run.guards(instance, position, slot, query);
        }
        Ok(run)
    }
}

/// The counters that the guard of some edge on a cycle reads.
fn tested_on_loops(instance: &Instance) -> BTreeSet<CounterId> {
    let cyclic = instance.system.edge_ids().filter(|&edge| instance.control.is_cyclic(edge));
    cyclic.flat_map(|edge| instance.effect(edge).precondition.counters()).collect()
}

fn turns(instance: &Instance, aps: &Aps, query: &mut Query) -> Vec<Sum> {
    let once = Sum::constant(1);
    // A counted until may need the last loop to go round many times.
    let only_last = aps.slots.iter().all(|slot| slot.looped == slot.last);
    let counts = instance.formula.counts();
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
fn measured_turns(instance: &Instance, aps: &Aps, turns: &[Sum], query: &mut Query) -> Vec<Sum> {
    if instance.linked.is_empty() || !instance.formula.counts() {
        return turns.to_vec();
    }
    let mut measured = Vec::new();
    for (position, (slot, turns)) in aps.slots.iter().zip(turns).enumerate() {
        let cases = vec![(slot.last, Sum::constant(1)), (query.not(slot.last), turns.clone())];
        measured.push(query.select("turns", position, cases));
    }
    measured
}
