//! Inductive invariants and ranking terms.
//!
//! The certificate splits the nodes into *cells*, each with an invariant, and lists the *moves* between
//! them. If every step from a cell is some move, the path of a witness is also a path of moves.

use std::collections::{BTreeMap, BTreeSet};

use aps_encoding::{Sum, TermId, Usage};
use cltl_syntax::Constraint;

use super::Derivation;
use super::encoder::{Encoder, Point};
use crate::context::{below, missing};
use crate::format::{Cell, Inequality, Move, Number, Ranking};
use crate::graph::{Graph, ProductArc};
use crate::model::{all_satisfied, satisfied, sum, weighted};
use crate::{Checked, Context, Rejection};

/// The cells and the moves, with one query about any position and the step from there.
struct Cells<'a> {
    derivation: &'a Derivation,
    /// For each cell, its node and its invariant.
    cells: Vec<(usize, Vec<Constraint<usize>>)>,
    /// For each move, its arc of the derivation's graph, and the term that says that it is made.
    moves: Vec<(usize, TermId)>,
    /// The cells are its nodes, and the moves its arcs.
    graph: Graph,
    encoder: Encoder<'a>,
    here: Point,
}

impl Derivation {
    /// Gives, for each arc, how often a witness can still take it.
    pub(super) fn check_cells(
        &self,
        given: &[Cell],
        moves: &[Move],
        rankings: &[Ranking],
        context: &mut Context<'_>,
    ) -> Checked<Vec<Usage>> {
        let mut cells = Vec::new();
        for Cell { node, invariant } in given {
            let node = self
                .nodes
                .get_index_of(node)
                .ok_or_else(|| missing(format_args!("node {node:?}")))?;
            cells.push((node, self.constraints(invariant)?));
        }
        let graph = Graph {
            nodes: cells.len(),
            initial: self.initial_cells(&cells, context)?,
            arcs: Vec::new(),
        };
        let mut encoder = Encoder::new(self, context);
        let here = encoder.anywhere();
        let mut cells = Cells { derivation: self, cells, moves: Vec::new(), graph, encoder, here };
        for given in moves {
            context.poll(0)?;
            cells.add_move(given)?;
        }
        cells.check_steps(context)?;
        cells.graph.trim(&self.automaton);
        let recurrent = cells.recurrent_despite(rankings, context)?;
        cells.graph.keep_recurrent(&recurrent);
        cells.graph.trim(&self.automaton);

        let mut usage = vec![Usage::Never; self.graph.arcs.len()];
        for (&(arc, _), made) in cells.moves.iter().zip(&cells.graph.arcs) {
            usage[arc] = usage[arc].max(made.usage);
        }
        Ok(usage)
    }

    fn constraints(&self, given: &[Inequality]) -> Checked<Vec<Constraint<usize>>> {
        given.iter().map(|inequality| inequality.over_values(self.variables())).collect()
    }

    /// Shows that position 0 of each witness is in a cell, and gives the cells that it may be in.
    fn initial_cells(
        &self,
        cells: &[(usize, Vec<Constraint<usize>>)],
        context: &mut Context<'_>,
    ) -> Checked<Vec<usize>> {
        let mut initial = Vec::new();
        for (start, &node) in self.graph.initial.iter().enumerate() {
            let mut encoder = Encoder::new(self, context);
            let first = encoder.first_point(start);
            for (cell, (_, invariant)) in
                cells.iter().enumerate().filter(|(_, cell)| cell.0 == node)
            {
                let is_inside = all_satisfied(invariant, &first.values, &mut encoder.query);
                encoder.query.imply(&[is_inside], TermId::FALSE);
                initial.push(cell);
            }
            encoder.refute(context, "every witness begins in a cell")?;
        }
        Ok(initial)
    }
}

impl Cells<'_> {
    fn values_after(&self, arc: usize) -> Vec<Sum> {
        let mut after = self.here.values.clone();
        for (variable, value) in self.derivation.updates(arc) {
            after[*variable] = sum(value, &self.here.values);
        }
        after
    }

    fn add_move(&mut self, given: &Move) -> Checked {
        let arc = self.derivation.arc(given.arc)?;
        let (source, before) = &self.cells[below(given.source, self.cells.len(), "cell")?];
        let (target, after) = &self.cells[below(given.target, self.cells.len(), "cell")?];
        let whole = self.derivation.graph.arcs[arc];
        if (whole.source, whole.target) != (*source, *target) {
            return Err(Rejection::Malformed(
                "a move does not join the nodes of its arc".to_owned(),
            ));
        }
        let (when, values_after) =
            (self.derivation.constraints(&given.when)?, self.values_after(arc));
        let query = &mut self.encoder.query;
        let all = [
            all_satisfied(before, &self.here.values, query),
            all_satisfied(&when, &self.here.values, query),
            all_satisfied(after, &values_after, query),
        ];
        self.moves.push((arc, query.and(all)));
        self.graph.arcs.push(ProductArc { source: given.source, target: given.target, ..whole });
        Ok(())
    }

    /// Shows that each step of a witness from a cell is one of the moves.
    fn check_steps(&mut self, context: &mut Context<'_>) -> Checked {
        let Derivation { graph, model, .. } = self.derivation;
        let mut outgoing = vec![Vec::new(); graph.nodes];
        for arc in graph.live() {
            outgoing[graph.arcs[arc].source].push(arc);
        }
        let mut ways = BTreeMap::<_, Vec<TermId>>::new();
        for (&(arc, is_made), made) in self.moves.iter().zip(&self.graph.arcs) {
            ways.entry((made.source, arc)).or_default().push(is_made);
        }
        for (cell, (node, invariant)) in self.cells.iter().enumerate() {
            let mut escapes = Vec::new();
            for &arc in &outgoing[*node] {
                let (reads, query) = (self.encoder.reads(arc, &self.here), &mut self.encoder.query);
                let is_enabled =
                    satisfied(&model.rule(graph.arcs[arc].edge).guard, &self.here.values, query);
                let is_a_move = query.or(ways.remove(&(cell, arc)).unwrap_or_default());
                let escape = [reads, is_enabled, query.not(is_a_move)];
                escapes.push(query.and(escape));
            }
            let query = &mut self.encoder.query;
            let both = [all_satisfied(invariant, &self.here.values, query), query.or(escapes)];
            let counterexample = query.and(both);
            context.refute(
                query,
                counterexample,
                &[],
                &format!("every step from cell {cell} is a move"),
            )?;
        }
        Ok(())
    }

    /// The moves that a witness may make infinitely often. If it stays in a component whose rank never
    /// rises, it cannot both lower that for ever and have it above a bound again and again. So in the end
    /// it does without the falling moves, or without the bounded ones.
    fn recurrent_despite(
        &mut self,
        rankings: &[Ranking],
        context: &mut Context<'_>,
    ) -> Checked<Vec<usize>> {
        let automaton = &self.derivation.automaton;
        let rankings: BTreeMap<_, _> =
            rankings.iter().map(|ranking| (&ranking.component, ranking)).collect();
        let (mut recurrent, mut seen) = (Vec::new(), BTreeSet::new());
        let mut pending = self.graph.fair_components(&self.graph.recurrent(), automaton);
        while let Some(component) = pending.pop() {
            if !seen.insert(component.clone()) {
                continue;
            }
            let Some(ranking) = rankings.get(&component) else {
                recurrent.extend(component);
                continue;
            };
            let [falling, bounded] = [&ranking.falling, &ranking.bounded]
                .map(|moves| BTreeSet::from_iter(moves.iter().copied()));
            self.check_ranking(ranking, &falling, &bounded, context)?;
            for finite in [falling, bounded] {
                let rest: Vec<_> =
                    component.iter().copied().filter(|made| !finite.contains(made)).collect();
                // A component that came back whole would be taken for one that has been dealt with.
                if rest.len() == component.len() {
                    return Err(Rejection::Malformed("a ranking rules out no move".to_owned()));
                }
                pending.extend(self.graph.fair_components(&rest, automaton));
            }
        }
        Ok(recurrent)
    }

    fn check_ranking(
        &mut self,
        ranking: &Ranking,
        falling: &BTreeSet<usize>,
        bounded: &BTreeSet<usize>,
        context: &mut Context<'_>,
    ) -> Checked {
        let Constraint { terms, bound } = ranking.term.over_values(self.derivation.variables())?;
        let offsets: BTreeMap<_, _> =
            ranking.offsets.iter().map(|(cell, Number(offset))| (*cell, offset)).collect();
        let rank = |cell: usize, values: &[Sum]| {
            let offset =
                offsets.get(&cell).map_or(Sum::ZERO, |&offset| Sum::constant(offset.clone()));
            &weighted(&terms, values) - &offset
        };
        let mut breaches = Vec::new();
        for &made in &ranking.component {
            let ((arc, is_made), ends) = (self.moves[made], self.graph.arcs[made]);
            let loss =
                &rank(ends.source, &self.here.values) - &rank(ends.target, &self.values_after(arc));
            let query = &mut self.encoder.query;
            let mut all = vec![query.ge(&loss, &Sum::constant(u8::from(falling.contains(&made))))];
            if bounded.contains(&made) {
                all.push(
                    query.ge(&weighted(&terms, &self.here.values), &Sum::constant(bound.clone())),
                );
            }
            let is_as_claimed = query.and(all);
            let breach = [is_made, query.not(is_as_claimed)];
            breaches.push(query.and(breach));
        }
        let counterexample = self.encoder.query.or(breaches);
        context.refute(
            &mut self.encoder.query,
            counterexample,
            &[],
            "a ranking term falls and is bounded",
        )
    }
}
