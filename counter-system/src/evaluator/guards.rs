//! Checking that a run passes every guard, in all rounds of the loops around it.
//!
//! With the values of the [history](super::history) in place of the counters, a guard is a condition
//! on the numbers of the rounds. It must hold in the whole box that the loops' counts span.

use cltl_syntax::{Constraint, Int};

use super::history::{Entry, History, Level, Time, Value};
use super::ramp::{Ramp, first_failure};
use super::shape::{Loop, Row, Sequence, Shape};
use crate::{Condition, CounterId, EdgeId, Guard, Repeat, StateId, System};

/// The outer rounds that are looked at one by one, for all guards of a run together.
const MOST_SINGLE_ROUNDS: usize = 5_000;

/// A step that is not known to pass. Of two, the lesser says more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    pub(super) is_undecided: bool,
    /// A position of the step, in the round of its segment in which it fails.
    pub(super) position: Int,
    /// Its index in that segment.
    pub(super) step: usize,
}

pub(super) fn check_guards(
    system: &System,
    run: &Sequence<'_>,
    history: &History,
) -> Result<(), Fault> {
    let mut pass = Pass {
        system,
        values: history.first.iter().collect(),
        pending: &history.entries,
        around: Vec::new(),
        is_blocked: false,
        single_rounds: 0,
        fault: None,
    };
    for (part, position) in run.parts.iter().zip(&run.offsets) {
        pass.over(part, position);
        if let Some(fault) = pass.fault {
            return Err(fault);
        }
    }
    Ok(())
}

/// The edges that can be taken from a configuration, in order, its deadlock loop apart.
pub(super) fn enabled_edges(system: &System, state: StateId, values: &[Int]) -> Vec<EdgeId> {
    let (mut enabled, mut scratch) = (Vec::new(), values.to_vec());
    for &id in system.outgoing(state) {
        let action = system.action(system.edge(id).action);
        if system.edge(id).is_deadlock() || !action.when().holds(values) {
            continue;
        }
        if action.fire(&mut scratch) {
            enabled.push(id);
        }
        for (counter, _) in action.assignments() {
            scratch[counter.index()].clone_from(&values[counter.index()]);
        }
    }
    enabled
}

enum Failure {
    /// The round, counted from 0, of the outermost loop in question.
    InRound(Int),
    Undecided,
}

/// A walk over the written steps.
struct Pass<'a> {
    system: &'a System,
    values: Vec<&'a Value>,
    /// The entries of the history that `values` do not have yet.
    pending: &'a [Entry],
    /// The loops that the walk is in, by level.
    around: Vec<&'a Loop<'a>>,
    /// Whether the run has been seen to be in a deadlock.
    is_blocked: bool,
    single_rounds: usize,
    fault: Option<Fault>,
}

impl<'a> Pass<'a> {
    /// `position` is that of `shape` in the first round of each loop around it.
    fn over(&mut self, shape: &'a Shape<'a>, position: &Int) {
        match shape {
            Shape::Row(row) => self.over_row(row, position),
            Shape::Sequence(sequence) => {
                for (part, offset) in sequence.parts.iter().zip(&sequence.offsets) {
                    self.over(part, &(position + offset));
                }
            }
            Shape::Loop(inner) => {
                self.around.push(inner);
                self.over(&inner.round, position);
                self.around.pop();
            }
        }
    }

    fn over_row(&mut self, row: &Row<'_>, position: &Int) {
        for index in 0..row.steps.len() {
            let Err(failure) = self.take(row, index) else { continue };
            let (mut position, step) = (position + index, row.from + index);
            if let (Failure::InRound(round), Some(outermost)) = (&failure, self.around.first()) {
                position += round * &outermost.round_length;
            }
            // A later step of a loop may fail in an earlier round, so the walk goes on.
            let fault =
                Fault { is_undecided: matches!(failure, Failure::Undecided), position, step };
            if self.fault.as_ref().is_none_or(|known| fault < *known) {
                self.fault = Some(fault);
            }
        }
    }

    fn take(&mut self, row: &Row<'_>, index: usize) -> Result<(), Failure> {
        let edge = self.system.edge(row.steps[index].edge);
        let action = self.system.action(edge.action);
        self.advance(row.before(index));
        // A blocked configuration stays blocked. So only the first deadlock loop needs this test: every
        // later step is the same loop, or else fails its own guard.
        if edge.is_deadlock() && !std::mem::replace(&mut self.is_blocked, true) {
            let values: Vec<_> = self.values.iter().map(|value| value.constant().clone()).collect();
            if !enabled_edges(self.system, edge.source, &values).is_empty() {
                return Err(Failure::InRound(Int::ZERO));
            }
        }
        self.check(action.when())?;
        self.advance(row.after(index));
        self.check(action.guard())
    }

    fn advance(&mut self, time: Time) {
        while let [entry, later @ ..] = self.pending
            && entry.time <= time
        {
            self.values[entry.counter.index()] = &entry.value;
            self.pending = later;
        }
    }

    fn check(&mut self, guard: &Guard) -> Result<(), Failure> {
        let value = |counter: &CounterId| self.values[counter.index()];
        let unless_moving = |constraint: &Constraint<CounterId>| {
            let rests = constraint.terms.iter().all(|(_, read)| value(read).terms().is_empty());
            rests.then(|| constraint.holds(|read| value(read).constant()))
        };
        match guard.condition().truth(&unless_moving) {
            Some(true) => Ok(()),
            Some(false) => Err(Failure::InRound(Int::ZERO)),
            None => self.cover(guard.condition().substituted(|read| value(read).clone()), 0),
        }
    }

    /// Checks that `guard` holds in each combination of the rounds of the loops from `level` inwards.
    fn cover(&mut self, mut guard: Condition<Level>, level: Level) -> Result<(), Failure> {
        let mut done = Int::ZERO;
        loop {
            let left = self.around[level].rounds.without(&done);
            // A guard has no negation, so it holds if it does with each constraint at its worst.
            let at_worst =
                guard.replaced(&mut |leaf| self.in_worst_inner_rounds(leaf, level).into());
            let Some(gap) = first_failure(&at_worst, &left) else { return Ok(()) };
            done += &gap;
            // A conjunction fails where one of its constraints does.
            if level + 1 == self.around.len() || guard.disjunctions().is_empty() {
                return Err(Failure::InRound(done));
            }

            // In this round the alternatives must take turns. If they also do with each constraint at
            // its worst until the next one flips, all those rounds are done at once.
            self.single_rounds += 1;
            if self.single_rounds > MOST_SINGLE_ROUNDS {
                return Err(Failure::Undecided);
            }
            guard = later(&guard, level, &gap);
            let ramps =
                guard.leaves().map(|leaf| Ramp::of(&self.in_worst_inner_rounds(leaf, level)));
            let flips = ramps.filter_map(|ramp| ramp.flip());
            let calm = flips.chain(left.without(&gap).times().cloned()).min();
            let mut covered = calm.map_or(Repeat::Forever, Repeat::Times);
            let in_worst_of = |rounds: &Repeat| {
                guard.replaced(&mut |leaf| in_worst_round(leaf.clone(), level, rounds).into())
            };
            if self.cover(in_worst_of(&covered), level + 1).is_err() {
                covered = Repeat::ONCE;
                match self.cover(in_worst_of(&covered), level + 1) {
                    Err(Failure::InRound(_)) => return Err(Failure::InRound(done)),
                    otherwise => otherwise?,
                }
            }
            let Some(covered) = covered.times() else { return Ok(()) };
            guard = later(&guard, level, covered);
            done += covered;
        }
    }

    /// The constraint on the round at `level`, with each loop inside that where its term is least.
    fn in_worst_inner_rounds(&self, leaf: &Constraint<Level>, level: Level) -> Constraint<Level> {
        let inner = self.around.iter().enumerate().skip(level + 1);
        inner.fold(leaf.clone(), |leaf, (level, inner)| in_worst_round(leaf, level, &inner.rounds))
    }
}

/// The constraint in that of so many `rounds` of the loop at `level` where its term is least.
fn in_worst_round(mut leaf: Constraint<Level>, level: Level, rounds: &Repeat) -> Constraint<Level> {
    let Some(place) = leaf.terms.iter().position(|(_, own)| *own == level) else { return leaf };
    let (slope, _) = leaf.terms.remove(place);
    if slope < Int::ZERO {
        let Some(count) = rounds.times() else {
            return Constraint { terms: Vec::new(), bound: Int::ONE };
        };
        leaf.bound -= slope * (count - 1);
    }
    leaf
}

/// The same guard, with the rounds at `level` counted from so many `rounds` later.
fn later(guard: &Condition<Level>, level: Level, rounds: &Int) -> Condition<Level> {
    guard.substituted(|&own| {
        Value::increment(own, if own == level { rounds.clone() } else { Int::ZERO })
    })
}
