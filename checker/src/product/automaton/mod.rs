//! An automaton that accepts exactly the words that satisfy a formula, built only as far as a search
//! asks for it.
//!
//! It is the usual tableau: a generalised Büchi automaton with acceptance on transitions. A state is
//! a set of obligations. Its transitions are worked out for one *letter* at a time: the truths of the
//! formula's conditions, where those are known. A condition whose truth is open becomes a test on the
//! transition. A run is accepted if no until is postponed for ever.
//!
//! Each counted until has a variable, its *balance*, which the transitions test and update by a
//! [`Rule`]. The module [`balance`] says how, and no other code knows what a counted until means.

mod alphabet;
mod balance;
mod branch;
mod expand;
mod export;
mod obligation;
mod polarity;

use std::ops::Range;
use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal};
use counter_system::{Condition, PropId};
use rustc_hash::FxHashMap;

use super::atoms::{Atoms, Truths};
use super::fairness::Arcs;
use super::rule::{Rule, Update, at_least};
use super::transition_system::TransitionSystem;
use crate::Table;
use crate::budget::{Bounded, Budget};
use alphabet::Alphabet;
use branch::{Branch, Item};
use expand::{Expansion, Tableau};
use obligation::{Obligation, closure};

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    source: u32,
    pub(crate) target: u32,
    /// The conditions that it needs and that its letter leaves open.
    pub(crate) cube: Vec<Literal>,
    /// What it asks of the balances and does to them.
    pub(crate) rule: Rule,
    /// The untils that it postpones, in order.
    pub(crate) postponed: Vec<Literal>,
    /// Whether its target accepts every word, so that the formula holds however the run goes on.
    pub(crate) settles: bool,
    /// The values that it needs of free propositions, in order.
    choices: Vec<Literal>,
}

/// The variable that holds the count of an until. It rests at 0 while no scope of that is open.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    pub(crate) variable: usize,
    /// The until, negated if it must fail.
    pub(crate) until: Literal,
    pub(crate) counting: Constraint<Literal>,
}

impl Balance {
    /// Whether the count moves one way only, and passes its bound within a few steps.
    fn has_few_values(&self) -> bool {
        let Constraint { terms, bound } = &self.counting;
        let rising = terms.iter().filter(|(factor, _)| *factor > Int::ZERO).count();
        (rising == 0 || rising == terms.len()) && bound * bound.signum() <= Int::from(FEW_VALUES)
    }
}

const FEW_VALUES: u8 = 6;

#[derive(Debug)]
pub(crate) struct Automaton {
    pub(crate) atoms: Arc<Atoms>,
    /// In the order of their untils, and of their variables, which come after the counters.
    pub(crate) balances: Vec<Balance>,
    tableau: Tableau,
    letters: Table<Box<[Option<bool>]>>,
    states: Table<Box<[Obligation]>>,
    /// By state and letter.
    expanded: FxHashMap<(u32, u32), Range<u32>>,
    transitions: Vec<Transition>,
}

impl Automaton {
    pub(crate) const INITIAL: u32 = 0;

    pub(crate) fn new(model: &TransitionSystem, atoms: &Arc<Atoms>) -> Self {
        Self::with_alphabet(model, atoms, Alphabet::new(&model.system, atoms))
    }

    fn with_alphabet(model: &TransitionSystem, atoms: &Arc<Atoms>, alphabet: Alphabet) -> Self {
        let formula = &atoms.formula;
        let mut balances = Vec::new();
        for (variable, until) in (model.counters.len()..).zip(polarity::counted_untils(formula)) {
            if let Core::Until { counting: Some(counting), .. } = &formula.nodes()[until.node()] {
                balances.push(Balance { variable, until, counting: counting.clone() });
            }
        }
        let mut automaton = Self {
            atoms: Arc::clone(atoms),
            balances,
            tableau: Tableau::new(formula, alphabet),
            letters: Table::default(),
            states: Table::default(),
            expanded: FxHashMap::default(),
            transitions: Vec::new(),
        };
        automaton.state(vec![Obligation::Now(formula.root())]);
        automaton
    }

    /// The letter of a position with these truths. Without any, it leaves all conditions open.
    pub(crate) fn letter(&mut self, truths: Option<&Truths>, budget: &Budget) -> Bounded<u32> {
        let letter = self.tableau.alphabet.letter(truths);
        let bytes = 64 + letter.len();
        let (index, is_new) = self.letters.insert_full(letter);
        budget.keep(if is_new { bytes } else { 0 })?;
        Ok(index as u32)
    }

    /// Whether the balances take so few values that they are best kept as part of each state.
    pub(crate) fn has_small_counts(&self) -> bool {
        self.balances.iter().all(Balance::has_few_values)
    }

    /// Whether a state accepts every word.
    pub(crate) fn is_settled(&self, state: u32) -> bool {
        self.states[state as usize].iter().all(|it| *it == Obligation::Now(Literal::TRUE))
    }

    /// All transitions that have been built, by their id.
    pub(crate) fn all_transitions(&self) -> &[Transition] {
        &self.transitions
    }

    #[inline]
    pub(crate) fn transition(&self, id: u32) -> &Transition {
        &self.transitions[id as usize]
    }

    /// The free propositions that hold on a transition.
    pub(crate) fn chosen(&self, id: u32) -> Vec<PropId> {
        self.tableau.alphabet.chosen(&self.transition(id).choices)
    }

    /// The ids of the transitions from `state` under `letter`.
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
        let truths = &self.letters[letter as usize];
        let mut expansion = Expansion { tableau: &mut self.tableau, letter, truths, budget };
        let branches = expansion.state(&self.states[state as usize])?;
        let mut new = Vec::new();
        for branch in branches {
            let size = branch.items.len() + branch.choices.len();
            let transition = self.transition_of(state, branch);
            budget.keep(300 + 16 * (size + self.states[transition.target as usize].len()))?;
            new.push(transition);
        }
        let first = self.transitions.len() as u32;
        self.transitions.append(&mut new);
        let range = first..self.transitions.len() as u32;
        self.expanded.insert((state, letter), range.clone());
        Ok(range)
    }

    fn transition_of(&mut self, source: u32, Branch { items, mut choices }: Branch) -> Transition {
        let variable = |until: Literal| {
            self.balances[self.balances.partition_point(|balance| balance.until < until)].variable
        };
        let (mut next, mut cube, mut postponed) = (Vec::new(), Vec::new(), Vec::new());
        let (mut tests, mut updates) = (Vec::new(), std::collections::BTreeMap::new());
        // A balance that is not carried on goes back to 0, so that equal situations have equal values.
        for obligation in &self.states[source as usize] {
            if let Obligation::Carried(until, _) = obligation {
                updates.insert(variable(*until), Some(Update::Reset(Int::ZERO)));
            }
        }
        for item in items {
            match item {
                Item::Test(condition) => cube.push(condition),
                Item::Next(literal) => next.push(Obligation::Now(literal)),
                Item::Postponed(until) => postponed.push(until),
                Item::Balance { until, bound, at_least: is_reached } => {
                    let reached = at_least(variable(until), *bound);
                    tests.push(if is_reached { reached } else { reached.dual() }.into());
                }
                Item::Carry { until, tracking, restart, weight } => {
                    next.push(Obligation::Carried(until, tracking));
                    let update = match restart {
                        true => Some(Update::Reset(*weight)),
                        false => (!weight.is_zero()).then_some(Update::Add(*weight)),
                    };
                    updates.insert(variable(until), update);
                }
                Item::Begin(_) => unreachable!("the expansion replaces these"),
            }
        }
        let updates =
            updates.into_iter().filter_map(|(variable, update)| Some((variable, update?)));
        let rule =
            Rule { guard: Condition::all(tests), updates: updates.collect(), is_deadlock: false };
        let target = self.state(next);
        choices.sort_unstable();
        Transition {
            source,
            target,
            cube,
            rule,
            postponed,
            settles: self.is_settled(target),
            choices,
        }
    }

    fn state(&mut self, obligations: Vec<Obligation>) -> u32 {
        let state = closure(obligations, &self.atoms.formula, &self.tableau.alphabet);
        self.states.insert_full(state).0 as u32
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
