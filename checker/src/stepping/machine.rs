//! The rules of a model in machine words, for engines that take millions of steps.
//!
//! The guards form one circuit. Its inputs are the *tests*, which compare a sum with a constant, and its
//! gates are conjunctions and disjunctions. Equal tests and gates are shared, and each *signal*, be it
//! a test or a gate, knows the gates that it feeds. So after a step only what reads a changed variable
//! need be evaluated again.

use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::graph::Adjacency;
use counter_system::{Condition, EdgeId};

use crate::Table;
use crate::product::rule::{LinearConstraint, Rule, Update};
use crate::product::transition_system::TransitionSystem;

/// No factor is larger, so that a sum of fewer than 2^32 products of words fits twice a word.
const GREATEST_FACTOR: u64 = 1 << 31;

/// `Σ factor · variable >= bound`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(crate) terms: Box<[(i64, u32)]>,
    pub(crate) bound: i64,
}

impl Test {
    /// `None` if a number is too large.
    pub(crate) fn new(summands: &[(Int, usize)], bound: &Int) -> Option<Self> {
        let mut terms = Vec::new();
        for (factor, variable) in summands {
            let factor =
                i64::try_from(factor).ok().filter(|it| it.unsigned_abs() <= GREATEST_FACTOR)?;
            terms.push((factor, *variable as u32));
        }
        Some(Self { terms: terms.into(), bound: bound.try_into().ok()? })
    }

    pub(crate) fn constraint(&self) -> LinearConstraint {
        let terms = self.terms.iter().map(|&(factor, variable)| (factor.into(), variable as usize));
        LinearConstraint { terms: terms.collect(), bound: self.bound.into() }
    }

    /// The term, with these values of the variables.
    #[inline]
    pub(crate) fn sum(&self, value: impl Fn(u32) -> i64) -> i128 {
        self.terms.iter().map(|&(factor, read)| i128::from(factor) * i128::from(value(read))).sum()
    }

    /// By how much the term exceeds the bound. The test holds unless this is negative.
    #[inline]
    pub(crate) fn excess(&self, values: &[i64]) -> i128 {
        self.sum(|variable| values[variable as usize]) - i128::from(self.bound)
    }
}

/// An [`Update`] in machine words.
#[derive(Clone, Debug)]
pub(crate) enum WordUpdate {
    Add(i64),
    Reset(i64),
    /// The new value is the excess of this test.
    Assign(Box<Test>),
}

impl WordUpdate {
    /// `None` if a number is too large.
    pub(crate) fn new(update: &Update) -> Option<Self> {
        Some(match update {
            Update::Add(amount) => Self::Add(amount.try_into().ok()?),
            Update::Reset(constant) => Self::Reset(constant.try_into().ok()?),
            Update::Assign(term) => {
                Self::Assign(Test::new(term.terms(), &-term.constant())?.into())
            }
        })
    }

    /// The new value of `variable`, given all `old` ones; `None` if it is no machine word.
    #[inline]
    pub(crate) fn value(&self, variable: u32, old: &[i64]) -> Option<i64> {
        match self {
            Self::Add(amount) => old[variable as usize].checked_add(*amount),
            Self::Reset(constant) => Some(*constant),
            Self::Assign(term) => term.excess(old).try_into().ok(),
        }
    }
}

/// An input or a gate of the circuit, by its index among the tests or the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Signal {
    Test(u32),
    Gate(u32),
}

/// It holds if at least `threshold` inputs do: all for a conjunction, one for a disjunction.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Gate {
    pub(crate) inputs: Vec<Signal>,
    pub(crate) threshold: usize,
}

/// A [`Rule`] in machine words.
#[derive(Debug)]
pub(crate) struct WordRule {
    /// The gate that is its guard.
    pub(crate) guard: u32,
    pub(crate) updates: Vec<(u32, WordUpdate)>,
}

#[derive(Debug)]
pub(crate) struct Machine {
    pub(crate) model: Arc<TransitionSystem>,
    pub(crate) tests: Table<Test>,
    /// Each comes after its inputs.
    pub(crate) gates: Table<Gate>,
    /// By the id of the action.
    rules: Vec<WordRule>,
    /// The test of each comparison of the formula; and for each test, whether it is one of those.
    pub(crate) comparisons: Vec<u32>,
    pub(crate) is_in_formula: Vec<bool>,
    /// For each variable, the tests that read it, each with its factor there.
    pub(crate) readers: Adjacency<(u32, i64)>,
    /// For each test and for each gate, the gates that it feeds.
    pub(super) fed_by_test: Adjacency<u32>,
    pub(super) fed_by_gate: Adjacency<u32>,
    /// For each gate, the edges whose guard it is. Deadlock loops have none.
    pub(super) guarded: Adjacency<EdgeId>,
}

impl Machine {
    /// `None` if some constant is too large for a machine word.
    pub(crate) fn new(
        model: &Arc<TransitionSystem>,
        comparisons: &[LinearConstraint],
    ) -> Option<Self> {
        let mut circuit = Circuit::default();
        let rules: Vec<_> =
            model.action_rules().iter().map(|rule| circuit.rule(rule)).collect::<Option<_>>()?;
        let comparisons: Vec<_> =
            comparisons.iter().map(|it| circuit.test(it)).collect::<Option<_>>()?;
        let Circuit { tests, gates } = circuit;
        let mut is_in_formula = vec![false; tests.len()];
        for &test in &comparisons {
            is_in_formula[test as usize] = true;
        }

        let (mut reads, mut test_wires, mut gate_wires) = (Vec::new(), Vec::new(), Vec::new());
        for (id, test) in (0..).zip(&tests) {
            reads.extend(test.terms.iter().map(|&(factor, read)| (read as usize, (id, factor))));
        }
        for (id, gate) in (0..).zip(&gates) {
            for input in &gate.inputs {
                match *input {
                    Signal::Test(test) => test_wires.push((test as usize, id)),
                    Signal::Gate(inner) => gate_wires.push((inner as usize, id)),
                }
            }
        }
        let system = &model.system;
        let edges: Vec<_> =
            system.edge_ids().filter(|&id| !system.edge(id).is_deadlock()).collect();
        let guards =
            edges.iter().map(|&id| (rules[system.edge(id).action.index()].guard as usize, id));
        Some(Self {
            model: Arc::clone(model),
            readers: Adjacency::new(model.counters.len(), reads.iter().copied()),
            fed_by_test: Adjacency::new(tests.len(), test_wires.iter().copied()),
            fed_by_gate: Adjacency::new(gates.len(), gate_wires.iter().copied()),
            guarded: Adjacency::new(gates.len(), guards),
            tests,
            gates,
            rules,
            comparisons,
            is_in_formula,
        })
    }

    /// The number of the model's variables.
    pub(crate) fn variables(&self) -> usize {
        self.model.counters.len()
    }

    /// For a deadlock loop it has no guard: that loop can be taken exactly if no other edge can.
    #[inline]
    pub(crate) fn rule(&self, edge: EdgeId) -> &WordRule {
        &self.rules[self.model.system.edge(edge).action.index()]
    }

    /// The tests below a gate, perhaps with repeats.
    pub(crate) fn tests_of(&self, gate: u32) -> Vec<u32> {
        let (mut tests, mut pending) = (Vec::new(), vec![Signal::Gate(gate)]);
        while let Some(signal) = pending.pop() {
            match signal {
                Signal::Test(test) => tests.push(test),
                Signal::Gate(gate) => pending.extend(&self.gates[gate as usize].inputs),
            }
        }
        tests
    }
}

/// The tests and gates while they are collected.
#[derive(Default)]
struct Circuit {
    tests: Table<Test>,
    gates: Table<Gate>,
}

impl Circuit {
    fn rule(&mut self, rule: &Rule) -> Option<WordRule> {
        let mut updates = Vec::new();
        for (variable, update) in &rule.updates {
            updates.push((*variable as u32, WordUpdate::new(update)?));
        }
        Some(WordRule { guard: self.conjunction(&rule.guard)?, updates })
    }

    fn test(&mut self, constraint: &LinearConstraint) -> Option<u32> {
        Some(self.tests.insert_full(Test::new(&constraint.terms, &constraint.bound)?).0 as u32)
    }

    fn conjunction(&mut self, condition: &Condition<usize>) -> Option<u32> {
        let mut inputs = Vec::new();
        for constraint in condition.constraints() {
            inputs.push(Signal::Test(self.test(constraint)?));
        }
        for operands in condition.disjunctions() {
            let mut any = Vec::new();
            for operand in operands {
                any.push(match (operand.constraints(), operand.disjunctions()) {
                    ([only], []) => Signal::Test(self.test(only)?),
                    _ => Signal::Gate(self.conjunction(operand)?),
                });
            }
            inputs.push(Signal::Gate(self.gate(any, 1)));
        }
        let threshold = inputs.len();
        Some(self.gate(inputs, threshold))
    }

    fn gate(&mut self, inputs: Vec<Signal>, threshold: usize) -> u32 {
        self.gates.insert_full(Gate { inputs, threshold }).0 as u32
    }
}
