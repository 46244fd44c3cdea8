//! Exploring the configurations themselves, with no solver.
//!
//! For plain LTL this is exact, so it decides whenever the configurations are finitely many. A
//! formula that counts is explored with its counts kept within a horizon. A lasso is then only a
//! guess for the evaluator to judge, and finding none proves nothing.

use cltl_syntax::{Core, Int};
use counter_system::{Action, Change, CounterId, Repeat, Run};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget, Halt};
use crate::pipeline::Problem;
use crate::product::Product;
use crate::{Method, Proof, limits};

/// The nodes that are explored before the first look for a lasso, and the growth between looks.
const FIRST_LOOK: usize = 64;
const GROWTH: usize = 3;
/// The horizons that are tried, in steps of the greatest weight.
const HORIZONS: [usize; 3] = [6, 24, 96];
/// How many of a run's loops are tried alone.
const MOST_PUMPED: usize = 16;

/// The end of a search that needs no solver.
#[derive(Debug)]
pub(crate) enum Decision {
    Run(Run),
    Proof(Proof),
}

/// How likely exploration is to decide, going by the look of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prospect {
    /// It is exact, and the configurations are finitely many.
    Certain,
    Fair,
    /// It can only guess, among configurations that may well be too many.
    Poor,
}

impl Prospect {
    /// `tracked` are the counters of a configuration, in order.
    fn of(Problem { system, sought, .. }: &Problem, tracked: &[CounterId]) -> Self {
        let grows = |(counter, change): &(_, Change)| {
            matches!(change, Change::Add(_)) && tracked.binary_search(counter).is_ok()
        };
        match (sought.counts(), system.actions().flat_map(Action::updates).any(grows)) {
            (false, false) => Self::Certain,
            (true, true) => Self::Poor,
            _ => Self::Fair,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Explorer {
    pub(crate) prospect: Prospect,
    problem: Problem,
    horizons_tried: usize,
    product: Product,
    budget: Budget,
    next_look: usize,
}

impl Explorer {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self::with_horizon(problem, 0)
    }

    fn with_horizon(problem: &Problem, horizons_tried: usize) -> Self {
        let Problem { system, sought, .. } = problem;
        let tracked = system.relevant_counters(sought);
        let prospect = Prospect::of(problem, &tracked);
        let mut product = Product::new(system, sought, tracked);
        if sought.counts() {
            product.count_within(sought, HORIZONS[horizons_tried]);
        }
        let budget = Budget::new(Cancel::new(), limits::PRODUCT_BYTES);
        Self {
            prospect,
            problem: problem.clone(),
            horizons_tried,
            product,
            budget,
            next_look: FIRST_LOOK,
        }
    }

    /// Goes on from where the last call stopped.
    pub(crate) fn resume(&mut self, cancel: &Cancel) -> Bounded<Decision> {
        loop {
            let lasso = self.search(cancel)?;
            if !self.problem.sought.counts() {
                let configurations = self.product.configurations.len();
                let proof = || Decision::Proof(Proof::new(Method::Exhaustive { configurations }));
                return Ok(lasso.map_or_else(proof, Decision::Run));
            }
            if let Some(run) = lasso.and_then(|lasso| self.pump(&lasso)) {
                return Ok(Decision::Run(run));
            }
            if self.horizons_tried + 1 == HORIZONS.len() {
                return Err(Halt::Size);
            }
            *self = Self::with_horizon(&self.problem, self.horizons_tried + 1);
        }
    }

    fn search(&mut self, cancel: &Cancel) -> Bounded<Option<Run>> {
        self.budget.renew(cancel);
        loop {
            let complete = self.product.explore(self.next_look, &self.budget)?;
            match self.product.fair_components().first() {
                Some(nearest) => return self.product.lasso(nearest).map(Some).ok_or(Halt::Size),
                None if complete => return Ok(None),
                None => self.next_look *= GROWTH,
            }
        }
    }

    /// A loop that takes a count to the horizon takes it past the real bound if it is repeated often
    /// enough. The lasso is tried as it is, with each loop repeated more, and with all of them.
    fn pump(&self, lasso: &Run) -> Option<Run> {
        let bounds = self.problem.sought.nodes().iter().filter_map(|node| match node {
            Core::Until { counting: Some(it), .. } => Some(it.bound.clone().max(-&it.bound)),
            _ => None,
        });
        let factor: Int = bounds.max()? + 1;
        let run = lasso.folded(&self.problem.system);
        let is_loop = |&it: &usize| run.segments[it].repeat != Repeat::ONCE;
        let loops: Vec<_> = (0..run.segments.len() - 1).filter(is_loop).collect();
        let choices =
            [&[][..]].into_iter().chain(loops.chunks(1).take(MOST_PUMPED)).chain([&loops[..]]);
        let pumped = |chosen: &[usize]| {
            let mut run = run.clone();
            for &index in chosen {
                if let Repeat::Times(count) = &mut run.segments[index].repeat {
                    *count *= &factor;
                }
            }
            run
        };
        choices.map(pumped).find(|run| self.problem.is_witness(run) == Ok(true))
    }
}
