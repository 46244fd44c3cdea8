//! The whole query `fmc`, from its parts.

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{Change, CounterId, EdgeId, Guard, System};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::aps::Aps;
use crate::consistency::Labels;
use crate::run::RunVariables;
use crate::skeleton::Skeleton;
use crate::{Query, Usage, limits};

/// Why no query was built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// See [`limits::DEPTH`].
    #[error("the depth must be from 1 to the limit of {}", limits::DEPTH)]
    Depth,
    /// See [`limits::QUERY_SIZE`].
    #[error("the query is larger than the limit of {} terms", limits::QUERY_SIZE)]
    TooLarge,
    /// The caller asked to stop.
    #[error("encoding was stopped")]
    Stopped,
}

/// An action, as far as it concerns the counters that matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    pub(crate) precondition: Guard,
    pub(crate) updates: Vec<(CounterId, Change)>,
}

/// Builds the queries for one system and one formula.
#[derive(Clone, Debug)]
pub struct Encoder {
    pub(crate) system: Arc<System>,
    pub(crate) formula: Arc<NormalForm>,
    pub(crate) counters: Vec<CounterId>,
    pub(crate) effects: IndexSet<Effect, FxBuildHasher>,
    /// For each action, its place in `effects`.
    effect_of: Vec<usize>,
    pub(crate) skeleton: Skeleton,
}

/// A query, and what is needed to read a model of it as a schema.
#[derive(Clone, Debug)]
pub struct Encoding {
    pub(crate) system: Arc<System>,
    pub(crate) query: Query,
    pub(crate) aps: Aps,
    pub(crate) run: RunVariables,
    pub(crate) labels: Labels,
}

impl Encoding {
    /// The query. It is satisfiable exactly if some schema of its depth is a witness.
    pub fn query(&self) -> &Query {
        &self.query
    }
}

/// Asked between positions, so that neither a deadline nor the size limit is passed by much.
pub(crate) struct Brake<'a>(&'a dyn Fn(usize) -> bool);

impl Brake<'_> {
    pub(crate) fn check(&self, query: &Query) -> Result<(), EncodeError> {
        match query.size() {
            size if size > limits::QUERY_SIZE => Err(EncodeError::TooLarge),
            size if (self.0)(size) => Err(EncodeError::Stopped),
            _ => Ok(()),
        }
    }
}

impl Encoder {
    /// An encoder for the runs of `system` that satisfy `formula`. A proposition that the system
    /// lacks never holds, and a counter that it lacks is 0.
    pub fn new(system: impl Into<Arc<System>>, formula: NormalForm) -> Self {
        let system = system.into();
        let counters = system.relevant_counters(&formula);
        let mut effects = IndexSet::default();
        let effect_of = system
            .actions()
            .map(|action| {
                let matters = |(c, change): &&(_, Change)| {
                    counters.binary_search(c).is_ok() && *change != Change::Add(0.into())
                };
                let updates = action.updates().iter().filter(matters).cloned().collect();
                effects.insert_full(Effect { precondition: action.precondition(), updates }).0
            })
            .collect();
        let skeleton = Skeleton::new(&System::default(), |_| Usage::Never);
        Self { system, formula: formula.into(), counters, effects, effect_of, skeleton }
            .restricted(|_| Usage::Any)
    }

    /// An encoder that uses each edge only as `usage` allows. If no satisfying run breaks these
    /// limits, each of its queries has the same answer as before.
    #[must_use]
    pub fn restricted(mut self, usage: impl Fn(EdgeId) -> Usage) -> Self {
        let never = |edge| self.effects[self.effect(edge)].precondition.alternatives().is_empty();
        self.skeleton =
            Skeleton::new(
                &self.system,
                |edge| if never(edge) { Usage::Never } else { usage(edge) },
            );
        self
    }

    /// A depth below which no query is satisfiable; `None` if none is at any depth.
    pub fn least_depth(&self) -> Option<usize> {
        self.skeleton.least_depth()
    }

    /// Whether a loop before the last can matter. Without counters or counting, one round of it
    /// does as well.
    pub(crate) fn has_inner_loops(&self) -> bool {
        !self.counters.is_empty() || self.formula.counts()
    }

    /// The query for the schemas of `depth` positions. A witness at one depth gives one at every
    /// greater depth. The size is linear in depth × (system + formula).
    pub fn encode(&self, depth: usize) -> Result<Encoding, EncodeError> {
        self.encode_until(depth, &|_| false)
    }

    /// Like [`encode`](Self::encode), but asks `stop` now and then, with the query's size so far.
    pub fn encode_until(
        &self,
        depth: usize,
        stop: &dyn Fn(usize) -> bool,
    ) -> Result<Encoding, EncodeError> {
        if !(1..=limits::DEPTH).contains(&depth) {
            return Err(EncodeError::Depth);
        }
        let (mut query, brake) = (Query::default(), Brake(stop));
        let aps = Aps::encode(self, depth, &mut query, &brake)?;
        let run = RunVariables::encode(self, &aps, &mut query, &brake)?;
        let labels = Labels::encode(self, &aps, &run, &mut query, &brake)?;
        query.imply(&[], labels.at(self.formula.root(), 0));
        Ok(Encoding { system: Arc::clone(&self.system), query, aps, run, labels })
    }

    pub(crate) fn effect(&self, edge: EdgeId) -> usize {
        self.effect_of[self.system.edge(edge).action.index()]
    }
}
