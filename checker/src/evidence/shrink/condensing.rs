//! A guess at a much shorter run, in linear time: without the steps that nothing later needs, and
//! with equal steps brought together. It suits nets, whose steps mostly commute.

use cltl_syntax::Int;
use counter_system::{Action, Condition, EdgeId, Repeat, Run, Segment, System, Trace};
use rustc_hash::FxHashMap;

use super::increments;
use super::slack::{Slack, slope};
use crate::problem::Problem;

/// A loop of several steps is written out, up to this length.
const MOST_UNROLLED: usize = 50_000;

/// An edge, and how often it is taken in a row.
type Burst = (EdgeId, Int);

/// `None` if the run is not of the kind that this applies to. The guess may be no witness.
pub(super) fn condensed(problem: &Problem, run: &Run) -> Option<Run> {
    let system = &*problem.system;
    let (prefix, last_loop) = prefix_and_last_loop(run)?;
    let bursts = bursts(system, prefix)?;
    let first = system.first_values_with(system.starts().get(run.start)?, &run.parameters)?;
    let mut values = Trace::new(system, run).ok()?.values_at(&run.prefix_length());

    let mut slack = Slack::new(system);
    slack.keep_formula(problem, &values);
    let mut ahead = values.clone();
    for step in last_loop.iter().flat_map(|it| &it.steps) {
        slack.keep_guard(action(system, step.edge), &ahead, &Int::ONE)?;
        action(system, step.edge).fire(&mut ahead);
    }
    let mut needed = Vec::new();
    for (edge, count) in bursts.into_iter().rev() {
        let action = action(system, edge);
        repeat(action, &-&count, &mut values);
        let count = &count - slack.leave_out(action, &count);
        if !count.is_zero() {
            slack.keep_guard(action, &values, &count)?;
            needed.push((edge, count));
        }
    }
    needed.reverse();
    let bursts = grouped(system, &needed, first).unwrap_or(needed);
    let segments =
        bursts.into_iter().map(|(edge, count)| Segment::new([edge], Repeat::Times(count)));
    Some(run.with_segments(segments.chain(last_loop.iter().cloned()).collect()))
}

/// `run` with each edge before its last loop taken only as often as its guard allows. `None` if the
/// run is not of the kind that this applies to.
pub(super) fn without_blocked_steps(system: &System, run: &Run) -> Option<Run> {
    let (prefix, last_loop) = prefix_and_last_loop(run)?;
    let mut values = system.first_values_with(system.starts().get(run.start)?, &run.parameters)?;
    let mut segments = Vec::new();
    for (edge, count) in bursts(system, prefix)? {
        let count = possible_rounds(action(system, edge), &values, &count);
        repeat(action(system, edge), &count, &mut values);
        segments.extend((!count.is_zero()).then(|| Segment::new([edge], Repeat::Times(count))));
    }
    segments.extend_from_slice(last_loop);
    Some(run.with_segments(segments))
}

fn prefix_and_last_loop(run: &Run) -> Option<(&[Segment], &[Segment])> {
    Some(run.segments.split_at(run.segments.len().checked_sub(usize::from(!run.is_finite()))?))
}

fn action(system: &System, edge: EdgeId) -> &Action {
    system.action(system.edge(edge).action)
}

/// `None` unless each step stays in its state and only adds to counters.
fn bursts(system: &System, segments: &[Segment]) -> Option<Vec<Burst>> {
    let mut bursts = Vec::new();
    for Segment { steps, repeat, inner, .. } in segments {
        let is_plain = |edge: EdgeId| {
            system.edge(edge).source == system.edge(edge).target
                && increments(action(system, edge)).is_some()
        };
        if !inner.is_empty() || !steps.iter().all(|it| it.chosen.is_empty() && is_plain(it.edge)) {
            return None;
        }
        if let [only] = &steps[..] {
            bursts.push((only.edge, repeat.times()?.clone()));
            continue;
        }
        let rounds = usize::try_from(repeat.times()?).ok();
        let rounds = rounds.filter(|&it| {
            it == 1 || it.saturating_mul(steps.len()) <= MOST_UNROLLED.saturating_sub(bursts.len())
        })?;
        bursts
            .extend(steps.iter().cycle().take(rounds * steps.len()).map(|it| (it.edge, Int::ONE)));
    }
    Some(bursts)
}

fn repeat(action: &Action, times: &Int, values: &mut [Int]) {
    for (counter, amount) in increments(action).unwrap_or_default() {
        values[counter.index()] += amount * times;
    }
}

/// The same steps, with each edge taken as often as it can be when its turn comes. `None` if that
/// takes from another edge what it needs.
fn grouped(system: &System, bursts: &[Burst], mut values: Vec<Int>) -> Option<Vec<Burst>> {
    let mut left = FxHashMap::<EdgeId, Int>::default();
    bursts.iter().for_each(|(edge, count)| *left.entry(*edge).or_default() += count);
    let mut grouped = Vec::new();
    for (edge, _) in bursts {
        let (action, left) = (action(system, *edge), left.get_mut(edge)?);
        let count = if left.is_zero() { Int::ZERO } else { possible_rounds(action, &values, left) };
        if !count.is_zero() {
            repeat(action, &count, &mut values);
            *left -= &count;
            grouped.push((*edge, count));
        }
    }
    left.values().all(Int::is_zero).then_some(grouped)
}

/// How often, up to `most`, an action that only adds can be taken in a row.
fn possible_rounds(action: &Action, values: &[Int], most: &Int) -> Int {
    rounds_within(action.precondition().condition(), action, values, most)
}

/// How long, up to `most` rounds, the condition lasts by one operand of each of its disjunctions.
fn rounds_within(condition: &Condition, action: &Action, values: &[Int], most: &Int) -> Int {
    let mut rounds = most.clone();
    for constraint in condition.constraints() {
        let excess = constraint.sum(|counter| &values[counter.index()]) - &constraint.bound;
        if excess < Int::ZERO {
            return Int::ZERO;
        }
        let slope = slope(constraint, action);
        if slope < Int::ZERO {
            rounds = rounds.min(excess / -slope + 1);
        }
    }
    for operands in condition.disjunctions() {
        let lasting =
            operands.iter().map(|operand| rounds_within(operand, action, values, &rounds));
        rounds = lasting.max().unwrap_or_default();
    }
    rounds
}
