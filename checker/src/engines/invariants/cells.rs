//! The attempts at a proof, each written as a step of a certificate.

use aps_encoding::Usage;
use flatmc_certificate::Derivation;
use flatmc_certificate::format::{Cell, Inequality, Move, Number, Ranking, Step};

use super::analysis::{self, Precision};
use super::certify::{self, Claim, Refined, lower_bound};
use super::packing::Pack;
use super::prover::{ATTEMPTS, MOST_CHANGES};
use super::{LinearConstraint, ranking};
use crate::budget::{Bounded, Budget, Halt};
use crate::product::fairness::{Arcs, usage};
use crate::product::program::Program;

#[derive(Default)]
pub(crate) struct CellSearch {
    attempts_made: usize,
    tried: Vec<(Vec<Pack>, usize, bool)>,
}

impl CellSearch {
    /// The next attempt that removes something. The nodes and arcs of `program` are those of `derivation`.
    pub(crate) fn next_step(
        &mut self,
        program: &Program,
        derivation: &Derivation,
        budget: &dyn Fn() -> Budget,
    ) -> Bounded<Step> {
        if program.names.len() * program.rules.len() > MOST_CHANGES {
            return Err(Halt::Inapplicable);
        }
        while let Some(precision) = ATTEMPTS.get(self.attempts_made) {
            let key = (precision.packing.packs(program), precision.delay, precision.split);
            let mut step = None;
            if !key.0.iter().all(Vec::is_empty) && !self.tried.contains(&key) {
                step = match attempt(program, derivation, &key.0, precision, &budget()) {
                    Err(Halt::Time) => return Err(Halt::Time),
                    outcome => outcome.unwrap_or(None),
                };
            }
            self.tried.push(key);
            self.attempts_made += 1;
            if let Some(step) = step {
                return Ok(step);
            }
        }
        Err(Halt::OutOfIdeas)
    }
}

fn attempt(
    program: &Program,
    derivation: &Derivation,
    packs: &[Pack],
    precision: &Precision,
    budget: &Budget,
) -> Bounded<Option<Step>> {
    let live: Vec<_> = (0..program.transitions.len() as u32).collect();
    let claim = analysis::find(program, &live, packs, precision, budget)?;
    let Some(refined) = certify::check_invariants(program, &live, &claim, budget)? else {
        return Ok(None);
    };
    let transition = |arc: u32| refined.arcs[arc as usize].transition as usize;
    let arcs: Vec<_> = (0..refined.arcs.len() as u32).collect();
    let recurring =
        arcs.iter().copied().filter(|&arc| program.usage[transition(arc)] == Usage::Any);
    let (recurrent, descents) = ranking::recurrent_arcs(&refined, recurring, budget)?;

    let graph = derivation.graph();
    let mut narrowed = vec![Usage::Never; graph.arcs.len()];
    for (&arc, usage) in
        arcs.iter().zip(usage(&refined, refined.initial.iter().copied(), &arcs, &recurrent))
    {
        let whole = program.transitions[transition(arc)].arc as usize;
        narrowed[whole] = usage.max(narrowed[whole]);
    }
    if narrowed.iter().eq(graph.arcs.iter().map(|arc| &arc.usage)) {
        return Ok(None);
    }

    let (mut moves, mut rankings) = (Vec::new(), Vec::new());
    for &arc in &arcs {
        let ((source, target), whole) =
            (refined.ends(arc), graph.arcs[program.transitions[transition(arc)].arc as usize]);
        // Only a ranking needs to know what holds before a move.
        let when = if descents.is_empty() {
            &[]
        } else {
            program.rule(transition(arc) as u32).constraints()
        };
        moves.push(Move {
            source,
            target,
            arc: (whole.edge, whole.transition),
            when: inequalities(when),
        });
    }
    if descents.is_empty() {
        moves.sort_by_key(|made| (made.source, made.target, made.arc));
        moves.dedup();
    }
    for ranked in descents {
        rankings.push(written(ranked, &refined, budget)?);
    }
    Ok(Some(Step::Cells { cells: cells(&claim, derivation), moves, rankings }))
}

fn inequalities(constraints: &[LinearConstraint]) -> Vec<Inequality> {
    constraints.iter().map(Inequality::of_values).collect()
}

fn cells(claim: &Claim, derivation: &Derivation) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (&(node, outcome), invariant) in &claim.invariants {
        let mut invariant = invariant.clone();
        for (bit, predicate) in claim.predicates.iter().enumerate() {
            let side = if outcome >> bit & 1 == 1 { predicate.clone() } else { predicate.dual() };
            invariant.extend(Some(side).filter(|side| !invariant.contains(side)));
        }
        cells.push(Cell { node: derivation.node(node), invariant: inequalities(&invariant) });
    }
    cells
}

fn written(ranked: ranking::Ranked, refined: &Refined<'_>, budget: &Budget) -> Bounded<Ranking> {
    let ranking::Ranked { component, term, offsets, descent } = ranked;
    let mut bounds = Vec::new();
    for &arc in &descent.bounded {
        bounds.extend(lower_bound(&refined.arcs[arc as usize].condition, &term, budget)?);
    }
    let bound = bounds.into_iter().min().unwrap_or_default();
    let numbers = |arcs: Vec<u32>| arcs.into_iter().map(|arc| arc as usize).collect();
    Ok(Ranking {
        component: numbers(component),
        term: Inequality::of_values(&LinearConstraint { terms: term, bound }),
        offsets: offsets.into_iter().map(|(cell, offset)| (cell, Number(offset))).collect(),
        falling: numbers(descent.falling),
        bounded: numbers(descent.bounded),
    })
}
