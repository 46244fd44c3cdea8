//! The nodes that have been met, in shards that workers lock one at a time.

use std::sync::{Mutex, PoisonError};

use cltl_syntax::Int;
use counter_system::Run;

use super::format::Format;
use crate::engine::lock;
use crate::product::automaton::Automaton;
use crate::product::transition_system::TransitionSystem;

pub(super) const SHARDS: usize = 16;
/// Far enough below 2^32 that a node's number fits, however uneven the shards are.
pub(super) const MOST_NODES: usize = 1 << 27;
/// Changing the format of more words than this is slow, so it is then done generously.
const MANY_WORDS: usize = 1 << 18;

/// Its place in its shard, times the number of shards, plus the shard.
pub(super) type Node = u32;

/// The slots of a node are the variables of the model, then the system's state, then the automaton's.
pub(super) struct Store {
    pub(super) format: Format,
    pub(super) shards: [Mutex<Shard>; SHARDS],
}

#[derive(Default)]
pub(super) struct Shard {
    words: Vec<u64>,
    /// For each node, the one that it was first reached from, and by which edge.
    parents: Vec<(Node, u32)>,
    /// Open addressing: half of a node's hash and its place plus 1, or 0 for none.
    buckets: Vec<(u32, u32)>,
}

const NO_PARENT: Node = Node::MAX;

/// The shard for a sum of weights, and the half of the hash that is used within it.
#[inline]
pub(super) fn spread(hash: u64) -> (usize, u32) {
    let mixed = (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed >> 28) as usize % SHARDS, (mixed >> 32) as u32)
}

impl Store {
    /// Also gives each of the `starts` with its node. `None` if a first value is no machine word.
    pub(super) fn with_starts(
        model: &TransitionSystem,
        starts: Vec<(Run, Vec<Int>)>,
        automaton_states: usize,
    ) -> Option<(Self, Vec<(Run, Node)>)> {
        let mut ranges = vec![(0, 0); model.counters.len()];
        ranges.extend(
            [model.system.states().len(), automaton_states]
                .map(|count| (0, count.max(1) as i64 - 1)),
        );
        let mut all = Vec::new();
        for (beginning, values) in starts {
            let mut values: Vec<i64> =
                values.iter().map(|it| it.try_into().ok()).collect::<Option<_>>()?;
            values.extend([
                model.initial[beginning.start].state.index() as i64,
                Automaton::INITIAL.into(),
            ]);
            for (range, &value) in ranges.iter_mut().zip(&values) {
                *range = (value.min(range.0), value.max(range.1));
            }
            all.push((beginning, values));
        }
        let store = Self { format: Format::new(ranges.into_iter(), 0), shards: Default::default() };
        let mut initial = Vec::new();
        for (beginning, values) in all {
            let (mut words, mut hash) = (vec![0; store.format.words()], 0_u64);
            for (field, value) in store.format.fields.iter().zip(values) {
                assert!(field.set(&mut words, value), "the format has room for all first values");
                hash = hash.wrapping_add(field.weight.wrapping_mul(value as u64));
            }
            let (shard, tag) = spread(hash);
            let (place, _) = lock(&store.shards[shard]).insert(tag, &words, (NO_PARENT, 0));
            initial.push((beginning, node(shard, place)));
        }
        Some((store, initial))
    }

    pub(super) fn bytes_per_node(&self) -> usize {
        // Its words, its parent, its buckets just after they have doubled, and its part of the frontier.
        8 * self.format.words() + 8 + 24 + 4
    }

    /// Changes the format, unless another worker has already made room for this value.
    pub(super) fn make_room(&mut self, slot: usize, value: i64) {
        if !self.format.fields[slot].set(&mut vec![0; self.format.words()], value) {
            let is_slow =
                self.shards.iter().map(|it| lock(it).words.len()).sum::<usize>() > MANY_WORDS;
            let fields = &self.format.fields;
            self.repack(self.format.widened(slot, value, |other| {
                is_slow && fields[other].is_no_wider_than(&fields[slot])
            }));
        }
    }

    fn repack(&mut self, new: Format) {
        for shard in &mut self.shards {
            let shard = shard.get_mut().unwrap_or_else(PoisonError::into_inner);
            let mut words = vec![0; shard.parents.len() * new.words()];
            for (from, to) in
                shard.words.chunks(self.format.words()).zip(words.chunks_mut(new.words()))
            {
                for (old, new) in self.format.fields.iter().zip(&new.fields) {
                    assert!(new.set(to, old.get(from)), "a field only grows");
                }
            }
            shard.words = words;
        }
        self.format = new;
    }

    /// The words of some nodes, one after the other.
    pub(super) fn fetch(&self, nodes: &[Node]) -> Vec<u64> {
        // Only here does a worker hold more than one lock, and it takes them in order.
        let (length, shards) = (self.format.words(), self.shards.each_ref().map(lock));
        let mut words = Vec::with_capacity(nodes.len() * length);
        for &node in nodes {
            for &word in &shards[shard_of(node)].words[place_of(node) * length..][..length] {
                words.push(word);
            }
        }
        words
    }

    /// How many configurations the nodes have. One may be there with several states of the automaton.
    pub(super) fn configurations(&self) -> usize {
        let (length, shards) = (self.format.words(), self.shards.each_ref().map(lock));
        let nodes = || shards.iter().flat_map(|shard| shard.words.chunks(length));
        let state = self.format.fields.last().expect("the automaton's state has the last slot");
        if nodes().all(|words| state.get(words) == i64::from(Automaton::INITIAL)) {
            return nodes().count();
        }
        let mut words: Vec<_> = nodes().flatten().copied().collect();
        for node in words.chunks_mut(length) {
            state.set(node, Automaton::INITIAL.into());
        }
        let mut configurations: Vec<_> = words.chunks(length).collect();
        configurations.sort_unstable();
        configurations.dedup();
        configurations.len()
    }

    /// An initial node, and the edges by which `node` was first reached from it, by their index.
    pub(super) fn stem(&self, mut node: Node) -> (Node, Vec<u32>) {
        let mut edges = Vec::new();
        loop {
            let (parent, edge) = lock(&self.shards[shard_of(node)]).parents[place_of(node)];
            if parent == NO_PARENT {
                edges.reverse();
                return (node, edges);
            }
            edges.push(edge);
            node = parent;
        }
    }
}

pub(super) fn node(shard: usize, place: u32) -> Node {
    place * SHARDS as u32 + shard as u32
}

/// Most nodes have a word or two, for which this is quicker than a call of `memcmp`.
#[inline]
fn starts_with(stored: &[u64], words: &[u64]) -> bool {
    let mut place = 0;
    while place < words.len() && stored[place] == words[place] {
        place += 1;
    }
    place == words.len()
}

fn shard_of(node: Node) -> usize {
    node as usize % SHARDS
}

fn place_of(node: Node) -> usize {
    node as usize / SHARDS
}

impl Shard {
    /// Reads the buckets that the `tags` will need. These reads overlap, where those of a lookup wait
    /// for one another.
    pub(super) fn prefetch(&self, tags: impl Iterator<Item = u32>) {
        let mask = self.buckets.len().wrapping_sub(1);
        let sum = tags
            .filter_map(|tag| self.buckets.get(tag as usize & mask))
            .fold(0, |sum, it| sum ^ it.1);
        std::hint::black_box(sum);
    }

    /// The node's place, and whether it is new.
    #[inline]
    pub(super) fn insert(&mut self, tag: u32, words: &[u64], parent: (Node, u32)) -> (u32, bool) {
        if 4 * self.parents.len() >= 3 * self.buckets.len() {
            self.grow();
        }
        let mask = self.buckets.len() - 1;
        let mut at = tag as usize & mask;
        while let (known, number @ 1..) = self.buckets[at] {
            if known == tag
                && starts_with(&self.words[(number as usize - 1) * words.len()..], words)
            {
                return (number - 1, false);
            }
            at = (at + 1) & mask;
        }
        self.words.extend_from_slice(words);
        self.parents.push(parent);
        self.buckets[at] = (tag, self.parents.len() as u32);
        (self.parents.len() as u32 - 1, true)
    }

    fn grow(&mut self) {
        let length = (2 * self.buckets.len()).max(16);
        for bucket in std::mem::replace(&mut self.buckets, vec![(0, 0); length])
            .into_iter()
            .filter(|it| it.1 > 0)
        {
            let mut at = bucket.0 as usize & (length - 1);
            while self.buckets[at].1 > 0 {
                at = (at + 1) & (length - 1);
            }
            self.buckets[at] = bucket;
        }
    }
}
