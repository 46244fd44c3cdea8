//! The counters around each segment of a run, for the text and the JSON alike.
//!
//! The evaluator lists every counter for every segment, which is too much for a large net.

use cltl_syntax::Int;
use counter_system::{Action, CounterId, Repeat, Segment, Step, System};

/// What a segment does.
pub(crate) struct Passage {
    /// The position of its first step.
    pub(crate) position: Int,
    /// In the order of the counters.
    pub(crate) counters: Vec<Course>,
    /// If it has inner loops, those and the rows around them, as they are in its first round.
    pub(crate) parts: Vec<(Segment, Passage)>,
}

/// What a segment does to one counter.
pub(crate) struct Course {
    pub(crate) counter: CounterId,
    pub(crate) entry: Int,
    /// What each round after the first adds.
    pub(crate) drift: Int,
    /// The last loop has none.
    pub(crate) exit: Option<Int>,
}

/// Each passage has the counters that its segment updates, and those in `always`.
pub(crate) fn passages(
    system: &System,
    first_values: Vec<Int>,
    segments: &[Segment],
    always: &[CounterId],
) -> Vec<Passage> {
    passages_from(system, Int::ZERO, first_values, segments, always)
}

fn passages_from(
    system: &System,
    mut position: Int,
    mut values: Vec<Int>,
    segments: &[Segment],
    always: &[CounterId],
) -> Vec<Passage> {
    let mut passages = Vec::new();
    for segment in segments {
        let mut parts = Vec::new();
        if !segment.inner.is_empty() {
            let inner = segment.parts();
            let inside = passages_from(system, position.clone(), values.clone(), &inner, always);
            parts.extend(inner.into_iter().zip(inside));
        }
        let listed = in_order(updated(system, &segment.steps).chain(always.iter().copied()));
        let counters = pass(system, segment, &listed, &mut values);
        passages.push(Passage { position: position.clone(), counters, parts });
        position += segment.repeat.times().map_or(Int::ZERO, |it| it * segment.round_length());
    }
    passages
}

/// Moves `values` to the end of `segment`, which updates no counter but those `listed`.
fn pass(
    system: &System,
    segment: &Segment,
    listed: &[CounterId],
    values: &mut [Int],
) -> Vec<Course> {
    let take_round = |values: &mut [Int]| -> Vec<Int> {
        let before = listed.iter().map(|it| values[it.index()].clone()).collect();
        if segment.inner.is_empty() {
            let updates = segment.steps.iter().flat_map(|it| action(system, it).updates());
            updates.for_each(|(counter, change)| change.apply(&mut values[counter.index()]));
        } else {
            for part in segment.parts() {
                pass(system, &part, listed, values);
            }
        }
        before
    };
    let (entries, after_one_round) = (take_round(values), take_round(values));
    let mut courses = Vec::new();
    for ((&counter, entry), second) in listed.iter().zip(entries).zip(after_one_round) {
        let drift = &values[counter.index()] - &second;
        let exit = match &segment.repeat {
            Repeat::Times(count) => Some(second + &drift * (count - 1)),
            Repeat::Forever => None,
        };
        values[counter.index()] = exit.clone().unwrap_or_default();
        courses.push(Course { counter, entry, drift, exit });
    }
    courses
}

pub(crate) fn action<'a>(system: &'a System, step: &Step) -> &'a Action {
    system.action(system.edge(step.edge).action)
}

/// The counters that `steps` update, with repetitions.
pub(crate) fn updated(system: &System, steps: &[Step]) -> impl Iterator<Item = CounterId> {
    steps.iter().flat_map(|step| action(system, step).updates()).map(|(counter, _)| *counter)
}

pub(crate) fn in_order(counters: impl Iterator<Item = CounterId>) -> Vec<CounterId> {
    let mut counters: Vec<_> = counters.collect();
    counters.sort_unstable();
    counters.dedup();
    counters
}
