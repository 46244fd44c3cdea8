//! A few values for the parameters of a start: small ones, those that it names, and large ones.

use cltl_syntax::{Int, div_ceil};
use counter_system::{CounterId, System};

use crate::budget::{Bounded, Budget};

const MOST_TRIED: usize = 2_000;
const MOST_KEPT: usize = 16;

type Parameters = Vec<(CounterId, Int)>;

/// Values of the parameters that the start at this index allows, each with those of all counters.
pub(super) fn sample(
    system: &System,
    start: usize,
    plenty: &Int,
    budget: &Budget,
) -> Bounded<Vec<(Parameters, Vec<Int>)>> {
    let start = &system.starts()[start];
    let mut candidates = vec![Int::ZERO, Int::ONE, plenty.clone(), plenty * 4];
    for constraint in system.start_condition(start).alternatives().iter().flatten() {
        if let [(factor, _)] = &constraint.terms[..] {
            let is_lower = *factor > Int::ZERO;
            let edge = div_ceil(&constraint.bound, &factor.clone().max(-factor));
            let edge = if is_lower { edge } else { -edge };
            candidates.extend((!candidates.contains(&edge)).then_some(edge));
        }
    }
    let digits = u32::try_from(start.parameters.len()).unwrap_or(u32::MAX);
    let mut kept = Vec::new();
    for mut combination in 0..candidates.len().saturating_pow(digits).min(MOST_TRIED) {
        budget.work(system.counters().len())?;
        let mut parameters = Vec::new();
        for &parameter in &start.parameters {
            parameters.push((parameter, candidates[combination % candidates.len()].clone()));
            combination /= candidates.len();
        }
        kept.extend(system.first_values_with(start, &parameters).map(|it| (parameters, it)));
        if kept.len() == MOST_KEPT {
            break;
        }
    }
    Ok(kept)
}
