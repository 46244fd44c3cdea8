//! The truth of one subformula at every position of a run.

use cltl_syntax::Int;

use super::shape::{Sequence, Shape, step_at};
use crate::{Repeat, Step};

/// The truths over some [`Shape`]. Signals of one run differ only in where they cut its loops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Signal {
    Row(Vec<bool>),
    Sequence(Vec<Signal>),
    Loop(Pieces),
}

/// The rounds of a loop, in order. Neighbours differ.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Pieces(Vec<Piece>);

/// Consecutive rounds with the same truths.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Piece {
    rounds: Repeat,
    round: Signal,
}

impl Pieces {
    fn of(rounds: Repeat, round: Signal) -> Self {
        Self(vec![Piece { rounds, round }])
    }

    pub(super) fn push(&mut self, rounds: Repeat, round: Signal) {
        match (self.0.last_mut(), &rounds) {
            (_, Repeat::Times(count)) if count.is_zero() => {}
            (Some(last), _) if last.round == round => {
                last.rounds = match (&last.rounds, rounds) {
                    (Repeat::Times(before), Repeat::Times(more)) => Repeat::Times(before + more),
                    _ => Repeat::Forever,
                };
            }
            _ => self.0.push(Piece { rounds, round }),
        }
    }

    pub(super) fn into_rounds(self) -> impl DoubleEndedIterator<Item = (Repeat, Signal)> {
        self.0.into_iter().map(|piece| (piece.rounds, piece.round))
    }

    pub(super) fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }

    fn round(&self, mut index: Int) -> &Signal {
        for piece in &self.0 {
            match piece.rounds.times() {
                Some(count) if index >= *count => index -= count,
                _ => return &piece.round,
            }
        }
        unreachable!("the pieces cover all rounds")
    }
}

impl Signal {
    /// A truth that depends on the step alone.
    pub(super) fn of_steps(sequence: &Sequence<'_>, truth: &impl Fn(&Step) -> bool) -> Self {
        Self::Sequence(sequence.parts.iter().map(|part| Self::stepwise(part, truth)).collect())
    }

    fn stepwise(shape: &Shape<'_>, truth: &impl Fn(&Step) -> bool) -> Self {
        match shape {
            Shape::Row(row) => Self::Row(row.steps.iter().map(truth).collect()),
            Shape::Sequence(sequence) => Self::of_steps(sequence, truth),
            Shape::Loop(it) => {
                Self::Loop(Pieces::of(it.rounds.clone(), Self::stepwise(&it.round, truth)))
            }
        }
    }

    /// Goes on after a finite run, with one truth at its end and one ever after.
    pub(super) fn continued(mut self, at_end: bool, ever_after: bool) -> Self {
        let Self::Sequence(parts) = &mut self else { unreachable!("a run is a sequence") };
        parts.push(Self::Row(vec![at_end]));
        parts.push(Self::Loop(Pieces::of(Repeat::Forever, Self::Row(vec![ever_after]))));
        self
    }

    pub(super) fn row(&self) -> &[bool] {
        let Self::Row(truths) = self else { unreachable!("signals of one run have one shape") };
        truths
    }

    pub(super) fn parts(&self) -> &[Self] {
        let Self::Sequence(parts) = self else { unreachable!("signals of one run have one shape") };
        parts
    }

    fn pieces(&self) -> &Pieces {
        let Self::Loop(pieces) = self else { unreachable!("signals of one run have one shape") };
        pieces
    }

    /// After the parts of a finite run, its signal has one for its end and one for all that follows.
    pub(super) fn at(&self, sequence: &Sequence<'_>, offset: &Int) -> bool {
        let (index, offset) = sequence.locate(offset);
        match sequence.parts.get(index) {
            Some(part) => self.parts()[index].within(part, &offset),
            None => self.parts()[index + usize::from(!offset.is_zero())].first(),
        }
    }

    fn within(&self, shape: &Shape<'_>, offset: &Int) -> bool {
        match shape {
            Shape::Row(_) => self.row()[step_at(offset)],
            Shape::Sequence(sequence) => self.at(sequence, offset),
            Shape::Loop(it) => {
                let (round, offset) = it.locate(offset);
                self.pieces().round(round).within(&it.round, &offset)
            }
        }
    }

    fn first(&self) -> bool {
        match self {
            Self::Row(truths) => truths[0],
            Self::Sequence(parts) => parts[0].first(),
            Self::Loop(pieces) => pieces.0[0].round.first(),
        }
    }

    pub(super) fn not(&self) -> Self {
        let mut negation = self.clone();
        negation.negate();
        negation
    }

    fn negate(&mut self) {
        match self {
            Self::Row(truths) => truths.iter_mut().for_each(|it| *it = !*it),
            Self::Sequence(parts) => parts.iter_mut().for_each(Self::negate),
            Self::Loop(pieces) => pieces.0.iter_mut().for_each(|it| it.round.negate()),
        }
    }

    /// Whether it has this truth at every position.
    pub(super) fn is_always(&self, truth: bool) -> bool {
        match self {
            // Without an early exit within a chunk, this compiles to vector instructions.
            Self::Row(truths) => truths
                .chunks(256)
                .all(|chunk| chunk.iter().fold(true, |all, &own| all & (own == truth))),
            Self::Sequence(parts) => parts.iter().all(|part| part.is_always(truth)),
            Self::Loop(pieces) => pieces.0.iter().all(|piece| piece.round.is_always(truth)),
        }
    }

    pub(super) fn and(mut self, other: &Self) -> Self {
        self.combine(other, |a, b| a & b);
        self
    }

    pub(super) fn or(mut self, other: &Self) -> Self {
        self.combine(other, |a, b| a | b);
        self
    }

    fn combine(&mut self, other: &Self, operator: impl Fn(bool, bool) -> bool + Copy) {
        match self {
            Self::Row(truths) => {
                for (own, &theirs) in truths.iter_mut().zip(other.row()) {
                    *own = operator(*own, theirs);
                }
            }
            Self::Sequence(parts) => {
                for (own, theirs) in parts.iter_mut().zip(other.parts()) {
                    own.combine(theirs, operator);
                }
            }
            Self::Loop(Pieces(own)) if own.len() == 1 && other.pieces().0.len() == 1 => {
                own[0].round.combine(&other.pieces().0[0].round, operator);
            }
            Self::Loop(_) => {
                let mut pieces = Pieces::default();
                for (rounds, both) in align(&[self, other]) {
                    let mut round = both[0].clone();
                    round.combine(both[1], operator);
                    pieces.push(rounds, round);
                }
                *self = Self::Loop(pieces);
            }
        }
    }

    /// For a whole run, which has no last position.
    pub(super) fn next(&self) -> Self {
        self.shifted(false)
    }

    /// Each position gets the truth of the next, and the last one that of `following`.
    fn shifted(&self, following: bool) -> Self {
        match self {
            Self::Row(truths) => {
                Self::Row(truths[1..].iter().copied().chain([following]).collect())
            }
            Self::Sequence(parts) => {
                let after = parts[1..].iter().map(Self::first).chain([following]);
                Self::Sequence(parts.iter().zip(after).map(|(it, next)| it.shifted(next)).collect())
            }
            Self::Loop(Pieces(pieces)) => {
                let mut result = Pieces::default();
                let after = pieces[1..].iter().map(|it| it.round.first()).chain([following]);
                for (Piece { rounds, round }, next) in pieces.iter().zip(after) {
                    if *rounds != Repeat::ONCE {
                        result.push(rounds.without(&Int::ONE), round.shifted(round.first()));
                    }
                    if *rounds != Repeat::Forever {
                        result.push(Repeat::ONCE, round.shifted(next));
                    }
                }
                Self::Loop(result)
            }
        }
    }
}

/// Cuts the signals of one loop wherever one of them changes, and gives a round of each.
pub(super) fn align<'a>(signals: &[&'a Signal]) -> Vec<(Repeat, Vec<&'a Signal>)> {
    let cursor = |it: &&'a Signal| (it.pieces().0.as_slice(), it.pieces().0[0].rounds.clone());
    let mut cursors: Vec<_> = signals.iter().map(cursor).collect();
    let mut aligned = Vec::new();
    loop {
        let shortest = cursors.iter().filter_map(|(_, left)| left.times()).min().cloned();
        let rounds = shortest.clone().map_or(Repeat::Forever, Repeat::Times);
        aligned.push((rounds, cursors.iter().map(|(pieces, _)| &pieces[0].round).collect()));
        let Some(taken) = shortest else { return aligned };
        for (pieces, left) in &mut cursors {
            *left = left.without(&taken);
            if left.times().is_some_and(Int::is_zero) {
                *pieces = &pieces[1..];
                // All signals have the same number of rounds, so they end together.
                let Some(next) = pieces.first() else { return aligned };
                *left = next.rounds.clone();
            }
        }
    }
}
