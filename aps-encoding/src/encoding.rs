//! The whole query `fmc`, from its parts, and a model of it read as a schema.

use std::sync::Arc;

use counter_system::{EdgeId, Repeat, StateId, System};

use crate::aps::Aps;
use crate::cancellation::{Cancellation, EncodeError};
use crate::choice::Choice;
use crate::consistency::Labels;
use crate::instance::Instance;
use crate::query::{Model, Query, TermId};
use crate::redundancy::forbid_idle_loops;
use crate::run::RunVariables;
use crate::schema::{Loop, Position, Schema};

/// A query, and what is needed to read a model of it as a schema.
#[derive(Clone, Debug)]
pub struct Encoding {
    system: Arc<System>,
    query: Query,
    aps: Aps,
    run: RunVariables,
    labels: Labels,
}

impl Encoding {
    pub(crate) fn new(
        instance: &Instance,
        depth: usize,
        cancellation: &Cancellation<'_>,
    ) -> Result<Self, EncodeError> {
        let mut query = Query::default();
        let aps = Aps::encode(instance, depth, &mut query, cancellation)?;
        let run = RunVariables::encode(instance, &aps, &mut query, cancellation)?;
        let labels = Labels::encode(instance, &aps, &run, &mut query, cancellation)?;
        forbid_idle_loops(instance, &aps, &labels, &mut query);
        query.imply(&[], labels.at(instance.formula.root(), 0));
        Ok(Self { system: Arc::clone(&instance.system), query, aps, run, labels })
    }

    /// The query. It is satisfiable exactly if some schema of its depth is a witness.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The schema that `model` stands for; `None` if it does not satisfy the query.
    pub fn decode(&self, model: &Model) -> Option<Schema> {
        let truths = self.query.truths(model)?;
        let holds = |term: TermId| truths[term.index()];
        let (start, parameters) = self.run.initial.decode(&self.system, model, &truths)?;
        let mut schema = Schema { start, parameters, positions: Vec::new(), loops: Vec::new() };
        let mut begin = 0;
        for (position, slot) in self.aps.slots.iter().enumerate() {
            let (&state, _) = slot.states.iter().find(|&(_, &selector)| holds(selector))?;
            let labels = self.labels.all_at(position).filter(|&(_, label)| holds(label));
            let chosen = self.labels.free.iter().filter(|(_, row)| holds(row[position]));
            schema.positions.push(Position {
                state,
                forward: self.taken(&slot.forward, state, &truths),
                labels: labels.map(|(literal, _)| literal).collect(),
                chosen: chosen.map(|&(proposition, _)| proposition).collect(),
            });
            if !holds(slot.continued) {
                begin = position;
            }
            if holds(slot.ends) && !holds(slot.open) {
                let finite = || Repeat::Times(model.sum(&self.run.turns[position]) + 1);
                let visits = if holds(slot.last) { Repeat::Forever } else { finite() };
                let backward = self.taken(&slot.backward, state, &truths)?;
                schema.loops.push(Loop { positions: begin..position + 1, backward, visits });
            }
        }
        Some(schema)
    }

    /// An edge from `state` that the model allows. If there are several, they have one effect.
    fn taken(&self, choice: &Choice, state: StateId, truths: &[bool]) -> Option<EdgeId> {
        let allowed = choice.edges.iter().filter(|(_, term)| truths[term.index()]);
        allowed.map(|&(edge, _)| edge).find(|&edge| self.system.edge(edge).source == state)
    }
}
