//! Numbering the nodes of a product. This lookup is the innermost loop of every exploration.

use rustc_hash::FxHashMap;

/// The first states of the automaton get a table indexed by place. Most automata have no
/// more, and for a large one such tables would be mostly empty.
const DENSE_STATES: usize = 16;
const UNSEEN: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Nodes {
    /// A place in the state space and a state, in the order in which they were met.
    pub(crate) all: Vec<(u32, u32)>,
    dense: [Vec<u32>; DENSE_STATES],
    sparse: FxHashMap<(u32, u32), u32>,
}

impl Nodes {
    #[inline]
    pub(super) fn intern(&mut self, place: u32, state: u32) -> u32 {
        let slot = match self.dense.get_mut(state as usize) {
            Some(row) => {
                if row.len() <= place as usize {
                    row.resize((place as usize + 1).next_multiple_of(256), UNSEEN);
                }
                &mut row[place as usize]
            }
            None => self.sparse.entry((place, state)).or_insert(UNSEEN),
        };
        if *slot == UNSEEN {
            *slot = self.all.len() as u32;
            self.all.push((place, state));
        }
        *slot
    }
}
