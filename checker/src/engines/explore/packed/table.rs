//! The automaton of the formula's outline, built in full, so that lanes can read it without a lock.

use std::ops::Range;

use cltl_syntax::{Literal, NormalForm};

use crate::budget::{Bounded, Budget, Halt};
use crate::product::automaton::{Automaton, Item};
use crate::product::conditions::Outline;
use crate::product::fairness::{Arcs, fair_components};

const MOST_TRANSITIONS: usize = 5_000;

pub(super) struct Transition {
    /// The conditions that it needs, as literals of the whole formula.
    pub(super) cube: Vec<Literal>,
    pub(super) target: u32,
    pub(super) postponed: Vec<Literal>,
    /// Whether its target accepts every word.
    pub(super) settles: bool,
    /// Whether it is in a fair component of the automaton. No other is on a fair cycle of a product.
    pub(super) recurs: bool,
}

pub(super) struct Table {
    pub(super) transitions: Vec<Transition>,
    /// By state.
    outgoing: Vec<Range<u32>>,
    is_waiting: Vec<bool>,
}

impl Table {
    pub(super) fn new(formula: &NormalForm, budget: &Budget) -> Bounded<Self> {
        let Outline { formula, conditions } = Outline::of(formula);
        let (mut automaton, mut outgoing) = (Automaton::new(formula), Vec::new());
        let open = automaton.letter(&vec![None; conditions.len()], budget)?;
        while outgoing.len() < automaton.nodes() {
            outgoing.push(automaton.transitions(outgoing.len() as u32, open, budget)?);
            if automaton.transition_count() > MOST_TRANSITIONS {
                return Err(Halt::Inapplicable);
            }
        }
        let all = 0..automaton.transition_count() as u32;
        let condition = |item: &Item| match item {
            Item::Test(atom) => conditions
                [automaton.atoms().partition_point(|&it| it < atom.node())]
            .negated_if(atom.is_negated()),
            _ => unreachable!("the formula does not count"),
        };
        let transition = |id| {
            let it = automaton.transition(id);
            let (cube, postponed) =
                (it.arithmetic.iter().map(condition).collect(), it.postponed.clone());
            Transition {
                cube,
                target: it.target,
                postponed,
                settles: automaton.is_settled(it.target),
                recurs: false,
            }
        };
        let mut table = Self {
            transitions: all.clone().map(transition).collect(),
            outgoing,
            is_waiting: Vec::new(),
        };
        fair_components(&automaton, all)
            .concat()
            .into_iter()
            .for_each(|it| table.transitions[it as usize].recurs = true);
        let is_waiting = |state| {
            let others: Vec<_> = table.of(state).map(|it| it.1).filter(|it| !it.settles).collect();
            matches!(others[..], [stays] if stays.target == state && stays.cube.is_empty() && !stays.recurs)
        };
        table.is_waiting = (0..table.states() as u32).map(is_waiting).collect();
        Ok(table)
    }

    pub(super) fn states(&self) -> usize {
        self.outgoing.len()
    }

    /// The transitions from a state, with their ids.
    pub(super) fn of(&self, state: u32) -> impl Iterator<Item = (u32, &Transition)> {
        self.outgoing[state as usize].clone().map(|id| (id, &self.transitions[id as usize]))
    }

    /// Whether all that a state asks is to reach, in any way, a position that settles the formula.
    pub(super) fn is_waiting(&self, state: u32) -> bool {
        self.is_waiting[state as usize]
    }

    pub(super) fn has_waiting_state(&self) -> bool {
        self.is_waiting.contains(&true)
    }
}
