//! Numbering the nodes of a product. This lookup is the innermost loop of every exploration.

use rustc_hash::FxHashMap;

/// The first states of the automaton get a table indexed by location. Most automata have no
/// more, and for a large one such tables would be mostly empty.
const DENSE_STATES: usize = 16;
const UNSEEN: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Nodes {
    /// A location in the state space and a state, in the order in which they were met.
    pub(crate) all: Vec<(u32, u32)>,
    dense: [Vec<u32>; DENSE_STATES],
    sparse: FxHashMap<(u32, u32), u32>,
}

impl Nodes {
    #[inline]
    pub(super) fn intern(&mut self, location: u32, state: u32) -> u32 {
        let slot = match self.dense.get_mut(state as usize) {
            Some(row) => {
                if row.len() <= location as usize {
                    row.resize((location as usize + 1).next_multiple_of(256), UNSEEN);
                }
                &mut row[location as usize]
            }
            None => self.sparse.entry((location, state)).or_insert(UNSEEN),
        };
        if *slot == UNSEEN {
            *slot = self.all.len() as u32;
            self.all.push((location, state));
        }
        *slot
    }
}
