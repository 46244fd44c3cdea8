//! Checking that a run passes every guard, in all rounds of the loops around it.

use cltl_syntax::{Constraint, Int};

use super::ramp::{Ramp, first_gap};
use super::shape::{Loop, Shape};
use super::values::Drift;
use super::{RunError, Trace};
use crate::{CounterId, Guard, Repeat, Step};

/// The outer rounds that are looked at one by one, for all guards of a run together.
const MOST_SINGLE_ROUNDS: usize = 5_000;

impl Trace<'_> {
    /// The values after the last step.
    pub(super) fn pass_guards(&self) -> Result<Vec<Int>, RunError> {
        let mut pass =
            Pass { trace: self, values: self.first.clone(), around: Vec::new(), single_rounds: 0 };
        for (segment, shape) in self.segments.parts.iter().enumerate() {
            pass.over(shape).map_err(|(step, fault)| match fault {
                Fault::FailsIn(round) => RunError::Guard { segment, step, round: round + 1 },
                Fault::Undecided => RunError::Undecided { segment, step },
            })?;
        }
        Ok(pass.values)
    }
}

enum Fault {
    /// The round, counted from 0, of the outermost loop in question.
    FailsIn(Int),
    Undecided,
}

impl Fault {
    fn with_round(self, change: impl Fn(Int) -> Int) -> Self {
        if let Self::FailsIn(round) = self { Self::FailsIn(change(round)) } else { self }
    }
}

/// The rounds of a loop from its second on. Over them each counter moves evenly.
struct LaterRounds<'a> {
    count: Repeat,
    drift: &'a Drift,
}

/// A walk through the first and the second round of each loop. The second stands for all later ones.
struct Pass<'a> {
    trace: &'a Trace<'a>,
    values: Vec<Int>,
    /// The loops in whose second round the walk is, outermost first.
    around: Vec<LaterRounds<'a>>,
    single_rounds: usize,
}

/// A constraint over the rounds of several loops. It holds where its excess is at least 0.
#[derive(Clone)]
struct Plane {
    /// In the first of the rounds of each loop.
    excess: Int,
    /// What a round of each loop adds to it.
    slopes: Vec<Int>,
}

impl<'a> Pass<'a> {
    /// An error names the step.
    fn over(&mut self, shape: &'a Shape<'a>) -> Result<(), (usize, Fault)> {
        match shape {
            Shape::Row(row) => (row.from..)
                .zip(row.steps)
                .try_for_each(|(index, step)| self.take(step).map_err(|fault| (index, fault))),
            Shape::Sequence(it) => it.parts.iter().try_for_each(|part| self.over(part)),
            Shape::Loop(it) => self.over_loop(it),
        }
    }

    fn over_loop(&mut self, it: &'a Loop<'a>) -> Result<(), (usize, Fault)> {
        // Inside later rounds, a fault counts those. Otherwise it comes to count this loop's.
        let is_outermost = self.around.is_empty();
        let counted = |(step, fault): (usize, Fault), round: fn(Int) -> Int| {
            (step, if is_outermost { fault.with_round(round) } else { fault })
        };
        self.over(&it.round).map_err(|fault| counted(fault, |_| Int::ZERO))?;
        if it.rounds != Repeat::ONCE {
            self.around.push(LaterRounds { count: it.rounds.without(&Int::ONE), drift: &it.drift });
            self.over(&it.round).map_err(|fault| counted(fault, |later| later + 1))?;
            self.around.pop();
            it.rounds.times().inspect(|&count| it.drift.advance(&mut self.values, &(count - 2)));
        }
        Ok(())
    }

    fn take(&mut self, step: &Step) -> Result<(), Fault> {
        let action = self.trace.action(step);
        if !self.around.is_empty() {
            self.check(action.when())?;
            action.update(&mut self.values);
            return self.check(action.guard());
        }
        // A blocked configuration stays blocked. So if a step passes this test the first time, every
        // later step is the same deadlock loop, or else fails its own guard.
        let edge = self.trace.system.edge(step.edge);
        let stutters_too_soon =
            edge.is_deadlock() && !self.trace.enabled_edges(edge.source, &self.values).is_empty();
        let passes = !stutters_too_soon && action.fire(&mut self.values);
        if passes { Ok(()) } else { Err(Fault::FailsIn(Int::ZERO)) }
    }

    fn check(&mut self, guard: &Guard) -> Result<(), Fault> {
        if *guard == Guard::ALWAYS {
            return Ok(());
        }
        let excess = |it: &Constraint<CounterId>| it.sum(|c| &self.values[c.index()]) - &it.bound;
        let slope = |it: &Constraint<CounterId>, of: &LaterRounds<'_>| it.sum(|&c| of.drift.at(c));
        if let [only] = &self.around[..] {
            let ramp = |it: &_| Ramp { value: excess(it), slope: slope(it, only) };
            let gap = first_gap(&each(guard.alternatives(), ramp), &only.count);
            return gap.map_or(Ok(()), |round| Err(Fault::FailsIn(round)));
        }
        let plane = |it: &_| Plane {
            excess: excess(it),
            slopes: self.around.iter().map(|of| slope(it, of)).collect(),
        };
        let counts: Vec<_> = self.around.iter().map(|it| it.count.clone()).collect();
        self.cover(each(guard.alternatives(), plane), &counts)
    }

    /// Checks that in each combination of rounds, all planes of some alternative hold.
    fn cover(&mut self, mut planes: Vec<Vec<Plane>>, counts: &[Repeat]) -> Result<(), Fault> {
        let (mut done, inner) = (Int::ZERO, &counts[1..]);
        loop {
            let left = counts[0].without(&done);
            let at_worst = each(&planes, |it| it.in_worst_inner_rounds(inner));
            let Some(gap) = first_gap(&at_worst, &left) else { return Ok(()) };
            done += &gap;
            // A lone alternative fails where one of its planes does.
            if inner.is_empty() || planes.len() <= 1 {
                return Err(Fault::FailsIn(done));
            }

            // In this round the alternatives must take turns. If they also do with each plane at
            // its worst until the next plane flips, all those rounds are done at once.
            self.single_rounds += 1;
            if self.single_rounds > MOST_SINGLE_ROUNDS {
                return Err(Fault::Undecided);
            }
            planes = each(&planes, |it| it.after(&gap));
            let flips = at_worst.iter().flatten().filter_map(Ramp::flip).filter(|it| *it > gap);
            let calm = flips.chain(left.times().cloned()).min().map(|end| end - &gap);
            let mut covered = calm.map_or(Repeat::Forever, Repeat::Times);
            if self.cover(each(&planes, |it| it.in_worst_of(&covered)), inner).is_err() {
                covered = Repeat::ONCE;
                self.cover(each(&planes, |it| it.in_worst_of(&covered)), inner)
                    .map_err(|fault| fault.with_round(|_| done.clone()))?;
            }
            let Some(covered) = covered.times() else { return Ok(()) };
            planes = each(&planes, |it| it.after(covered));
            done += covered;
        }
    }
}

fn each<A, B>(alternatives: &[Vec<A>], convert: impl Fn(&A) -> B) -> Vec<Vec<B>> {
    alternatives.iter().map(|all| all.iter().map(&convert).collect()).collect()
}

impl Plane {
    /// The same plane, so many rounds of the outermost loop later.
    fn after(&self, rounds: &Int) -> Self {
        Self { excess: &self.excess + &self.slopes[0] * rounds, slopes: self.slopes.clone() }
    }

    /// Over the outermost loop, with each inner one where the excess is least.
    fn in_worst_inner_rounds(&self, inner: &[Repeat]) -> Ramp {
        let falls = self.slopes[1..].iter().zip(inner).map(|(slope, count)| fall(slope, count));
        match falls.sum::<Option<Int>>() {
            Some(fall) => Ramp { value: &self.excess + fall, slope: self.slopes[0].clone() },
            None => Ramp::NEVER,
        }
    }

    /// Over the inner loops, in that of so many outermost rounds where the excess is least.
    fn in_worst_of(&self, rounds: &Repeat) -> Self {
        let slopes = &self.slopes[1..];
        match fall(&self.slopes[0], rounds) {
            Some(fall) => Self { excess: &self.excess + fall, slopes: slopes.to_vec() },
            None => Self { excess: Int::NEG_ONE, slopes: vec![Int::ZERO; slopes.len()] },
        }
    }
}

/// The least that a slope adds within so many rounds; `None` if it falls without end.
fn fall(slope: &Int, rounds: &Repeat) -> Option<Int> {
    if *slope >= Int::ZERO { Some(Int::ZERO) } else { Some(slope * (rounds.times()? - 1)) }
}
