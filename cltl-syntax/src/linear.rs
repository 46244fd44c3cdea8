//! Linear terms and the constraints on them.

use std::fmt;

use dashu_int::ops::{DivEuclid, Gcd};

use crate::{Int, NodeId};

/// How the two sides of a [`Comparison`] relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        })
    }
}

/// A sum compared with a number, as written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Comparison<V> {
    /// The summands, each a coefficient and a variable.
    pub terms: Vec<(Int, V)>,
    /// The relation between the sum and the bound.
    pub relation: Relation,
    /// The right side.
    pub bound: Int,
}

impl<V> Comparison<V> {
    /// The comparison of the sum of `terms` with `bound`.
    pub fn new(terms: Vec<(Int, V)>, relation: Relation, bound: Int) -> Self {
        Self { terms, relation, bound }
    }
}

impl<V: Clone> Comparison<V> {
    /// The same condition as alternatives, each a conjunction of constraints.
    pub fn alternatives(&self) -> Vec<Vec<Constraint<V>>> {
        let at_least = self.at_least(&self.bound);
        let greater = self.at_least(&(&self.bound + 1));
        match self.relation {
            Relation::Less => vec![vec![at_least.dual()]],
            Relation::AtMost => vec![vec![greater.dual()]],
            Relation::Equal => vec![vec![at_least, greater.dual()]],
            Relation::Unequal => vec![vec![at_least.dual()], vec![greater]],
            Relation::AtLeast => vec![vec![at_least]],
            Relation::Greater => vec![vec![greater]],
        }
    }

    /// The comparison that holds exactly where this one fails.
    #[must_use]
    pub fn negated(&self) -> Self {
        let relation = match self.relation {
            Relation::Less => Relation::AtLeast,
            Relation::AtMost => Relation::Greater,
            Relation::Equal => Relation::Unequal,
            Relation::Unequal => Relation::Equal,
            Relation::AtLeast => Relation::Less,
            Relation::Greater => Relation::AtMost,
        };
        Self { relation, ..self.clone() }
    }

    fn at_least(&self, bound: &Int) -> Constraint<V> {
        Constraint { terms: self.terms.clone(), bound: bound.clone() }
    }
}

/// The constraint of a counted operator: an inequality on how often subformulas hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Counting(pub(crate) Comparison<NodeId>);

impl Counting {
    /// The inequality as written; its relation is never `=` or `!=`.
    pub fn comparison(&self) -> &Comparison<NodeId> {
        &self.0
    }

    /// The same relation between another sum and another bound.
    #[must_use]
    pub fn with_sum(&self, terms: Vec<(Int, NodeId)>, bound: Int) -> Self {
        Self(Comparison::new(terms, self.0.relation, bound))
    }

    /// The inequality in the form `τ ≥ b`.
    pub fn constraint(&self) -> Constraint<NodeId> {
        self.0.alternatives().swap_remove(0).swap_remove(0)
    }
}

/// The paper's constraint `τ ≥ b`, over variables of type `V`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint<V> {
    /// The summands of `τ`, each a coefficient and a variable.
    pub terms: Vec<(Int, V)>,
    /// The least value `b` that satisfies the constraint.
    pub bound: Int,
}

impl<V> Constraint<V> {
    /// The constraint that holds of exactly the integers of which this one fails.
    #[must_use]
    pub fn dual(&self) -> Self
    where
        V: Clone,
    {
        let terms = self.terms.iter().map(|(factor, v)| (-factor, v.clone())).collect();
        Self { terms, bound: 1 - &self.bound }
    }

    /// The same constraint over other variables. Where `rename` gives `None`, the variable is 0.
    pub fn map<W>(&self, mut rename: impl FnMut(&V) -> Option<W>) -> Constraint<W> {
        let terms = self.terms.iter().filter_map(|(a, v)| Some((a.clone(), rename(v)?))).collect();
        Constraint { terms, bound: self.bound.clone() }
    }

    /// The value of `τ`.
    pub fn sum<'a>(&self, value: impl Fn(&V) -> &'a Int) -> Int {
        self.terms.iter().map(|(factor, v)| factor * value(v)).sum()
    }

    /// Whether the constraint holds of the given values.
    pub fn holds<'a>(&self, value: impl Fn(&V) -> &'a Int) -> bool {
        self.sum(value) >= self.bound
    }

    /// The truth of a constraint that has no variables.
    pub fn constant(&self) -> Option<bool> {
        self.terms.is_empty().then(|| self.bound <= Int::ZERO)
    }

    /// The canonical constraint with the same integer solutions: each variable once, in order,
    /// with coefficients that have no common factor.
    #[must_use]
    pub fn simplified(mut self) -> Self
    where
        V: Ord,
    {
        self.terms.sort_by(|a, b| a.1.cmp(&b.1));
        self.terms.dedup_by(|later, first| {
            let same = later.1 == first.1;
            if same {
                first.0 += &later.0;
            }
            same
        });
        self.terms.retain(|(factor, _)| !factor.is_zero());
        let divisor = self.terms.iter().fold(Int::ZERO, |all, (factor, _)| gcd(&all, factor));
        if divisor > Int::ONE {
            self.terms.iter_mut().for_each(|(factor, _)| *factor /= &divisor);
            self.bound = div_ceil(&self.bound, &divisor);
        }
        self
    }
}

/// The greatest common divisor; never negative, and 0 only for two zeros.
pub fn gcd(a: &Int, b: &Int) -> Int {
    if a.is_zero() && b.is_zero() { Int::ZERO } else { a.gcd(b).into() }
}

/// The quotient rounded up.
///
/// # Panics
/// If `divisor` is 0. It must be positive.
pub fn div_ceil(dividend: &Int, divisor: &Int) -> Int {
    -(-dividend).div_euclid(divisor)
}

/// Writes a sum as a formula spells it: `2x - y`, or `0` if it is empty.
pub fn write_sum<W: fmt::Write, V>(
    out: &mut W,
    terms: &[(Int, V)],
    mut variable: impl FnMut(&mut W, &V) -> fmt::Result,
) -> fmt::Result {
    if terms.is_empty() {
        return out.write_str("0");
    }
    for (index, (factor, v)) in terms.iter().enumerate() {
        let negative = *factor < Int::ZERO;
        out.write_str(match (index, negative) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => " + ",
            (_, true) => " - ",
        })?;
        let size = if negative { -factor } else { factor.clone() };
        if size.is_zero() {
            // `0x1` would read as a hexadecimal number.
            out.write_str("0*")?;
        } else if !size.is_one() {
            write!(out, "{size}")?;
        }
        variable(out, v)?;
    }
    Ok(())
}
