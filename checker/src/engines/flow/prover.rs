//! Which queries a proof takes, and the proof once all are refuted.
//!
//! First each cube is tried alone, and dropped from the condensation if no position of a witness has it.
//! Then routes are grown backwards from their endings, until one is refuted or has reached a beginning.

use std::sync::Arc;

use aps_encoding::{Model, Query};
use flatmc_backends::{Answer, Cancel, Session, Unknown, open_session};

use super::condensation::{Condensation, Cube};
use super::graph::Graph;
use super::refutation::{Refutation, Sets};
use super::shapes::{Route, Shape};
use crate::Table;
use crate::budget::Halt;
use crate::engine::{Report, Solver, Task, bad_model};
use crate::error::CheckError;
use crate::evidence::{Method, Proof};

/// A query that is only a short cut is dropped after so many models.
const MOST_ROUNDS_OF_A_SHORT_CUT: usize = 12;
const MOST_THRESHOLDS: usize = 40;
/// Of each kind of constraint, a proof lists so many.
const MOST_LISTED: usize = 20;

pub(super) struct Prover {
    task: Arc<Task>,
    solver: Solver,
    condensation: Condensation,
    cubes_tried: Table<Cube>,
    /// The routes that are yet to be refuted, once the cubes are through. Each witness has one.
    routes: Option<Vec<Route>>,
    current: Option<Refutation>,
    sets: Sets,
    /// What the proof rests on: the cubes that no witness has, and the number of refuted routes.
    impossible: Vec<Cube>,
    refuted_routes: usize,
    /// The refuted queries that a second solver has yet to see, and its session for the last of them.
    unconfirmed: Vec<Query>,
    confirming: Option<Box<dyn Session>>,
}

impl Prover {
    pub(super) fn new(task: &Arc<Task>, graph: &Graph, solver: Solver) -> Self {
        Self {
            task: Arc::clone(task),
            solver,
            condensation: Condensation::new(graph, Table::default()),
            cubes_tried: Table::default(),
            routes: None,
            current: None,
            sets: Sets::default(),
            impossible: Vec::new(),
            refuted_routes: 0,
            unconfirmed: Vec::new(),
            confirming: None,
        }
    }

    pub(super) fn resume(&mut self, graph: &Graph, clock: &Cancel) -> Report {
        while let Some(mut refutation) = self.current.take().or_else(|| self.next(graph)) {
            let answer = refutation.session.solve(&refutation.query, &[], clock);
            tracing::trace!(shape = ?refutation.shape, size = refutation.query.size(), is_refuted = matches!(answer, Ok(Answer::Unsat)), "flow");
            match answer {
                Ok(Answer::Unsat) => self.note_refuted(graph, refutation),
                Ok(Answer::Sat(model)) if !refutation.query.is_satisfied_by(&model) => {
                    return Report::Failed(bad_model());
                }
                Ok(Answer::Sat(model)) => {
                    if !self.refine(graph, refutation, &model) {
                        return Report::Halted(Halt::OutOfIdeas);
                    }
                }
                Ok(Answer::Unknown(Unknown::Cancelled)) if clock.is_cancelled() => {
                    self.current = Some(refutation);
                    return Report::Halted(Halt::Time);
                }
                Ok(Answer::Unknown(why)) => return Halt::of_solver(&why, clock).into(),
                Err(error) => return Report::Failed(error),
            }
        }
        self.conclude(graph, clock)
    }

    fn next(&mut self, graph: &Graph) -> Option<Refutation> {
        // With a single route, its own query asks all that the cubes would.
        let is_open = self.routes.is_none() && self.condensation.count_routes() > 1;
        let untried =
            || self.condensation.cubes(graph).into_iter().find(|it| !self.cubes_tried.contains(it));
        let shape = match is_open.then(untried).flatten() {
            Some(cube) => {
                self.cubes_tried.insert(cube.clone());
                Shape::Position(cube)
            }
            None => Shape::Route(self.next_route()?),
        };
        let backend = self.task.backend(self.solver);
        Some(Refutation::new(
            shape,
            graph,
            &self.condensation,
            &self.sets,
            backend,
            self.solver.configuration,
        ))
    }

    fn next_route(&mut self) -> Option<Route> {
        let components = &self.condensation.components;
        let routes = self.routes.get_or_insert_with(|| Route::endings(&self.condensation));
        loop {
            let route = routes.pop()?;
            let longer = route.extensions(&self.condensation);
            // A query for the end of a route is worth it only where it stands for several.
            let is_trivial =
                route.components.len() == 1 && components[route.components[0]].inner.is_empty();
            if route.is_whole || longer.len() > 1 && !is_trivial {
                return Some(route);
            }
            routes.extend(longer);
        }
    }

    fn note_refuted(&mut self, graph: &Graph, refutation: Refutation) {
        match refutation.shape {
            Shape::Position(cube) => {
                self.condensation = self.condensation.without(graph, cube.clone());
                self.impossible.push(cube);
            }
            Shape::Route(_) => self.refuted_routes += 1,
        }
        self.unconfirmed.extend(self.task.settings.confirm.then_some(refutation.query));
    }

    /// Goes on from a model, unless it is of a whole route and nothing rules it out.
    fn refine(&mut self, graph: &Graph, mut refutation: Refutation, model: &Model) -> bool {
        let is_whole = matches!(refutation.shape, Shape::Route(Route { is_whole: true, .. }));
        if (is_whole || refutation.rounds < MOST_ROUNDS_OF_A_SHORT_CUT)
            && refutation.add_lemmas(graph, model, &mut self.sets)
        {
            self.current = Some(refutation);
            return true;
        }
        let (Shape::Route(mut route), Some(routes)) = (refutation.shape.clone(), &mut self.routes)
        else {
            return true;
        };
        if !is_whole {
            routes.extend(route.extensions(&self.condensation));
            return true;
        }
        let known = route.thresholds.len();
        route.thresholds.extend(refutation.early_thresholds(graph, &self.condensation, model));
        if (known + 1..=MOST_THRESHOLDS).contains(&route.thresholds.len()) {
            routes.push(route);
            return true;
        }
        let is_refined = refutation.add_probes(graph, &self.condensation, model);
        self.current = Some(refutation);
        is_refined
    }

    fn conclude(&mut self, graph: &Graph, clock: &Cancel) -> Report {
        let name = self.task.backend(self.solver).name();
        let mut solvers: Vec<_> = Some(name.clone())
            .filter(|_| self.impossible.len() + self.refuted_routes > 0)
            .into_iter()
            .collect();
        if self.task.settings.confirm && !solvers.is_empty() {
            let Some(second) = self.task.settings.backends.iter().find(|it| it.name() != name)
            else {
                return Report::Halted(Halt::OutOfIdeas);
            };
            while let Some(query) = self.unconfirmed.last() {
                match self.confirming.get_or_insert_with(|| open_session(second, 0)).solve(
                    query,
                    &[],
                    clock,
                ) {
                    Ok(Answer::Unsat) => drop((self.unconfirmed.pop(), self.confirming.take())),
                    Ok(Answer::Sat(model)) if query.is_satisfied_by(&model) => {
                        return Report::Fatal(CheckError::Unconfirmed {
                            refuter: name,
                            finder: second.name(),
                        });
                    }
                    Ok(Answer::Unknown(Unknown::Cancelled)) if clock.is_cancelled() => {
                        return Report::Halted(Halt::Time);
                    }
                    Ok(_) | Err(_) => return Report::Halted(Halt::OutOfIdeas),
                }
            }
            solvers.push(second.name());
        }
        Proof { solvers, facts: self.facts(graph), ..Proof::new(Method::Flow) }.into()
    }

    fn facts(&self, graph: &Graph) -> Vec<String> {
        let mut facts = super::report::invariants(graph, MOST_LISTED);
        let traps = self
            .sets
            .traps
            .iter()
            .take(MOST_LISTED)
            .map(|trap| trap.iter().map(|&it| graph.name(it)).collect::<Vec<_>>());
        facts.extend(traps.map(|names| format!("trap: {} >= 1, once it is", names.join(" + "))));
        let unlisted = self.sets.traps.len().saturating_sub(MOST_LISTED) + self.sets.partial;
        facts.extend((unlisted > 0).then(|| format!("further traps and siphons: {unlisted}")));
        let never = self
            .impossible
            .iter()
            .take(MOST_LISTED)
            .map(|(_, cube)| graph.conditions.describe(cube));
        facts.extend(never.map(|cube| format!("on no witness: {cube}")));
        facts.push(format!("refuted queries: {}", self.impossible.len() + self.refuted_routes));
        facts
    }
}
