//! The truth of one subformula at every position of a run.

use cltl_syntax::Int;

use crate::Repeat;

/// Consecutive rounds of one segment in which each step has the same truth.
#[derive(Clone, Debug)]
struct Piece {
    segment: usize,
    rounds: Repeat,
    truths: Vec<bool>,
}

/// Pieces that cover the run, in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Signal {
    pieces: Vec<Piece>,
}

/// Consecutive rounds of one segment over which several signals do not change.
pub(super) struct Block<'a> {
    pub(super) segment: usize,
    pub(super) rounds: Repeat,
    /// For each signal, its truth at each step.
    pub(super) truths: Vec<&'a [bool]>,
}

impl Block<'_> {
    pub(super) fn steps(&self) -> usize {
        self.truths[0].len()
    }
}

impl Signal {
    pub(super) fn push(&mut self, segment: usize, rounds: Repeat, truths: Vec<bool>) {
        match (self.pieces.last_mut(), &rounds) {
            (_, Repeat::Times(count)) if count.is_zero() => {}
            (Some(last), _) if last.segment == segment && last.truths == truths => {
                last.rounds = match (&last.rounds, rounds) {
                    (Repeat::Times(before), Repeat::Times(more)) => Repeat::Times(before + more),
                    _ => Repeat::Forever,
                };
            }
            _ => self.pieces.push(Piece { segment, rounds, truths }),
        }
    }

    pub(super) fn at(&self, segment: usize, mut round: Int, step: usize) -> bool {
        for piece in self.pieces.iter().filter(|piece| piece.segment == segment) {
            match piece.rounds.times() {
                Some(count) if round >= *count => round -= count,
                _ => return piece.truths[step],
            }
        }
        false
    }

    pub(super) fn not(&self) -> Self {
        let mut negation = self.clone();
        negation.pieces.iter_mut().flat_map(|it| &mut it.truths).for_each(|it| *it = !*it);
        negation
    }

    pub(super) fn zip(&self, other: &Self, operator: fn(bool, bool) -> bool) -> Self {
        let mut result = Self::default();
        for Block { segment, rounds, truths } in align(&[self, other]) {
            let pairs = truths[0].iter().zip(truths[1]);
            result.push(segment, rounds, pairs.map(|(&a, &b)| operator(a, b)).collect());
        }
        result
    }

    pub(super) fn next(&self) -> Self {
        let mut result = Self::default();
        for (index, Piece { segment, rounds, truths }) in self.pieces.iter().enumerate() {
            let shifted = |last: bool| truths[1..].iter().copied().chain([last]).collect();
            if *rounds != Repeat::ONCE {
                result.push(*segment, rounds.without(&Int::ONE), shifted(truths[0]));
            }
            if let Some(following) = self.pieces.get(index + 1) {
                result.push(*segment, Repeat::ONCE, shifted(following.truths[0]));
            }
        }
        result
    }
}

/// Cuts signals of one run wherever one of them changes.
pub(super) fn align<'a>(signals: &[&'a Signal]) -> Vec<Block<'a>> {
    let mut cursors: Vec<_> =
        signals.iter().map(|it| (it.pieces.as_slice(), it.pieces[0].rounds.clone())).collect();
    let mut blocks = Vec::new();
    loop {
        let shortest = cursors.iter().filter_map(|(_, left)| left.times()).min().cloned();
        blocks.push(Block {
            segment: cursors[0].0[0].segment,
            rounds: shortest.clone().map_or(Repeat::Forever, Repeat::Times),
            truths: cursors.iter().map(|(pieces, _)| pieces[0].truths.as_slice()).collect(),
        });
        let Some(taken) = shortest else { return blocks };
        for (pieces, left) in &mut cursors {
            *left = left.without(&taken);
            if left.times().is_some_and(Int::is_zero) {
                *pieces = &pieces[1..];
                *left = pieces[0].rounds.clone();
            }
        }
    }
}
