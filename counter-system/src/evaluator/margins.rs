//! From numbers that move evenly over the rounds of each loop to the truth of `number >= 0`.
//!
//! In a flat loop each step's truth flips at most once. With an inner loop, the round of that loop
//! at which it flips can move from one outer round to the next: a *staircase*, which may have as
//! many stairs as there are rounds. A short one is followed exactly. A long one is not, but the
//! truths only rise or only fall along it, so those at its two ends bound all between them.

use cltl_syntax::Int;

use super::ramp::{Ramp, stretches};
use super::signal::{Pieces, Signal};
use super::truth::Side;
use crate::Repeat;

/// The rounds of staircases that are looked at for one signal, and their steps.
const MOST_STAIRS: usize = 400;
const MOST_STEPS_OF_STAIRS: usize = 200_000;

/// A number at each position of some [`Shape`](super::shape::Shape). `None` is below all numbers.
pub(super) enum Margins {
    Row(Vec<Option<Int>>),
    Sequence(Vec<Margins>),
    Loop(Vec<Incline>),
}

/// Consecutive rounds, each of which adds `slope` to all numbers of the one before.
pub(super) struct Incline {
    pub(super) rounds: Repeat,
    pub(super) slope: Int,
    pub(super) first: Margins,
}

impl Incline {
    pub(super) fn level(rounds: Repeat, first: Margins) -> Self {
        Self { rounds, slope: Int::ZERO, first }
    }
}

/// The least and the greatest number at one written step, over the rounds of the loops around it.
struct Span {
    least: Int,
    greatest: Int,
}

impl Margins {
    /// No loop in here is the last one.
    fn spans(&self) -> Vec<Span> {
        match self {
            Self::Row(numbers) => {
                let span = |it: &Int| Span { least: it.clone(), greatest: it.clone() };
                numbers.iter().flatten().map(span).collect()
            }
            Self::Sequence(parts) => parts.iter().flat_map(Self::spans).collect(),
            Self::Loop(inclines) => {
                let mut spans = Vec::new();
                for Incline { rounds, slope, first } in inclines {
                    let rise = rounds.times().map_or(Int::ZERO, |count| slope * (count - 1));
                    for mut span in first.spans() {
                        *(if rise > Int::ZERO { &mut span.greatest } else { &mut span.least }) +=
                            &rise;
                        spans.push(span);
                    }
                }
                spans
            }
        }
    }
}

/// Tells where margins are at least 0, and where that takes too long, errs as its side allows.
pub(super) struct Signs {
    side: Side,
    stairs: usize,
    steps_of_stairs: usize,
}

/// One round of an incline, with its truths.
struct Stair {
    round: Int,
    signal: Signal,
}

impl Signs {
    pub(super) fn new(side: Side) -> Self {
        Self { side, stairs: 0, steps_of_stairs: 0 }
    }

    /// The truths after `offset` has been added to each number.
    pub(super) fn of(&mut self, margins: &Margins, offset: &Int) -> Signal {
        match margins {
            Margins::Row(numbers) => {
                let least = -offset;
                let holds = |it: &Option<Int>| it.as_ref().is_some_and(|it| *it >= least);
                Signal::Row(numbers.iter().map(holds).collect())
            }
            Margins::Sequence(parts) => {
                Signal::Sequence(parts.iter().map(|part| self.of(part, offset)).collect())
            }
            Margins::Loop(inclines) => {
                let mut pieces = Pieces::default();
                inclines.iter().for_each(|incline| self.climb(incline, offset, &mut pieces));
                Signal::Loop(pieces)
            }
        }
    }

    /// Appends the rounds of an incline.
    pub(super) fn climb(&mut self, incline: &Incline, offset: &Int, pieces: &mut Pieces) {
        let Incline { rounds, slope, first } = incline;
        let ramp = |number: &Int| Ramp { value: number + offset, slope: slope.clone() };
        if slope.is_zero() || *rounds == Repeat::ONCE {
            return pieces.push(rounds.clone(), self.of(first, offset));
        }
        if let Margins::Row(numbers) = first {
            let ramps: Vec<_> =
                numbers.iter().map(|it| it.as_ref().map_or(Ramp::NEVER, ramp)).collect();
            for (rounds, truths) in stretches(&ramps, rounds) {
                pieces.push(rounds, Signal::Row(truths));
            }
            return;
        }

        let spans = first.spans();
        let ramps: Vec<_> =
            spans.iter().flat_map(|it| [&it.least, &it.greatest]).map(ramp).collect();
        let mut round = Int::ZERO;
        for (rounds, truths) in stretches(&ramps, rounds) {
            let start = self.stair(incline, offset, round.clone());
            // Where no span has 0 within it, each written step has one truth in all these rounds.
            // That is so in an endless stretch, as the slope takes both ends of a span past 0.
            let is_staircase = truths.chunks(2).any(|ends| ends[0] != ends[1]);
            round += rounds.times().unwrap_or(&Int::ZERO);
            if is_staircase && rounds != Repeat::ONCE {
                debug_assert!(rounds != Repeat::Forever);
                let end = self.stair(incline, offset, &round - 1);
                let staircase = Staircase { incline, offset, steps: spans.len() };
                pieces.push(Repeat::ONCE, start.signal.clone());
                self.between(&staircase, &start, &end, pieces);
                pieces.push(Repeat::ONCE, end.signal);
            } else {
                pieces.push(rounds, start.signal);
            }
        }
    }

    fn stair(&mut self, incline: &Incline, offset: &Int, round: Int) -> Stair {
        Stair { signal: self.of(&incline.first, &(offset + &incline.slope * &round)), round }
    }

    /// Appends the rounds strictly between two stairs, by bisection.
    fn between(&mut self, on: &Staircase<'_>, start: &Stair, end: &Stair, pieces: &mut Pieces) {
        let count: Int = &end.round - &start.round - 1;
        let is_spent = self.stairs >= MOST_STAIRS || self.steps_of_stairs >= MOST_STEPS_OF_STAIRS;
        if count.is_zero() || start.signal == end.signal || is_spent {
            // What surely holds at the low end holds above it, and what holds anywhere possibly
            // holds at the high end.
            let rises = on.incline.slope > Int::ZERO;
            let bound = if rises == (self.side == Side::Surely) { start } else { end };
            return pieces.push(Repeat::Times(count), bound.signal.clone());
        }
        self.stairs += 1;
        self.steps_of_stairs += on.steps;
        let middle = self.stair(on.incline, on.offset, (&start.round + &end.round) / 2);
        self.between(on, start, &middle, pieces);
        pieces.push(Repeat::ONCE, middle.signal.clone());
        self.between(on, &middle, end, pieces);
    }
}

struct Staircase<'a> {
    incline: &'a Incline,
    offset: &'a Int,
    /// The written steps of one round.
    steps: usize,
}
