//! Guesses at a witness whose parameters are nearer to 0: four processes in place of thirteen.
//!
//! Parameters are tied to each other by the condition of the start, as in `n > 3t`, and to the counts
//! of the loops. So a guess lowers several at once, in a direction that the start allows, and shortens
//! the run to match. Bisection then goes as far in that direction as it can.

use cltl_syntax::{Constraint, Int};
use counter_system::{Condition, CounterId, Repeat, Run};

use super::Shrinker;
use super::condensing::without_blocked_steps;

/// One move in a direction lowers all parameters together by at most this much.
const LONGEST_DIRECTION: usize = 12;
const MOST_DIRECTIONS: usize = 48;
/// The comparisons with terms that the search for directions may make.
const MOST_SEARCH_WORK: usize = 100_000;
/// The shortest directions are also tried with loops or steps taken out, in so many ways in all.
const MOST_SHORTENED_GUESSES: usize = 96;

/// What one move adds to each of the run's parameters.
type Direction = Vec<Int>;

/// How a guess shortens the run for each move of the parameters.
enum Shortening {
    /// Steps that the guards no longer allow are left out.
    BlockedSteps,
    /// Each of these segments loses a round.
    Rounds(Vec<usize>),
    /// A step is left out; this is its segment and its index there.
    Step(usize, usize),
}

impl Shrinker<'_> {
    pub(super) fn lower_parameters(&mut self) -> Option<bool> {
        if self.best.parameters.iter().all(|(_, value)| value.is_zero()) {
            return Some(false);
        }
        let system = &self.problem.system;
        let start = system.start_condition(system.starts().get(self.best.start)?);
        let directions = DirectionSearch::run(start.condition(), &self.best.parameters);
        for direction in &directions {
            if self.move_parameters(direction, &Shortening::BlockedSteps)? {
                return Some(true);
            }
        }
        let shortenings = shortenings(&self.best);
        let guesses = directions.iter().flat_map(|direction| {
            shortenings.iter().map(move |shortening| (direction, shortening))
        });
        for (direction, shortening) in guesses.take(MOST_SHORTENED_GUESSES) {
            if self.move_parameters(direction, shortening)? {
                return Some(true);
            }
        }
        Some(false)
    }

    fn move_parameters(&mut self, direction: &Direction, shortening: &Shortening) -> Option<bool> {
        let (system, old) = (&self.problem.system, self.best.clone());
        let moved = |moves: &Int| {
            let mut run = old.clone();
            for ((_, value), amount) in run.parameters.iter_mut().zip(direction) {
                *value += amount * moves;
            }
            match shortening {
                Shortening::BlockedSteps => {
                    run = without_blocked_steps(system, &run).unwrap_or(run)
                }
                Shortening::Rounds(segments) => {
                    for &segment in segments {
                        if let Repeat::Times(count) = &mut run.segments[segment].repeat {
                            *count = (&*count - moves).max(Int::ZERO);
                        }
                    }
                }
                Shortening::Step(segment, step) => drop(run.segments[*segment].steps.remove(*step)),
            }
            run.folded(system)
        };
        // No parameter goes past 0, so each accepted guess lowers the sum of their sizes.
        let lowered = old.parameters.iter().zip(direction).filter(|(_, amount)| !amount.is_zero());
        let most_moves = lowered.map(|((_, value), amount)| -value / amount).min()?;
        let moves = self.greatest_saving(most_moves + 1, moved)?;
        if !moves.is_zero() {
            self.best = moved(&moves);
        }
        Some(!moves.is_zero())
    }
}

/// All loops, each alone, each two, and each step outside the loops.
fn shortenings(run: &Run) -> Vec<Shortening> {
    let (mut loops, mut steps) = (Vec::new(), Vec::new());
    for (index, segment) in run.segments.iter().enumerate() {
        if segment.repeat == Repeat::ONCE && segment.inner.is_empty() {
            steps.extend((0..segment.steps.len()).map(|step| Shortening::Step(index, step)));
        } else if segment.repeat != Repeat::Forever {
            loops.push(index);
        }
    }
    let mut all = Vec::new();
    if loops.len() > 2 {
        all.push(Shortening::Rounds(loops.clone()));
    }
    all.extend(loops.iter().map(|&one| Shortening::Rounds(vec![one])));
    for (place, &one) in loops.iter().enumerate().take(MOST_SHORTENED_GUESSES) {
        all.extend(loops[..place].iter().map(|&other| Shortening::Rounds(vec![other, one])));
    }
    all.extend(steps);
    all
}

/// Finds the directions in which one move keeps the condition of the start, shortest first.
struct DirectionSearch<'a> {
    condition: &'a Condition,
    parameters: &'a [(CounterId, Int)],
    /// The direction that is being built.
    partial: Direction,
    found: Vec<Direction>,
    work_left: usize,
    /// The work of one look at the condition.
    size: usize,
}

impl<'a> DirectionSearch<'a> {
    fn run(condition: &'a Condition, parameters: &'a [(CounterId, Int)]) -> Vec<Direction> {
        let mut search = Self {
            condition,
            parameters,
            partial: vec![Int::ZERO; parameters.len()],
            found: Vec::new(),
            work_left: MOST_SEARCH_WORK,
            size: 1 + condition.leaves().map(|leaf| leaf.terms.len()).sum::<usize>(),
        };
        (1..=LONGEST_DIRECTION).try_for_each(|length| search.extend(0, length));
        search.found
    }

    /// Takes `length` more off the parameters from index `first` on. `None` ends the search.
    fn extend(&mut self, first: usize, length: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(self.size)?;
        let may_hold = |leaf: &_| Some(self.greatest_sum(leaf, first, length) >= leaf.bound);
        if self.condition.truth(&may_hold) != Some(true) {
            return Some(());
        }
        if length == 0 {
            self.found.push(self.partial.clone());
            return (self.found.len() < MOST_DIRECTIONS).then_some(());
        }
        for index in first..self.parameters.len() {
            let sign = (&self.parameters[index].1 + &self.partial[index]).signum();
            if !sign.is_zero() {
                self.partial[index] -= &sign;
                self.extend(index, length - 1)?;
                self.partial[index] += sign;
            }
        }
        Some(())
    }

    /// An upper bound on the sum in `leaf`, once `length` more is taken off from index `first` on.
    fn greatest_sum(&self, leaf: &Constraint<CounterId>, first: usize, length: usize) -> Int {
        let (mut sum, mut best_gain) = (Int::ZERO, Int::ZERO);
        for (factor, counter) in &leaf.terms {
            // A run lists its parameters in order.
            let Ok(index) = self.parameters.binary_search_by_key(counter, |entry| entry.0) else {
                continue;
            };
            let value = &self.parameters[index].1 + &self.partial[index];
            if index >= first {
                best_gain = best_gain.max(-factor * value.signum());
            }
            sum += factor * value;
        }
        sum + best_gain * length
    }
}
