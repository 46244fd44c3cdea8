//! Ruling out schemas that say nothing that another of the same depth does not.
//!
//! An inner loop that changes no counter, and adds to no counted term, can as well be a row: its
//! labels hold at its last visit, and no scope comes to less without the earlier rounds. Otherwise a
//! solver would try every way to mark the cycles of one path as loops.

use crate::aps::Aps;
use crate::choice::Choice;
use crate::consistency::Labels;
use crate::instance::Instance;
use crate::query::{Query, TermId};

pub(crate) fn forbid_idle_loops(
    instance: &Instance,
    aps: &Aps,
    labels: &Labels,
    query: &mut Query,
) {
    if aps.slots.iter().all(|slot| slot.looped == slot.last) {
        return;
    }
    // Implies that the loop has done something from its beginning up to this position.
    let mut is_useful = TermId::FALSE;
    for (position, slot) in aps.slots.iter().enumerate() {
        let forward = changes_a_counter(instance, &slot.forward, query);
        let mut reasons = vec![
            query.and([slot.continued, is_useful]),
            query.and([slot.continues, forward]),
            changes_a_counter(instance, &slot.backward, query),
        ];
        reasons.extend(labels.gainful.iter().map(|&it| labels.at(it, position)));
        let any = query.or(reasons);
        is_useful = query.one_sided("useful", position, any);
        query.imply_any(&[slot.ends], vec![slot.last, is_useful]);
    }
}

fn changes_a_counter(instance: &Instance, choice: &Choice, query: &mut Query) -> TermId {
    let changing =
        choice.effects.iter().filter(|&(&it, _)| !instance.effects[it].updates.is_empty());
    query.or(changing.map(|(_, &selector)| selector))
}
