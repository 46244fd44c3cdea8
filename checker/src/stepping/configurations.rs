//! The reachable configurations of a model, found on demand: its states with the values of the
//! counters that matter.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::{EdgeId, Run, StateId};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::cursor::Cursor;
use super::machine::Machine;
use super::{initial, varint};
use crate::budget::{Bounded, Budget, Halt};
use crate::product::StateSpace;
use crate::product::transition_system::TransitionSystem;

/// A configuration beside its values: its entries in the lists and in the hash table.
const BYTES_PER_CONFIGURATION: usize = 48;
const NOT_EXPANDED: Range<u32> = u32::MAX..u32::MAX;

#[derive(Debug)]
pub(crate) struct Configurations {
    pub(crate) model: Arc<TransitionSystem>,
    /// `None` if the model's constants are no machine words.
    words: Option<(Machine, Cursor)>,
    known: Known,
    /// For each configuration, its part of `steps`.
    expanded: Vec<Range<u32>>,
    steps: Vec<(EdgeId, u32)>,
    /// It pays for the memory, also while the configurations wait in a cache.
    memory: Budget,
}

/// The configurations so far, numbered in the order in which they were met.
#[derive(Debug, Default)]
struct Known {
    states: Vec<StateId>,
    /// The values of all of them, one after the other, and where those of each end.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The number of each, with half of its hash.
    table: HashTable<(u32, u32)>,
}

impl Configurations {
    pub(crate) fn new(model: &Arc<TransitionSystem>, memory: Budget) -> Self {
        let words = Machine::new(model, &[]).map(|machine| {
            let cursor = Cursor::new(&machine, 0);
            (machine, cursor)
        });
        let (known, expanded, steps) = Default::default();
        Self { model: Arc::clone(model), words, known, expanded, steps, memory }
    }

    pub(crate) fn len(&self) -> usize {
        self.known.states.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        BYTES_PER_CONFIGURATION * self.len() + self.known.bytes.len() + size_of_val(&self.steps[..])
    }

    pub(crate) fn state(&self, configuration: u32) -> StateId {
        self.known.states[configuration as usize]
    }

    /// The values of the model's variables.
    pub(crate) fn values_at(&self, configuration: u32) -> Vec<Int> {
        let mut bytes = self.known.values(configuration);
        self.model.counters.iter().map(|_| varint::read(&mut bytes)).collect()
    }

    fn expand(&mut self, from: u32, budget: &Budget) -> Bounded<()> {
        self.memory.hold(self.bytes())?;
        let (first, state) = (self.steps.len(), self.state(from));
        if self.step_in_words(from).is_none() {
            self.steps.truncate(first);
            self.step_in_integers(from);
        }
        if self.steps.len() == first {
            self.steps.extend(self.model.system.deadlock_loop(state).map(|edge| (edge, from)));
        }
        let end = u32::try_from(self.steps.len()).ok().filter(|&end| end < u32::MAX);
        self.expanded.resize(self.len(), NOT_EXPANDED);
        self.expanded[from as usize] = first as u32..end.ok_or(Halt::OutOfMemory)?;
        budget.work((1 + self.steps.len() - first) * (4 + self.model.counters.len() / 4))
    }

    /// `None` if some value is no machine word.
    fn step_in_words(&mut self, from: u32) -> Option<()> {
        let (machine, cursor) = self.words.as_mut()?;
        let mut bytes = self.known.values(from);
        for variable in 0..machine.variables() as u32 {
            cursor.set(machine, variable, varint::read_word(&mut bytes)?);
        }
        let first = self.steps.len();
        let enabled = cursor.enabled(self.known.states[from as usize]);
        self.steps.extend(enabled.iter().map(|&edge| (edge, from)));
        self.steps[first..].sort_unstable();
        let mut new = Vec::new();
        for (edge, target) in &mut self.steps[first..] {
            let old = cursor.values();
            old.clone_into(&mut new);
            for (variable, update) in &machine.rule(*edge).updates {
                new[*variable as usize] = update.value(*variable, old)?;
            }
            for &value in &new {
                varint::write_word(&mut self.known.bytes, value);
            }
            *target = self.known.intern(machine.model.system.edge(*edge).target);
        }
        Some(())
    }

    fn step_in_integers(&mut self, from: u32) {
        let (values, system) = (self.values_at(from), &self.model.system);
        for &edge in system.outgoing(self.state(from)) {
            if !system.edge(edge).is_deadlock()
                && let Some(after) = self.model.rule(edge).successor(&values)
            {
                self.steps.push((edge, self.known.insert(system.edge(edge).target, &after)));
            }
        }
    }
}

impl StateSpace for Configurations {
    fn initial(&mut self, budget: &Budget) -> Bounded<Vec<(Run, u32)>> {
        let mut all = Vec::new();
        for (beginning, values) in initial::enumerate(&self.model, budget)? {
            let state = self.model.initial[beginning.start].state;
            all.push((beginning, self.known.insert(state, &values)));
        }
        self.expanded.resize(self.len(), NOT_EXPANDED);
        Ok(all)
    }

    #[inline]
    fn successors(&mut self, from: u32, budget: &Budget) -> Bounded<&[(EdgeId, u32)]> {
        if self.expanded[from as usize] == NOT_EXPANDED {
            self.expand(from, budget)?;
        }
        let Range { start, end } = self.expanded[from as usize];
        Ok(&self.steps[start as usize..end as usize])
    }

    fn values(&self, configuration: u32) -> Option<Vec<Int>> {
        Some(self.values_at(configuration))
    }
}

impl Known {
    fn values(&self, configuration: u32) -> &[u8] {
        let index = configuration as usize;
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    fn insert(&mut self, state: StateId, values: &[Int]) -> u32 {
        for value in values {
            varint::write(&mut self.bytes, value);
        }
        self.intern(state)
    }

    /// The number of the configuration whose values have just been appended to the bytes.
    fn intern(&mut self, state: StateId) -> u32 {
        let end = self.ends.last().copied().unwrap_or(0);
        let values = &self.bytes[end..];
        let tag = FxBuildHasher.hash_one((state, values)) as u32;
        let spread = |tag: u32| u64::from(tag).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_same = |&(number, known_tag): &(u32, u32)| {
            known_tag == tag
                && self.states[number as usize] == state
                && self.values(number) == values
        };
        if let Some(&(number, _)) = self.table.find(spread(tag), is_same) {
            self.bytes.truncate(end);
            return number;
        }
        let number = self.states.len() as u32;
        self.table.insert_unique(spread(tag), (number, tag), |entry| spread(entry.1));
        self.states.push(state);
        self.ends.push(self.bytes.len());
        number
    }
}
