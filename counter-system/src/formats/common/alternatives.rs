//! A condition on natural numbers as alternatives, each a conjunction of constraints.

use cltl_syntax::{Constraint, Int, Relation, Span};

use super::{Condition, Read, descend};
use crate::formats::cause::{ContentCause, unsupported};
use crate::{CounterId, ModelCause, ModelError, limits};

pub(crate) type Conjunction = Vec<Constraint<CounterId>>;

/// How many more terms the macros and guards of a file may expand to.
pub(super) struct TermBudget(usize);

impl TermBudget {
    pub(super) fn new() -> Self {
        Self(limits::EXPANDED_TERMS)
    }

    pub(super) fn spend(&mut self, terms: usize, span: &Span) -> Read {
        let left = self.0.checked_sub(terms);
        self.0 = left.ok_or_else(|| ContentCause::TooManyTerms.at(span.clone()))?;
        Ok(())
    }
}

/// The truth of a constraint, if its signs make that the same for all natural numbers.
pub(super) fn truth_on_naturals(constraint: &Constraint<CounterId>) -> Option<bool> {
    let mut factors = constraint.terms.iter().map(|term| &term.0);
    if constraint.bound <= Int::ZERO {
        factors.all(|factor| *factor >= Int::ZERO).then_some(true)
    } else {
        factors.all(|factor| *factor <= Int::ZERO).then_some(false)
    }
}

/// The expansion of the condition that stands at `span`.
pub(super) struct Expansion<'a> {
    pub(super) budget: &'a mut TermBudget,
    pub(super) span: Span,
}

impl Expansion<'_> {
    /// The alternatives in which `condition` has the value `truth`.
    pub(super) fn of(&mut self, condition: &Condition, truth: bool) -> Read<Vec<Conjunction>> {
        descend(|| match (condition, truth) {
            (Condition::Constant(value), _) => {
                Ok(if *value == truth { vec![Vec::new()] } else { Vec::new() })
            }
            (Condition::Comparison { terms, relation, bound }, _) => {
                let relation = if truth { *relation } else { negated(*relation) };
                Ok(compare(terms, relation, bound))
            }
            (Condition::Not(operand), _) => self.of(operand, !truth),
            (Condition::All(operands), true) | (Condition::Any(operands), false) => {
                self.product(operands.iter().map(|operand| (operand, truth)))
            }
            (Condition::Any(operands), true) | (Condition::All(operands), false) => {
                self.union(operands.iter().map(|operand| (operand, truth)))
            }
            (Condition::Implies(left, right), true) => {
                self.union([(&**left, false), (&**right, true)])
            }
            (Condition::Implies(left, right), false) => {
                self.product([(&**left, true), (&**right, false)])
            }
            _ => Err(unsupported("temporal operators outside `specifications`", self.span.clone())),
        })
    }

    fn union<'c>(
        &mut self,
        operands: impl IntoIterator<Item = (&'c Condition, bool)>,
    ) -> Read<Vec<Conjunction>> {
        let (mut union, mut comparisons) = (Vec::new(), 0);
        for (operand, truth) in operands {
            let more = self.of(operand, truth)?;
            comparisons += comparison_count(&more);
            union.extend(more);
            check_size(union.len(), comparisons, &self.span)?;
        }
        Ok(union)
    }

    fn product<'c>(
        &mut self,
        operands: impl IntoIterator<Item = (&'c Condition, bool)>,
    ) -> Read<Vec<Conjunction>> {
        let (mut product, mut comparisons) = (vec![Vec::new()], 0usize);
        for (operand, truth) in operands {
            let factor = self.of(operand, truth)?;
            comparisons = comparisons
                .saturating_mul(factor.len())
                .saturating_add(comparison_count(&factor).saturating_mul(product.len()));
            check_size(product.len().saturating_mul(factor.len()), comparisons, &self.span)?;
            let mut extended = Vec::new();
            for left in product {
                // The last repeat is no copy, so a long plain conjunction takes linear time.
                self.budget.spend(factor.iter().skip(1).map(|_| size(&left)).sum(), &self.span)?;
                for (mut both, right) in std::iter::repeat_n(left, factor.len()).zip(&factor) {
                    self.budget.spend(size(right), &self.span)?;
                    both.extend_from_slice(right);
                    extended.push(both);
                }
            }
            product = extended;
        }
        Ok(product)
    }
}

pub(super) fn check_size(alternatives: usize, comparisons: usize, span: &Span) -> Read {
    if alternatives > limits::ALTERNATIVES || comparisons > limits::COMPARISONS {
        return Err(ModelError::new(ModelCause::TooManyAlternatives).at(span.clone()));
    }
    Ok(())
}

pub(super) fn comparison_count(alternatives: &[Conjunction]) -> usize {
    alternatives.iter().map(Vec::len).sum()
}

/// What a copy costs: its terms, and one for being there.
fn size(conjunction: &Conjunction) -> usize {
    1 + conjunction.iter().map(|constraint| constraint.terms.len()).sum::<usize>()
}

/// No counter is ever negative, so `x != 0` is just `x >= 1`, and `x = 0` just `x <= 0`.
fn compare(terms: &[(Int, CounterId)], relation: Relation, bound: &Int) -> Vec<Conjunction> {
    let at_least = || Constraint { terms: terms.to_vec(), bound: bound.clone() };
    let greater = || Constraint { terms: terms.to_vec(), bound: bound + 1 };
    let mut alternatives = match relation {
        Relation::Less => vec![vec![at_least().dual()]],
        Relation::AtMost => vec![vec![greater().dual()]],
        Relation::Equal => vec![vec![at_least(), greater().dual()]],
        Relation::Unequal => vec![vec![at_least().dual()], vec![greater()]],
        Relation::AtLeast => vec![vec![at_least()]],
        Relation::Greater => vec![vec![greater()]],
    };
    alternatives.retain(|all| all.iter().all(|it| truth_on_naturals(it) != Some(false)));
    for conjunction in &mut alternatives {
        conjunction.retain(|it| truth_on_naturals(it) != Some(true));
    }
    alternatives
}

fn negated(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Equal => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
        Relation::AtLeast => Relation::Less,
        Relation::Greater => Relation::AtMost,
    }
}
