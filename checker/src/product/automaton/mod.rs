//! An automaton for a formula, built only as far as a search asks for it.
//!
//! A state is a set of obligations. Its transitions are worked out for one *letter* at a time: the
//! truth of the atoms, where that is known. An atom whose truth is open becomes a test on the
//! transition. A run is accepted if no until is postponed for ever.
//!
//! For plain LTL the automaton is exact. A counted until gets a balance counter, and there the
//! automaton accepts every word that satisfies the formula and perhaps more.

mod balance;
mod branch;
mod expand;

use std::ops::Range;
use std::sync::Arc;

use cltl_syntax::{Core, Literal, NormalForm};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::product::fairness::Arcs;
use branch::Branch;
pub(crate) use branch::Item;
use expand::Expansion;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Obligation {
    /// The literal holds now.
    Now(Literal),
    /// A counted until that began earlier is still open, with its count so far in its balance.
    Carried(Literal),
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    source: u32,
    pub(crate) target: u32,
    /// The untils that it postpones, in order.
    pub(crate) postponed: Vec<Literal>,
    /// Its tests of counters and its uses of balances.
    pub(crate) arithmetic: Vec<Item>,
    /// The values that it needs of free propositions, in order.
    pub(crate) choices: Vec<Literal>,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    formula: Arc<NormalForm>,
    /// The nodes that are propositions or constraints, in order.
    atoms: Vec<usize>,
    /// For each node, whether a counted until reads it.
    counted: Vec<bool>,
    letters: Table<Box<[Option<bool>]>>,
    states: Table<Box<[Obligation]>>,
    branches: FxHashMap<(Literal, u32), Arc<[Branch]>>,
    expanded: FxHashMap<(u32, u32), Range<u32>>,
    transitions: Vec<Transition>,
}

impl Automaton {
    pub(crate) const INITIAL: u32 = 0;

    pub(crate) fn new(formula: Arc<NormalForm>) -> Self {
        let nodes = formula.nodes();
        let is_atom =
            |&node: &usize| matches!(nodes[node], Core::Proposition(_) | Core::Constraint(_));
        let mut counted = vec![false; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            if counted[index] || matches!(node, Core::Until { counting: Some(_), .. }) {
                node.operands().iter().for_each(|operand| counted[operand.node()] = true);
            }
        }
        let mut automaton = Self {
            atoms: (0..nodes.len()).filter(is_atom).collect(),
            counted,
            formula,
            letters: Table::default(),
            states: Table::default(),
            branches: FxHashMap::default(),
            expanded: FxHashMap::default(),
            transitions: Vec::new(),
        };
        automaton.state(vec![Obligation::Now(automaton.formula.root())]);
        automaton
    }

    pub(crate) fn atoms(&self) -> &[usize] {
        &self.atoms
    }

    /// The letter in which the atoms, in order, have these truths.
    pub(crate) fn letter(&mut self, truths: &[Option<bool>], budget: &Budget) -> Bounded<u32> {
        if let Some(known) = self.letters.get_index_of(truths) {
            return Ok(known as u32);
        }
        budget.keep(64 + truths.len())?;
        Ok(self.letters.insert_full(truths.into()).0 as u32)
    }

    /// The truths of the atoms in a letter.
    pub(crate) fn truths(&self, letter: u32) -> &[Option<bool>] {
        &self.letters[letter as usize]
    }

    /// Whether a state accepts every word.
    pub(crate) fn is_settled(&self, state: u32) -> bool {
        self.states[state as usize].iter().all(|it| *it == Obligation::Now(Literal::TRUE))
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    pub(crate) fn transition(&self, id: u32) -> &Transition {
        &self.transitions[id as usize]
    }

    #[inline]
    pub(crate) fn transitions(
        &mut self,
        state: u32,
        letter: u32,
        budget: &Budget,
    ) -> Bounded<Range<u32>> {
        match self.expanded.get(&(state, letter)) {
            Some(known) => Ok(known.clone()),
            None => self.add_transitions(state, letter, budget),
        }
    }

    #[cold]
    fn add_transitions(&mut self, state: u32, letter: u32, budget: &Budget) -> Bounded<Range<u32>> {
        let obligations = self.states[state as usize].clone();
        let branches = Expansion { automaton: self, letter, budget }.state(&obligations)?;
        let first = self.transitions.len() as u32;
        for Branch { items, mut choices } in branches {
            choices.sort_unstable();
            let (mut next, mut postponed, mut arithmetic) = (Vec::new(), Vec::new(), Vec::new());
            let size = items.len() + choices.len();
            for item in items {
                match item {
                    Item::Next(literal) => next.push(Obligation::Now(literal)),
                    Item::Postponed(until) => postponed.push(until),
                    Item::Carry { until, .. } => {
                        next.push(Obligation::Carried(until));
                        arithmetic.push(item);
                    }
                    _ => arithmetic.push(item),
                }
            }
            let target = self.state(next);
            budget.keep(200 + 16 * (size + self.states[target as usize].len()))?;
            self.transitions.push(Transition {
                source: state,
                target,
                postponed,
                arithmetic,
                choices,
            });
        }
        let range = first..self.transitions.len() as u32;
        self.expanded.insert((state, letter), range.clone());
        Ok(range)
    }

    /// Conjunctions are taken apart and `G a` brings `a` along, so that `G F a` alone and together
    /// with `F a` are one state.
    fn state(&mut self, mut pending: Vec<Obligation>) -> u32 {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        while let Some(obligation) = pending.pop() {
            if !seen.insert(obligation) {
                continue;
            }
            if let Obligation::Now(literal) = obligation {
                if let (Core::And(parts), false) =
                    (&self.formula.nodes()[literal.node()], literal.is_negated())
                {
                    pending.extend(parts.iter().copied().map(Obligation::Now));
                    continue;
                }
                pending.extend(self.always(literal).map(Obligation::Now));
            }
            all.push(obligation);
        }
        all.sort_unstable();
        self.states.insert_full(all.into()).0 as u32
    }

    /// The `a` of a literal `G a`.
    fn always(&self, literal: Literal) -> Option<Literal> {
        match self.formula.nodes()[literal.node()] {
            Core::Until { hold: Literal::TRUE, counting: None, goal } if literal.is_negated() => {
                Some(!goal)
            }
            _ => None,
        }
    }
}

impl Arcs for Automaton {
    fn nodes(&self) -> usize {
        self.states.len()
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        (self.transition(arc).source as usize, self.transition(arc).target as usize)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        &self.transition(arc).postponed
    }
}
