//! Divisibility, which polyhedra cannot see: a counter that starts at 1 and moves by 2 stays odd.

use cltl_syntax::{Int, div_ceil, gcd};

use super::rule::{LinearConstraint, Rule};
use super::transition_system::TransitionSystem;

/// For each counter, a class of integers that it never leaves.
pub(crate) struct Congruences(Vec<Congruence>);

/// The offset plus any multiple of the stride.
#[derive(Clone)]
struct Congruence {
    offset: Int,
    stride: Int,
}

impl Congruence {
    const ANY: Self = Self { offset: Int::ZERO, stride: Int::ONE };

    /// Grows to contain `other` too, and tells whether that changed it.
    fn join(&mut self, other: &Self) -> bool {
        let stride = gcd(&gcd(&self.stride, &other.stride), &(&other.offset - &self.offset));
        std::mem::replace(&mut self.stride, stride) != self.stride
    }
}

impl Congruences {
    pub(crate) fn of(model: &TransitionSystem) -> Self {
        let variables = model.counters.len();
        let unknown = Self(vec![Congruence::ANY; variables]);
        let Some(first) = model.initial.first() else { return unknown };
        let mut classes = Self((0..variables).map(|it| unknown.after(it, &first.rule)).collect());
        for initial in &model.initial[1..] {
            for variable in 0..variables {
                classes.0[variable].join(&unknown.after(variable, &initial.rule));
            }
        }
        // The last pass changes nothing, which shows the classes to be inductive. It comes soon, as a
        // stride that changes becomes one of its divisors.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for rule in model.edge_rules() {
                for &(variable, _) in &rule.updates {
                    let after = classes.after(variable, rule);
                    has_grown |= classes.0[variable].join(&after);
                }
            }
        }
        classes
    }

    /// For each counter, its offset and its stride.
    pub(crate) fn classes(self) -> Vec<(Int, Int)> {
        self.0.into_iter().map(|class| (class.offset, class.stride)).collect()
    }

    fn after(&self, variable: usize, rule: &Rule) -> Congruence {
        let value = rule.value_after(variable);
        let mut class = self.of_sum(value.terms());
        class.offset += value.constant();
        class
    }

    fn of_sum(&self, summands: &[(Int, usize)]) -> Congruence {
        let (mut offset, mut stride) = (Int::ZERO, Int::ZERO);
        for (factor, variable) in summands {
            offset += factor * &self.0[*variable].offset;
            stride = gcd(&stride, &(factor * &self.0[*variable].stride));
        }
        Congruence { offset, stride }
    }

    /// Raises the bound of a constraint on counters to the next value that its term can take.
    pub(crate) fn tighten(&self, constraint: &LinearConstraint) -> LinearConstraint {
        let Congruence { offset, stride } = self.of_sum(&constraint.terms);
        let mut tightened = constraint.clone();
        if !stride.is_zero() {
            tightened.bound = div_ceil(&(&constraint.bound - &offset), &stride) * stride + offset;
        }
        tightened
    }
}
