//! Checking that a run follows the edges of its system.

use cltl_syntax::Int;

use crate::{Kind, Repeat, Run, Segment, StateId, System, limits};

/// Why a [`Run`] is no run of a system. Segments and steps are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The segments do not spell an infinite sequence.
    #[error(
        "each segment needs a step and a positive count, and exactly the last repeats for ever"
    )]
    Shape,
    /// The run does not begin as the system allows.
    #[error("the run does not begin in an initial state")]
    Start,
    /// A step names an edge or a proposition that the system does not offer.
    #[error("step {step} of segment {segment} is not in the model")]
    Foreign {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
    },
    /// A step does not lead to the position after it.
    #[error("the edge of step {step} of segment {segment} does not lead to the next step")]
    Disconnected {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
    },
    /// A guard fails.
    #[error("a guard fails at step {step} of segment {segment}, in round {round}")]
    Guard {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
        /// The round of the segment, counted from 1.
        round: Int,
    },
    /// The run is finite, and might end where no infinite run goes on.
    #[error("the run has no last loop, and the model can get stuck")]
    MayGetStuck,
    /// An inner loop is malformed.
    #[error(
        "each inner loop of segment {segment} needs a range of its steps and a positive count, and \
         the ranges must be disjoint or nest, at most {} deep",
        limits::LOOP_NESTING
    )]
    InnerLoop {
        /// The segment.
        segment: usize,
    },
    /// The evaluator cannot tell whether a guard holds in all rounds of loops inside loops; or the
    /// step begins a loop that never moves linearly and is too long to write out. This alone leaves
    /// it open whether the run is one of the system.
    #[error("cannot tell whether step {step} of segment {segment} can be taken in every round")]
    Undecided {
        /// The segment.
        segment: usize,
        /// The step in it.
        step: usize,
    },
}

/// The state after the last step.
pub(super) fn check_path(system: &System, run: &Run) -> Result<StateId, RunError> {
    let finite = match run.segments.split_last() {
        _ if run.is_finite() => &run.segments,
        Some((last, finite)) if last.repeat == Repeat::Forever => finite,
        _ => return Err(RunError::Shape),
    };
    let positive = |segment: &Segment| segment.repeat.times().is_some_and(|it| *it > Int::ZERO);
    let has_steps = run.segments.iter().all(|segment| !segment.steps.is_empty());
    if !finite.iter().all(positive) || !has_steps {
        return Err(RunError::Shape);
    }
    if run.is_finite() && !system.is_never_stuck() {
        return Err(RunError::MayGetStuck);
    }
    let mut state = system.starts.get(run.start).ok_or(RunError::Start)?.state;
    let mut broken = RunError::Start;
    for (segment, Segment { steps, repeat, inner }) in run.segments.iter().enumerate() {
        let first = state;
        for (step, taken) in steps.iter().enumerate() {
            let offered = |p: &crate::PropId| {
                system.kind == Kind::Universal && p.index() < system.propositions.len()
            };
            let edge = system.edges.get(taken.edge.index());
            let edge = edge.filter(|_| taken.chosen.iter().all(offered));
            let edge = edge.ok_or(RunError::Foreign { segment, step })?;
            if edge.source != state {
                return Err(broken);
            }
            (state, broken) = (edge.target, RunError::Disconnected { segment, step });
        }
        if *repeat != Repeat::ONCE && state != first {
            return Err(broken);
        }
        if !run.segments[segment].is_well_nested() {
            return Err(RunError::InnerLoop { segment });
        }
        let edge = |step: usize| system.edge(steps[step].edge);
        let mut repeated = inner.iter().filter(|it| !it.repeat.is_one());
        if let Some(open) = repeated.find(|it| edge(it.to - 1).target != edge(it.from).source) {
            return Err(RunError::Disconnected { segment, step: open.to - 1 });
        }
    }
    Ok(state)
}
