//! Linear terms with rational coefficients.

use cltl_syntax::{Constraint, Int, Relation, gcd};
use dashu_ratio::RBig;

use crate::{Affine, Condition, CounterId};

/// An integer term over a positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    numerator: Affine,
    denominator: Int,
}

impl From<Affine> for Linear {
    fn from(numerator: Affine) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl From<Int> for Linear {
    fn from(number: Int) -> Self {
        Affine::from(number).into()
    }
}

impl From<RBig> for Linear {
    fn from(number: RBig) -> Self {
        let (numerator, denominator) = number.into_parts();
        Self { numerator: numerator.into(), denominator: denominator.into() }
    }
}

impl From<CounterId> for Linear {
    fn from(counter: CounterId) -> Self {
        Affine::increment(counter, Int::ZERO).into()
    }
}

impl Linear {
    /// `denominator` must be positive.
    pub(super) fn new(numerator: Affine, denominator: Int) -> Self {
        if denominator.is_one() {
            return numerator.into();
        }
        let mut divisor = gcd(&denominator, numerator.constant());
        for (factor, _) in numerator.terms() {
            divisor = gcd(&divisor, factor);
        }
        let terms = numerator.terms().iter().map(|(factor, counter)| (factor / &divisor, *counter));
        Self {
            numerator: Affine::new(terms.collect(), numerator.constant() / &divisor),
            denominator: denominator / divisor,
        }
    }

    pub(super) fn numerator(&self) -> &Affine {
        &self.numerator
    }

    pub(super) fn denominator(&self) -> &Int {
        &self.denominator
    }

    /// The term, if all its coefficients are whole.
    pub(super) fn as_whole(&self) -> Option<&Affine> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    pub(super) fn as_constant(&self) -> Option<RBig> {
        let numerator = self.numerator.as_constant()?;
        Some(RBig::from_parts_signed(numerator.clone(), self.denominator.clone()))
    }

    /// The machine words of its numbers: a measure of what it costs to compute with.
    pub(super) fn size(&self) -> usize {
        let factors = self.numerator.terms().iter().map(|(factor, _)| factor);
        let numbers = factors.chain([self.numerator.constant(), &self.denominator]);
        numbers.map(|number| number.as_sign_words().1.len()).max().unwrap_or(0)
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.combined(other, self.denominator.clone())
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.combined(other, -&self.denominator)
    }

    fn combined(&self, other: &Self, factor_of_other: Int) -> Self {
        let summands = [(other.denominator.clone(), self), (factor_of_other, other)];
        let numerator = Affine::weighted_sum(&summands, |summand| summand.numerator.clone());
        Self::new(numerator, &self.denominator * &other.denominator)
    }

    pub(super) fn times(&self, factor: &RBig) -> Self {
        let summand = [(factor.numerator().clone(), ())];
        let numerator = Affine::weighted_sum(&summand, |()| self.numerator.clone());
        Self::new(numerator, &self.denominator * factor.denominator())
    }

    pub(super) fn negated(&self) -> Self {
        self.times(&RBig::NEG_ONE)
    }

    /// The condition that the term stands in this relation to 0.
    pub(super) fn sign_is(&self, relation: Relation) -> Condition {
        let at_least = |bound: Int| -> Constraint<_> { self.numerator.clone().at_least(&bound) };
        match relation {
            Relation::AtLeast => at_least(Int::ZERO).into(),
            Relation::Greater => at_least(Int::ONE).into(),
            Relation::Less => at_least(Int::ZERO).dual().into(),
            Relation::AtMost => at_least(Int::ONE).dual().into(),
            Relation::Equal => {
                Condition::all([self.sign_is(Relation::AtLeast), self.sign_is(Relation::AtMost)])
            }
            Relation::Unequal => {
                Condition::any([self.sign_is(Relation::Less), self.sign_is(Relation::Greater)])
            }
        }
    }

    pub(super) fn compared(&self, relation: Relation, other: &Self) -> Condition {
        self.minus(other).sign_is(relation)
    }
}
