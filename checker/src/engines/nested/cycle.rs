//! Cycles of the program, which may have leaps in them, and how often they can be repeated.

use std::sync::Arc;

use cltl_syntax::{Int, Literal};
use counter_system::{Change, Repeat, Segment};

use super::landmarks::rounds_until_flip;
use super::terrain::{Terrain, excess};
use crate::product::program::Fact;

#[derive(Clone, Debug)]
pub(super) enum Move {
    /// A transition of the program.
    Step(u32),
    /// At least two rounds of a cycle.
    Leap(Arc<Cycle>, Int),
}

#[derive(Debug)]
pub(super) struct Cycle {
    moves: Vec<Move>,
    /// What each round after the first adds to each variable. One that is reset has the same values
    /// in all those rounds.
    pub(super) drift: Vec<Int>,
    resets: Vec<bool>,
    /// The untils that each of its steps postpones, in order.
    pub(super) postponed: Vec<Literal>,
    /// 1 if it has no leap in it.
    pub(super) depth: usize,
}

impl Move {
    pub(super) fn postponed<'a>(&'a self, terrain: &'a Terrain) -> &'a [Literal] {
        match self {
            Self::Step(transition) => &terrain.program.rule(*transition).postponed,
            Self::Leap(cycle, _) => &cycle.postponed,
        }
    }

    pub(super) fn segment(&self, terrain: &Terrain) -> Segment {
        match self {
            Self::Step(transition) => {
                Segment::new([terrain.step(*transition).clone()], Repeat::ONCE)
            }
            Self::Leap(cycle, rounds) => cycle.segment(Repeat::Times(rounds.clone()), terrain),
        }
    }
}

impl Cycle {
    /// `moves` lead from a node of the program back to it.
    pub(super) fn new(moves: Vec<Move>, terrain: &Terrain) -> Self {
        let variables = terrain.program.names.len();
        let (mut drift, mut resets) = (vec![Int::ZERO; variables], vec![false; variables]);
        let (mut postponed, mut depth) = (moves[0].postponed(terrain).to_vec(), 1);
        for it in &moves {
            postponed.retain(|until| it.postponed(terrain).binary_search(until).is_ok());
            match it {
                Move::Step(transition) => {
                    for (variable, change) in
                        terrain.program.rule(*transition).changes.iter().enumerate()
                    {
                        match change {
                            Change::Add(amount) => drift[variable] += amount,
                            Change::Reset(_) => resets[variable] = true,
                        }
                    }
                }
                Move::Leap(inner, rounds) => {
                    inner.advance(&mut drift, rounds);
                    resets.iter_mut().zip(&inner.resets).for_each(|(it, inner)| *it |= inner);
                    depth = depth.max(inner.depth + 1);
                }
            }
        }
        drift.iter_mut().zip(&resets).filter(|it| *it.1).for_each(|it| *it.0 = Int::ZERO);
        Self { moves, drift, resets, postponed, depth }
    }

    pub(super) fn segment(&self, repeat: Repeat, terrain: &Terrain) -> Segment {
        Segment::of_parts(self.moves.iter().map(|it| it.segment(terrain)), repeat)
    }

    /// Moves the values after one round on by so many more.
    pub(super) fn advance(&self, values: &mut [Int], rounds: &Int) {
        values.iter_mut().zip(&self.drift).for_each(|(value, slope)| *value += slope * rounds);
    }

    /// How many more rounds are possible after one that has left these values; `None` if any number.
    pub(super) fn further_rounds(&self, values: &[Int], terrain: &Terrain) -> Option<Int> {
        let mut most = None;
        self.visit_tests(&mut values.to_vec(), terrain, &mut |fact, values| {
            let (excess, slope) = (excess(fact, values), fact.sum(|&it| &self.drift[it]));
            let rounds = if excess < Int::ZERO {
                Some(Int::ZERO)
            } else {
                rounds_until_flip(&excess, &slope)
            };
            most = most.take().into_iter().chain(rounds).min();
        });
        most
    }

    /// Takes one round, and shows each test with the values that it reads. Of a leap it shows the
    /// first, the second and the last round: a test that passes in the latter two passes between them.
    fn visit_tests(
        &self,
        values: &mut [Int],
        terrain: &Terrain,
        visit: &mut impl FnMut(&Fact, &[Int]),
    ) {
        for it in &self.moves {
            match it {
                Move::Step(transition) => {
                    terrain.program.rule(*transition).guard.iter().for_each(|it| visit(it, values));
                    terrain.update(*transition, values);
                }
                Move::Leap(inner, rounds) => {
                    inner.visit_tests(values, terrain, visit);
                    inner.visit_tests(values, terrain, visit);
                    inner.advance(values, &(rounds - 3));
                    inner.visit_tests(values, terrain, visit);
                }
            }
        }
    }
}
