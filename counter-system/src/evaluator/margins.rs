//! From numbers that move linearly over the rounds of each loop to the truth of `number >= 0`.
//!
//! In a flat loop each step's truth flips at most once. With an inner loop, the round of that loop
//! at which it flips can move from one outer round to the next: a *staircase*, which may have as
//! many stairs as there are rounds. A short one is followed exactly. A long one is not, but the
//! truth at each position only rises or only falls along it, so those at its two ends bound it.

use std::iter::repeat_n;

use cltl_syntax::Int;

use super::history::{Value, in_rounds, slope};
use super::ramp::{Ramp, stretches};
use super::side::Side;
use super::signal::{Pieces, Signal};
use crate::Repeat;

/// The rounds of staircases that are looked at for one signal, and their steps.
const MOST_STAIRS: usize = 400;
const MOST_STEPS_OF_STAIRS: usize = 200_000;

/// A number at each position of some [`Shape`](super::shape::Shape).
pub(super) enum Margins {
    Row(Vec<Plateau>),
    Sequence(Vec<Margins>),
    Loop(Vec<Incline>),
}

/// Consecutive steps with the same number. `None` is below all numbers.
pub(super) struct Plateau {
    pub(super) steps: usize,
    pub(super) margin: Option<Value>,
}

/// Consecutive rounds over which the numbers move linearly. They count these rounds from 0.
pub(super) struct Incline {
    pub(super) rounds: Repeat,
    pub(super) round: Margins,
}

/// The least and the greatest number on one plateau in the first round of a loop, over the rounds of
/// the loops inside that, and what each further round adds to both.
struct Span {
    least: Int,
    greatest: Int,
    slope: Int,
    steps: usize,
}

impl Margins {
    /// Adds the spans of these margins. They lie in a loop that has those in the rounds `outer` around
    /// it, and the `inner` ones between it and them. No inner loop is the last one.
    fn spans<'a>(&'a self, outer: &[Int], inner: &mut Vec<&'a Repeat>, spans: &mut Vec<Span>) {
        match self {
            Self::Row(plateaus) => {
                for Plateau { steps, margin } in plateaus {
                    let Some(margin) = margin else { continue };
                    let mut least = in_rounds(margin, outer);
                    let mut greatest = least.clone();
                    for (level, rounds) in (outer.len() + 1..).zip(&*inner) {
                        let last_round = rounds.times().map_or(Int::ZERO, |count| count - 1);
                        let rise = slope(margin, level) * last_round;
                        *(if rise > Int::ZERO { &mut greatest } else { &mut least }) += &rise;
                    }
                    let slope = slope(margin, outer.len());
                    spans.push(Span { least, greatest, slope, steps: *steps });
                }
            }
            Self::Sequence(parts) => parts.iter().for_each(|part| part.spans(outer, inner, spans)),
            Self::Loop(inclines) => {
                for Incline { rounds, round } in inclines {
                    inner.push(rounds);
                    round.spans(outer, inner, spans);
                    inner.pop();
                }
            }
        }
    }
}

/// Tells where margins are at least 0, and where that takes too long, errs as its side allows.
pub(super) struct Signs {
    side: Side,
    /// The round of each loop around the margins in hand.
    rounds: Vec<Int>,
    stairs: usize,
    steps_of_stairs: usize,
}

/// One round of an incline, with its truths.
struct Stair {
    round: Int,
    signal: Signal,
}

struct Staircase<'a> {
    incline: &'a Incline,
    /// The written steps of one round.
    steps: usize,
}

impl Signs {
    pub(super) fn new(side: Side) -> Self {
        Self { side, rounds: Vec::new(), stairs: 0, steps_of_stairs: 0 }
    }

    pub(super) fn of(&mut self, margins: &Margins) -> Signal {
        match margins {
            Margins::Row(plateaus) => {
                let holds = |margin: &Value| in_rounds(margin, &self.rounds) >= Int::ZERO;
                row(
                    plateaus,
                    plateaus.iter().map(|plateau| plateau.margin.as_ref().is_some_and(holds)),
                )
            }
            Margins::Sequence(parts) => {
                Signal::Sequence(parts.iter().map(|part| self.of(part)).collect())
            }
            Margins::Loop(inclines) => {
                let mut pieces = Pieces::default();
                inclines.iter().for_each(|incline| self.climb(incline, &mut pieces));
                Signal::Loop(pieces)
            }
        }
    }

    /// Appends the rounds of an incline.
    pub(super) fn climb(&mut self, incline: &Incline, pieces: &mut Pieces) {
        if incline.rounds == Repeat::ONCE {
            return pieces.push(Repeat::ONCE, self.stair(incline, Int::ZERO).signal);
        }
        let Margins::Row(plateaus) = &incline.round else {
            return self.climb_nested(incline, pieces);
        };
        let ramp = |margin: &Value| Ramp {
            value: in_rounds(margin, &self.rounds),
            slope: slope(margin, self.rounds.len()),
        };
        let ramps =
            plateaus.iter().map(|plateau| plateau.margin.as_ref().map_or(Ramp::NEVER, ramp));
        for (rounds, truths) in stretches(&ramps.collect::<Vec<_>>(), &incline.rounds) {
            pieces.push(rounds, row(plateaus, truths.into_iter()));
        }
    }

    fn climb_nested(&mut self, incline: &Incline, pieces: &mut Pieces) {
        let mut spans = Vec::new();
        incline.round.spans(&self.rounds, &mut Vec::new(), &mut spans);
        let staircase = Staircase { incline, steps: spans.iter().map(|span| span.steps).sum() };
        let mut ramps = Vec::new();
        for Span { least, greatest, slope, .. } in spans {
            if !slope.is_zero() {
                ramps.extend([least, greatest].map(|value| Ramp { value, slope: slope.clone() }));
            }
        }
        let mut round = Int::ZERO;
        for (rounds, truths) in stretches(&ramps, &incline.rounds) {
            let start = self.stair(incline, round.clone());
            // Where no moving span has 0 within it, each position has one truth in all these rounds.
            // That is so in an endless stretch, as the slope takes both ends of a span past 0.
            let is_staircase = truths.chunks(2).any(|ends| ends[0] != ends[1]);
            round += rounds.times().unwrap_or(&Int::ZERO);
            if is_staircase && rounds != Repeat::ONCE {
                debug_assert!(rounds != Repeat::Forever);
                let end = self.stair(incline, &round - 1);
                pieces.push(Repeat::ONCE, start.signal.clone());
                self.between(&staircase, &start, &end, pieces);
                pieces.push(Repeat::ONCE, end.signal);
            } else {
                pieces.push(rounds, start.signal);
            }
        }
    }

    fn stair(&mut self, incline: &Incline, round: Int) -> Stair {
        self.rounds.push(round.clone());
        let signal = self.of(&incline.round);
        self.rounds.pop();
        Stair { round, signal }
    }

    /// Appends the rounds strictly between two stairs, by bisection.
    fn between(&mut self, on: &Staircase<'_>, start: &Stair, end: &Stair, pieces: &mut Pieces) {
        let count: Int = &end.round - &start.round - 1;
        let is_spent = self.stairs >= MOST_STAIRS || self.steps_of_stairs >= MOST_STEPS_OF_STAIRS;
        if count.is_zero() || start.signal == end.signal || is_spent {
            // What holds at both ends holds between them, and what holds at neither does not.
            let bound = match self.side {
                Side::Surely => start.signal.clone().and(&end.signal),
                Side::Possibly => start.signal.clone().or(&end.signal),
            };
            return pieces.push(Repeat::Times(count), bound);
        }
        self.stairs += 1;
        self.steps_of_stairs += on.steps;
        let middle = self.stair(on.incline, (&start.round + &end.round) / 2);
        self.between(on, start, &middle, pieces);
        pieces.push(Repeat::ONCE, middle.signal.clone());
        self.between(on, &middle, end, pieces);
    }
}

/// The row that has one of `truths` on each plateau.
fn row(plateaus: &[Plateau], truths: impl Iterator<Item = bool>) -> Signal {
    let mut row = Vec::new();
    for (plateau, truth) in plateaus.iter().zip(truths) {
        row.extend(repeat_n(truth, plateau.steps));
    }
    Signal::Row(row)
}
