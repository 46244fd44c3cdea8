//! One configuration that changes step by step, and always knows its enabled edges.

use counter_system::{EdgeId, StateId};

use super::machine::{Machine, Signal};

#[derive(Debug)]
pub(crate) struct Cursor {
    /// The model's variables, and then further ones, which no test of the machine reads.
    values: Vec<i64>,
    /// The sum of each value times its variable's weight, which is the [`scrambled`] variable.
    hash: u64,
    weights: Vec<u64>,
    /// For each test, by how much its term exceeds its bound.
    excess: Vec<i128>,
    /// For each gate, how many more of its inputs would have to hold. It holds unless that is positive.
    missing: Vec<i32>,
    /// It grows whenever a comparison of the formula flips.
    version: u64,
    /// For each state its enabled edges, and for each of those its place there.
    enabled: Vec<Vec<EdgeId>>,
    places: Vec<u32>,
}

impl Cursor {
    /// With all values 0.
    pub(crate) fn new(machine: &Machine, further_variables: usize) -> Self {
        let system = &machine.model.system;
        let values = vec![0; machine.variables() + further_variables];
        let mut cursor = Self {
            weights: (0..values.len() as u64).map(scrambled).collect(),
            excess: machine.tests.iter().map(|test| test.excess(&values)).collect(),
            values,
            hash: 0,
            missing: Vec::new(),
            version: 1,
            enabled: vec![Vec::new(); system.states().len()],
            places: vec![0; system.edge_ids().len()],
        };
        for (index, gate) in machine.gates.iter().enumerate() {
            let holding = gate.inputs.iter().filter(|&&input| cursor.holds(input)).count();
            cursor.missing.push(gate.threshold as i32 - holding as i32);
            if holding >= gate.threshold {
                for &edge in machine.guarded.of(index) {
                    cursor.enable(machine, edge);
                }
            }
        }
        cursor
    }

    pub(crate) fn values(&self) -> &[i64] {
        &self.values
    }

    pub(crate) fn hash(&self) -> u64 {
        self.hash
    }

    pub(crate) fn holds(&self, signal: Signal) -> bool {
        match signal {
            Signal::Test(test) => self.excess[test as usize] >= 0,
            Signal::Gate(gate) => self.missing[gate as usize] <= 0,
        }
    }

    /// The truth of the formula's comparison with this index.
    pub(crate) fn comparison(&self, machine: &Machine, index: usize) -> Option<bool> {
        Some(self.holds(Signal::Test(machine.comparisons[index])))
    }

    pub(crate) fn version(&self) -> u64 {
        self.version
    }

    /// Those that became enabled lately tend to come last. The deadlock loop is not among them.
    pub(crate) fn enabled(&self, state: StateId) -> &[EdgeId] {
        &self.enabled[state.index()]
    }

    pub(crate) fn set(&mut self, machine: &Machine, variable: u32, value: i64) {
        let variable = variable as usize;
        let old = std::mem::replace(&mut self.values[variable], value);
        if old == value {
            return;
        }
        let weighted = self.weights[variable].wrapping_mul(value.wrapping_sub(old) as u64);
        self.hash = self.hash.wrapping_add(weighted);
        if variable >= machine.variables() {
            return;
        }
        let change = i128::from(value) - i128::from(old);
        for &(test, factor) in machine.readers.of(variable) {
            let excess = &mut self.excess[test as usize];
            let held = *excess >= 0;
            *excess += change * i128::from(factor);
            if held != (*excess >= 0) {
                self.version += u64::from(machine.is_in_formula[test as usize]);
                self.propagate(machine, machine.fed_by_test.of(test as usize), !held);
            }
        }
    }

    /// An input of each of `gates` has come to hold, or to fail.
    #[inline(always)]
    fn propagate(&mut self, machine: &Machine, gates: &[u32], holds: bool) {
        let (change, flips_at) = if holds { (-1, 0) } else { (1, 1) };
        for gate in gates.iter().map(|&gate| gate as usize) {
            self.missing[gate] += change;
            if self.missing[gate] != flips_at {
                continue;
            }
            for &edge in machine.guarded.of(gate) {
                if holds { self.enable(machine, edge) } else { self.disable(machine, edge) }
            }
            let above = machine.fed_by_gate.of(gate);
            if !above.is_empty() {
                self.propagate_upwards(machine, above, holds);
            }
        }
    }

    /// Most guards are one gate. Keeping the recursion apart lets their case be inlined.
    #[inline(never)]
    fn propagate_upwards(&mut self, machine: &Machine, gates: &[u32], holds: bool) {
        self.propagate(machine, gates, holds);
    }

    fn enable(&mut self, machine: &Machine, edge: EdgeId) {
        let enabled = &mut self.enabled[machine.model.system.edge(edge).source.index()];
        self.places[edge.index()] = enabled.len() as u32;
        enabled.push(edge);
    }

    fn disable(&mut self, machine: &Machine, edge: EdgeId) {
        let enabled = &mut self.enabled[machine.model.system.edge(edge).source.index()];
        let place = self.places[edge.index()];
        enabled.swap_remove(place as usize);
        if let Some(moved) = enabled.get(place as usize) {
            self.places[moved.index()] = place;
        }
    }
}

/// An odd number that looks random.
pub(crate) fn scrambled(number: u64) -> u64 {
    fastrand::Rng::with_seed(number).u64(..) | 1
}
