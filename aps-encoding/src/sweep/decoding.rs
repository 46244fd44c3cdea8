//! The moves that a query offers, and the run that a model makes of them.

use cltl_syntax::Int;
use counter_system::{CounterId, PropId, Repeat, Run, Segment, Step};

use super::firing::Count;
use super::labels::Ending;
use super::plan::Plan;
use crate::query::{Model, TermId};

/// The paper's schema has a long loop as its first round, the rounds between, and its last round.
const COPIES_OF_A_LOOP: usize = 3;

/// A witness that sweeps have found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SweptRun {
    /// The run. In its last loop, each move is written out as often as it is taken.
    pub run: Run,
    /// A depth at which the paper's query has this witness too. It is seldom the least.
    pub depth: usize,
}

/// One move of one sweep.
#[derive(Debug)]
pub(super) struct Occurrence {
    /// Its place in the plan.
    pub(super) action: usize,
    pub(super) count: Count,
    pub(super) in_loop: TermId,
    /// In a universal system, whether each proposition holds.
    pub(super) chosen: Vec<(PropId, TermId)>,
}

/// A model, with the truth of every term.
pub(super) struct Solution<'a> {
    pub(super) model: &'a Model,
    pub(super) truths: Vec<bool>,
}

impl Solution<'_> {
    pub(super) fn holds(&self, term: TermId) -> bool {
        self.truths[term.index()]
    }

    pub(super) fn rounds(&self, count: &Count) -> Int {
        count
            .rounds
            .as_ref()
            .map_or_else(|| self.holds(count.taken).into(), |it| self.model.sum(it))
    }

    pub(super) fn run(
        &self,
        plan: &Plan,
        (start, parameters): (usize, Vec<(CounterId, Int)>),
        occurrences: &[Occurrence],
        ending: Ending,
    ) -> Option<SweptRun> {
        let system = &plan.shared.instance.system;
        let (mut segments, mut last_loop) = (Vec::<Segment>::new(), Vec::new());
        let (mut state, mut depth) = (system.starts()[start].state, 0);
        for occurrence in occurrences.iter().filter(|it| self.holds(it.count.taken)) {
            let (action, rounds) = (&plan.moves[occurrence.action], self.rounds(&occurrence.count));
            let chosen = || occurrence.chosen.iter().filter(|it| self.holds(it.1)).map(|it| it.0);
            let steps = action.edges.iter().map(|&edge| Step::choosing(edge, chosen()));
            state = action.target;
            if self.holds(occurrence.in_loop) {
                last_loop
                    .extend(steps.cycle().take(action.edges.len() * usize::try_from(rounds).ok()?));
                continue;
            }
            let copies =
                usize::try_from(&rounds).map_or(COPIES_OF_A_LOOP, |it| it.min(COPIES_OF_A_LOOP));
            depth += copies * action.edges.len();
            match segments.last_mut() {
                Some(row) if row.repeat == Repeat::ONCE && rounds.is_one() => {
                    row.steps.extend(steps)
                }
                _ => segments.push(Segment::new(steps, Repeat::Times(rounds))),
            }
        }
        if self.holds(ending.stops) && self.holds(ending.is_deadlock) {
            last_loop.push(system.deadlock_loop(state)?.into());
        }
        // The end of a finite run is a position too. So is the first visit of the last loop's start,
        // which may have labels that the later visits lack.
        depth += last_loop.len() + 1;
        let run = if last_loop.is_empty() {
            Run::finite(start, segments)
        } else {
            segments.push(Segment::new(last_loop, Repeat::Forever));
            Run::new(start, segments)
        };
        Some(SweptRun { run: run.with_parameters(parameters), depth })
    }
}
