//! The tests of a program, as the places at which an accelerated loop is worth ending.

use std::hash::{Hash, Hasher};

use cltl_syntax::{Int, div_ceil};
use rustc_hash::FxHasher;

use crate::Table;
use crate::product::automaton::Automaton;
use crate::product::program::Program;
use crate::product::rule::{LinearConstraint, Update, excess};
use crate::product::transition_system::TransitionSystem;
use crate::stepping::acceleration::rounds_until_flip;

/// A loop is taken to so many of the nearest thresholds on its way, and to the farthest.
const NEAREST: usize = 3;

pub(super) struct Thresholds {
    /// Of a test and its negation, only one.
    tests: Table<LinearConstraint>,
    plenty: Int,
}

impl Thresholds {
    pub(super) fn new(model: &TransitionSystem, automaton: &Automaton, program: &Program) -> Self {
        let (mut tests, mut amounts) = (Table::default(), Vec::new());
        for rule in &program.rules {
            for test in rule.guard.leaves() {
                if !tests.contains(&test.dual()) {
                    tests.insert(test.clone());
                }
            }
            for (_, update) in &rule.updates {
                if let Update::Add(amount) = update {
                    amounts.push(amount.clone());
                }
            }
        }
        let factors = tests.iter().flat_map(|test| &test.terms).map(|(factor, _)| factor.clone());
        let plenty =
            (greatest_constant(model, automaton) + 1) * greatest(amounts) * greatest(factors);
        Self { tests, plenty }
    }

    /// A value that lasts for the rounds of a cycle that takes another variable to any threshold.
    pub(super) fn plenty(&self) -> &Int {
        &self.plenty
    }

    /// A number for the side of each threshold on which `values` lie.
    pub(super) fn sides(&self, values: &[Int]) -> u64 {
        let mut hasher = FxHasher::default();
        for test in &self.tests {
            test.holds(|&variable| &values[variable]).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// Numbers of rounds, each of which adds `drift` to `values`, that end just before or just after
    /// a threshold, or else at the `most` that are possible.
    pub(super) fn stops(
        &self,
        values: &[Int],
        drift: &[(usize, Int)],
        most: Option<&Int>,
    ) -> Vec<Int> {
        let mut slopes = vec![Int::ZERO; values.len()];
        for (variable, amount) in drift {
            slopes[*variable].clone_from(amount);
        }
        let mut flips = Vec::new();
        for test in &self.tests {
            let slope = test.sum(|&variable| &slopes[variable]);
            flips.extend(rounds_until_flip(
                &excess(test, |variable| values[variable].clone()),
                &slope,
            ));
        }
        flips.retain(|rounds| *rounds > Int::ONE && most.is_none_or(|most| rounds <= most));
        flips.sort_unstable();
        flips.dedup();
        let farthest = flips.pop();
        flips.truncate(NEAREST);
        let mut stops: Vec<_> =
            flips.into_iter().chain(farthest).flat_map(|flip| [&flip - 1, flip]).collect();
        // A cycle that never ends may fill a variable for a later one to use up.
        stops.extend(most.cloned().or_else(|| self.rounds_until_plenty(values, drift)));
        stops.retain(|rounds| *rounds > Int::ZERO);
        stops.sort_unstable();
        stops.dedup();
        stops
    }

    fn rounds_until_plenty(&self, values: &[Int], drift: &[(usize, Int)]) -> Option<Int> {
        let rounds = drift.iter().map(|(variable, amount)| {
            let missing = &self.plenty - &values[*variable] * amount.signum();
            div_ceil(&missing.max(Int::ZERO), &(amount * amount.signum()))
        });
        rounds.max()
    }
}

/// The greatest size of a number in a guard, an update or the formula.
pub(super) fn greatest_constant(model: &TransitionSystem, automaton: &Automaton) -> Int {
    let mut numbers = Vec::new();
    for rule in model.action_rules() {
        numbers.extend(rule.guard.leaves().map(|test| test.bound.clone()));
        numbers.extend(rule.updates.iter().map(|&(it, _)| rule.value_after(it).constant().clone()));
    }
    numbers.extend(automaton.atoms.comparisons.iter().map(|comparison| comparison.bound.clone()));
    numbers.extend(automaton.balances.iter().map(|balance| balance.counting.bound.clone()));
    greatest(numbers)
}

/// The greatest size of some numbers, and at least 1.
fn greatest(numbers: impl IntoIterator<Item = Int>) -> Int {
    numbers.into_iter().map(|number| &number * number.signum()).fold(Int::ONE, Int::max)
}
