//! Which counters the initial condition fixes, and what it asks of the others.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Int, Span};

use super::naturals::{at_least, strongest, tightened, truth_on_naturals};
use crate::formats::cause::{Read, inconsistent};
use crate::{Condition, CounterId, limits};

type Values = BTreeMap<CounterId, Int>;

/// How often values that were found are put in to find more. A counter that is missed stays a
/// parameter with one value, which changes no verdict.
const ROUNDS: usize = 16;

/// The first values of a system over the natural numbers.
pub(super) struct FirstValues {
    pub(super) fixed: Values,
    pub(super) parameters: Vec<CounterId>,
    /// Reads only parameters, and keeps them from being negative.
    pub(super) condition: Condition,
}

impl FirstValues {
    /// The natural numbers that satisfy `condition`, which stands at `span`.
    pub(super) fn satisfying(
        condition: &Condition,
        counters: impl Iterator<Item = CounterId>,
        span: Span,
    ) -> Read<Self> {
        let impossible = || {
            inconsistent("no first values meet these conditions", span.clone())
                .with_help("without a run, every property would hold")
        };
        let fixed = fixed_values(condition).ok_or_else(impossible)?;
        let rest = condition.replaced(&mut |constraint| substituted(constraint, &fixed).into());
        if rest.as_constant() == Some(false) {
            return Err(impossible());
        }
        let parameters: Vec<_> = counters.filter(|counter| !fixed.contains_key(counter)).collect();
        let signs = parameters.iter().map(|&parameter| at_least(parameter, Int::ZERO).into());
        let condition = tightened(&Condition::all(signs.chain([rest])));
        Ok(Self { fixed, parameters, condition })
    }
}

/// Values that every natural solution has; `None` if there plainly is no solution.
fn fixed_values(condition: &Condition) -> Option<Values> {
    let (cases, constraints) = size_multiplied_out(condition);
    if cases > limits::ALTERNATIVES || constraints > limits::COMPARISONS {
        return forced_values(condition.constraints());
    }
    let cases = condition.cases(usize::MAX);
    cases.iter().filter_map(|case| forced_values(case.constraints())).reduce(common_values)
}

/// How many cases without a disjunction `condition` has, and how many constraints they have together.
fn size_multiplied_out(condition: &Condition) -> (usize, usize) {
    let (mut cases, mut constraints) = (1usize, condition.constraints().len());
    for operands in condition.disjunctions() {
        let (mut choices, mut added) = (0usize, 0usize);
        for operand in operands {
            let size = size_multiplied_out(operand);
            (choices, added) = (choices.saturating_add(size.0), added.saturating_add(size.1));
        }
        constraints =
            constraints.saturating_mul(choices).saturating_add(added.saturating_mul(cases));
        cases = cases.saturating_mul(choices);
    }
    (cases, constraints)
}

fn common_values(mut first: Values, second: Values) -> Values {
    first.retain(|counter, value| second.get(counter) == Some(value));
    first
}

/// The [`fixed_values`] of a conjunction.
fn forced_values(conjunction: &[Constraint<CounterId>]) -> Option<Values> {
    let mut values = Values::new();
    for _ in 0..ROUNDS {
        let (mut lowest, mut highest) = (Values::new(), Values::new());
        let rest = conjunction.iter().map(|known| substituted(known, &values).simplified());
        for constraint in strongest(rest.collect()) {
            if truth_on_naturals(&constraint) == Some(false) {
                return None;
            }
            let all_negative = constraint.terms.iter().all(|term| term.0 < Int::ZERO);
            match constraint.terms.as_slice() {
                // A sum of natural numbers is at most 0 only if each is 0.
                terms if all_negative && constraint.bound.is_zero() => {
                    highest.extend(terms.iter().map(|term| (term.1, Int::ZERO)));
                }
                // The constraint is simplified, so a lone factor is 1 or -1.
                [(_, counter)] if all_negative => {
                    highest.entry(*counter).or_insert(-constraint.bound);
                }
                [(_, counter)] => {
                    lowest.insert(*counter, constraint.bound.max(Int::ZERO));
                }
                _ => {}
            }
        }
        let known = values.len();
        for (counter, high) in highest {
            let low = lowest.remove(&counter).unwrap_or_default();
            if low > high {
                return None;
            }
            if low == high {
                values.insert(counter, low);
            }
        }
        if values.len() == known {
            break;
        }
    }
    Some(values)
}

fn substituted(constraint: &Constraint<CounterId>, values: &Values) -> Constraint<CounterId> {
    let mut rest = Constraint { terms: Vec::new(), bound: constraint.bound.clone() };
    for (factor, counter) in &constraint.terms {
        match values.get(counter) {
            Some(value) => rest.bound -= factor * value,
            None => rest.terms.push((factor.clone(), *counter)),
        }
    }
    rest
}
