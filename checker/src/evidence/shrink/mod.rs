//! Making a witness easier to read. Each change is a guess, kept only if the evaluator accepts it.

mod condensing;
mod counts;
mod cutting;
mod inner_loops;
mod parameters;
mod slack;

use cltl_syntax::Int;
use counter_system::{Action, CounterId, Kind, Repeat, Run, Segment, StateId, Step, System};
use flatmc_backends::Cancel;

use crate::problem::Problem;
use condensing::condensed;

/// The evaluator's work on all guesses, as steps × subformulas: a few hundredths of a second.
const MOST_WORK: usize = 1_500_000;
/// So much is done however slow the machine is, so that small witnesses always come out the same.
const SURE_WORK: usize = 50_000;

/// The same for lower parameters. It is apart, as a long run can use up all other work.
const MOST_WORK_ON_PARAMETERS: usize = 500_000;

/// A run with fewer steps than this is quick to evaluate as it is.
const LONG_RUN: usize = 100;

/// A folded witness that is made from a long `run` before that is ever evaluated.
pub(super) fn shorter_witness(problem: &Problem, run: &Run) -> Option<Run> {
    if run.written_steps() < LONG_RUN {
        return None;
    }
    // An engine reads a position by taking the edge that leaves it, which is often needless.
    let mut without_last = run.clone();
    if let Some(row) = without_last
        .segments
        .last_mut()
        .filter(|it| it.repeat == Repeat::ONCE && it.steps.len() > 1)
    {
        row.steps.pop();
    }
    let guess = condensed(problem, &without_last)?.folded(&problem.system);
    problem.is_witness(&guess).then_some(guess)
}

/// `run` is a folded witness, and so is the result.
pub(crate) fn shrink(problem: &Problem, run: Run, cancel: &Cancel) -> Run {
    let patience = cancel.child(crate::shares::time::SHRINKING);
    let mut shrinker = Shrinker {
        problem,
        cancel,
        patience,
        best: run,
        work_given: MOST_WORK,
        work_left: MOST_WORK,
    };
    shrinker.cut_coarsely();
    while shrinker.improve() == Some(true) {}
    (shrinker.work_given, shrinker.work_left) = (MOST_WORK_ON_PARAMETERS, MOST_WORK_ON_PARAMETERS);
    while shrinker.lower_parameters() == Some(true) {
        while shrinker.lower_parameters() == Some(true) {}
        // Lower parameters often need fewer steps, and fewer steps lower parameters.
        while shrinker.improve() == Some(true) {}
    }
    shrinker.best
}

/// Its methods tell whether they made the run simpler, and give `None` when work or time is up.
struct Shrinker<'a> {
    problem: &'a Problem,
    cancel: &'a Cancel,
    patience: Cancel,
    best: Run,
    work_given: usize,
    work_left: usize,
}

impl Shrinker<'_> {
    fn improve(&mut self) -> Option<bool> {
        Some(
            self.simplify_inner_loops()?
                || self.end_earlier()?
                || self.cut_cycle()?
                || self.shorten_loop()?
                || self.lower_counts()?
                || self.drop_choice()?,
        )
    }

    fn passes(&mut self, run: &Run) -> Option<bool> {
        let size = run.written_steps()
            + 8 * run.segments.len()
            + self.problem.system.counters().len() / 16;
        self.work_left = self.work_left.checked_sub(size * self.problem.formula.nodes().len())?;
        // Large guards and inner loops make a step dearer than it is counted, so there is a clock too.
        let is_overdue =
            self.work_given - self.work_left > SURE_WORK && self.patience.is_cancelled();
        (!self.cancel.is_cancelled() && !is_overdue).then(|| self.problem.is_witness(run))
    }

    fn offer(&mut self, segments: Vec<Segment>) -> Option<bool> {
        let run = self.best.with_segments(segments).folded(&self.problem.system);
        let measure = |run: &Run| {
            let choices = run.segments.iter().flat_map(|it| &it.steps).map(|it| it.chosen.len());
            (run.written_steps(), run.prefix_length(), choices.sum::<usize>())
        };
        self.work_left = self.work_left.checked_sub(run.written_steps())?;
        let better = measure(&run) < measure(&self.best) && self.passes(&run)?;
        if better {
            self.best = run;
        }
        Some(better)
    }

    fn drop_choice(&mut self) -> Option<bool> {
        let system = &self.problem.system;
        let old = self.best.segments.clone();
        let mut improved = false;
        for proposition in system.propositions().filter(|_| system.kind() == Kind::Universal) {
            for (index, segment) in old.iter().enumerate() {
                for step in 0..segment.steps.len() {
                    let mut segments = self.best.segments.clone();
                    self.work_left = self.work_left.checked_sub(self.best.written_steps())?;
                    // An accepted guess is folded, which can move the steps.
                    let Some(it) = segments.get_mut(index).and_then(|it| it.steps.get_mut(step))
                    else {
                        continue;
                    };
                    if it.chosen.contains(&proposition) {
                        *it = Step::choosing(
                            it.edge,
                            it.chosen.iter().copied().filter(|&p| p != proposition),
                        );
                        improved |= self.offer(segments)?;
                    }
                }
            }
        }
        Some(improved)
    }
}

fn source(system: &System, step: &Step) -> StateId {
    system.edge(step.edge).source
}

/// What an action adds to each counter that it updates; `None` if it does anything but add constants.
fn increments(action: &Action) -> Option<Vec<(CounterId, Int)>> {
    let assignments = action.assignments().into_iter();
    assignments
        .map(|(counter, value)| Some((counter, value.as_increment_of(&counter)?.clone())))
        .collect()
}
