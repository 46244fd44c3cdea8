//! What places and transitions are called in formulas and witnesses.

use cltl_syntax::DeclaredEncoding;
use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::{Identity, plain_name};
use crate::formats::common::Loops;
use crate::{Oddity, System, Warning};

/// What a transition with the id `deadlock` goes by, as that is the proposition of a dead marking.
const DEADLOCK_TRANSITION: &str = "transition deadlock";

/// The ways to speak of a node.
pub(super) struct Names<'a> {
    /// What witnesses show: editors show names, and many make up their ids.
    pub(super) shown: &'a str,
    pub(super) id: &'a str,
    /// Its name, if something else has that too.
    pub(super) shared: Option<&'a str>,
}

impl Names<'_> {
    /// Lets formulas use the names of `node` other than the one that is shown.
    pub(super) fn register<Id: Copy>(
        &self,
        node: Id,
        [aliases, former]: [&mut FxHashMap<Box<str>, Id>; 2],
        encoding: Option<DeclaredEncoding>,
    ) {
        if self.id != self.shown {
            aliases.insert(self.id.into(), node);
        }
        // Results that were saved while every such file was read as Latin-1 have these spellings.
        let Some(encoding) = encoding else { return };
        for name in [self.id, self.shown].into_iter().filter(|name| !name.is_ascii()) {
            former.insert(plain_name(&encoding.misread_as_latin1(name)).into(), node);
        }
    }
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

/// A name is shown if no other node has it, as its name or as its id.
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
            let mut warning = Warning::new(oddity).at(node.span.clone());
            if bearers.get(word).is_some_and(|&count| count > 1) {
                warning =
                    warning.with_help("several nodes share this name, and one has it as its id");
            }
            loops.warn(warning);
        }
        chosen.push(Names { shown, id, shared: name.filter(|name| *name != shown) });
    }
    chosen
}
