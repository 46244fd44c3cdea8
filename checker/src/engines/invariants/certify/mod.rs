//! The checks that a proof rests on. They are simple, and share nothing with the polyhedra and the
//! searches whose results they check.

mod elimination;

use std::collections::BTreeSet;

use cltl_syntax::{Int, Literal};
use counter_system::graph::Adjacency;
use indexmap::IndexMap;

use super::{LinearConstraint, Term};
use crate::budget::{Bounded, Budget};
use crate::product::fairness::Arcs;
use crate::product::program::Program;
use crate::product::rule::Rule;
use elimination::contradict;
pub(super) use elimination::lower_bound;

/// Invariants that are yet to be checked.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) predicates: Vec<LinearConstraint>,
    /// A *cell* is a node and an outcome of the predicates, one bit each. These are all the cells
    /// that can be reached, each with the constraints that hold there.
    pub(super) invariants: IndexMap<(usize, u64), Vec<LinearConstraint>>,
}

/// A transition from one cell to another.
pub(super) struct CellArc {
    source: usize,
    target: usize,
    pub(super) transition: u32,
    /// What holds whenever it is taken.
    pub(super) condition: Vec<LinearConstraint>,
}

/// The cells of checked invariants, and every way to pass between them.
pub(super) struct Refined<'a> {
    program: &'a Program,
    cells: usize,
    pub(super) initial: Vec<usize>,
    pub(super) arcs: Vec<CellArc>,
}

/// Checks that the invariants hold at the start and that each of the `live` transitions keeps them.
pub(super) fn check_invariants<'a>(
    program: &'a Program,
    live: &[u32],
    claim: &Claim,
    budget: &Budget,
) -> Bounded<Option<Refined<'a>>> {
    let mut refined =
        Refined { program, cells: claim.invariants.len(), initial: Vec::new(), arcs: Vec::new() };
    for (node, rule) in &program.initial {
        let Some(arrivals) = arrivals(claim, &[], rule, *node, budget)? else { return Ok(None) };
        refined.initial.extend(arrivals.into_iter().map(|(cell, _)| cell));
    }
    let sources = live.iter().map(|&id| (program.transitions[id as usize].source, id));
    let outgoing = Adjacency::new(program.states.len(), sources);
    for (source, (&(node, _), invariant)) in claim.invariants.iter().enumerate() {
        for &transition in outgoing.of(node) {
            let next = program.transitions[transition as usize].target;
            let Some(arrivals) =
                arrivals(claim, invariant, program.rule(transition), next, budget)?
            else {
                return Ok(None);
            };
            let arc = |(target, condition)| CellArc { source, target, transition, condition };
            refined.arcs.extend(arrivals.into_iter().map(arc));
        }
    }
    Ok(Some(refined))
}

/// A cell that a rule can lead to, and what holds whenever it does.
type Arrival = (usize, Vec<LinearConstraint>);

/// Where at the node `next` the rule leads from `invariant`; `None` unless the claim covers it all.
fn arrivals(
    claim: &Claim,
    invariant: &[LinearConstraint],
    rule: &Rule,
    next: usize,
    budget: &Budget,
) -> Bounded<Option<Vec<Arrival>>> {
    let mut arrivals = Vec::new();
    let mut cases = vec![(0, 0, [invariant, rule.constraints()].concat())];
    while let Some((bit, outcome, condition)) = cases.pop() {
        if contradict(condition.iter().cloned(), budget)? {
            continue;
        }
        if let Some(predicate) = claim.predicates.get(bit) {
            let holds = rule.before(predicate);
            cases.push((bit + 1, outcome, [&condition[..], &[holds.dual()]].concat()));
            cases.push((bit + 1, outcome | 1 << bit, [condition, vec![holds]].concat()));
            continue;
        }
        let Some((target, _, constraints)) = claim.invariants.get_full(&(next, outcome)) else {
            return Ok(None);
        };
        for constraint in constraints {
            let needed = rule.before(constraint);
            if !condition.contains(&needed)
                && !contradict(linked(&condition, needed.dual()), budget)?
            {
                return Ok(None);
            }
        }
        budget.keep(64 + 128 * condition.len())?;
        arrivals.push((target, condition));
    }
    Ok(Some(arrivals))
}

/// `constraint`, and those of `others` that share a variable with it, directly or through one another. To
/// leave constraints out can only lose a contradiction.
fn linked(others: &[LinearConstraint], constraint: LinearConstraint) -> Vec<LinearConstraint> {
    let mut variables: BTreeSet<_> = constraint.terms.iter().map(|term| term.1).collect();
    let (mut chosen, mut rest) = (vec![constraint], others.iter().collect::<Vec<_>>());
    while let Some(place) =
        rest.iter().position(|it| it.terms.iter().any(|term| variables.contains(&term.1)))
    {
        let next = rest.swap_remove(place);
        variables.extend(next.terms.iter().map(|term| term.1));
        chosen.push(next.clone());
    }
    chosen
}

/// What a ranking term shows about the arcs of a component.
pub(super) struct Descent {
    /// Arcs that lower the rank. None raises it.
    pub(super) falling: Vec<u32>,
    /// Arcs that can be taken only while the rank is above some bound.
    pub(super) bounded: Vec<u32>,
}

impl Refined<'_> {
    /// The most that `term` can grow by on an arc, if there is a limit.
    pub(super) fn growth(&self, term: &Term, arc: u32, budget: &Budget) -> Bounded<Option<Int>> {
        let arc = &self.arcs[arc as usize];
        let growth = self.program.rule(arc.transition).growth(term);
        if let Some(constant) = growth.as_constant() {
            return Ok(Some(constant.clone()));
        }
        let lost: Term =
            growth.terms().iter().map(|(factor, variable)| (-factor, *variable)).collect();
        Ok(lower_bound(&arc.condition, &lost, budget)?.map(|least| growth.constant() - least))
    }

    /// Checks that the rank, which is `term` less the offset of the cell, grows on none of `arcs`.
    /// Then a run that stays among them takes either the falling or the bounded ones finitely often.
    pub(super) fn check_ranking(
        &self,
        term: &Term,
        offset: impl Fn(usize) -> Int,
        arcs: &[u32],
        budget: &Budget,
    ) -> Bounded<Option<Descent>> {
        let mut descent = Descent { falling: Vec::new(), bounded: Vec::new() };
        for &arc in arcs {
            let (source, target) = self.ends(arc);
            match self
                .growth(term, arc, budget)?
                .map(|growth| growth + offset(source) - offset(target))
            {
                Some(change) if change < Int::ZERO => descent.falling.push(arc),
                Some(change) if change.is_zero() => {}
                _ => return Ok(None),
            }
            if lower_bound(&self.arcs[arc as usize].condition, term, budget)?.is_some() {
                descent.bounded.push(arc);
            }
        }
        Ok(Some(descent))
    }
}

impl Arcs for Refined<'_> {
    fn nodes(&self) -> usize {
        self.cells
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        (self.arcs[arc as usize].source, self.arcs[arc as usize].target)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        self.program.postponed_by(self.arcs[arc as usize].transition)
    }
}

#[cfg(test)]
mod tests;
