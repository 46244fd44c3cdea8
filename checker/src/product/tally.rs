//! The balances of an automaton as numbers, kept finite by a horizon.
//!
//! A bound beyond the horizon is moved onto it, and a balance stops at twice the horizon. Both make
//! the product inexact in either direction, so it serves only to guess witnesses.

use cltl_syntax::{Core, Int, Literal, NormalForm};
use rustc_hash::FxHashMap;

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::product::automaton::{Automaton, Item, Transition};

/// The untils that are open, each with its balance.
type Balances = Box<[(Literal, Int)]>;

/// Its states pair a state of the automaton with balances.
#[derive(Debug)]
pub(super) struct Tally {
    /// By the until's node.
    horizons: FxHashMap<usize, Int>,
    states: Table<(u32, Balances)>,
    steps: FxHashMap<(u32, u32), Option<u32>>,
}

impl Tally {
    /// Each until's horizon is `steps` times the greatest factor in its term.
    pub(super) fn new(formula: &NormalForm, steps: usize) -> Self {
        let horizons = formula.nodes().iter().enumerate().filter_map(|(index, node)| {
            let Core::Until { counting: Some(counting), .. } = node else { return None };
            let sizes = counting.terms.iter().map(|(factor, _)| factor.clone().max(-factor));
            Some((index, sizes.max()? * steps))
        });
        let states = [(Automaton::INITIAL, Balances::default())].into_iter().collect();
        Self { horizons: horizons.collect(), states, steps: FxHashMap::default() }
    }

    pub(super) fn automaton_state(&self, state: u32) -> u32 {
        self.states[state as usize].0
    }

    /// Where the automaton's transition with this `id` leads, if the balances allow it.
    pub(super) fn step(
        &mut self,
        state: u32,
        id: u32,
        transition: &Transition,
        budget: &Budget,
    ) -> Bounded<Option<u32>> {
        if let Some(&known) = self.steps.get(&(state, id)) {
            return Ok(known);
        }
        budget.keep(100 + 32 * transition.arithmetic.len())?;
        let balances = self.after(&self.states[state as usize].1, &transition.arithmetic);
        let next = balances.map(|it| self.states.insert_full((transition.target, it)).0 as u32);
        self.steps.insert((state, id), next);
        Ok(next)
    }

    fn after(&self, before: &Balances, items: &[Item]) -> Option<Balances> {
        let balance =
            |until| before.iter().find(|it| it.0 == until).map_or(Int::ZERO, |it| it.1.clone());
        let clamp = |value: Int, until: Literal, times: u8| {
            let limit = &self.horizons[&until.node()] * times;
            value.clamp(-&limit, limit)
        };
        let mut after = Vec::new();
        for item in items {
            match *item {
                Item::Balance { until, ref bound, at_least }
                    if (balance(until) >= clamp(Int::clone(bound), until, 1)) != at_least =>
                {
                    return None;
                }
                Item::Carry { until, restart, ref weight } => {
                    let carried = if restart { Int::ZERO } else { balance(until) };
                    after.push((until, clamp(carried + &**weight, until, 2)));
                }
                _ => {}
            }
        }
        Some(after.into())
    }
}
