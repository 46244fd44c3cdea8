//! The paper's `consistency`: labels that are true of the run.
//!
//! Labels are one-sided. The label of a literal says that it holds at *every* visit of a position,
//! and its absence says nothing. So a loop must be split only where the proof needs it.

mod counted;
mod temporal;

use cltl_syntax::{Core, Int, Literal, NormalForm};
use counter_system::{Kind, PropId};

use crate::aps::Aps;
use crate::cancellation::{Cancellation, EncodeError};
use crate::instance::Instance;
use crate::query::{Query, TermId};
use crate::run::RunVariables;

#[derive(Clone, Debug)]
pub(crate) struct Labels {
    /// For each literal, its label at as many of the first positions as need it.
    rows: Vec<Vec<TermId>>,
    /// In a universal system, for each proposition, whether it holds at each position.
    pub(crate) free: Vec<(PropId, Vec<TermId>)>,
    /// The literals that bring some counted until closer to the truth that it needs.
    pub(crate) gainful: Vec<Literal>,
}

/// What the rules for one subformula need.
struct Labeller<'a> {
    instance: &'a Instance,
    aps: &'a Aps,
    run: &'a RunVariables,
    query: &'a mut Query,
    cancellation: &'a Cancellation<'a>,
    labels: Labels,
}

impl Labels {
    pub(crate) fn encode(
        instance: &Instance,
        aps: &Aps,
        run: &RunVariables,
        query: &mut Query,
        cancellation: &Cancellation<'_>,
    ) -> Result<Self, EncodeError> {
        let Instance { system, formula, .. } = instance;
        let mut labels = Self { rows: Vec::new(), free: Vec::new(), gainful: Vec::new() };
        for proposition in system.propositions().filter(|_| system.kind() == Kind::Universal) {
            cancellation.check(query)?;
            labels.free.push((
                proposition,
                (0..aps.slots.len()).map(|it| query.flag("prop", it)).collect(),
            ));
        }
        let mut labeller = Labeller { instance, aps, run, query, cancellation, labels };
        for (index, needed) in demands(formula, aps.slots.len()).into_iter().enumerate() {
            let literal = Literal::positive(index / 2).negated_if(index % 2 == 1);
            let row = if needed == 0 { Vec::new() } else { labeller.label(literal, needed)? };
            labeller.labels.rows.push(row);
        }
        Ok(labeller.labels)
    }

    pub(crate) fn at(&self, literal: Literal, position: usize) -> TermId {
        self.rows[literal.index()][position]
    }

    /// Every literal other than a constant that has a label at `position`.
    pub(crate) fn all_at(&self, position: usize) -> impl Iterator<Item = (Literal, TermId)> {
        self.rows.iter().enumerate().skip(2).filter_map(move |(index, row)| {
            Some((Literal::positive(index / 2).negated_if(index % 2 == 1), *row.get(position)?))
        })
    }
}

/// For each literal, at how many of the first positions its label is read.
fn demands(formula: &NormalForm, depth: usize) -> Vec<usize> {
    let mut needed = vec![0; 2 * formula.nodes().len()];
    needed[formula.root().index()] = 1;
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        for negated in [false, true] {
            let own = needed[Literal::positive(index).negated_if(negated).index()];
            let mut need = |operand: Literal, count: usize| {
                let slot = &mut needed[operand.negated_if(negated).index()];
                *slot = count.min(depth).max(*slot);
            };
            match node {
                _ if own == 0 => {}
                Core::True | Core::Proposition(_) | Core::Constraint(_) => {}
                Core::And(operands) => operands.iter().for_each(|&operand| need(operand, own)),
                Core::Next(operand) => need(*operand, own + 1),
                Core::Until { hold, counting, goal } => {
                    let counted = counting.iter().flat_map(|it| &it.terms);
                    let counted = counted.map(|(factor, it)| it.negated_if(*factor < Int::ZERO));
                    counted.chain([*hold, *goal]).for_each(|operand| need(operand, depth));
                }
            }
        }
    }
    needed
}

impl Labeller<'_> {
    fn label(&mut self, literal: Literal, needed: usize) -> Result<Vec<TermId>, EncodeError> {
        let (instance, negated) = (self.instance, literal.is_negated());
        match &instance.formula.nodes()[literal.node()] {
            Core::True => Ok(vec![if negated { TermId::FALSE } else { TermId::TRUE }; needed]),
            Core::Proposition(_) => self.proposition(literal, needed),
            Core::Constraint(constraint) => {
                let test = constraint.map(|name| instance.system.counter(name));
                let test = if negated { test.dual() } else { test };
                self.each(needed, |this, position| {
                    this.run.always(&test, position, &this.aps.slots[position], this.query)
                })
            }
            Core::And(operands) => self.each(needed, |this, position| {
                let labels =
                    operands.iter().map(|it| this.labels.at(it.negated_if(negated), position));
                if negated { this.query.or(labels) } else { this.query.and(labels) }
            }),
            Core::Next(operand) => self.next(operand.negated_if(negated), needed),
            Core::Until { hold, counting, goal } => {
                let (hold, goal) = (hold.negated_if(negated), goal.negated_if(negated));
                match counting {
                    None => self.plain_until(hold, goal, negated),
                    Some(counting) => self.counted_until(hold, counting, goal, negated, needed),
                }
            }
        }
    }

    /// A label for each of the first positions, from the term that it implies.
    fn each(
        &mut self,
        needed: usize,
        mut meaning: impl FnMut(&mut Self, usize) -> TermId,
    ) -> Result<Vec<TermId>, EncodeError> {
        let label = |position| {
            self.cancellation.check(self.query)?;
            let meaning = meaning(self, position);
            Ok(self.query.one_sided("lbl", position, meaning))
        };
        (0..needed).map(label).collect()
    }

    fn proposition(&mut self, literal: Literal, needed: usize) -> Result<Vec<TermId>, EncodeError> {
        let is_on_edges = self.instance.is_on_edges(literal.node());
        let mut row = Vec::new();
        for position in 0..needed {
            self.cancellation.check(self.query)?;
            let by_state = self.by_state(literal.node(), position);
            let by_state = if literal.is_negated() { self.query.not(by_state) } else { by_state };
            row.push(match (is_on_edges, literal.is_negated()) {
                (false, _) => by_state,
                (true, false) => {
                    let by_edges = self.every_edge_has(literal.node(), position);
                    self.query.or([by_state, by_edges])
                }
                (true, true) => {
                    let by_edges = self.no_edge_has(literal.node(), position);
                    self.query.and([by_state, by_edges])
                }
            });
        }
        Ok(row)
    }

    /// Exactly whether a position has a proposition whichever edge leaves it.
    fn by_state(&mut self, node: usize, position: usize) -> TermId {
        let states = self.aps.slots[position].states.iter();
        let (with, without): (Vec<_>, Vec<_>) =
            states.partition(|&(&state, _)| self.instance.state_has(state, node));
        if without.is_empty() {
            return TermId::TRUE;
        }
        let free = self.instance.matching[node].iter();
        let free = free.filter_map(|it| Some(self.labels.free.get(it.index())?.1[position]));
        self.query.or(with.iter().map(|it| *it.1).chain(free))
    }

    /// The end of a loop is left by the backward edge at its earlier visits, and by the forward edge
    /// at its last. A label is about all of them.
    fn every_edge_has(&mut self, node: usize, position: usize) -> TermId {
        let (slot, query) = (&self.aps.slots[position], &mut *self.query);
        let backward = slot.backward.has(self.instance, node, query);
        if position + 1 == self.aps.slots.len() {
            return backward;
        }
        let both =
            [slot.forward.has(self.instance, node, query), query.implication(slot.ends, backward)];
        query.and(both)
    }

    /// Nothing is known of the edge that leaves the end of a finite run.
    fn no_edge_has(&mut self, node: usize, position: usize) -> TermId {
        let (slot, query) = (&self.aps.slots[position], &mut *self.query);
        let [forward, backward] =
            [&slot.forward, &slot.backward].map(|it| it.has(self.instance, node, query));
        let possible = query.or([forward, backward, slot.open]);
        query.not(possible)
    }
}
