//! Linear expressions over the integer variables of a query.

use std::ops::{Add, Mul, Sub};

use cltl_syntax::Int;

use super::Variable;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    pub(super) terms: Vec<(Int, Variable)>,
    pub(super) constant: Int,
}

impl Sum {
    pub(crate) const ZERO: Self = Self { terms: Vec::new(), constant: Int::ZERO };

    pub(crate) fn constant(constant: impl Into<Int>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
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
        self.terms.extend_from_slice(&other.terms);
        self.constant += &other.constant;
        self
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
