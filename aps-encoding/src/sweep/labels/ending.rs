//! How the end of a run keeps the promises at the last boundary.

use cltl_syntax::{Int, Literal};

use super::boundary::Boundary;
use super::temporal::Labels;
use crate::query::{Query, Sum, TermId};
use crate::sweep::configuration::Configuration;
use crate::sweep::demands::{Counted, Form};
use crate::sweep::plan::Plan;

/// The ways for a run to end. At most one of `loops` and `stops` holds.
#[derive(Clone, Copy, Debug)]
pub(in crate::sweep) struct Ending {
    /// The last sweeps repeat for ever.
    pub(in crate::sweep) loops: TermId,
    /// No move follows.
    pub(in crate::sweep) stops: TermId,
    /// It stops in a deadlock, which repeats for ever. Otherwise it may go on in any way.
    pub(in crate::sweep) is_deadlock: TermId,
}

impl Labels {
    pub(in crate::sweep) fn end(
        &self,
        plan: &Plan,
        ending: Ending,
        here: &Configuration,
        query: &mut Query,
    ) {
        self.close_loop(plan, ending.loops, query);
        if ending.stops != TermId::FALSE {
            self.stop(plan, ending, here, query);
        }
    }

    /// Promises may now keep each other in a circle. That is sound for what must never fail, but not
    /// for what must happen in the end.
    fn close_loop(&self, plan: &Plan, loops: TermId, query: &mut Query) {
        let end = &self.latest;
        for &literal in &end.promises {
            query.imply(&[loops, end.at(literal)], self.at_loop.at(literal));
        }
        for (&literal, &reached) in &self.reached {
            query.imply(&[loops, end.at(literal)], reached);
        }
        for (literal, claim) in &end.claims {
            let round = &self.rounds[literal];
            let covered = self.at_loop.claims[literal].covers(&Sum::ZERO, &claim.value, query);
            if counted(plan, *literal).is_universal {
                query.imply_any(&[loops, claim.made], vec![covered, round.has_no_end]);
                continue;
            }
            // Either the chain of claims ends, or each round adds to a scope that can end later.
            let gains = query.ge(&round.gain, &Sum::constant(1));
            let is_pumped = query.and([gains, round.has_goal]);
            query.imply(&[loops, claim.made], covered);
            query.imply_any(&[loops, claim.made], vec![round.is_grounded, is_pumped]);
        }
    }

    /// In a deadlock all later positions are like this one. Otherwise nothing is known of them.
    fn stop(&self, plan: &Plan, ending: Ending, here: &Configuration, query: &mut Query) {
        let (end, Ending { stops, is_deadlock, .. }) = (&self.latest, ending);
        for &literal in &end.promises {
            let kept = match plan.shared.demands[literal.index()].form {
                Form::Next(operand) => query.and([is_deadlock, end.at(operand)]),
                Form::Until { goal, .. } => end.at(goal),
                Form::Release { release, invariant } => {
                    let is_settled = query.or([is_deadlock, end.at(release)]);
                    query.and([end.at(invariant), is_settled])
                }
                _ => last_proposition(plan, literal, is_deadlock, here, query),
            };
            query.imply(&[stops, end.at(literal)], kept);
        }
        for (literal, claim) in &end.claims {
            let counted = counted(plan, *literal);
            let (hold, goal) = (end.at(counted.hold), end.at(counted.goal));
            let nothing_is_enough = query.ge(&Sum::ZERO, &claim.value);
            let gain = gain_of_position(counted, end, here.sweep, query);
            let least_gain = Sum::constant(i32::from(!counted.is_universal));
            let gains_enough = query.ge(&gain, &least_gain);
            let gains_for_ever = query.and([is_deadlock, gains_enough]);
            if counted.is_universal {
                let never_falls = counted.summands().all(|(factor, _)| *factor > Int::ZERO);
                let stays_up = query.or([TermId::of(never_falls), gains_for_ever]);
                let longer_ones_do = query.and([nothing_is_enough, stays_up]);
                let none_ever_ends = query.and([is_deadlock, goal]);
                query.imply_any(&[stops, claim.made], vec![goal, nothing_is_enough]);
                query.imply_any(&[stops, claim.made], vec![hold, longer_ones_do, none_ever_ends]);
            } else {
                let is_pumped = query.and([hold, gains_for_ever]);
                query.imply(&[stops, claim.made], goal);
                query.imply_any(&[stops, claim.made], vec![nothing_is_enough, is_pumped]);
            }
        }
    }
}

fn counted(plan: &Plan, literal: Literal) -> &Counted {
    match &plan.shared.demands[literal.index()].form {
        Form::Counted(counted) => counted,
        _ => unreachable!("only a counted until has claims"),
    }
}

/// A lower bound on what the position at a boundary adds to the term.
fn gain_of_position(counted: &Counted, at: &Boundary, sweep: usize, query: &mut Query) -> Sum {
    let mut gain = Sum::ZERO;
    for (factor, summand) in counted.summands() {
        let counts = if *factor > Int::ZERO { at.at(summand) } else { query.not(at.at(summand)) };
        gain += &query.gated("weight", sweep, counts, &Sum::constant(factor.clone()));
    }
    gain
}

/// Whether the literal of a proposition surely holds at the position where a run stops.
fn last_proposition(
    plan: &Plan,
    literal: Literal,
    is_deadlock: TermId,
    here: &Configuration,
    query: &mut Query,
) -> TermId {
    let (instance, node) = (&plan.shared.instance, literal.node());
    let is_on_edges = instance.is_on_edges(node);
    let mut ways = Vec::new();
    for (state, &is_here) in instance.system.states().zip(&here.states) {
        let by_state = instance.state_has(state, node);
        let by_deadlock =
            instance.system.deadlock_loop(state).is_some_and(|it| instance.effect(it).has(node));
        let (anyhow, in_deadlock) = match literal.is_negated() {
            false => (by_state, by_deadlock),
            true => (!by_state && !is_on_edges, !by_state && !by_deadlock),
        };
        let if_deadlock = query.and([is_deadlock, TermId::of(in_deadlock)]);
        let holds = query.or([TermId::of(anyhow), if_deadlock]);
        ways.push(query.and([is_here, holds]));
    }
    query.or(ways)
}
