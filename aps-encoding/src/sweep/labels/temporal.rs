//! How a stretch keeps the promises at its start: the paper's `consistency`, between stretches.

use std::collections::BTreeMap;

use cltl_syntax::Literal;

use super::boundary::Boundary;
use super::counted::{Passage, Round};
use super::stretch::Stretch;
use crate::query::{Query, Sum, TermId};
use crate::sweep::configuration::Configuration;
use crate::sweep::demands::{Demand, Form};
use crate::sweep::last_loop::LastLoop;
use crate::sweep::plan::Plan;

#[derive(Debug)]
pub(in crate::sweep) struct Labels {
    /// The boundary after all that has been written.
    pub(in crate::sweep) latest: Boundary,
    /// What the end of the last loop relies on at its beginning.
    pub(super) at_loop: Boundary,
    /// For each plain until, a term that implies that its goal holds somewhere on the last loop.
    pub(super) reached: BTreeMap<Literal, TermId>,
    /// For each counted until, what is known of the last loop.
    pub(super) rounds: BTreeMap<Literal, Round>,
}

impl Labels {
    pub(in crate::sweep) fn new(
        plan: &Plan,
        here: &mut Configuration,
        last_loop: &LastLoop,
        query: &mut Query,
    ) -> Self {
        let latest =
            Boundary::new(plan, |it| it.at_start || it.at_boundaries, here, last_loop, query);
        let at_loop = Boundary::promising(plan, 0, query);
        let rounds = latest.claims.keys().map(|&it| (it, Round::EMPTY)).collect();
        Self { latest, at_loop, reached: BTreeMap::new(), rounds }
    }

    /// Takes note that the last loop may begin at the latest boundary.
    pub(in crate::sweep) fn enter_loop(&self, begins: TermId, query: &mut Query) {
        for &literal in &self.at_loop.promises {
            query.imply(&[begins, self.at_loop.at(literal)], self.latest.at(literal));
        }
        for (literal, claim) in &self.at_loop.claims {
            let covered = self.latest.claims[literal].covers(&Sum::ZERO, &claim.value, query);
            query.imply(&[begins, claim.made], covered);
        }
    }

    pub(in crate::sweep) fn begin_stretch<'a>(
        &self,
        plan: &'a Plan,
        sweep: usize,
        query: &mut Query,
    ) -> Stretch<'a> {
        Stretch::new(plan, &self.latest, sweep, query)
    }

    /// `in_loop` says whether the stretch is on the last loop. `last_loop` has moved on to what follows it.
    pub(in crate::sweep) fn end_stretch(
        &mut self,
        plan: &Plan,
        (mut stretch, in_loop): (Stretch<'_>, TermId),
        here: &mut Configuration,
        last_loop: &LastLoop,
        query: &mut Query,
    ) {
        let end = Boundary::new(plan, |it| it.at_boundaries, here, last_loop, query);
        stretch.hand_on(&end, query);
        let sees_length =
            plan.read_forms().any(|it| matches!(it, Form::Next(_) | Form::Counted(_)));
        let is_short = if sees_length { stretch.is_short(query) } else { TermId::FALSE };
        let (is_empty, sweep) = (stretch.is_empty(query), here.sweep);
        let mut passage =
            Passage { start: &self.latest, stretch, end: &end, is_empty, is_short, in_loop, sweep };
        for demand in plan.shared.demands.iter().filter(|it| it.is_read() && !it.is_local) {
            let literal = demand.literal;
            if let Form::Until { goal, .. } = demand.form {
                let reached = self.reached.entry(literal).or_insert(TermId::FALSE);
                *reached = passage.or_on_loop(*reached, self.latest.at(goal), query);
            }
            let throughout = match (&demand.form, self.rounds.get_mut(&literal)) {
                (Form::Counted(counted), Some(round)) => {
                    passage.counted(literal, counted, round, query)
                }
                _ => passage.plain(demand, query),
            };
            if demand.over_stretches {
                let throughout = query.or([throughout, is_empty]);
                passage.stretch.over[literal.index()] = query.one_sided("over", sweep, throughout);
            }
        }
        self.latest = end;
    }
}

impl Passage<'_, '_> {
    /// Asserts what keeps the literal's promise at the start, if it makes one. Gives a term that
    /// implies that it holds throughout the stretch.
    fn plain(&self, demand: &Demand, query: &mut Query) -> TermId {
        let (promised, later) = (self.start.at(demand.literal), self.end.at(demand.literal));
        match demand.form {
            Form::All(ref parts) => query.and(parts.iter().map(|&it| self.over(it))),
            Form::Any(ref parts) => query.or(parts.iter().map(|&it| self.over(it))),
            Form::Next(operand) => {
                // The successor of the last position is the end. Those of the others are inside.
                let inside = query.or([self.is_short, self.over(operand)]);
                let throughout = query.and([inside, self.end.at(operand)]);
                let has_position = query.not(self.is_empty);
                query.imply(&[promised, self.is_empty], later);
                query.imply(&[promised, has_position], throughout);
                throughout
            }
            Form::Until { hold, goal } => {
                let put_off = query.and([self.over(hold), later]);
                let pending = query.not(self.start.at(goal));
                query.imply(&[promised, pending], put_off);
                query.or([self.over(goal), put_off])
            }
            Form::Release { release, invariant } => {
                let carried_on = query.and([self.over(invariant), later]);
                let binding = query.not(self.start.at(release));
                query.imply(&[promised], self.start.at(invariant));
                query.imply(&[promised, binding], carried_on);
                let released = query.and([self.over(invariant), self.over(release)]);
                query.or([released, carried_on])
            }
            Form::Constant(_) | Form::Proposition | Form::Comparison | Form::Counted(_) => {
                unreachable!("local literals and counted untils have rules of their own")
            }
        }
    }
}
