//! Which counters a run updates, and how its last loop moves them, for the text and the JSON alike.

use cltl_syntax::Int;
use counter_system::{Action, CounterId, Step, System, Trace};

/// The evaluator accepts a last loop only if it settles well within so many rounds, and one more for
/// each counter that it updates.
const MOST_ROUNDS: usize = 256;

/// How the last loop moves the counters in the long run.
///
/// With increments and resets alone, each round after the first adds the same. An assignment such as
/// `y:=x` can delay that, and a swap repeats only every other round.
pub(crate) struct Drift {
    /// How many rounds come before the drift is constant; at least 1.
    pub(crate) delay: usize,
    /// How many rounds it takes to add the amounts.
    pub(crate) period: usize,
    /// For each counter that the loop updates, in order.
    pub(crate) amounts: Vec<(CounterId, Int)>,
}

impl Drift {
    /// That of the last loop of `trace`, which begins at `position` and updates `counters`.
    pub(crate) fn of_last_loop(
        trace: &Trace<'_>,
        position: &Int,
        round_length: &Int,
        counters: &[CounterId],
    ) -> Option<Self> {
        let difference = |from: &[Int], to: &[Int]| -> Vec<Int> {
            from.iter().zip(to).map(|(from, to)| to - from).collect()
        };
        // Entry `i` has the values after `i + 1` rounds.
        let mut after: Vec<Vec<Int>> = Vec::new();
        for last in 0..MOST_ROUNDS + counters.len() {
            let values = trace.values_at(&(position + round_length * (last + 1)));
            after.push(counters.iter().map(|counter| values[counter.index()].clone()).collect());
            for period in 1..=last / 2 {
                // Rounds are an affine map, so if two successive differences agree, all later ones do.
                let (first, middle) = (last - 2 * period, last - period);
                let amounts = difference(&after[first], &after[middle]);
                if amounts == difference(&after[middle], &after[last]) {
                    let amounts = counters.iter().copied().zip(amounts).collect();
                    return Some(Self { delay: first + 1, period, amounts });
                }
            }
        }
        None
    }
}

pub(crate) fn action<'a>(system: &'a System, step: &Step) -> &'a Action {
    system.action(system.edge(step.edge).action)
}

/// The counters that `steps` update, in order.
pub(crate) fn updated<'s>(
    system: &System,
    steps: impl IntoIterator<Item = &'s Step>,
) -> Vec<CounterId> {
    let assignments = steps.into_iter().flat_map(|step| action(system, step).assignments());
    in_order(assignments.map(|(counter, _)| counter))
}

pub(crate) fn in_order(counters: impl Iterator<Item = CounterId>) -> Vec<CounterId> {
    let mut counters: Vec<_> = counters.collect();
    counters.sort_unstable();
    counters.dedup();
    counters
}
