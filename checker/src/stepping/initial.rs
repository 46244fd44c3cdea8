//! The initial configurations of a model, where its parameters have finitely many values.

use cltl_syntax::{Int, div_ceil};
use counter_system::Run;

use crate::budget::{Bounded, Budget, Halt};
use crate::product::intervals::{Interval, Intervals};
use crate::product::rule::Rule;
use crate::product::transition_system::TransitionSystem;

/// A parameter with more values is as good as unbounded: no exploration would get beyond the starts.
const MOST_VALUES: usize = 10_000_000;
/// Bounds can push each other up for ever, so they are revised only so often.
const MOST_REVISIONS: usize = 8;

/// Each way to begin, as a run without steps, with the values of the variables at position 0. The
/// values of each parameter come in rising order.
pub(crate) fn enumerate(
    model: &TransitionSystem,
    budget: &Budget,
) -> Bounded<Vec<(Run, Vec<Int>)>> {
    let mut all = Vec::new();
    for (start, initial) in model.initial.iter().enumerate() {
        for rule in initial.rule.cases() {
            let mut pending = vec![Intervals(vec![Interval::default(); model.counters.len()])];
            while let Some(mut bounds) = pending.pop() {
                budget.work(8 * (bounds.0.len() + rule.constraints().len()))?;
                if !narrow(&mut bounds, &rule) {
                    continue;
                }
                match initial.parameters.iter().find(|&&it| bounds.0[it].only_value().is_none()) {
                    Some(&open) => pending.extend(split(bounds, open)?),
                    None => {
                        let value = |it: &Interval| it.only_value().cloned().unwrap_or_default();
                        let before: Vec<_> = bounds.0.iter().map(value).collect();
                        let Some(after) = rule.successor(&before) else { continue };
                        let named = |&it: &usize| (model.counters[it], before[it].clone());
                        let parameters = initial.parameters.iter().map(named).collect();
                        all.push((
                            Run::finite(start, Vec::new()).with_parameters(parameters),
                            after,
                        ));
                        budget.keep(100 + 32 * (before.len() + initial.parameters.len()))?;
                    }
                }
            }
        }
    }
    Ok(all)
}

/// Whether each parameter has so few values that [`enumerate`] would try them.
pub(crate) fn can_enumerate(model: &TransitionSystem) -> bool {
    model.initial.iter().filter(|initial| !initial.parameters.is_empty()).all(|initial| {
        initial.rule.cases().iter().all(|rule| {
            let mut bounds = Intervals(vec![Interval::default(); model.counters.len()]);
            !narrow(&mut bounds, rule)
                || initial.parameters.iter().all(|&it| ends(&bounds.0[it]).is_some())
        })
    })
}

fn ends(interval: &Interval) -> Option<(Int, Int)> {
    let (least, greatest) = interval.least.clone().zip(interval.greatest.clone())?;
    (&greatest - &least < Int::from(MOST_VALUES)).then_some((least, greatest))
}

/// The upper and the lower half of the values of one parameter.
fn split(bounds: Intervals, parameter: usize) -> Bounded<[Intervals; 2]> {
    let (least, greatest) = ends(&bounds.0[parameter]).ok_or(Halt::Inapplicable)?;
    let middle: Int = (&least + &greatest) >> 1;
    let (mut upper, mut lower) = (bounds.clone(), bounds);
    upper.0[parameter] = Interval::between(&middle + 1, greatest);
    lower.0[parameter] = Interval::between(least, middle);
    Ok([upper, lower])
}

/// Drops values with which the guard cannot hold, and tells whether any may be left.
fn narrow(bounds: &mut Intervals, rule: &Rule) -> bool {
    for _ in 0..MOST_REVISIONS {
        let before = bounds.clone();
        for constraint in rule.constraints() {
            for (place, (factor, variable)) in constraint.terms.iter().enumerate() {
                let mut others = constraint.terms.clone();
                others.remove(place);
                // The other summands give at most this, so this one has to make up the rest.
                let Some(given) = Interval::of_sum(&others, |it| bounds.of(it)).greatest else {
                    continue;
                };
                let (needed, own) = (&constraint.bound - given, &mut bounds.0[*variable]);
                if *factor > Int::ZERO {
                    own.least = own.least.take().max(Some(div_ceil(&needed, factor)));
                } else {
                    let most = -div_ceil(&needed, &-factor);
                    own.greatest = own.greatest.take().into_iter().chain([most]).min();
                }
                if own
                    .least
                    .as_ref()
                    .zip(own.greatest.as_ref())
                    .is_some_and(|(low, high)| low > high)
                {
                    return false;
                }
            }
        }
        if *bounds == before {
            break;
        }
    }
    bounds.allow(&rule.guard)
}
