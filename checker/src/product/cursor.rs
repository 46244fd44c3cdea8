//! One configuration that changes step by step, and always knows its enabled edges.

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::graph::Adjacency;
use counter_system::{EdgeId, StateId, System};

use super::machine::{Effect, Gate, Machine};

/// Who has to hear of it when a test flips.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) system: Arc<System>,
    pub(crate) machine: Machine,
    /// For each slot, the tests that read it, each with its factor there.
    factors: Adjacency<(u32, i64)>,
    /// For each test, the alternatives that have it; and for each of those, its edge.
    users: Adjacency<u32>,
    owners: Vec<EdgeId>,
    /// For each test, whether the formula reads it.
    pub(crate) in_formula: Vec<bool>,
}

impl Layout {
    pub(crate) fn new(system: &Arc<System>, goal: &NormalForm) -> Option<Self> {
        let (system, machine) = (Arc::clone(system), Machine::new(system, goal)?);
        let (mut uses, mut owners) = (Vec::new(), Vec::new());
        for edge in system.edge_ids().filter(|&it| !system.edge(it).is_deadlock()) {
            for all in &machine.effects[system.edge(edge).action.index()].alternatives {
                uses.extend(all.iter().map(|&test| (test as usize, owners.len() as u32)));
                owners.push(edge);
            }
        }
        let mut in_formula = vec![false; machine.tests.len()];
        for gate in &machine.gates {
            if let Gate::Test(test) = gate {
                in_formula[*test as usize] = true;
            }
        }
        let users = Adjacency::new(machine.tests.len(), uses.iter().copied());
        let terms = (0..)
            .zip(&machine.tests)
            .flat_map(|(id, test)| test.terms.iter().map(move |it| (it.1 as usize, (id, it.0))));
        let factors = Adjacency::new(machine.counters.len(), terms);
        Some(Self { system, machine, factors, users, owners, in_formula })
    }

    pub(crate) fn effect(&self, edge: EdgeId) -> &Effect {
        &self.machine.effects[self.system.edge(edge).action.index()]
    }
}

pub(crate) struct Cursor {
    /// The machine's slots, and then further ones, which no test of the machine reads.
    values: Vec<i64>,
    /// The sum of each value times its slot's weight, which is the [`scrambled`] slot.
    hash: u64,
    weights: Vec<u64>,
    /// For each test, by how much its term exceeds its bound.
    excess: Vec<i128>,
    /// It grows whenever a test of the formula flips.
    version: u64,
    /// For each alternative, how many of its tests fail; for each edge, how many alternatives hold.
    failing: Vec<u32>,
    holding: Vec<u32>,
    /// For each state its enabled edges, and for each of those its place there.
    enabled: Vec<Vec<EdgeId>>,
    places: Vec<u32>,
}

impl Cursor {
    /// With all values 0.
    pub(crate) fn new(layout: &Layout, further_slots: usize) -> Self {
        let (system, machine) = (&layout.system, &layout.machine);
        let values = vec![0; machine.counters.len() + further_slots];
        let excess: Vec<_> = machine.tests.iter().map(|it| it.excess(&values)).collect();
        let mut failing = vec![0; layout.owners.len()];
        for test in (0..excess.len()).filter(|&it| excess[it] < 0) {
            layout.users.of(test).iter().for_each(|&it| failing[it as usize] += 1);
        }
        let mut configuration = Self {
            weights: (0..values.len() as u64).map(scrambled).collect(),
            values,
            hash: 0,
            excess,
            version: 1,
            failing,
            holding: vec![0; system.edge_ids().len()],
            enabled: vec![Vec::new(); system.states().len()],
            places: vec![0; system.edge_ids().len()],
        };
        for (alternative, &edge) in layout.owners.iter().enumerate() {
            if configuration.failing[alternative] == 0 {
                configuration.open(layout, edge);
            }
        }
        configuration
    }

    pub(crate) fn values(&self) -> &[i64] {
        &self.values
    }

    pub(crate) fn hash(&self) -> u64 {
        self.hash
    }

    pub(crate) fn holds(&self, test: u32) -> bool {
        self.excess[test as usize] >= 0
    }

    pub(crate) fn version(&self) -> u64 {
        self.version
    }

    /// Those that became enabled lately tend to come last. The deadlock loop is not among them.
    pub(crate) fn enabled(&self, state: StateId) -> &[EdgeId] {
        &self.enabled[state.index()]
    }

    pub(crate) fn set(&mut self, layout: &Layout, slot: u32, value: i64) {
        let old = std::mem::replace(&mut self.values[slot as usize], value);
        if old == value {
            return;
        }
        self.hash = self
            .hash
            .wrapping_add(self.weights[slot as usize].wrapping_mul(value.wrapping_sub(old) as u64));
        if slot as usize >= layout.machine.counters.len() {
            return;
        }
        let change = i128::from(value) - i128::from(old);
        for &(test, factor) in layout.factors.of(slot as usize) {
            let excess = &mut self.excess[test as usize];
            let held = *excess >= 0;
            *excess += change * i128::from(factor);
            if held != (*excess >= 0) {
                self.flipped(layout, test as usize, !held);
            }
        }
    }

    fn flipped(&mut self, layout: &Layout, test: usize, holds: bool) {
        self.version += u64::from(layout.in_formula[test]);
        for &alternative in layout.users.of(test) {
            let failing = &mut self.failing[alternative as usize];
            *failing = if holds { *failing - 1 } else { *failing + 1 };
            match (holds, *failing) {
                (true, 0) => self.open(layout, layout.owners[alternative as usize]),
                (false, 1) => self.close(layout, layout.owners[alternative as usize]),
                _ => {}
            }
        }
    }

    fn open(&mut self, layout: &Layout, edge: EdgeId) {
        self.holding[edge.index()] += 1;
        if self.holding[edge.index()] == 1 {
            let enabled = &mut self.enabled[layout.system.edge(edge).source.index()];
            self.places[edge.index()] = enabled.len() as u32;
            enabled.push(edge);
        }
    }

    fn close(&mut self, layout: &Layout, edge: EdgeId) {
        self.holding[edge.index()] -= 1;
        if self.holding[edge.index()] == 0 {
            let (enabled, place) = (
                &mut self.enabled[layout.system.edge(edge).source.index()],
                self.places[edge.index()],
            );
            enabled.swap_remove(place as usize);
            if let Some(moved) = enabled.get(place as usize) {
                self.places[moved.index()] = place;
            }
        }
    }
}

/// An odd number that looks random.
pub(crate) fn scrambled(number: u64) -> u64 {
    fastrand::Rng::with_seed(number).u64(..) | 1
}
