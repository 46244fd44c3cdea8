//! Conditions on counters that are never negative.

use cltl_syntax::{Comparison, Constraint, Int, Span};

use super::ltl::{Ltl, descend};
use crate::formats::cause::{Read, unsupported};
use crate::{Condition, CounterId};

pub(crate) fn at_least(counter: CounterId, bound: Int) -> Constraint<CounterId> {
    Constraint { terms: vec![(Int::ONE, counter)], bound }
}

pub(crate) fn at_most(counter: CounterId, bound: Int) -> Constraint<CounterId> {
    Constraint { terms: vec![(Int::NEG_ONE, counter)], bound: -bound }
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

/// The constraint as a condition, which is a constant if its signs settle it. So `x != 0` comes to
/// just `x >= 1`, and `x = 0` to `x <= 0`.
pub(super) fn on_naturals(constraint: Constraint<CounterId>) -> Condition {
    match truth_on_naturals(&constraint) {
        Some(truth) => Condition::constant(truth),
        None => constraint.into(),
    }
}

/// The condition under which `formula`, which stands at `span`, has the value `truth`.
pub(super) fn condition_of(formula: &Ltl, truth: bool, span: &Span) -> Read<Condition> {
    let joined = |needs_all: bool, operands: Vec<Condition>| match needs_all {
        true => Condition::all(operands),
        false => Condition::any(operands),
    };
    let each = |operands: &[Ltl]| -> Read<Vec<_>> {
        operands.iter().map(|operand| condition_of(operand, truth, span)).collect()
    };
    descend(|| match formula {
        Ltl::Constant(value) => Ok(Condition::constant(*value == truth)),
        Ltl::Comparison(comparison) if truth => Ok(compare(comparison)),
        Ltl::Comparison(comparison) => Ok(compare(&comparison.negated())),
        Ltl::Not(operand) => condition_of(operand, !truth, span),
        Ltl::All(operands) => Ok(joined(truth, each(operands)?)),
        Ltl::Any(operands) => Ok(joined(!truth, each(operands)?)),
        Ltl::Implies(premise, conclusion) => {
            let premise = condition_of(premise, !truth, span)?;
            Ok(joined(!truth, vec![premise, condition_of(conclusion, truth, span)?]))
        }
        _ => Err(unsupported("temporal operators outside `specifications`", span.clone())),
    })
}

fn compare(comparison: &Comparison<CounterId>) -> Condition {
    let conjunction = |all: Vec<_>| Condition::all(all.into_iter().map(on_naturals));
    Condition::any(comparison.alternatives().into_iter().map(conjunction))
}

/// The same condition, with only the [`strongest`] of the constraints at the top of its tree.
pub(super) fn tightened(condition: &Condition) -> Condition {
    let constraints = strongest(condition.constraints().to_vec()).into_iter().map(Condition::from);
    let disjunctions = condition.disjunctions().iter().map(|any| Condition::any(any.clone()));
    Condition::all(constraints.chain(disjunctions))
}

/// The same conjunction of simplified constraints, in the order of the counters, with one bound for
/// each sum.
pub(super) fn strongest(mut all: Vec<Constraint<CounterId>>) -> Vec<Constraint<CounterId>> {
    let first_counter = |it: &Constraint<CounterId>| it.terms.first().map(|term| term.1);
    all.sort_by(|a, b| {
        (first_counter(a), &a.terms, &b.bound).cmp(&(first_counter(b), &b.terms, &a.bound))
    });
    all.dedup_by(|weaker, strongest| weaker.terms == strongest.terms);
    all
}
