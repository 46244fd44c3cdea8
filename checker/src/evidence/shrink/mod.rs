//! Making a witness easier to read. Each change is a guess, kept only if the evaluator accepts it.

mod condensing;
mod inner_loops;
mod slack;

use cltl_syntax::Int;
use counter_system::{Kind, Repeat, Run, Segment, StateId, Step, System};
use flatmc_backends::Cancel;

use crate::problem::Problem;
use condensing::condensed;

/// The evaluator's work on all guesses, as steps × subformulas: a few hundredths of a second.
const MOST_WORK: usize = 1_500_000;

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
    let mut shrinker = Shrinker { problem, cancel, best: run, work_left: MOST_WORK };
    shrinker.cut_coarsely();
    while shrinker.improve() == Some(true) {}
    shrinker.best
}

/// Its methods tell whether they made the run simpler, and give `None` when work or time is up.
struct Shrinker<'a> {
    problem: &'a Problem,
    cancel: &'a Cancel,
    best: Run,
    work_left: usize,
}

/// A segment, and a step in it.
type Place = (usize, usize);

impl Shrinker<'_> {
    /// Steps that take a long run of a net most of the way, for few evaluations.
    fn cut_coarsely(&mut self) -> Option<()> {
        if self.problem.system.stutters_when_blocked() {
            self.cut_tail()?;
        }
        let mut chunk = self.best.written_steps() / 2;
        while self.problem.system.states().len() == 1 && chunk > 1 {
            if let Some(guess) = condensed(self.problem, &self.best) {
                self.offer(guess.segments)?;
            }
            self.cut_chunks(chunk)?;
            chunk = chunk.min(self.best.written_steps()) / 2;
        }
        Some(())
    }

    /// Ends the run where the formula is settled. That stays so for a longer prefix, so it bisects.
    fn cut_tail(&mut self) -> Option<bool> {
        let old = self.best.clone();
        let places = places(&old.segments);
        let prefix = |length: usize| {
            let (segment, step) = places[length];
            let row = Segment::new(old.segments[segment].steps[..step].to_vec(), Repeat::ONCE);
            old.with_segments([&old.segments[..segment], &[row]].concat())
                .folded(&self.problem.system)
        };
        // A run that ends in a deadlock reads better with it.
        let ends_blocked = old
            .segments
            .last()?
            .steps
            .iter()
            .all(|it| self.problem.system.edge(it.edge).is_deadlock());
        let (mut fails_below, mut works) =
            (0, places.len().checked_sub(1 + usize::from(ends_blocked))?);
        if !self.passes(&prefix(works))? {
            return Some(false);
        }
        let mut guess = works.saturating_sub(1);
        while fails_below < works {
            if self.passes(&prefix(guess))? {
                works = guess
            } else {
                fails_below = guess + 1
            }
            guess = (fails_below + works) / 2;
        }
        self.offer(prefix(works).segments)
    }

    /// Leaves out stretches of so many steps, from the end backwards.
    fn cut_chunks(&mut self, length: usize) -> Option<()> {
        let mut end = usize::MAX;
        loop {
            let (old, places) = (self.best.segments.clone(), places(&self.best.segments));
            end = end.min(places.len().saturating_sub(1));
            let Some(begin) = end.checked_sub(length) else { return Some(()) };
            self.offer(without(&old, places[begin], places[end]))?;
            end = begin;
        }
    }

    fn improve(&mut self) -> Option<bool> {
        Some(
            self.simplify_inner_loops()?
                || self.end_earlier()?
                || self.cut_cycle()?
                || self.lower_counts()?
                || self.drop_choice()?,
        )
    }

    fn passes(&mut self, run: &Run) -> Option<bool> {
        let size = run.written_steps()
            + 8 * run.segments.len()
            + self.problem.system.counters().len() / 16;
        self.work_left = self.work_left.checked_sub(size * self.problem.formula.nodes().len())?;
        (!self.cancel.is_cancelled()).then(|| self.problem.is_witness(run))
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

    /// Stays for ever in an inner loop, or in a cycle within a segment.
    fn end_earlier(&mut self) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.segments.clone());
        for (index, segment) in old.iter().enumerate() {
            for to in 1..=segment.steps.len() {
                self.work_left = self.work_left.checked_sub(to)?;
                let end = system.edge(segment.steps[to - 1].edge).target;
                for from in (0..to).filter(|&it| source(system, &segment.steps[it]) == end) {
                    let stem = Segment::new(segment.steps[..from].to_vec(), Repeat::ONCE);
                    let cycle = Segment::new(segment.steps[from..to].to_vec(), Repeat::Forever);
                    if self.offer([&old[..index], &[stem, cycle]].concat())? {
                        return Some(true);
                    }
                }
            }
        }
        Some(false)
    }

    /// Leaves out what lies between two visits of a state, longest stretches first.
    fn cut_cycle(&mut self) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.segments.clone());
        let places = places(&old);
        let state = |(segment, step): Place| source(system, &old[segment].steps[step]);
        for (index, &from) in places.iter().enumerate() {
            self.work_left = self.work_left.checked_sub(places.len())?;
            for &to in places[index + 1..].iter().rev().filter(|&&to| state(to) == state(from)) {
                if self.offer(without(&old, from, to))? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    /// Lowers one count, or else two or three by the same amount, as one loop often undoes another.
    fn lower_counts(&mut self) -> Option<bool> {
        let segments = &self.best.segments;
        let loops: Vec<_> = (0..segments.len())
            .filter(|&it| segments[it].repeat.times().is_some_and(|it| !it.is_one()))
            .collect();
        let mut groups: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in 0..3 {
            self.work_left = self.work_left.checked_sub(groups.len() * loops.len())?;
            let grow = |group: &Vec<usize>| {
                let later = loops.iter().filter(|&it| Some(it) > group.last());
                later.map(|&it| [&group[..], &[it]].concat()).collect::<Vec<_>>()
            };
            groups = groups.iter().flat_map(grow).collect();
            for group in &groups {
                if self.lower(group)? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn lower(&mut self, group: &[usize]) -> Option<bool> {
        let old = self.best.clone();
        let less = |saving: &Int| {
            let mut run = old.clone();
            for &index in group {
                if let Repeat::Times(count) = &mut run.segments[index].repeat {
                    *count -= saving;
                }
            }
            run
        };
        let least = group.iter().filter_map(|&it| old.segments[it].repeat.times()).min()?;
        let saving = self.greatest_saving(least.clone(), less)?;
        Some(!saving.is_zero() && self.offer(less(&saving).segments)?)
    }

    /// Bisection finds the greatest saving below `fails` if all smaller ones work, and otherwise some
    /// that does.
    fn greatest_saving(&mut self, mut fails: Int, less: impl Fn(&Int) -> Run) -> Option<Int> {
        // Most counts are forced, which the first guess shows.
        let (mut works, mut guess) = (Int::ZERO, Int::ONE);
        while works < guess && guess < fails {
            *(if self.passes(&less(&guess))? { &mut works } else { &mut fails }) = guess.clone();
            guess = (&works + &fails) / 2;
        }
        Some(works)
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

fn places(segments: &[Segment]) -> Vec<Place> {
    let of = |(index, it): (usize, &Segment)| (0..it.steps.len()).map(move |step| (index, step));
    segments.iter().enumerate().flat_map(of).collect()
}

fn source(system: &System, step: &Step) -> StateId {
    system.edge(step.edge).source
}

/// The segments without the steps from `from` to just before `to`. Within one loop they go from
/// each round. Otherwise a loop is left in its first round, or entered in the middle of one.
fn without(segments: &[Segment], from: Place, to: Place) -> Vec<Segment> {
    let (first, last) = (&segments[from.0], &segments[to.0]);
    let joint = [&first.steps[..from.1], &last.steps[to.1..]].concat();
    let middle = match &last.repeat {
        _ if from.0 == to.0 => vec![Segment::new(joint, last.repeat.clone())],
        Repeat::Times(count) => vec![
            Segment::new(joint, Repeat::ONCE),
            Segment::new(last.steps.clone(), Repeat::Times(count - 1)),
        ],
        Repeat::Forever => vec![Segment::new(joint, Repeat::ONCE), last.clone()],
    };
    [&segments[..from.0], &middle, &segments[to.0 + 1..]].concat()
}
