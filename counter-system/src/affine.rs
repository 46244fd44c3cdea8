//! Linear terms with a constant: the right sides of assignments.

use cltl_syntax::{Constraint, Int};

use crate::CounterId;

/// A sum of multiples of variables, plus a constant, such as `2x + y - 1`.
///
/// Each variable stands once, in order, and no factor is 0. So equal terms compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Affine<V = CounterId> {
    terms: Vec<(Int, V)>,
    constant: Int,
}

impl<V> From<Int> for Affine<V> {
    fn from(constant: Int) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<V: Clone + Ord> Affine<V> {
    /// The sum of `terms`, each a factor and a variable, and `constant`.
    pub fn new(mut terms: Vec<(Int, V)>, constant: Int) -> Self {
        terms.sort_by(|a, b| a.1.cmp(&b.1));
        terms.dedup_by(|later, first| {
            let same = later.1 == first.1;
            if same {
                first.0 += &later.0;
            }
            same
        });
        terms.retain(|(factor, _)| !factor.is_zero());
        Self { terms, constant }
    }

    /// The term `variable + amount`.
    pub fn increment(variable: V, amount: Int) -> Self {
        Self { terms: vec![(Int::ONE, variable)], constant: amount }
    }

    /// The summands that have a variable, each with its factor.
    pub fn terms(&self) -> &[(Int, V)] {
        &self.terms
    }

    /// The summand that has no variable.
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The variables that the term reads, in order.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        self.terms.iter().map(|(_, variable)| variable)
    }

    /// Its value, if it has no variable.
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The `amount`, if the term is `variable + amount`.
    pub fn as_increment_of(&self, variable: &V) -> Option<&Int> {
        match &self.terms[..] {
            [(factor, only)] if factor.is_one() && only == variable => Some(&self.constant),
            _ => None,
        }
    }

    /// Its value, with these values of the variables.
    pub fn value<'a>(&self, value: impl Fn(&V) -> &'a Int) -> Int {
        let mut sum = self.constant.clone();
        for (factor, variable) in &self.terms {
            sum += factor * value(variable);
        }
        sum
    }

    /// The term with another term in place of each variable.
    pub fn substituted<W: Clone + Ord>(&self, term: impl FnMut(&V) -> Affine<W>) -> Affine<W> {
        let mut sum = Affine::weighted_sum(&self.terms, term);
        sum.constant += &self.constant;
        sum
    }

    /// The sum of `summands`, with a term in place of each of their variables.
    pub fn weighted_sum<U>(summands: &[(Int, U)], mut term: impl FnMut(&U) -> Self) -> Self {
        let (mut terms, mut constant) = (Vec::with_capacity(summands.len()), Int::ZERO);
        for (factor, variable) in summands {
            let inner = term(variable);
            constant += factor * inner.constant;
            terms.extend(inner.terms.into_iter().map(|(own, variable)| (factor * own, variable)));
        }
        Self::new(terms, constant)
    }

    /// The constraint that the term is at least `bound`.
    pub fn at_least(self, bound: &Int) -> Constraint<V> {
        Constraint { terms: self.terms, bound: bound - self.constant }
    }
}
