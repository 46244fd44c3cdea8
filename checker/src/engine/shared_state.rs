//! What the jobs of a race have found out so far, short of a verdict.

use std::sync::Arc;

use aps_encoding::Usage;

use crate::settings::Settings;

/// A backend in one of its configurations, both by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Solver {
    pub(crate) backend: usize,
    pub(crate) configuration: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct SharedState {
    /// The solvers that have not failed, each with its weight.
    pub(crate) solvers: Vec<(Solver, f64)>,
    /// How a witness can use each edge of the folded system, once a proof attempt has told.
    pub(crate) usage: Option<Arc<[Usage]>>,
    /// The greatest depth that the user allows.
    pub(crate) ceiling: usize,
    /// The least depth whose query was too large.
    pub(crate) too_large: usize,
    /// The least depth with a witness so far.
    pub(crate) found: Option<usize>,
    /// The greatest depth without one, and the backend that said so, unless the control graph did.
    pub(crate) refuted: usize,
    pub(crate) refuter: Option<usize>,
    /// The least depth that the control graph allows; `None` if it has no cycle for a last loop.
    pub(crate) least: Option<usize>,
}

impl SharedState {
    pub(crate) fn new(settings: &Settings) -> Self {
        let mut solvers = Vec::new();
        for (backend, it) in settings.backends.iter().enumerate() {
            let weights =
                it.configurations().iter().enumerate().filter(|(_, weight)| **weight > 0.0);
            solvers.extend(
                weights.map(|(configuration, &weight)| (Solver { backend, configuration }, weight)),
            );
        }
        Self {
            solvers,
            usage: None,
            ceiling: settings.depth_limit().unwrap_or(aps_encoding::limits::DEPTH),
            too_large: usize::MAX,

            found: None,
            refuted: 0,
            refuter: None,
            least: Some(1),
        }
    }

    /// Takes note that the control graph allows no schema below `least`, or none at all.
    pub(crate) fn start_at(&mut self, least: Option<usize>) {
        self.least = least.zip(self.least).map(|(new, old)| new.max(old));
        self.refute(self.least.map_or(self.ceiling, |least| self.ceiling.min(least - 1)), None);
    }

    /// A witness at one depth gives one at the next, so this refutes the smaller depths too.
    pub(crate) fn refute(&mut self, depth: usize, backend: Option<usize>) {
        if depth > self.refuted {
            (self.refuted, self.refuter) = (depth, backend);
        }
    }

    /// Whether a query at this depth could tell anything new.
    pub(crate) fn is_open(&self, depth: usize) -> bool {
        let above = self.too_large.min(self.found.unwrap_or(usize::MAX));
        self.refuted < depth && depth < above && depth <= self.ceiling
    }

    /// Leaves a backend out from now on, and tells whether it was still in.
    pub(crate) fn retire(&mut self, backend: usize) -> bool {
        let before = self.solvers.len();
        self.solvers.retain(|(solver, _)| solver.backend != backend);
        self.solvers.len() < before
    }
}
