//! What places and transitions are called in formulas and witnesses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::Identity;
use crate::formats::common::Loops;
use crate::{Oddity, System, Warning};

/// What a transition with the id `deadlock` goes by, as that is the proposition of a dead marking.
const DEADLOCK_TRANSITION: &str = "transition deadlock";

/// The two ways to speak of a node. Where it has no name of its own, both are its id.
pub(super) struct Names<'a> {
    /// What witnesses show: editors show names, and many make up their ids.
    pub(super) shown: &'a str,
    pub(super) id: &'a str,
}

/// What the transition with this id goes by.
pub(super) fn transition_id(id: &str) -> &str {
    if id == System::DEADLOCK { DEADLOCK_TRANSITION } else { id }
}

pub(super) fn of_places<'a>(places: &[&'a Identity], loops: &mut Loops) -> Vec<Names<'a>> {
    choose(places, places.iter().map(|place| place.id.as_str()).collect(), None, loops)
}

pub(super) fn of_transitions<'a>(
    transitions: &[&'a Identity],
    loops: &mut Loops,
) -> Vec<Names<'a>> {
    let ids = transitions.iter().map(|transition| transition_id(&transition.id)).collect();
    choose(transitions, ids, Some(System::DEADLOCK), loops)
}

/// A name counts if no other node has it, as its name or as its id.
fn choose<'a>(
    nodes: &[&'a Identity],
    ids: Vec<&'a str>,
    reserved: Option<&str>,
    loops: &mut Loops,
) -> Vec<Names<'a>> {
    let taken: FxHashSet<&str> = ids.iter().copied().chain(reserved).collect();
    let mut bearers: FxHashMap<&str, usize> = FxHashMap::default();
    for name in nodes.iter().filter_map(|node| node.name.as_deref()) {
        *bearers.entry(name).or_default() += 1;
    }
    let mut chosen = Vec::new();
    for (node, id) in nodes.iter().zip(ids) {
        let name = node.name.as_deref().filter(|name| *name != id);
        let shown = name.filter(|name| bearers[name] == 1 && !taken.contains(name)).unwrap_or(id);
        // A formula with such a word is accepted, but speaks of something else than this node.
        let mut words = name.into_iter().chain(Some(node.id.as_str()).filter(|word| *word != id));
        if let Some(word) = words.find(|word| taken.contains(word)) {
            let oddity = Oddity::NameTaken { name: word.to_owned(), goes_by: shown.to_owned() };
            loops.warn(Warning::new(oddity).at(node.span.clone()));
        }
        chosen.push(Names { shown, id });
    }
    chosen
}
