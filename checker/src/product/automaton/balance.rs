//! The tableau rules for a counted until, which keep its count in a balance counter.
//!
//! One balance serves all the scopes of an until that are open at once. If the until must fail,
//! the scope with the greatest count decides, so nothing is lost. If it must hold, the oldest scope
//! is followed and one that begins meanwhile is let go, which only admits more runs.

use std::collections::BTreeSet;
use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal};

use super::branch::{Branch, Item, both, insert, only};
use super::expand::Expansion;
use crate::budget::{Bounded, Halt};

/// Each counted formula whose truth is open doubles the number of weights.
const MOST_WEIGHTS: usize = 4096;

struct Counted<'a> {
    until: Literal,
    hold: Literal,
    counting: &'a Constraint<Literal>,
    goal: Literal,
}

impl Expansion<'_> {
    /// Replaces each [`Item::Begin`], and continues the `carried` untils. Outer untils go first, as
    /// they begin inner ones.
    pub(super) fn counted_untils(
        &mut self,
        mut branches: Vec<Branch>,
        carried: Vec<Literal>,
    ) -> Bounded<Vec<Branch>> {
        let formula = Arc::clone(&self.automaton.formula);
        let mut carried: BTreeSet<_> = carried.into_iter().collect();
        loop {
            let items = branches.iter().flat_map(|branch| &branch.items);
            let begun =
                items.filter_map(|item| if let Item::Begin(it) = item { Some(it) } else { None });
            let Some(&until) = begun.chain(&carried).max() else { return Ok(branches) };
            let is_carried = carried.remove(&until);
            let Core::Until { hold, counting: Some(counting), goal } =
                &formula.nodes()[until.node()]
            else {
                return Err(Halt::Inapplicable);
            };
            let counted = Counted { until, hold: *hold, counting, goal: *goal };
            let ways =
                [self.ways(&counted, is_carried, false)?, self.ways(&counted, is_carried, true)?];
            let mut next = Vec::new();
            for mut branch in branches {
                let begins = branch
                    .items
                    .binary_search(&Item::Begin(until))
                    .map(|at| branch.items.remove(at));
                insert(
                    &mut next,
                    both(&[branch], &ways[usize::from(begins.is_ok())], self.budget)?,
                    self.budget,
                )?;
            }
            branches = next;
        }
    }

    fn ways(&mut self, counted: &Counted<'_>, carried: bool, begins: bool) -> Bounded<Vec<Branch>> {
        let (budget, until) = (self.budget, counted.until);
        match (until.is_negated(), carried, begins) {
            (_, false, false) => Ok(only([])),
            (true, true, true) => {
                let mut any = Vec::new();
                for restart in [false, true] {
                    let greater =
                        Item::Balance { until, bound: Int::ZERO.into(), at_least: !restart };
                    insert(
                        &mut any,
                        both(&only([greater]), &self.fails(counted, restart)?, budget)?,
                        budget,
                    )?;
                }
                Ok(any)
            }
            (true, ..) => self.fails(counted, begins),
            (false, ..) => {
                let mut any =
                    both(&self.literal(counted.goal)?, &enough(counted, !carried, true), budget)?;
                let mut goes_on =
                    both(&self.literal(counted.hold)?, &self.carry(counted, !carried)?, budget)?;
                if carried {
                    any = both(&any, &self.ways(counted, false, begins)?, budget)?;
                    goes_on = both(&goes_on, &only([Item::Postponed(until)]), budget)?;
                }
                insert(&mut any, goes_on, budget)?;
                Ok(any)
            }
        }
    }

    /// No scope ends here with enough, and none that goes on ever does.
    fn fails(&mut self, counted: &Counted<'_>, restart: bool) -> Bounded<Vec<Branch>> {
        let mut here = self.literal(!counted.goal)?.to_vec();
        insert(&mut here, enough(counted, restart, false), self.budget)?;
        let mut later = self.literal(!counted.hold)?.to_vec();
        insert(&mut later, self.carry(counted, restart)?, self.budget)?;
        both(&here, &later, self.budget)
    }

    /// The ways to count this position: each counted formula holds, or fails.
    fn carry(&mut self, counted: &Counted<'_>, restart: bool) -> Bounded<Vec<Branch>> {
        let mut weights = vec![(Int::ZERO, only([]))];
        for (factor, formula) in &counted.counting.terms {
            let (holds, fails) = (self.literal(*formula)?, self.literal(!*formula)?);
            let mut split = Vec::new();
            for (weight, ways) in weights {
                split.push((&weight + factor, both(&ways, &holds, self.budget)?));
                split.push((weight, both(&ways, &fails, self.budget)?));
            }
            split.retain(|(_, ways)| !ways.is_empty());
            if split.len() > MOST_WEIGHTS {
                return Err(Halt::Inapplicable);
            }
            weights = split;
        }
        let mut any = Vec::new();
        for (weight, ways) in weights {
            let carry = Item::Carry { until: counted.until, restart, weight: weight.into() };
            insert(&mut any, both(&ways, &only([carry]), self.budget)?, self.budget)?;
        }
        Ok(any)
    }
}

/// The count so far does, or does not, reach the bound. It is 0 for a scope that begins here.
fn enough(counted: &Counted<'_>, fresh: bool, at_least: bool) -> Vec<Branch> {
    let bound = &counted.counting.bound;
    match fresh {
        true if (*bound <= Int::ZERO) == at_least => only([]),
        true => Vec::new(),
        false => {
            only([Item::Balance { until: counted.until, bound: bound.clone().into(), at_least }])
        }
    }
}
