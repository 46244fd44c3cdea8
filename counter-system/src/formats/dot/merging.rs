//! Which edge statements mean an edge that the graph has already, by Graphviz's rules.

use rustc_hash::FxHashMap;

/// What an edge statement does for one pair of nodes.
pub(super) enum Meant {
    New,
    /// It adds its attributes to the edge with this number.
    Known(usize),
    /// A strict graph has an edge between these nodes, and that does not have the statement's key.
    Conflict,
}

#[derive(Default)]
pub(super) struct Merger {
    pub(super) strict: bool,
    by_key: FxHashMap<([u32; 2], String), usize>,
    /// Only in a strict graph.
    by_ends: FxHashMap<[u32; 2], usize>,
}

impl Merger {
    /// A new edge is remembered under the number `fresh`. An empty key is a key like any other.
    pub(super) fn meant(&mut self, ends: [u32; 2], key: Option<&str>, fresh: usize) -> Meant {
        let keyed = key.map(|key| (ends, key.to_owned()));
        if let Some(&known) = keyed.as_ref().and_then(|it| self.by_key.get(it)) {
            return Meant::Known(known);
        }
        if self.strict {
            match self.by_ends.get(&ends) {
                Some(_) if key.is_some() => return Meant::Conflict,
                Some(&known) => return Meant::Known(known),
                None => drop(self.by_ends.insert(ends, fresh)),
            }
        }
        self.by_key.extend(keyed.map(|it| (it, fresh)));
        Meant::New
    }
}
