//! Partial-order reduction, where the only thing left to do is to reach a condition.
//!
//! A set of edges is *stubborn* at a configuration that does not meet the condition if
//!
//! 1. every path that reaches the condition has an edge of the set;
//! 2. no edges from outside can enable an edge of the set that is disabled;
//! 3. an enabled edge of the set hinders no edge from outside, and its updates commute with theirs.
//!
//! Then the first edge of the set on such a path is enabled now, and can be taken first. What is left
//! of the path is shorter, so following only the set's enabled edges still reaches the condition.

use std::sync::Arc;

use cltl_syntax::Literal;
use counter_system::EdgeId;
use counter_system::graph::Adjacency;

use crate::product::atoms::{Atoms, Gate, Truths};
use crate::stepping::cursor::Cursor;
use crate::stepping::machine::Machine;
use crate::stepping::machine::{Signal, WordUpdate};

/// No dependencies are worked out for a net that would have more.
const MOST_DEPENDENCIES: usize = 5_000_000;

pub(super) struct Dependencies {
    atoms: Arc<Atoms>,
    /// For each test, the edges that raise its term, that lower it, and that have it in their guard.
    raisers: Adjacency<EdgeId>,
    lowerers: Adjacency<EdgeId>,
    users: Adjacency<EdgeId>,
    /// For each edge, the tests whose terms it lowers.
    lowered: Adjacency<u32>,
}

impl Dependencies {
    /// `None` unless the system is one state whose edges only add, and the formula can tell no two of
    /// them apart, but for the deadlock loop.
    pub(super) fn new(machine: &Machine, atoms: &Arc<Atoms>) -> Option<Self> {
        let system = &machine.model.system;
        let edges: Vec<_> =
            system.edge_ids().filter(|&it| !system.edge(it).is_deadlock()).collect();
        let class = atoms.class(*edges.first()?);
        if system.states().len() > 1 || edges.iter().any(|&it| atoms.class(it) != class) {
            return None;
        }
        let (mut raises, mut lowers, mut uses) = (Vec::new(), Vec::new(), Vec::new());
        for edge in edges {
            let (rule, mut slopes) =
                (machine.rule(edge), std::collections::BTreeMap::<u32, i128>::new());
            for (variable, update) in &rule.updates {
                let WordUpdate::Add(amount) = *update else { return None };
                for &(test, factor) in machine.readers.of(*variable as usize) {
                    *slopes.entry(test).or_default() += i128::from(factor) * i128::from(amount);
                }
            }
            for (test, slope) in slopes.into_iter().filter(|it| it.1 != 0) {
                if slope > 0 { &mut raises } else { &mut lowers }.push((test as usize, edge));
            }
            uses.extend(machine.tests_of(rule.guard).into_iter().map(|test| (test as usize, edge)));
            if raises.len() + lowers.len() > MOST_DEPENDENCIES {
                return None;
            }
        }
        let by_test =
            |pairs: &[(usize, EdgeId)]| Adjacency::new(machine.tests.len(), pairs.iter().copied());
        let lowered = Adjacency::new(
            system.edge_ids().len(),
            lowers.iter().map(|&(test, edge)| (edge.index(), test as u32)),
        );
        Some(Self {
            atoms: Arc::clone(atoms),
            raisers: by_test(&raises),
            lowerers: by_test(&lowers),
            users: by_test(&uses),
            lowered,
        })
    }
}

/// Marks that are all taken back at once, by moving on to another stamp.
#[derive(Default)]
struct Marks {
    stamps: Vec<u64>,
    stamp: u64,
}

impl Marks {
    fn reset(&mut self, length: usize) {
        self.stamps.resize(length, 0);
        self.stamp += 1;
    }

    fn has(&self, index: usize) -> bool {
        self.stamps[index] == self.stamp
    }

    /// Tells whether the mark is new.
    fn set(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.stamps[index], self.stamp) != self.stamp
    }
}

/// One of the three lists that [`Dependencies`] has for each test.
#[derive(Clone, Copy)]
enum Role {
    Raisers,
    Lowerers,
    Users,
}

#[derive(Default)]
pub(super) struct Stubborn {
    members: Marks,
    enabled: Marks,
    /// The enabled edges that are no members yet. Once there is none, the set reduces nothing.
    outside: usize,
    /// For each test and role, whether those edges have been added.
    added: Marks,
    /// The literals whose becoming true is covered.
    covered: Marks,
    pending: Vec<EdgeId>,
}

impl Stubborn {
    /// Keeps those of the `enabled` edges that are in a stubborn set for reaching one of the `goals`.
    /// If none is kept, no goal can be reached. The `truths` are the same for all edges, as they are of
    /// one class.
    pub(super) fn reduce<'a>(
        &mut self,
        enabled: &mut Vec<EdgeId>,
        goals: impl Iterator<Item = &'a [Literal]>,
        truths: &Truths,
        cursor: &Cursor,
        machine: &Machine,
        dependencies: &Dependencies,
    ) {
        let atoms = &dependencies.atoms;
        let edges = machine.model.system.edge_ids().len();
        self.members.reset(edges);
        self.enabled.reset(edges);
        self.added.reset(3 * machine.tests.len());
        self.covered.reset(2 * atoms.gates.len());
        self.pending.clear();
        self.outside = enabled.iter().filter(|it| self.enabled.set(it.index())).count();

        let fails = |it: &Literal| truths.of(*it) == Some(false);
        let cost = |it: &Literal| match atoms.gates[it.node()] {
            Gate::Comparison(index) => dependencies
                .of(
                    machine.comparisons[index],
                    if it.is_negated() { Role::Lowerers } else { Role::Raisers },
                )
                .len(),
            _ => edges,
        };
        let one_failing = |all: &[Literal]| all.iter().copied().filter(fails).min_by_key(cost);
        // A goal with no failing literal holds now, and then nothing is left out.
        let Some(mut wanted) = goals.map(one_failing).collect::<Option<Vec<_>>>() else { return };
        while let Some(literal) = wanted.pop().filter(|_| self.outside > 0) {
            match &atoms.gates[literal.node()] {
                _ if !self.covered.set(literal.index()) => {}
                Gate::Comparison(index) => self.add(
                    machine.comparisons[*index],
                    if literal.is_negated() { Role::Lowerers } else { Role::Raisers },
                    dependencies,
                ),
                Gate::And(all) if literal.is_negated() => wanted.extend(all.iter().map(|&it| !it)),
                Gate::And(all) => wanted.extend(one_failing(all)),
                // Only a deadlock changes a proposition, which must disable the first edge too.
                Gate::Proposition => {
                    for test in machine.tests_of(machine.rule(enabled[0]).guard) {
                        self.add(test, Role::Lowerers, dependencies);
                    }
                }
                Gate::True | Gate::Temporal => {}
            }
        }
        while let Some(edge) = self.pending.pop().filter(|_| self.outside > 0) {
            if self.enabled.has(edge.index()) {
                for &test in dependencies.lowered.of(edge.index()) {
                    self.add(test, Role::Users, dependencies);
                }
            } else {
                self.add_enablers(
                    Signal::Gate(machine.rule(edge).guard),
                    cursor,
                    machine,
                    dependencies,
                );
            }
        }
        enabled.retain(|it| self.members.has(it.index()));
    }

    /// Adds edges of which one must be taken before a signal that fails can hold. For a conjunction one
    /// failing input will do, the *scapegoat*; a disjunction needs all.
    fn add_enablers(
        &mut self,
        failing: Signal,
        cursor: &Cursor,
        machine: &Machine,
        dependencies: &Dependencies,
    ) {
        let gate = match failing {
            Signal::Test(test) => return self.add(test, Role::Raisers, dependencies),
            Signal::Gate(gate) => &machine.gates[gate as usize],
        };
        if gate.threshold < gate.inputs.len() {
            for &input in &gate.inputs {
                self.add_enablers(input, cursor, machine, dependencies);
            }
            return;
        }
        let effort = |input: &Signal| match *input {
            Signal::Test(test) => (
                !self.added.has(key(test, Role::Raisers)),
                dependencies.of(test, Role::Raisers).len(),
            ),
            Signal::Gate(_) => (true, usize::MAX),
        };
        // A gate without inputs never holds, so it needs no edge.
        if let Some(scapegoat) =
            gate.inputs.iter().copied().filter(|&it| !cursor.holds(it)).min_by_key(effort)
        {
            self.add_enablers(scapegoat, cursor, machine, dependencies);
        }
    }

    fn add(&mut self, test: u32, role: Role, dependencies: &Dependencies) {
        if self.added.set(key(test, role)) {
            for &edge in
                dependencies.of(test, role).iter().filter(|it| self.members.set(it.index()))
            {
                self.outside -= usize::from(self.enabled.has(edge.index()));
                self.pending.push(edge);
            }
        }
    }
}

impl Dependencies {
    fn of(&self, test: u32, role: Role) -> &[EdgeId] {
        [&self.raisers, &self.lowerers, &self.users][role as usize].of(test as usize)
    }
}

fn key(test: u32, role: Role) -> usize {
    3 * test as usize + role as usize
}
