//! Linear expressions over the integer variables of a query.

use std::ops::{Add, AddAssign, Mul, Sub};

use cltl_syntax::Int;
use counter_system::Affine;

use super::Variable;

/// A constant plus multiples of integer variables of one [`Query`](super::Query).
///
/// Sums are built with `+`, `-` and `*` by an [`Int`], or collected from an iterator. They are
/// equal if they are written alike: summands are merged only when a sum goes into a term.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sum {
    pub(super) terms: Vec<(Int, Variable)>,
    pub(super) constant: Int,
}

impl Sum {
    /// The sum of nothing.
    pub const ZERO: Self = Self { terms: Vec::new(), constant: Int::ZERO };

    /// A sum with no variable.
    pub fn constant(constant: impl Into<Int>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }

    /// The sum of `terms`, with a sum in place of each of their variables.
    pub(crate) fn weighted<V>(terms: &[(Int, V)], mut value: impl FnMut(&V) -> Self) -> Self {
        terms.iter().map(|(factor, variable)| &value(variable) * factor).sum()
    }

    /// The value of `term`, with a sum in place of each of its variables.
    pub(crate) fn of_term<V: Clone + Ord>(term: &Affine<V>, value: impl FnMut(&V) -> Self) -> Self {
        Self::weighted(term.terms(), value) + &Self::constant(term.constant().clone())
    }

    pub(crate) fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The number of summands with a variable.
    pub(crate) fn variables(&self) -> usize {
        self.terms.len()
    }
}

impl From<Variable> for Sum {
    fn from(variable: Variable) -> Self {
        Self { terms: vec![(Int::ONE, variable)], constant: Int::ZERO }
    }
}

impl Add<&Sum> for Sum {
    type Output = Sum;

    fn add(mut self, other: &Sum) -> Sum {
        self += other;
        self
    }
}

impl AddAssign<&Sum> for Sum {
    fn add_assign(&mut self, other: &Sum) {
        self.terms.extend_from_slice(&other.terms);
        self.constant += &other.constant;
    }
}

impl std::iter::Sum for Sum {
    fn sum<I: Iterator<Item = Sum>>(summands: I) -> Sum {
        summands.fold(Sum::ZERO, |sum, summand| sum + &summand)
    }
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: &Sum) -> Sum {
        self.clone() + other
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: &Sum) -> Sum {
        other * &Int::NEG_ONE + self
    }
}

impl Mul<&Int> for &Sum {
    type Output = Sum;

    fn mul(self, factor: &Int) -> Sum {
        let scaled = self.terms.iter().filter(|_| !factor.is_zero());
        let terms =
            scaled.map(|(coefficient, variable)| (coefficient * factor, *variable)).collect();
        Sum { terms, constant: &self.constant * factor }
    }
}
