//! The automaton of the formula, as a walk reads it: its balances are slots like the counters.

use std::ops::Range;

use cltl_syntax::{Core, Int, Literal, NormalForm};

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::product::automaton::{Automaton, Item, Transition};
use crate::product::conditions::Outline;
use crate::product::cursor::Cursor;
use crate::product::machine::{Machine, Test, Update};

/// A transition of the automaton.
#[derive(Debug)]
pub(super) struct Reaction {
    pub(super) target: u32,
    pub(super) tests: Vec<Test>,
    pub(super) updates: Vec<(u32, Update)>,
    /// A bit for each until that it postpones. Beyond 64 they share bits, which only loses lassos.
    pub(super) postponed: u64,
    /// Whether every way to go on from its target satisfies the formula.
    pub(super) settles: bool,
}

pub(super) struct Monitor {
    automaton: Automaton,
    conditions: Vec<Literal>,
    /// The counted untils, in the order of their slots, which begin at `first_balance`.
    balances: Vec<Literal>,
    first_balance: u32,
    untils: Table<Literal>,
    /// By the id of the transition.
    reactions: Vec<Reaction>,
    /// For each class of edges, its letter, and the version of the configuration that it is for.
    letters: Vec<(u64, u32)>,
    truths: Vec<bool>,
}

impl Monitor {
    pub(super) fn new(formula: &NormalForm, machine: &Machine) -> Self {
        let Outline { formula, conditions } = Outline::of(formula);
        let nodes = formula.nodes().iter().enumerate();
        let counted =
            nodes.filter(|(_, node)| matches!(node, Core::Until { counting: Some(_), .. }));
        Self {
            balances: counted
                .flat_map(|(index, _)| [Literal::positive(index), !Literal::positive(index)])
                .collect(),
            automaton: Automaton::new(formula),
            conditions,
            first_balance: machine.counters.len() as u32,
            untils: Table::default(),
            reactions: Vec::new(),
            letters: vec![(0, 0); machine.classes.count()],
            truths: Vec::new(),
        }
    }

    pub(super) fn balances(&self) -> usize {
        self.balances.len()
    }

    pub(super) fn reaction(&self, id: u32) -> &Reaction {
        &self.reactions[id as usize]
    }

    /// The reactions in `state` to a position that an edge of `class` leaves, whatever the balances.
    pub(super) fn reactions(
        &mut self,
        state: u32,
        class: u32,
        now: &Cursor,
        machine: &Machine,
        budget: &Budget,
    ) -> Bounded<Range<u32>> {
        if self.letters[class as usize].0 != now.version() {
            budget.work(machine.gates.len() / 4)?;
            machine.evaluate(class, |test| now.holds(test), &mut self.truths);
            let truths: Vec<_> =
                self.conditions.iter().map(|it| Some(self.truths[it.node()])).collect();
            self.letters[class as usize] = (now.version(), self.automaton.letter(&truths, budget)?);
        }
        let range = self.automaton.transitions(state, self.letters[class as usize].1, budget)?;
        while self.reactions.len() < range.end as usize {
            let transition = self.automaton.transition(self.reactions.len() as u32).clone();
            let reaction = self.translate(&transition);
            self.reactions.push(reaction);
        }
        Ok(range)
    }

    fn translate(&mut self, transition: &Transition) -> Reaction {
        let place = |until| self.balances.binary_search(until).unwrap_or(0);
        // A balance that is not in use rests at 0, so that equal situations have equal values.
        let mut updates: Vec<_> = (self.first_balance..)
            .zip(&self.balances)
            .map(|(slot, _)| (slot, Update::Reset(0)))
            .collect();
        let mut tests = Vec::new();
        for item in &transition.arithmetic {
            match item {
                Item::Balance { until, bound, at_least } => {
                    let (factor, bound) =
                        if *at_least { (1, word(bound)) } else { (-1, 1 - word(bound)) };
                    tests.push(Test { terms: [(factor, updates[place(until)].0)].into(), bound });
                }
                Item::Carry { until, restart, weight } => {
                    let update = if *restart { Update::Reset } else { Update::Add };
                    updates[place(until)].1 = update(word(weight));
                }
                _ => {}
            }
        }
        let bits = transition.postponed.iter().map(|&it| 1 << (self.untils.insert_full(it).0 % 64));
        let postponed = bits.fold(0, |all, bit| all | bit);
        Reaction {
            target: transition.target,
            tests,
            updates,
            postponed,
            settles: self.automaton.is_settled(transition.target),
        }
    }
}

/// The nearest number that a walk can handle. What that makes wrong, the evaluator rejects.
pub(super) fn word(number: &Int) -> i64 {
    const LIMIT: i64 = 1 << 61;
    i64::try_from(number)
        .unwrap_or(if *number < Int::ZERO { -LIMIT } else { LIMIT })
        .clamp(-LIMIT, LIMIT)
}
