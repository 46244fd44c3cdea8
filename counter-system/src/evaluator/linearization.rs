//! Rewriting a run so that every loop moves linearly, by peeling rounds off it.
//!
//! A round is an affine map `x → Mx + b`, so the difference `d` that one round makes becomes `Md` in
//! the next. Once two successive differences agree, `Md = d`, and all later ones are `d` too. So
//! rounds are written out until that happens, and the rest stay a loop. `(y:=x; x+=1)^k` from
//! `x = 5, y = 0` has the differences `(1, 5)`, `(1, 1)`, `(1, 1)`, and so one round is peeled.
//!
//! The same holds for several rounds taken as one, which makes a swap or a rotation linear. Any other
//! loop, such as `x:=2x`, is written out to its end, or else the evaluator gives up.
//!
//! Inside another loop the values are terms in that loop's round. A difference must then be a plain
//! number, or the values would come to depend on the product of the two rounds.

use cltl_syntax::Int;

use super::history::{Entry, History, Level, Value};
use super::shape::{Row, Sequence, Shape};
use crate::system::sorted;
use crate::{Affine, CounterId, Repeat, Run, Segment, Step, System};

/// So many rounds may be taken as one.
const LONGEST_PERIOD: usize = 64;
/// Without general assignments every loop shows that it is linear within so many rounds.
const FREE_ROUNDS: usize = 3;
/// No further round is written out once the steps, the values and their machine words come to this.
const MOST_WORK: usize = 1 << 22;

/// A loop that does not move linearly and is too long to write out, by its first step in the segment.
pub(super) struct NotLinear(pub(super) usize);

/// A segment or one of its inner loops, as the run has it.
struct Written<'a> {
    rounds: Repeat,
    /// One round, and the index of its first step in the segment.
    steps: &'a [Step],
    from: usize,
    /// The inner loops of a round and the rows around them, if it has any.
    parts: Vec<Self>,
    /// The counters that it updates, if it is repeated.
    counters: Vec<CounterId>,
}

impl<'a> Written<'a> {
    fn new(system: &System, segment: &Segment, all_steps: &'a [Step], from: usize) -> Self {
        let (mut parts, mut next) = (Vec::new(), from);
        if !segment.inner.is_empty() {
            for part in segment.parts() {
                parts.push(Self::new(system, &part, all_steps, next));
                next += part.steps.len();
            }
        }
        let steps = &all_steps[from..from + segment.steps.len()];
        let mut counters = Vec::new();
        if segment.repeat != Repeat::ONCE {
            for step in steps {
                let assignments = system.action(system.edge(step.edge).action).assignments();
                counters.extend(assignments.into_iter().map(|(counter, _)| counter));
            }
        }
        Self { rounds: segment.repeat.clone(), steps, from, parts, counters: sorted(counters) }
    }
}

/// The point between two rounds of a loop, to compare with or to return to.
struct Checkpoint {
    /// Those of the loop's counters.
    values: Vec<Value>,
    entries: usize,
    parts: usize,
    steps: usize,
}

/// The part of a run that has been rewritten so far.
pub(super) struct Linearization<'a> {
    system: &'a System,
    history: History,
    /// The rows and loops of the run; within a loop, those of its round.
    parts: Vec<Shape<'a>>,
    /// The counters after them.
    values: Vec<Value>,
    /// The number of steps in all rows.
    steps: usize,
    /// The level of the next loop to begin.
    level: Level,
    work: usize,
}

impl<'a> Linearization<'a> {
    pub(super) fn new(system: &'a System, first_values: Vec<Int>) -> Self {
        Self::of_terms(system, first_values.into_iter().map(Value::from).collect(), 0)
    }

    fn of_terms(system: &'a System, values: Vec<Value>, level: Level) -> Self {
        let history = History::new(values.clone());
        Self { system, history, parts: Vec::new(), values, steps: 0, level, work: 0 }
    }

    /// Appends a segment. After an error, what has been appended is a prefix of it.
    pub(super) fn push(&mut self, segment: &'a Segment) -> Result<(), NotLinear> {
        self.repeat(&Written::new(self.system, segment, &segment.steps, 0), &Int::ZERO)
    }

    /// The counters after the last segment, which must end.
    pub(super) fn values(&self) -> Vec<Int> {
        self.values.iter().map(|value| value.constant().clone()).collect()
    }

    /// The number of steps that are written down.
    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn finish(self) -> (Sequence<'a>, History) {
        (Sequence::new(self.parts), self.history)
    }

    /// Appends all rounds of `written`. Its count grows by `growth` with the variable of level 0; see
    /// [`extent_when_pumped`].
    fn repeat(&mut self, written: &Written<'a>, growth: &Int) -> Result<(), NotLinear> {
        // What a round forgets of the first values is gone after one round for each counter. Few
        // counters allow only short periods: one allows 2, two or three allow 6, and four or five 12.
        let counters = written.counters.len();
        let longest_period = LONGEST_PERIOD.min(counters * (counters + 1));
        let longest_search = counters + 2 * longest_period + FREE_ROUNDS;
        let (mut checkpoints, mut done) = (Vec::new(), 0);
        let mut is_searching = written.rounds != Repeat::ONCE;
        while written.rounds != Repeat::Times(done.into()) {
            if is_searching {
                checkpoints.push(self.checkpoint(written));
                is_searching = done < longest_search;
                if let Some(period) = period(&checkpoints) {
                    done -= 2 * period;
                    let left = written.rounds.without(&done.into());
                    self.restore(written, &checkpoints[done]);
                    if self.accelerate(written, &checkpoints[done..], &left, growth).is_ok() {
                        let odd = left.times().map_or(0, |count| count % period);
                        return (0..odd).try_for_each(|_| self.round(written));
                    }
                    // Some inner loop is linear in each round, but not in all of them together.
                    self.restore(written, &checkpoints[done]);
                    is_searching = false;
                }
            }
            let is_short = written.rounds.times().is_some_and(|count| *count <= MOST_WORK.into());
            if !(is_searching || is_short) || done >= FREE_ROUNDS && self.work > MOST_WORK {
                return Err(NotLinear(written.from));
            }
            self.round(written)?;
            done += 1;
        }
        if growth.is_zero() { Ok(()) } else { Err(NotLinear(written.from)) }
    }

    /// Appends the whole periods of the rounds that are `left`, as a loop. `seen` are the checkpoints
    /// over its first two periods.
    fn accelerate(
        &mut self,
        written: &Written<'a>,
        seen: &[Checkpoint],
        left: &Repeat,
        growth: &Int,
    ) -> Result<(), NotLinear> {
        let (period, level) = (seen.len() / 2, self.level);
        if growth % period != 0 {
            return Err(NotLinear(written.from));
        }
        let ends = seen[0].values.iter().zip(&seen[period].values);
        for (&counter, (first, second)) in written.counters.iter().zip(ends) {
            if first != second {
                let mut terms = first.terms().to_vec();
                terms.push((second.constant() - first.constant(), level));
                self.set(2 * self.steps, counter, Value::new(terms, first.constant().clone()));
            }
        }

        self.level += 1;
        let result = (0..period).try_for_each(|_| self.round(written));
        self.level -= 1;
        result?;
        let round = self.parts.split_off(seen[0].parts);
        let rounds = left.times().map_or(Repeat::Forever, |count| Repeat::Times(count / period));

        if let Some(count) = rounds.times() {
            let last_round = Value::new(vec![(growth / period, 0)], count - 1);
            for &counter in &written.counters {
                let value = &self.values[counter.index()];
                if value.variables().any(|&own| own == level) {
                    let exit = value.substituted(|&own| match own == level {
                        true => last_round.clone(),
                        false => Value::increment(own, Int::ZERO),
                    });
                    self.set(2 * self.steps, counter, exit);
                }
            }
        }
        self.parts.push(Shape::looped(round, rounds));
        Ok(())
    }

    fn round(&mut self, written: &Written<'a>) -> Result<(), NotLinear> {
        if !written.parts.is_empty() {
            return written.parts.iter().try_for_each(|part| self.repeat(part, &Int::ZERO));
        }
        let row = Row { steps: written.steps, from: written.from, earlier_steps: self.steps };
        let mut new_values = Vec::new();
        for (index, step) in row.steps.iter().enumerate() {
            // The assignments are simultaneous, so all are worked out before any is made.
            for (counter, term) in
                self.system.action(self.system.edge(step.edge).action).assignments()
            {
                let value = self.value_of(&term);
                if value != self.values[counter.index()] {
                    new_values.push((counter, value));
                }
            }
            for (counter, value) in new_values.drain(..) {
                self.set(row.after(index), counter, value);
            }
        }
        self.steps += row.steps.len();
        self.work += row.steps.len();
        self.parts.push(Shape::Row(row));
        Ok(())
    }

    fn value_of(&self, term: &Affine) -> Value {
        let value = |read: &CounterId| &self.values[read.index()];
        // Outside loops all values are plain numbers, which need no allocation.
        if term.variables().all(|read| value(read).terms().is_empty()) {
            return term.value(|read| value(read).constant()).into();
        }
        term.substituted(|read| value(read).clone())
    }

    fn set(&mut self, time: usize, counter: CounterId, value: Value) {
        self.work += 1 + value.constant().as_sign_words().1.len();
        self.history.entries.push(Entry { time, counter, value: value.clone() });
        self.values[counter.index()] = value;
    }

    fn checkpoint(&mut self, written: &Written<'a>) -> Checkpoint {
        self.work += written.counters.len();
        let values = written.counters.iter().map(|counter| self.values[counter.index()].clone());
        let (entries, parts) = (self.history.entries.len(), self.parts.len());
        Checkpoint { values: values.collect(), entries, parts, steps: self.steps }
    }

    fn restore(&mut self, written: &Written<'a>, checkpoint: &Checkpoint) {
        for (counter, value) in written.counters.iter().zip(&checkpoint.values) {
            self.values[counter.index()].clone_from(value);
        }
        self.history.entries.truncate(checkpoint.entries);
        self.parts.truncate(checkpoint.parts);
        self.steps = checkpoint.steps;
    }
}

/// The least number of rounds such that the last so many and those before them add the same constants.
fn period(checkpoints: &[Checkpoint]) -> Option<usize> {
    let now = checkpoints.len() - 1;
    (1..=LONGEST_PERIOD.min(now / 2)).find(|period| {
        let [first, second, third] = [2, 1, 0].map(|back| &checkpoints[now - back * period].values);
        first.iter().zip(second).zip(third).all(|((first, second), third)| {
            first.terms() == second.terms()
                && second.terms() == third.terms()
                && second.constant() - first.constant() == third.constant() - second.constant()
        })
    })
}

/// How large the linear form of a run is.
pub(crate) struct Extent {
    /// No constant and no slope in the value of a counter is greater in size.
    pub(crate) greatest: Int,
    /// The steps that are written down.
    pub(crate) steps: usize,
    /// How often some counter's slope over a loop differs from that at the step before.
    pub(crate) changes_of_slope: usize,
}

/// Takes `run` with `n · growth[i]` more rounds of its segment `i`, from the values
/// `first + n · first_growth`, for all `n ≥ 0` at once. `None` unless every value is linear in `n` and
/// the rounds together. `n` is treated as the round of a loop around the whole run.
pub(crate) fn extent_when_pumped(
    system: &System,
    (run, growth): (&Run, &[Int]),
    (first, first_growth): (Vec<Int>, Vec<Int>),
) -> Option<Extent> {
    let first = first.into_iter().zip(first_growth);
    let first = first.map(|(value, growth)| Value::new(vec![(growth, 0)], value)).collect();
    let mut linear = Linearization::of_terms(system, first, 1);
    for (segment, growth) in run.segments.iter().zip(growth) {
        linear.repeat(&Written::new(system, segment, &segment.steps, 0), growth).ok()?;
    }

    let History { first, entries, .. } = &linear.history;
    let mut extent = Extent { greatest: Int::ZERO, steps: linear.steps, changes_of_slope: 0 };
    for value in first.iter().chain(entries.iter().map(|entry| &entry.value)) {
        for number in value.terms().iter().map(|(slope, _)| slope).chain([value.constant()]) {
            extent.greatest = extent.greatest.max(number.clone()).max(-number);
        }
    }
    let mut slopes = vec![&[][..]; first.len()];
    for Entry { counter, value, .. } in entries {
        let of_loops = &value.terms()[value.terms().partition_point(|&(_, level)| level == 0)..];
        extent.changes_of_slope += usize::from(slopes[counter.index()] != of_loops);
        slopes[counter.index()] = of_loops;
    }
    Some(extent)
}
