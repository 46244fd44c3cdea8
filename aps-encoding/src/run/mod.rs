//! The paper's `run`: repeat counts, counter valuations and guards.

mod guards;
mod valuations;

use std::collections::BTreeMap;

use counter_system::CounterId;

use crate::aps::Aps;
use crate::brake::{Brake, EncodeError};
use crate::query::{Query, Sum, TermId};
use crate::subject::Subject;
use valuations::Valuation;

#[derive(Clone, Debug)]
pub(crate) struct RunVariables {
    /// For each position on a loop, how often the loop's backward edge is taken: at least once, and
    /// the paper's `itr` less one. The last loop has a finite count too, to measure its slopes by.
    pub(crate) turns: Vec<Sum>,
    /// For each start, a term that says that the run may begin with it.
    pub(crate) starts: Vec<TermId>,
    valuations: BTreeMap<CounterId, Vec<Valuation>>,
}

impl RunVariables {
    pub(crate) fn encode(
        subject: &Subject,
        aps: &Aps,
        query: &mut Query,
        brake: &Brake<'_>,
    ) -> Result<Self, EncodeError> {
        let mut run = Self {
            turns: turns(subject, aps, query),
            starts: Vec::new(),
            valuations: BTreeMap::new(),
        };
        let first = run.begin(subject, aps, query);
        for (&counter, first) in subject.counters.iter().zip(first) {
            let track = valuations::Track::new(subject, aps, &run.turns, counter);
            run.valuations.insert(counter, track.encode(first, query, brake)?);
        }
        for (position, slot) in aps.slots.iter().enumerate() {
            brake.check(query)?;
            run.guards(subject, position, slot, query);
        }
        Ok(run)
    }

    /// Chooses a start, and gives the first value of each counter.
    fn begin(&mut self, subject: &Subject, aps: &Aps, query: &mut Query) -> Vec<Sum> {
        let system = &subject.system;
        let mut cases = vec![Vec::new(); subject.counters.len()];
        for start in system.starts() {
            let mut chosen = TermId::FALSE;
            if let (Some(&state), Some(values)) =
                (aps.slots[0].states.get(&start.state), system.first_values(start))
            {
                chosen =
                    if system.starts().len() == 1 { TermId::TRUE } else { query.flag("start", 0) };
                query.imply(&[chosen], state);
                for (cases, counter) in cases.iter_mut().zip(&subject.counters) {
                    cases.push((chosen, Sum::constant(values[counter.index()].clone())));
                }
            }
            self.starts.push(chosen);
        }
        query.imply_any(&[], self.starts.clone());
        cases.into_iter().map(|cases| query.select("first", 0, cases)).collect()
    }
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
