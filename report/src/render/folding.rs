//! Writing a run with as few steps as a reader needs.
//!
//! A witness is kept flat where it can be, as that is what the first version of the JSON knows. So a
//! round of its last loop may spell out a thousand ticks. Here such repeats become loops inside the
//! loop. The sequence of positions stays the same.

use counter_system::{Kind, Repeat, Run, Segment, Step, System};

use super::steps::is_input;

/// Repeats of loops and steps together are looked for up to this length, which keeps folding linear.
const LONGEST_PERIOD: usize = 128;

/// Unlike the inner loops of a [`Segment`], these nest to any depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Step(Step),
    Loop(Vec<Part>, Repeat),
}

impl Part {
    fn first_step(&self) -> Option<&Step> {
        match self {
            Self::Step(step) => Some(step),
            Self::Loop(round, _) => round.first()?.first_step(),
        }
    }
}

/// The segments one after another, with the repeats in each loop folded.
pub(super) fn parts(system: &System, segments: &[Segment]) -> Vec<Part> {
    let mut all = Vec::new();
    for segment in with_whole_mealy_loops(system, segments) {
        if segment.repeat == Repeat::ONCE && segment.inner.is_empty() {
            all.extend(segment.steps.into_iter().map(Part::Step));
            continue;
        }
        // A loop in here has fewer steps or fewer inner loops than `segment`, so the recursion ends.
        let round = Run::finite(0, segment.parts()).folded(system);
        let round = with_repeats_folded(system, parts(system, &round.segments));
        match segment.repeat {
            repeat if repeat == Repeat::ONCE => all.extend(round),
            repeat => all.push(Part::Loop(round, repeat)),
        }
    }
    all
}

/// Folds repeats that have loops in them: `a^9 b a^9 b` becomes `(a^9 b)^2`. [`Run::folded`] has
/// already dealt with those of steps alone.
pub(super) fn with_repeats_folded(system: &System, parts: Vec<Part>) -> Vec<Part> {
    let (mut folded, mut rest) = (Vec::new(), &parts[..]);
    while let Some(first) = rest.first() {
        match leading_repeat(system, rest) {
            Some((period, count)) => {
                let round = with_repeats_folded(system, rest[..period].to_vec());
                folded.push(Part::Loop(round, Repeat::Times(count.into())));
                rest = &rest[period * count..];
            }
            None => {
                folded.push(first.clone());
                rest = &rest[1..];
            }
        }
    }
    if folded.len() < parts.len() { with_repeats_folded(system, folded) } else { folded }
}

/// The shortest period that has a loop and is repeated at the front of `parts`, with its count.
fn leading_repeat(system: &System, parts: &[Part]) -> Option<(usize, usize)> {
    if system.kind() == Kind::Mealy && !is_input(system, parts.first()?.first_step()?) {
        return None;
    }
    let longest = LONGEST_PERIOD.min(parts.len() / 2);
    let first_loop = parts[..longest].iter().position(|part| matches!(part, Part::Loop(..)))?;
    (first_loop + 1..=longest).find_map(|period| {
        let count = parts.chunks(period).take_while(|round| **round == parts[..period]).count();
        (count > 1).then_some((period, count))
    })
}

/// The last round of a Mealy loop is followed by another input than the others, so a run has it in
/// the next row; here it is counted with the loop.
fn with_whole_mealy_loops(system: &System, segments: &[Segment]) -> Vec<Segment> {
    let states =
        |steps: &[Step]| steps.iter().map(|it| system.edge(it.edge).source).collect::<Vec<_>>();
    let mut shown = Vec::<Segment>::new();
    for mut segment in segments.iter().cloned() {
        if !segment.inner.is_empty() {
            let parts = with_whole_mealy_loops(system, &segment.parts());
            segment = Segment::of_parts(parts, segment.repeat);
        }
        if let Some(Segment { steps: round, repeat: Repeat::Times(count), inner, .. }) =
            shown.last_mut()
            && inner.is_empty()
            && segment.inner.is_empty()
            && system.kind() == Kind::Mealy
            && segment.repeat == Repeat::ONCE
            && states(&segment.steps).starts_with(&states(round))
        {
            *count += 1;
            segment.steps.drain(..round.len());
        }
        shown.extend((!segment.steps.is_empty()).then_some(segment));
    }
    shown
}
