//! Which counters the initial condition fixes, and what it asks of the others.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Int, Span};

use super::alternatives::{check_size, comparison_count, truth_on_naturals};
use super::loops::strongest;
use super::{Conjunction, Read, at_least};
use crate::formats::cause::inconsistent;
use crate::{CounterId, Guard};

type Values = BTreeMap<CounterId, Int>;

/// How often values that were found are put in to find more. A counter that is missed stays a
/// parameter with one value, which changes no verdict.
const ROUNDS: usize = 16;

/// The first values of a system over the natural numbers.
pub(super) struct FirstValues {
    pub(super) fixed: Values,
    pub(super) parameters: Vec<CounterId>,
    /// Reads only parameters, and keeps them from being negative.
    pub(super) guard: Guard,
}

impl FirstValues {
    /// The natural numbers that satisfy one of `alternatives`, which stand at `span`.
    pub(super) fn satisfying(
        alternatives: &[Conjunction],
        counters: impl Iterator<Item = CounterId>,
        span: Span,
    ) -> Read<Self> {
        let (possible, values): (Vec<_>, Vec<_>) =
            alternatives.iter().filter_map(|all| Some((all, forced_values(all)?))).unzip();
        let Some(fixed) = values.into_iter().reduce(common_values) else {
            let error = inconsistent("no first values meet these conditions", span);
            return Err(error.with_help("without a run, every property would hold"));
        };
        let parameters: Vec<_> = counters.filter(|it| !fixed.contains_key(it)).collect();
        let signs = possible.len().saturating_mul(parameters.len());
        check_size(possible.len(), signs.saturating_add(comparison_count(alternatives)), &span)?;
        let guard = Guard::any(possible.into_iter().map(|conjunction| {
            let rest = conjunction.iter().map(|it| substituted(it, &fixed));
            strongest(rest.chain(parameters.iter().map(|&it| at_least(it, Int::ZERO))))
        }));
        Ok(Self { fixed, parameters, guard })
    }
}

fn common_values(mut first: Values, second: Values) -> Values {
    first.retain(|counter, value| second.get(counter) == Some(value));
    first
}

/// Values that every natural solution has; `None` if there plainly is no solution.
fn forced_values(conjunction: &Conjunction) -> Option<Values> {
    let mut values = Values::new();
    for _ in 0..ROUNDS {
        let (mut lowest, mut highest) = (Values::new(), Values::new());
        for constraint in strongest(conjunction.iter().map(|it| substituted(it, &values))) {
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
