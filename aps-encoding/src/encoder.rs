//! The entry to both encodings.

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{EdgeId, System};

use crate::cancellation::{Cancellation, EncodeError};
use crate::control_graph::Usage;
use crate::encoding::Encoding;
use crate::instance::Instance;
use crate::limits;
use crate::sweep::Plan;

/// Builds the queries for one system and one formula.
#[derive(Clone, Debug)]
pub struct Encoder {
    instance: Arc<Instance>,
}

impl Encoder {
    /// An encoder for the runs of `system` that satisfy `formula`. A proposition that the system
    /// lacks never holds, and a counter that it lacks is 0.
    pub fn new(system: impl Into<Arc<System>>, formula: NormalForm) -> Self {
        Self { instance: Instance::new(&system.into(), &formula).into() }
    }

    /// An encoder that uses each edge only as `usage` allows. If no satisfying run breaks these
    /// limits, each of its queries has the same answer as before.
    #[must_use]
    pub fn restricted(mut self, usage: impl Fn(EdgeId) -> Usage) -> Self {
        Arc::make_mut(&mut self.instance).restrict(usage);
        self
    }

    /// An encoder whose witnesses all have a last loop. Otherwise they may be finite, if the system
    /// [stutters when blocked](System::stutters_when_blocked).
    #[must_use]
    pub fn without_finite_runs(mut self) -> Self {
        Arc::make_mut(&mut self.instance).allows_finite = false;
        self
    }

    /// The formula to which the labels of a schema refer: the given one, with comparisons in place
    /// of each `enabled(t)`.
    pub fn formula(&self) -> &NormalForm {
        &self.instance.formula
    }

    /// A depth below which no query is satisfiable; `None` if none is at any depth.
    pub fn least_depth(&self) -> Option<usize> {
        let with_last_loop = self.instance.control.least_depth()?;
        Some(if self.instance.allows_finite { 1 } else { with_last_loop })
    }

    /// A rough guess at what each position adds to the [size](crate::Query::size) of a query.
    pub fn size_per_position(&self) -> usize {
        let Instance { system, formula, counters, effects, .. } = &*self.instance;
        let arcs = effects.iter().map(|it| it.updates.len() + it.precondition.counters().count());
        let graph = system.edge_ids().len().min(1000);
        20 * arcs.sum::<usize>() + 150 * counters.len() + 10 * formula.nodes().len() + 3 * graph
    }

    /// Whether the queries have any integers. Otherwise they are purely propositional.
    pub fn uses_arithmetic(&self) -> bool {
        self.instance.has_inner_loops
    }

    /// The plan of a sweep over all edges that a run can take, for [`Sweeps`](crate::Sweeps).
    pub fn plan(&self) -> Plan {
        Plan::new(Arc::clone(&self.instance))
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
        Encoding::new(&self.instance, depth, &Cancellation { stop })
    }
}
