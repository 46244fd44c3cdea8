//! Finding invariants by abstract interpretation with polyhedra. Nothing here is trusted: the result
//! is only a claim until it has been re-checked.

use std::collections::{BTreeMap, BTreeSet};

use cltl_syntax::Int;
use counter_system::graph::{self, Adjacency};

use super::LinearConstraint;
use super::certify::Claim;
use super::packing::{Pack, Packing};
use super::polyhedra::{Cone, Polyhedron, Vector, image, unit};
use super::thresholds::thresholds;
use crate::budget::{Bounded, Budget};
use crate::product::program::Program;

const MOST_PREDICATES: usize = 24;
const NARROWING_ROUNDS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    pub(super) packing: Packing,
    /// How often an invariant at the head of a loop may grow before it is widened.
    pub(super) delay: usize,
    /// Whether each node gets an invariant for each outcome of the program's tests. That makes
    /// invariants such as "no readers or no writers", which are not convex.
    pub(super) split: bool,
}

/// For each outcome of the predicates at one node, its polyhedron and how often that has grown.
type Cells = BTreeMap<u64, (Polyhedron, usize)>;

struct Analysis<'a> {
    program: &'a Program,
    budget: &'a Budget,
    variables: Vec<usize>,
    /// Each predicate as a constraint that says it fails, and one that says it holds.
    predicates: Vec<[Vector; 2]>,
    guards: Vec<Vec<Vector>>,
    cells: Vec<Cells>,
}

/// The conjunction of the invariants of each pack. Only a single pack is ever split into cells.
pub(super) fn find(
    program: &Program,
    live: &[u32],
    packs: &[Pack],
    precision: &Precision,
    budget: &Budget,
) -> Bounded<Claim> {
    let precision = Precision { split: precision.split && packs.len() == 1, ..*precision };
    let mut claim = find_in_pack(program, live, packs[0].clone(), &precision, budget)?;
    for pack in &packs[1..] {
        let more = find_in_pack(program, live, pack.clone(), &precision, budget)?.invariants;
        claim.invariants.retain(|cell, constraints| {
            let Some(others) = more.get(cell) else { return false };
            let new: Vec<_> =
                others.iter().filter(|it| !constraints.contains(it)).cloned().collect();
            constraints.extend(new);
            true
        });
    }
    Ok(claim)
}

fn find_in_pack(
    program: &Program,
    live: &[u32],
    variables: Pack,
    precision: &Precision,
    budget: &Budget,
) -> Bounded<Claim> {
    let nodes = program.states.len();
    budget.work(4 * live.len())?;
    let mut analysis = Analysis {
        program,
        budget,
        variables,
        predicates: Vec::new(),
        guards: Vec::new(),
        cells: vec![Cells::new(); nodes],
    };
    analysis.guards =
        program.rules.iter().map(|rule| analysis.vectors(rule.constraints())).collect();
    let mut predicates: Vec<LinearConstraint> = Vec::new();
    for constraint in
        live.iter().flat_map(|&id| program.rule(id).constraints()).filter(|_| precision.split)
    {
        let sides = analysis.vectors(&[constraint.dual(), constraint.clone()]);
        let is_new =
            || !predicates.contains(constraint) && !predicates.contains(&constraint.dual());
        if let (Ok(sides), true) =
            (sides.try_into(), predicates.len() < MOST_PREDICATES && is_new())
        {
            analysis.predicates.push(sides);
            predicates.push(constraint.clone());
        }
    }
    analysis.solve(live, precision.delay)?;

    let constraint = |vector: Vector| {
        let terms = vector[1..].iter().cloned().zip(analysis.variables.iter().copied());
        LinearConstraint { terms: terms.collect(), bound: -&vector[0] }.simplified()
    };
    let cells = analysis.cells.iter().enumerate().flat_map(|(node, cells)| {
        cells.iter().map(move |(&outcome, (it, _))| {
            ((node, outcome), it.inequalities().map(constraint).collect())
        })
    });
    Ok(Claim { predicates, invariants: cells.collect() })
}

impl Analysis<'_> {
    /// The constraints that speak only of variables in the pack.
    fn vectors(&self, constraints: &[LinearConstraint]) -> Vec<Vector> {
        let vector = |constraint: &LinearConstraint| {
            let mut vector = vec![Int::ZERO; self.variables.len() + 1];
            vector[0] = -&constraint.bound;
            for (factor, variable) in &constraint.terms {
                vector[self.variables.binary_search(variable).ok()? + 1] += factor;
            }
            Some(vector)
        };
        constraints.iter().filter_map(vector).collect()
    }

    /// Goes through the components in order, so that each is settled before it feeds the next.
    fn solve(&mut self, live: &[u32], delay: usize) -> Bounded<()> {
        let (program, nodes) = (self.program, self.cells.len());
        let ends = |id: u32| {
            (program.transitions[id as usize].source, program.transitions[id as usize].target)
        };
        let outgoing = Adjacency::new(nodes, live.iter().map(|&id| (ends(id).0, id)));
        let incoming = Adjacency::new(nodes, live.iter().map(|&id| (ends(id).1, id)));
        let component =
            graph::components(nodes, |node| outgoing.of(node).iter().map(|&id| ends(id).1));
        let members =
            Adjacency::new(nodes, (0..nodes).map(|node| (component[node] as usize, node)));
        let guesses = thresholds(program, live, &outgoing);
        for members in (0..nodes).rev().map(|it| members.of(it)) {
            let (mut pending, mut widened): (BTreeSet<_>, _) =
                (members.iter().copied().collect(), false);
            let mut node = 0;
            while let Some(&next) = pending.range(node..).next().or(pending.first()) {
                node = next;
                pending.remove(&node);
                let inside = |other: &usize| component[*other] == component[node];
                // Every cycle has an arc that does not lead to a greater node.
                let is_head = incoming
                    .of(node)
                    .iter()
                    .map(|&id| ends(id).0)
                    .any(|it| it >= node && inside(&it));
                let mut grown = false;
                for (outcome, arriving) in self.arriving(node, incoming.of(node))? {
                    let (polyhedron, age) = match self.cells[node].get(&outcome) {
                        Some((known, _)) if known.contains(&arriving) => continue,
                        Some((known, age)) if is_head && *age >= delay => {
                            let mut stops = self.vectors(&guesses[node]);
                            stops.extend(
                                self.predicates
                                    .iter()
                                    .enumerate()
                                    .map(|(bit, it)| it[(outcome >> bit & 1) as usize].clone()),
                            );
                            widened = true;
                            (
                                known.widen(
                                    known.join(&arriving, self.budget)?,
                                    &stops,
                                    self.budget,
                                )?,
                                age + 1,
                            )
                        }
                        Some((known, age)) => (known.join(&arriving, self.budget)?, age + 1),
                        None => {
                            self.budget.keep(1000 * (1 + self.variables.len()))?;
                            (Polyhedron::hull(&arriving, self.budget)?, 0)
                        }
                    };
                    self.cells[node].insert(outcome, (polyhedron, age));
                    grown = true;
                }
                pending.extend(
                    outgoing.of(node).iter().filter(|_| grown).map(|&id| ends(id).1).filter(inside),
                );
                node += 1;
            }
            // Widening overshoots. Applying the transitions again takes some of that back.
            for &node in members.iter().cycle().take(if widened {
                NARROWING_ROUNDS * members.len()
            } else {
                0
            }) {
                let hull = |(outcome, it)| Ok((outcome, (Polyhedron::hull(&it, self.budget)?, 0)));
                self.cells[node] = self
                    .arriving(node, incoming.of(node))?
                    .into_iter()
                    .map(hull)
                    .collect::<Bounded<_>>()?;
            }
        }
        Ok(())
    }

    /// Generators of all that reaches `node`, for each outcome of the predicates.
    fn arriving(&self, node: usize, incoming: &[u32]) -> Bounded<BTreeMap<u64, Cone>> {
        let mut arriving = BTreeMap::new();
        for (_, rule) in self.program.initial.iter().filter(|it| it.0 == node) {
            // Only what the rule reads or keeps has to be open before it.
            let mut read: BTreeSet<_> =
                rule.guard.leaves().flat_map(|it| &it.terms).map(|it| it.1).collect();
            for &variable in &self.variables {
                read.extend(rule.value_after(variable).variables());
            }
            let dimension = self.variables.len() + 1;
            let open = (1..dimension).filter(|axis| read.contains(&self.variables[axis - 1]));
            let any = Cone {
                lines: open.map(|axis| unit(axis, dimension)).collect(),
                rays: vec![unit(0, dimension)],
            };
            let allowed = Polyhedron::hull(&any, self.budget)?
                .meet(&self.vectors(rule.constraints()), self.budget)?;
            if let Some(allowed) = allowed {
                self.distribute(image(allowed.generators(), &self.variables, rule), &mut arriving)?;
            }
        }
        for &id in incoming {
            let transition = &self.program.transitions[id as usize];
            let (guard, rule) = (&self.guards[transition.rule], self.program.rule(id));
            for (before, _) in self.cells[transition.source].values() {
                self.budget.work(32)?;
                if guard.is_empty() {
                    self.distribute(
                        image(before.generators(), &self.variables, rule),
                        &mut arriving,
                    )?;
                } else if let Some(enabled) = before.meet(guard, self.budget)? {
                    self.distribute(
                        image(enabled.generators(), &self.variables, rule),
                        &mut arriving,
                    )?;
                }
            }
        }
        Ok(arriving)
    }

    fn distribute(&self, generators: Cone, arriving: &mut BTreeMap<u64, Cone>) -> Bounded<()> {
        let mut add = |outcome, Cone { lines, rays }| {
            let all: &mut Cone = arriving.entry(outcome).or_default();
            all.lines.extend(lines);
            all.rays.extend(rays);
        };
        if self.predicates.is_empty() {
            add(0, generators);
            return Ok(());
        }
        let mut parts = vec![(0, 0, Polyhedron::hull(&generators, self.budget)?)];
        while let Some((bit, outcome, part)) = parts.pop() {
            let Some(sides) = self.predicates.get(bit) else {
                add(outcome, part.generators().clone());
                continue;
            };
            for (truth, side) in (0..).zip(sides) {
                let smaller = part.meet(std::slice::from_ref(side), self.budget)?;
                parts.extend(smaller.map(|smaller| (bit + 1, outcome | truth << bit, smaller)));
            }
        }
        Ok(())
    }
}
