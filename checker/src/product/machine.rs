//! A system and the atoms of a formula in machine words, for engines that take millions of steps.
//!
//! Only the counters that something reads are kept, each in a *slot*. Equal comparisons are one
//! *test*, so an engine need only redo the tests that read a slot which has changed.

use cltl_syntax::{Constraint, Core, Literal, NormalForm};
use counter_system::graph::Adjacency;
use counter_system::{Change, CounterId, System};

use super::conditions::Classes;
use crate::Table;

/// No factor is larger, so that a sum of fewer than 2^32 products of words fits twice a word.
const GREATEST_FACTOR: i64 = 1 << 31;

/// `Σ factor · slot >= bound`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(crate) terms: Box<[(i64, u32)]>,
    pub(crate) bound: i64,
}

impl Test {
    /// The term, with these values of the slots.
    #[inline]
    pub(crate) fn sum(&self, value: impl Fn(u32) -> i64) -> i128 {
        self.terms.iter().map(|&(factor, slot)| i128::from(factor) * i128::from(value(slot))).sum()
    }

    /// By how much the term exceeds the bound. The test holds unless this is negative.
    #[inline]
    pub(crate) fn excess(&self, values: &[i64]) -> i128 {
        self.sum(|slot| values[slot as usize]) - i128::from(self.bound)
    }
}

/// What happens to one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Update {
    Add(i64),
    Reset(i64),
}

impl Update {
    /// `None` if the result is no machine word.
    #[inline]
    pub(crate) fn applied(self, value: i64) -> Option<i64> {
        match self {
            Self::Add(amount) => value.checked_add(amount),
            Self::Reset(constant) => Some(constant),
        }
    }
}

/// The guards and updates of the edges that share an action.
#[derive(Debug)]
pub(crate) struct Effect {
    /// Conjunctions of tests, one of which must hold before the updates.
    pub(crate) alternatives: Vec<Vec<u32>>,
    pub(crate) updates: Vec<(u32, Update)>,
}

/// A node of the formula.
#[derive(Debug)]
pub(crate) enum Gate {
    True,
    /// Its truth depends on the class of the edge that leaves the position.
    Proposition,
    Test(u32),
    And(Vec<Literal>),
    /// It has no truth at one position.
    Temporal,
}

#[derive(Debug)]
pub(crate) struct Machine {
    /// The counter in each slot, in order.
    pub(crate) counters: Vec<CounterId>,
    pub(crate) tests: Table<Test>,
    /// For each slot, the tests that read it.
    pub(crate) readers: Adjacency<u32>,
    /// By the id of the action.
    pub(crate) effects: Vec<Effect>,
    /// By the node of the formula.
    pub(crate) gates: Vec<Gate>,
    pub(crate) classes: Classes,
}

impl Machine {
    /// `None` if some constant is too large for a machine word.
    pub(crate) fn new(system: &System, goal: &NormalForm) -> Option<Self> {
        let mut machine = Self {
            counters: system.relevant_counters(goal),
            tests: Table::default(),
            readers: Adjacency::default(),
            effects: Vec::new(),
            gates: Vec::new(),
            classes: Classes::new(system, goal),
        };
        for action in system.actions() {
            let mut alternatives = Vec::new();
            for all in action.precondition().alternatives() {
                alternatives.push(all.iter().map(|it| machine.test(it)).collect::<Option<_>>()?);
            }
            let mut updates = Vec::new();
            for (slot, change) in action
                .updates()
                .iter()
                .filter_map(|(it, change)| Some((machine.slot(*it)?, change)))
            {
                updates.push((
                    slot,
                    match change {
                        Change::Add(amount) => Update::Add(amount.try_into().ok()?),
                        Change::Reset(constant) => Update::Reset(constant.try_into().ok()?),
                    },
                ));
            }
            updates.retain(|(_, update)| *update != Update::Add(0));
            machine.effects.push(Effect { alternatives, updates });
        }
        for node in goal.nodes() {
            let gate = match node {
                Core::True => Gate::True,
                Core::Proposition(_) => Gate::Proposition,
                Core::Constraint(it) => {
                    Gate::Test(machine.test(&it.map(|name| system.counter(name)).simplified())?)
                }
                Core::And(operands) => Gate::And(operands.clone()),
                Core::Next(_) | Core::Until { .. } => Gate::Temporal,
            };
            machine.gates.push(gate);
        }
        let reads = (0..)
            .zip(&machine.tests)
            .flat_map(|(id, test)| test.terms.iter().map(move |it| (it.1 as usize, id)));
        machine.readers = Adjacency::new(machine.counters.len(), reads);
        Some(machine)
    }

    pub(crate) fn slot(&self, counter: CounterId) -> Option<u32> {
        self.counters.binary_search(&counter).ok().map(|slot| slot as u32)
    }

    /// Fills `truths` with the truth of each node that speaks of one position.
    pub(crate) fn evaluate(&self, class: u32, holds: impl Fn(u32) -> bool, truths: &mut Vec<bool>) {
        truths.clear();
        for (index, gate) in self.gates.iter().enumerate() {
            let truth = match gate {
                Gate::True => true,
                Gate::Proposition => self.classes.has(class, index),
                Gate::Test(test) => holds(*test),
                Gate::And(operands) => {
                    operands.iter().all(|it| truths[it.node()] != it.is_negated())
                }
                Gate::Temporal => false,
            };
            truths.push(truth);
        }
    }

    fn test(&mut self, constraint: &Constraint<CounterId>) -> Option<u32> {
        let term = |(factor, counter): &(cltl_syntax::Int, CounterId)| {
            let factor =
                i64::try_from(factor).ok().filter(|it| it.unsigned_abs() <= GREATEST_FACTOR as u64);
            factor.zip(self.slot(*counter))
        };
        let terms = constraint.terms.iter().map(term).collect::<Option<_>>()?;
        let bound = i64::try_from(&constraint.bound).ok()?;
        Some(self.tests.insert_full(Test { terms, bound }).0 as u32)
    }
}
