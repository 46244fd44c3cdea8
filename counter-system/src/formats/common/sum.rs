//! Linear expressions over the counters.

use std::sync::LazyLock;

use cltl_syntax::limits::DIGITS;
use cltl_syntax::{Comparison, Int, Relation, Span};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::ltl::Ltl;
use crate::formats::cause::{ContentCause, Read, unexpected, unsupported};
use crate::{Affine, CounterId};

/// A constant plus multiples of counters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    /// In the order of the text, so that a formula looks like its source. No factor is 0.
    factors: IndexMap<CounterId, Int, FxBuildHasher>,
    constant: Int,
}

impl Sum {
    pub(crate) fn constant(constant: Int) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(crate) fn counter(counter: CounterId) -> Self {
        Self { factors: [(counter, Int::ONE)].into_iter().collect(), constant: Int::ZERO }
    }

    pub(crate) fn as_constant(&self) -> Option<&Int> {
        self.factors.is_empty().then_some(&self.constant)
    }

    pub(crate) fn terms(&self) -> Vec<(Int, CounterId)> {
        self.factors.iter().map(|(counter, factor)| (factor.clone(), *counter)).collect()
    }

    pub(crate) fn term_count(&self) -> usize {
        self.factors.len()
    }

    pub(crate) fn plus(mut self, other: Self) -> Self {
        self.constant += other.constant;
        for (counter, factor) in other.factors {
            let total = self.factors.entry(counter).or_default();
            *total += factor;
            if total.is_zero() {
                self.factors.swap_remove(&counter);
            }
        }
        self
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(other.times(&Int::NEG_ONE))
    }

    pub(crate) fn times(mut self, multiplier: &Int) -> Self {
        if multiplier.is_zero() {
            return Self::default();
        }
        self.numbers_mut().for_each(|number| *number *= multiplier);
        self
    }

    /// The quotient, if no value of the counters leaves a remainder.
    pub(crate) fn divided_exactly(mut self, divisor: &Int) -> Option<Self> {
        if divisor.is_zero() || self.numbers_mut().any(|number| !(&*number % divisor).is_zero()) {
            return None;
        }
        self.numbers_mut().for_each(|number| *number /= divisor);
        Some(self)
    }

    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Int> {
        self.factors.values_mut().chain([&mut self.constant])
    }

    /// Refuses numbers that arithmetic has made too long for a formula.
    pub(crate) fn within_limit(self, span: Span) -> Read<Self> {
        static TOO_LONG: LazyLock<(Int, Int)> =
            LazyLock::new(|| (-Int::from(10).pow(DIGITS), Int::from(10).pow(DIGITS)));
        let fits = |number: &Int| TOO_LONG.0 < *number && *number < TOO_LONG.1;
        if fits(&self.constant) && self.factors.values().all(fits) {
            Ok(self)
        } else {
            Err(ContentCause::TooManyDigits.at(span))
        }
    }

    /// The product that stands at `span`, of which one side must be a constant.
    pub(crate) fn product(self, other: Self, span: Span) -> Read<Self> {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => other.times(factor).within_limit(span),
            (_, Some(factor)) => self.times(factor).within_limit(span),
            _ => Err(unsupported("a product of variables", span)),
        }
    }

    pub(crate) fn into_affine(self) -> Affine {
        Affine::new(self.terms(), self.constant)
    }

    /// The condition `self relation right`, which stands at `span`.
    pub(crate) fn compared(self, relation: Relation, right: Self, span: Span) -> Read<Ltl> {
        if self.factors.is_empty() && !right.factors.is_empty() {
            return right.compared(mirrored(relation), self, span);
        }
        let difference = self.minus(right).within_limit(span)?;
        let (terms, bound) = (difference.terms(), -difference.constant);
        if !terms.is_empty() {
            return Ok(Ltl::Comparison(Comparison::new(terms, relation, bound)));
        }
        Ok(Ltl::Constant(match relation {
            Relation::Less => Int::ZERO < bound,
            Relation::AtMost => Int::ZERO <= bound,
            Relation::Equal => Int::ZERO == bound,
            Relation::Unequal => Int::ZERO != bound,
            Relation::AtLeast => Int::ZERO >= bound,
            Relation::Greater => Int::ZERO > bound,
        }))
    }
}

/// The relation with its sides exchanged.
pub(crate) fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Greater => Relation::Less,
        Relation::Equal | Relation::Unequal => relation,
    }
}

/// The number that `text` spells in decimal digits.
pub(crate) fn natural_number(text: &str, span: Span) -> Read<Int> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(unexpected("a natural number", text, span));
    }
    if text.len() > DIGITS {
        return Err(ContentCause::TooManyDigits.at(span));
    }
    text.parse().map_err(|_| unexpected("a natural number", text, span))
}
