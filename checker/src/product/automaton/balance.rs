//! The tableau rules for a counted until `hold U[term >= bound] goal`.
//!
//! Each position at which the until is asked for begins a *scope*, and many scopes can be open at
//! once. They all see the same positions from here on, so they differ only in their counts so far, and
//! one balance serves them all:
//!
//! - If the until must fail, it must in the scope with the greatest count, and then it does in all.
//! - If it must hold, it must in the scope with the least count, and then it does in all.
//!
//! In the second case that scope has to end at some time. But new scopes may be the worst again and
//! again, as in `G F[a >= 5] b`, so that the one that is followed never ends although each does. Each
//! such change needs a count of at least 1, so the total count then grows beyond all bounds. It also
//! does so along the goals, as each scope ends at one. The automaton may therefore switch to a second
//! mode, [`Tracking::Diverging`], in which `hold` holds for ever, and again and again a goal comes at which
//! the count has grown since the last. Conversely, on such a run every scope succeeds.

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal};

use super::branch::{Branch, Item, both, insert, only};
use super::expand::Expansion;
use super::obligation::Tracking;
use crate::budget::{Bounded, Halt};

/// Each counted formula whose truth is open doubles the number of weights.
const MOST_WEIGHTS: usize = 4096;

struct Counted<'a> {
    until: Literal,
    hold: Literal,
    counting: &'a Constraint<Literal>,
    goal: Literal,
}

impl Counted<'_> {
    fn can_rise(&self) -> bool {
        self.counting.terms.iter().any(|(factor, _)| *factor > Int::ZERO)
    }
}

impl Expansion<'_> {
    /// Replaces each [`Item::Begin`], and continues the `carried` untils. Outer untils go first, as
    /// they begin inner ones.
    pub(super) fn counted_untils(
        &mut self,
        mut branches: Vec<Branch>,
        carried: Vec<(Literal, Tracking)>,
    ) -> Bounded<Vec<Branch>> {
        let formula = Arc::clone(&self.tableau.formula);
        let mut carried: BTreeMap<_, _> = carried.into_iter().collect();
        loop {
            let items = branches.iter().flat_map(|branch| &branch.items);
            let begun =
                items.filter_map(|item| if let Item::Begin(it) = item { Some(it) } else { None });
            let Some(&until) = begun.chain(carried.keys()).max() else { return Ok(branches) };
            let tracking = carried.remove(&until);
            let Core::Until { hold, counting: Some(counting), goal } =
                &formula.nodes()[until.node()]
            else {
                return Err(Halt::Inapplicable);
            };
            let counted = Counted { until, hold: *hold, counting, goal: *goal };
            let ways =
                [self.ways(&counted, tracking, false)?, self.ways(&counted, tracking, true)?];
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

    /// `mode` is `None` unless a scope is open, and a new one `begins` here or not.
    fn ways(
        &mut self,
        counted: &Counted<'_>,
        tracking: Option<Tracking>,
        begins: bool,
    ) -> Bounded<Vec<Branch>> {
        let (budget, until) = (self.budget, counted.until);
        let balance =
            |bound: Int, at_least| only([Item::Balance { until, bound: bound.into(), at_least }]);
        match tracking {
            None if !begins => Ok(only([])),
            Some(Tracking::Diverging) => self.diverges(counted),
            // Of the open scope and the new one, whose count is 0, the worse is followed.
            Some(_) if begins && until.is_negated() => {
                let mut any =
                    both(&balance(Int::ZERO, true), &self.fails(counted, false)?, budget)?;
                let new = both(&balance(Int::ZERO, false), &self.fails(counted, true)?, budget)?;
                insert(&mut any, new, budget)?;
                Ok(any)
            }
            Some(_) if begins && counted.can_rise() => {
                let mut new = self.holds(counted, true, true)?;
                insert(&mut new, self.goes_on(counted, Tracking::Diverging, true, true)?, budget)?;
                let mut any =
                    both(&balance(Int::ONE, false), &self.holds(counted, false, true)?, budget)?;
                insert(&mut any, both(&balance(Int::ONE, true), &new, budget)?, budget)?;
                Ok(any)
            }
            _ if until.is_negated() => self.fails(counted, tracking.is_none()),
            // A count that cannot rise is least in the oldest scope, so a new one changes nothing.
            _ => self.holds(counted, tracking.is_none(), tracking.is_some()),
        }
    }

    /// The scope ends here with enough, or goes on.
    fn holds(
        &mut self,
        counted: &Counted<'_>,
        restart: bool,
        postpones: bool,
    ) -> Bounded<Vec<Branch>> {
        let mut any =
            both(&self.literal(counted.goal)?, &enough(counted, restart, true), self.budget)?;
        insert(
            &mut any,
            self.goes_on(counted, Tracking::WorstScope, restart, postpones)?,
            self.budget,
        )?;
        Ok(any)
    }

    /// This is a checkpoint, a goal at which the count has grown since the last; or it is none.
    fn diverges(&mut self, counted: &Counted<'_>) -> Bounded<Vec<Branch>> {
        let has_grown =
            Item::Balance { until: counted.until, bound: Int::ONE.into(), at_least: true };
        let checkpoint = both(&self.literal(counted.goal)?, &only([has_grown]), self.budget)?;
        let mut any = both(
            &checkpoint,
            &self.goes_on(counted, Tracking::Diverging, true, false)?,
            self.budget,
        )?;
        insert(&mut any, self.goes_on(counted, Tracking::Diverging, false, true)?, self.budget)?;
        Ok(any)
    }

    fn goes_on(
        &mut self,
        counted: &Counted<'_>,
        tracking: Tracking,
        restart: bool,
        postpones: bool,
    ) -> Bounded<Vec<Branch>> {
        let ways = both(
            &self.literal(counted.hold)?,
            &self.carry(counted, tracking, restart)?,
            self.budget,
        )?;
        both(&ways, &only(postpones.then_some(Item::Postponed(counted.until))), self.budget)
    }

    /// No scope ends here with enough, and none that goes on ever does.
    fn fails(&mut self, counted: &Counted<'_>, restart: bool) -> Bounded<Vec<Branch>> {
        let (mut here, too_little) =
            (self.literal(!counted.goal)?.to_vec(), enough(counted, restart, false));
        let mut later = self.literal(!counted.hold)?.to_vec();
        insert(&mut later, self.carry(counted, Tracking::WorstScope, restart)?, self.budget)?;
        if counted.can_rise() {
            insert(&mut here, too_little, self.budget)?;
            return both(&here, &later, self.budget);
        }
        // A count that is too low and cannot rise stays too low, so nothing is left to follow.
        let mut any = both(&here, &later, self.budget)?;
        insert(&mut any, too_little, self.budget)?;
        Ok(any)
    }

    /// The ways to count this position: each counted formula holds, or fails.
    fn carry(
        &mut self,
        counted: &Counted<'_>,
        tracking: Tracking,
        restart: bool,
    ) -> Bounded<Vec<Branch>> {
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
            let carry =
                Item::Carry { until: counted.until, tracking, restart, weight: weight.into() };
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
