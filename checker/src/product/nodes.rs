//! Numbering the nodes of a product. This lookup is the innermost loop of every exploration.

use rustc_hash::FxHashMap;

/// The first states of the automaton get a table indexed by configuration. Most automata have no
/// more, and for a large one such tables would be mostly empty.
const DENSE_STATES: usize = 16;
const UNSEEN: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Nodes {
    /// A configuration and a state, in the order in which they were met.
    pub(crate) all: Vec<(u32, u32)>,
    dense: [Vec<u32>; DENSE_STATES],
    sparse: FxHashMap<(u32, u32), u32>,
}

impl Nodes {
    #[inline]
    pub(super) fn intern(&mut self, configuration: u32, state: u32) -> u32 {
        let slot = match self.dense.get_mut(state as usize) {
            Some(row) => {
                if row.len() <= configuration as usize {
                    row.resize((configuration as usize + 1).next_multiple_of(256), UNSEEN);
                }
                &mut row[configuration as usize]
            }
            None => self.sparse.entry((configuration, state)).or_insert(UNSEEN),
        };
        if *slot == UNSEEN {
            *slot = self.all.len() as u32;
            self.all.push((configuration, state));
        }
        *slot
    }
}
