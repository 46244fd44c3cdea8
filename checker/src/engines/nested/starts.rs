//! A few values for the parameters of a start: small ones, those that it names, and large ones.

use cltl_syntax::{Int, div_ceil};
use counter_system::Run;

use crate::budget::{Bounded, Budget};
use crate::product::transition_system::{Initial, TransitionSystem};

const MOST_TRIED: usize = 2_000;
const MOST_KEPT: usize = 16;

/// `beginning` with values of the parameters that its start allows, each with those of all variables.
pub(super) fn sample(
    model: &TransitionSystem,
    beginning: &Run,
    plenty: &Int,
    budget: &Budget,
) -> Bounded<Vec<(Run, Vec<Int>)>> {
    let Initial { parameters, rule, .. } = &model.initial[beginning.start];
    let mut candidates = vec![Int::ZERO, Int::ONE, plenty.clone(), plenty * 4];
    for constraint in rule.guard.leaves() {
        if let [(factor, _)] = &constraint.terms[..] {
            let border = div_ceil(&constraint.bound, &(factor * factor.signum())) * factor.signum();
            candidates.extend((!candidates.contains(&border)).then_some(border));
        }
    }
    let digits = u32::try_from(parameters.len()).unwrap_or(u32::MAX);
    let mut kept = Vec::new();
    for mut combination in 0..candidates.len().saturating_pow(digits).min(MOST_TRIED) {
        budget.work(model.counters.len())?;
        let (mut before, mut chosen) = (vec![Int::ZERO; model.counters.len()], Vec::new());
        for &parameter in parameters {
            before[parameter].clone_from(&candidates[combination % candidates.len()]);
            chosen.push((model.counters[parameter], before[parameter].clone()));
            combination /= candidates.len();
        }
        if let Some(values) = rule.successor(&before) {
            kept.push((beginning.clone().with_parameters(chosen), values));
        }
        if kept.len() == MOST_KEPT {
            break;
        }
    }
    Ok(kept)
}
