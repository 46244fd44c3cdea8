//! The balances of an automaton as explicit numbers.
//!
//! A count that can only rise stops at the greatest bound that it is tested against, and one that can
//! only fall likewise. No test can tell the difference, so such a count takes finitely many values.
//!
//! A *horizon* makes all counts small: a bound beyond it is moved onto it, and a balance stops at twice
//! the horizon. Where that has an effect, the product is inexact in either direction, and serves only
//! to guess witnesses.

use cltl_syntax::Int;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Balance};
use super::rule::Rule;
use crate::Table;
use crate::budget::{Bounded, Budget};

/// Its states pair a state of the automaton with a value for each balance.
#[derive(Debug)]
pub(super) struct Counts {
    balances: Vec<Balance>,
    /// For each balance.
    horizons: Vec<Option<Int>>,
    pub(super) is_exact: bool,
    states: Table<(u32, Box<[Int]>)>,
    /// By state and transition.
    steps: FxHashMap<(u32, u32), Option<u32>>,
}

impl Counts {
    /// The horizon of each until is so many `steps` times the greatest factor in its term.
    pub(super) fn new(automaton: &Automaton, steps: Option<usize>) -> Self {
        let horizon = |balance: &Balance| {
            let sizes =
                balance.counting.terms.iter().map(|(factor, _)| factor.clone().max(-factor));
            Some(sizes.max()? * steps?)
        };
        let at_rest = vec![Int::ZERO; automaton.balances.len()].into();
        Self {
            balances: automaton.balances.clone(),
            horizons: automaton.balances.iter().map(horizon).collect(),
            is_exact: true,
            states: Table::from_iter([(Automaton::INITIAL, at_rest)]),
            steps: FxHashMap::default(),
        }
    }

    pub(super) fn automaton_state(&self, state: u32) -> u32 {
        self.states[state as usize].0
    }

    /// Where the automaton's transition with this `id` leads, if the balances allow it.
    pub(super) fn step(
        &mut self,
        state: u32,
        id: u32,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Bounded<Option<u32>> {
        if let Some(&known) = self.steps.get(&(state, id)) {
            return Ok(known);
        }
        budget.keep(100 + 32 * self.balances.len())?;
        let transition = automaton.transition(id);
        let values = self.after(self.states[state as usize].1.clone(), &transition.rule);
        let next =
            values.map(|values| self.states.insert_full((transition.target, values)).0 as u32);
        self.steps.insert((state, id), next);
        Ok(next)
    }

    /// The automaton's rules test and update one balance at a time.
    fn after(&mut self, mut values: Box<[Int]>, rule: &Rule) -> Option<Box<[Int]>> {
        let first = self.balances.first().map_or(0, |balance| balance.variable);
        for test in rule.constraints() {
            let (factor, place) = (&test.terms[0].0, test.terms[0].1 - first);
            // The test is `balance >= border` or its negation.
            let border = if factor.is_one() { test.bound.clone() } else { 1 - &test.bound };
            if (values[place] >= self.within_horizon(border, place, 1)) != factor.is_one() {
                return None;
            }
        }
        for (variable, update) in &rule.updates {
            let place = variable - first;
            let value = update.value(*variable, |_| values[place].clone());
            values[place] = self.within_horizon(saturated(value, &self.balances[place]), place, 2);
        }
        Some(values)
    }

    fn within_horizon(&mut self, value: Int, place: usize, times: u8) -> Int {
        let Some(horizon) = &self.horizons[place] else { return value };
        let limit = horizon * times;
        let clamped = value.clone().clamp(-&limit, limit);
        self.is_exact &= clamped == value;
        clamped
    }
}

/// A balance is tested against its until's bound, against 0 and against 1.
fn saturated(value: Int, Balance { counting, .. }: &Balance) -> Int {
    if counting.terms.iter().all(|(factor, _)| *factor > Int::ZERO) {
        value.min(counting.bound.clone().max(Int::ONE))
    } else if counting.terms.iter().all(|(factor, _)| *factor < Int::ZERO) {
        value.max(counting.bound.clone().min(Int::ZERO) - 1)
    } else {
        value
    }
}
