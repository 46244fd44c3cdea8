//! One thread's part of the search: the successors of a batch of nodes.

use counter_system::{EdgeId, StateId};

use super::Packed;
use super::format::Format;
use super::store::{self, Node, SHARDS, Store};
use super::stubborn::Stubborn;
use crate::engine::lock;
use crate::product::ProductArc;
use crate::product::atoms::Truths;
use crate::stepping::cursor::Cursor;

/// Why a batch was left with nothing added to the store.
pub(super) enum Interruption {
    /// After this edge from this node, every way to go on is a witness.
    Settled(Node, EdgeId),
    /// The format has no room for this value of this slot.
    Misfit(usize, i64),
    /// A value is no machine word.
    Overflow,
}

/// A node that is yet to be looked up. Its words lie apart.
#[derive(Clone, Copy)]
struct Successor {
    tag: u32,
    source: Node,
    edge: EdgeId,
    transition: u32,
}

pub(super) struct Worker<'a> {
    search: &'a Packed,
    states: Vec<StateId>,
    /// At the node that was expanded last, whose words in a format of that generation are `loaded`.
    cursor: Cursor,
    loaded: (usize, Vec<u64>),
    /// The truths of the subformulas, and the class and the cursor's version that they are for.
    truths: Truths,
    truths_for: (u32, u64),
    stubborn: Stubborn,
    /// In the order in which they were made, with their words; and their places there, by shard.
    successors: Vec<Successor>,
    words: Vec<u64>,
    by_shard: [Vec<u32>; SHARDS],
}

impl<'a> Worker<'a> {
    pub(super) fn new(search: &'a Packed) -> Self {
        Self {
            search,
            states: search.machine.model.system.states().collect(),
            cursor: Cursor::new(&search.machine, 2),
            loaded: (usize::MAX, Vec::new()),
            truths: Truths::default(),
            truths_for: (0, 0),
            stubborn: Stubborn::default(),
            successors: Vec::new(),
            words: Vec::new(),
            by_shard: Default::default(),
        }
    }

    /// Gives the nodes that are new, and the arcs that are to be kept.
    pub(super) fn expand(
        &mut self,
        batch: &[Node],
        store: &Store,
    ) -> Result<(Vec<Node>, Vec<ProductArc>), Interruption> {
        self.successors.clear();
        self.words.clear();
        self.by_shard.iter_mut().for_each(Vec::clear);
        let (format, mut edges) = (&store.format, Vec::new());
        for (&node, words) in batch.iter().zip(store.fetch(batch).chunks(format.words())) {
            self.load(words, format);
            self.edges_to_follow(&mut edges);
            for &edge in &edges {
                self.follow(node, edge, format)?;
            }
        }
        Ok(self.look_up(store))
    }

    /// The new nodes keep the order in which they were made. Neighbours in that order differ in few
    /// slots and share many successors, which spares both the cursor and the cache.
    fn look_up(&self, store: &Store) -> (Vec<Node>, Vec<ProductArc>) {
        let (length, mut fresh, mut arcs) =
            (store.format.words(), vec![None; self.successors.len()], Vec::new());
        for (index, places) in self.by_shard.iter().enumerate().filter(|it| !it.1.is_empty()) {
            let mut shard = lock(&store.shards[index]);
            shard.prefetch(places.iter().map(|&it| self.successors[it as usize].tag));
            for at in places.iter().map(|&it| it as usize) {
                let (Successor { tag, source, edge, transition }, words) =
                    (self.successors[at], &self.words[at * length..][..length]);
                let (place, is_new) = shard.insert(tag, words, (source, edge.index() as u32));
                let target = store::node(index, place);
                fresh[at] = is_new.then_some(target);
                if self.search.automaton.recurs[transition as usize] {
                    arcs.push(ProductArc { source, target, edge, transition });
                }
            }
        }
        (fresh.into_iter().flatten().collect(), arcs)
    }

    /// Moves the cursor, so that only the tests which read a changed slot are made again.
    fn load(&mut self, words: &[u64], format: &Format) {
        let (generation, loaded) = &mut self.loaded;
        let is_same_format = *generation == format.generation;
        for word in 0..words.len() {
            let changed = if is_same_format { loaded[word] ^ words[word] } else { u64::MAX };
            for slot in format.slots_with(word, changed) {
                self.cursor.set(&self.search.machine, slot as u32, format.fields[slot].get(words));
            }
        }
        *generation = format.generation;
        words.clone_into(loaded);
    }

    /// The system's state and the automaton's.
    fn control(&self) -> (StateId, u32) {
        let &[.., state, obligations] = self.cursor.values() else {
            unreachable!("the cursor has two further slots")
        };
        (self.states[state as usize], obligations as u32)
    }

    fn edges_to_follow(&mut self, edges: &mut Vec<EdgeId>) {
        let (Packed { machine, automaton, dependencies, .. }, (state, obligations)) =
            (self.search, self.control());
        self.cursor.enabled(state).clone_into(edges);
        match (&edges[..], dependencies) {
            ([], _) => edges.extend(machine.model.system.deadlock_loop(state)),
            ([first, _, ..], Some(dependencies)) if automaton.is_waiting(obligations) => {
                self.read(*first);
                let goals =
                    automaton.of(obligations).filter(|it| it.1.settles).map(|it| &it.1.cube[..]);
                self.stubborn.reduce(
                    edges,
                    goals,
                    &self.truths,
                    &self.cursor,
                    machine,
                    dependencies,
                );
            }
            _ => {}
        }
    }

    /// Works out the truths at the position that `edge` leaves.
    fn read(&mut self, edge: EdgeId) {
        let (machine, atoms) = (&self.search.machine, &self.search.automaton.automaton.atoms);
        let key = (atoms.class(edge), self.cursor.version());
        if std::mem::replace(&mut self.truths_for, key) != key {
            self.truths = atoms.truths(key.0, |index| self.cursor.comparison(machine, index));
        }
    }

    fn follow(&mut self, source: Node, edge: EdgeId, format: &Format) -> Result<(), Interruption> {
        self.read(edge);
        let (Packed { machine, automaton, takes_finite_witnesses, .. }, (state, obligations)) =
            (self.search, self.control());
        let (target, controls) = (machine.model.system.edge(edge).target, machine.variables());
        for (id, transition) in automaton.of(obligations) {
            if !self.truths.allow(&transition.cube) {
                continue;
            }
            if transition.settles && *takes_finite_witnesses {
                return Err(Interruption::Settled(source, edge));
            }
            let first = self.words.len();
            for &word in &self.loaded.1 {
                self.words.push(word);
            }
            let words = &mut self.words[first..];
            let mut hash = self.cursor.hash();
            let old = self.cursor.values();
            let mut set = |slot: usize, new: i64| {
                let field = &format.fields[slot];
                hash = hash
                    .wrapping_add(field.weight.wrapping_mul(new.wrapping_sub(old[slot]) as u64));
                if field.set(words, new) { Ok(()) } else { Err(Interruption::Misfit(slot, new)) }
            };
            for (variable, update) in &machine.rule(edge).updates {
                set(
                    *variable as usize,
                    update.value(*variable, old).ok_or(Interruption::Overflow)?,
                )?;
            }
            if (target, transition.target) != (state, obligations) {
                set(controls, target.index() as i64)?;
                set(controls + 1, transition.target.into())?;
            }
            let (shard, tag) = store::spread(hash);
            self.by_shard[shard].push(self.successors.len() as u32);
            self.successors.push(Successor { tag, source, edge, transition: id });
        }
        Ok(())
    }
}
