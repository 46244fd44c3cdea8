//! The optimum of the flow equation, as a guess for the search for a bound.

use std::sync::Arc;

use aps_encoding::Sum;
use cltl_syntax::Int;
use flatmc_backends::{Answer, Cancel};

use super::condensation::{Condensation, Ending};
use super::graph::Graph;
use super::pruning::pruned_graph;
use super::refutation::{Refutation, Sets};
use super::shapes::{Route, Shape};
use crate::Table;
use crate::engine::{Excess, Objective, Task};
use crate::product::rule::LinearConstraint;
use crate::shares;

const MOST_ROUTES: usize = 16;
/// An excess of more bits than this is taken to have no limit.
const MOST_BITS: usize = 512;

/// `None` unless a witness is settled at the position where the objective is read.
pub(super) fn estimate(task: &Arc<Task>, objective: &Objective, cancel: &Cancel) -> Option<Excess> {
    let view = &task.reduced.simplified;
    // The configurations themselves tell the exact value.
    if view.system.counters().len() == 0 || task.reduced.size.is_small() {
        return None;
    }
    let graph = pruned_graph(view, &task.budget(cancel, shares::memory::FLOW)).ok()?;
    let (condensation, solver) =
        (Condensation::new(&graph, Table::default()), task.state().solvers.first()?.0);
    let is_settled = |ending: &Ending| matches!(ending, Ending::Settled);
    if condensation.count_routes() > MOST_ROUTES
        || !condensation.components.iter().flat_map(|it| &it.ending).all(is_settled)
    {
        return None;
    }
    let (mut routes, mut sets, mut best) = (Route::endings(&condensation), Sets::default(), None);
    while let Some(route) = routes.pop() {
        if !route.is_whole {
            routes.extend(route.extensions(&condensation));
        } else if let Some(term) = term_of(objective, &graph, &condensation, &route) {
            let refutation = Refutation::new(
                Shape::Route(route),
                &graph,
                &condensation,
                &sets,
                task.backend(solver),
                solver.configuration,
            );
            let excess = refutation.last.sum(&term) + &Sum::constant(-term.bound);
            best = best.max(
                Maximum { graph: &graph, sets: &mut sets, refutation, excess, cancel }.find()?,
            );
        }
    }
    best
}

fn term_of(
    objective: &Objective,
    graph: &Graph,
    condensation: &Condensation,
    route: &Route,
) -> Option<LinearConstraint> {
    match (objective, &route.components[..]) {
        (Objective::Comparison(constraint), _) => {
            Some(constraint.map(|name| graph.model.variable(graph.model.system.counter(name)?)))
        }
        (Objective::Balance, [.., before, last]) => {
            let mut tests = condensation.components[*last].entries[before]
                .iter()
                .flat_map(|it| graph.rules[it.rule].constraints());
            let balances = graph.counters()..graph.numbers();
            tests.find(|it| it.terms.iter().any(|term| balances.contains(&term.1))).cloned()
        }
        (Objective::Balance, _) => None,
    }
}

struct Maximum<'a> {
    graph: &'a Graph,
    sets: &'a mut Sets,
    refutation: Refutation,
    excess: Sum,
    cancel: &'a Cancel,
}

impl Maximum<'_> {
    /// `None` if the solver does not say, and `Some(None)` if the query has no model. One solver stays
    /// alive throughout, so a step costs little more than a pivot.
    fn find(mut self) -> Option<Option<Excess>> {
        let Some(mut reached) = self.reach(&Int::ZERO)? else { return Some(None) };
        let mut bits = 0;
        let mut beyond = loop {
            let target = &reached + (Int::ONE << bits);
            match self.reach(&target)? {
                None => break target,
                Some(_) if bits > MOST_BITS => return Some(Some(Excess::Unbounded)),
                Some(more) => (reached, bits) = (more, 2 * bits + 2),
            }
        };
        while &reached + 1 < beyond {
            let middle = (&reached + &beyond) / 2;
            match self.reach(&middle)? {
                Some(more) => reached = more,
                None => beyond = middle,
            }
        }
        Some(Some(Excess::AtMost(reached)))
    }

    /// The excess of some model in which it is at least `target`, and which no lemma rules out.
    fn reach(&mut self, target: &Int) -> Option<Option<Int>> {
        let enough = self.refutation.query.ge(&self.excess, &Sum::constant(target.clone()));
        loop {
            match self
                .refutation
                .session
                .solve(&self.refutation.query, &[enough], self.cancel)
                .ok()?
            {
                Answer::Sat(model) if self.refutation.add_lemmas(self.graph, &model, self.sets) => {
                }
                Answer::Sat(model) => {
                    return Some(Some(model.sum(&self.excess)).filter(|it| it >= target));
                }
                Answer::Unsat => return Some(None),
                Answer::Unknown(_) => return None,
            }
        }
    }
}
