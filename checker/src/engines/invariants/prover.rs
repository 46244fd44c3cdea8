//! The attempts at a proof, from cheap to costly.

use std::sync::Arc;

use aps_encoding::Usage;
use flatmc_backends::Cancel;

use super::analysis::{self, Precision};
use super::packing::{Pack, Packing};
use super::{certify, ranking, report};
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::Task;
use crate::evidence::{Method, Proof};
use crate::product::fairness::usage;
use crate::product::program::{ControlProduct, Program};
use crate::reduction::View;

/// With more variables times rules than this, no attempt would be finished.
pub(super) const MOST_CHANGES: usize = 1_000_000;

/// From cheap to costly. Polyhedra can grow exponentially with the number of variables, so small
/// packs come first; they are skipped where they leave nothing out.
pub(super) const ATTEMPTS: [Precision; 12] = [
    Precision { packing: Packing::Formula, delay: 2, split: false },
    Precision { packing: Packing::Local(3), delay: 2, split: false },
    Precision { packing: Packing::Local(6), delay: 2, split: false },
    Precision { packing: Packing::Groups, delay: 2, split: false },
    Precision { packing: Packing::Neighbours, delay: 2, split: false },
    Precision { packing: Packing::All, delay: 2, split: false },
    Precision { packing: Packing::Neighbours, delay: 2, split: true },
    Precision { packing: Packing::All, delay: 2, split: true },
    Precision { packing: Packing::Formula, delay: 16, split: false },
    Precision { packing: Packing::All, delay: 16, split: false },
    Precision { packing: Packing::All, delay: 8, split: true },
    Precision { packing: Packing::All, delay: 128, split: false },
];

#[derive(Debug)]
pub(super) enum Advance {
    Proved(Proof),
    /// How a satisfying run can use each edge; less than was known before.
    Narrowed(Vec<Usage>),
}

pub(super) struct Prover {
    task: Arc<Task>,
    view: View,
    /// The memory for the product, and for each attempt.
    percent: usize,
    budget: Budget,
    /// The product while it is explored, and then the program made of it.
    product: Option<ControlProduct>,
    program: Program,
    /// How a satisfying run can use each transition of the program.
    usage: Vec<Usage>,
    attempts_made: usize,
    tried: Vec<(Vec<Pack>, usize, bool)>,
    proof: Proof,
}

impl Prover {
    pub(super) fn new(task: &Arc<Task>, view: View, percent: usize) -> Self {
        Self {
            percent,
            task: Arc::clone(task),
            budget: task.budget(&Cancel::new(), percent),
            product: Some(ControlProduct::new(view.model(), view.automaton())),
            view,
            program: Program::default(),
            usage: Vec::new(),
            attempts_made: 0,
            tried: Vec::new(),
            proof: Proof::new(Method::ControlGraph),
        }
    }

    /// Works until there is news.
    pub(super) fn resume(&mut self, cancel: &Cancel) -> Bounded<Advance> {
        self.budget.renew(cancel);
        if let Some(product) = &mut self.product {
            if product.model.counters.len() * product.model.action_rules().len() > MOST_CHANGES {
                return Err(Halt::Inapplicable);
            }
            product.explore(usize::MAX, &self.budget)?;
            let budget = self.task.budget(cancel, self.percent);
            self.program = product.program(&budget)?;
            self.usage = std::mem::take(&mut self.program.usage);
            self.product = None;
            return Ok(self.news());
        }
        while let Some(precision) = ATTEMPTS.get(self.attempts_made) {
            let key = (precision.packing.packs(&self.program), precision.delay, precision.split);
            let removed = match self.attempt(precision, &key, cancel) {
                Err(Halt::Time) => return Err(Halt::Time),
                outcome => outcome.unwrap_or(false),
            };
            tracing::trace!(?precision, removed, "proof attempt");
            self.tried.push(key);
            self.attempts_made += 1;
            if removed {
                return Ok(self.news());
            }
        }
        Err(Halt::OutOfIdeas)
    }

    /// Whether the attempt removed anything.
    fn attempt(
        &mut self,
        precision: &Precision,
        key: &(Vec<Pack>, usize, bool),
        cancel: &Cancel,
    ) -> Bounded<bool> {
        if key.0.iter().all(Vec::is_empty) || self.tried.contains(key) {
            return Ok(false);
        }
        let budget = self.task.budget(cancel, self.percent);
        let live: Vec<_> = (0..self.usage.len() as u32)
            .filter(|&it| self.usage[it as usize] != Usage::Never)
            .collect();
        let claim = analysis::find(&self.program, &live, &key.0, precision, &budget)?;
        let Some(refined) = certify::check_invariants(&self.program, &live, &claim, &budget)?
        else {
            tracing::debug!("the invariants did not pass their check, and are dropped");
            return Ok(false);
        };

        let arcs: Vec<_> = (0..refined.arcs.len() as u32).collect();
        let recurs =
            |arc: &u32| self.usage[refined.arcs[*arc as usize].transition as usize] == Usage::Any;
        let (recurrent, rankings) =
            ranking::recurrent_arcs(&refined, arcs.iter().copied().filter(recurs), &budget)?;
        let mut narrowed = vec![Usage::Never; self.usage.len()];
        for (arc, usage) in refined.arcs.iter().zip(usage(
            &refined,
            refined.initial.iter().copied(),
            &arcs,
            &recurrent,
        )) {
            narrowed[arc.transition as usize] = usage.max(narrowed[arc.transition as usize]);
        }
        if narrowed == self.usage {
            return Ok(false);
        }
        self.usage = narrowed;
        let rankings = rankings.into_iter().map(|ranked| ranked.term).collect();
        report::record(&mut self.proof, &self.view.system, &self.program, &claim, &rankings);
        Ok(true)
    }

    fn news(&self) -> Advance {
        if !self.usage.contains(&Usage::Any) {
            return Advance::Proved(self.proof.clone());
        }
        let mut edges = vec![Usage::Never; self.view.system.edge_ids().len()];
        for (transition, &usage) in self.program.transitions.iter().zip(&self.usage) {
            edges[transition.edge.index()] = usage.max(edges[transition.edge.index()]);
        }
        Advance::Narrowed(edges)
    }
}
