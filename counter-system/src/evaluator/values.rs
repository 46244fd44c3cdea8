//! The counters around the segments of a run.

use cltl_syntax::Int;

use super::linearization::Linearization;
use crate::{Repeat, Run, Segment, System};

/// The counters around one segment. Each list is indexed by counter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SegmentValues {
    /// The position of the segment's first step.
    pub position: Int,
    /// The values at that position.
    pub entry: Vec<Int>,
    /// The values after one round. Resets have taken effect by then.
    pub second: Vec<Int>,
    /// What a second round adds. So does each further one, unless the segment has
    /// [general assignments](crate::Action::general_assignments); then only
    /// [`values_at`](crate::Trace::values_at) knows the later rounds.
    pub drift: Vec<Int>,
    /// The values after the last round, unless there is none.
    pub exit: Option<Vec<Int>>,
}

pub(super) fn around_segments(
    system: &System,
    run: &Run,
    values_at: impl Fn(&Int) -> Vec<Int>,
) -> Vec<SegmentValues> {
    let (mut all, mut position) = (Vec::new(), Int::ZERO);
    for segment in &run.segments {
        let length = segment.round_length();
        let after = |rounds: &Int| values_at(&(&position + rounds * &length));
        let (entry, second) = (after(&Int::ZERO), after(&Int::ONE));
        let third = match segment.repeat == Repeat::ONCE {
            true => once_more(system, segment, &second),
            false => after(&2.into()),
        };
        let drift = third.iter().zip(&second).map(|(third, second)| third - second).collect();
        let exit = segment.repeat.times().map(after);
        all.push(SegmentValues { position: position.clone(), entry, second, drift, exit });
        position += segment.repeat.times().map_or(Int::ZERO, |count| count * length);
    }
    all
}

/// The values after a round that the run does not take; the same ones if those cannot be worked out.
fn once_more(system: &System, segment: &Segment, values: &[Int]) -> Vec<Int> {
    let mut linear = Linearization::new(system, values.to_vec());
    linear.push(segment).map_or_else(|_| values.to_vec(), |()| linear.values())
}
