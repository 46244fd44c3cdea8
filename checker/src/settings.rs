//! What the user has chosen for a check.

use std::sync::Arc;

use cltl_syntax::Int;
use flatmc_backends::Backend;

use crate::limits;

/// A group of engines. [`Checker::engines`](crate::Checker::engines) picks single ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Every engine, sharing the time.
    #[default]
    Auto,
    /// The flat search alone. Every witness comes from a solver, and nothing is ever proved.
    Flat,
}

/// What a check is doing at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The depths that solvers are working on, in order.
    pub depths: Vec<usize>,
    /// Whether an engine other than the flat search is running.
    pub proving: bool,
    /// The greatest depth that is refuted.
    pub refuted_depth: usize,
    /// In the search for a bound, the tightest value so far at which the formula holds.
    pub holds_at: Option<Int>,
    /// In the search for a bound, the loosest value so far at which it fails.
    pub fails_at: Option<Int>,
}

#[derive(Clone)]
pub(crate) struct Settings {
    /// The names of the engines that take part.
    pub(crate) engines: Vec<&'static str>,
    pub(crate) depth: Option<usize>,
    pub(crate) max_depth: Option<usize>,
    pub(crate) minimal: bool,
    pub(crate) confirm: bool,
    /// Whether a proof counts only with a certificate.
    pub(crate) certify: bool,
    /// Whether the problem is reduced, and the order of steps where it does not matter.
    pub(crate) reduces: bool,
    /// Whether a race that has only a witness with inner loops waits a moment for a flat one.
    pub(crate) waits_for_flat: bool,
    /// Whether anyone will see the witness, so that it is worth making simpler.
    pub(crate) shows_witness: bool,
    /// Bytes for the whole check.
    pub(crate) memory: usize,
    pub(crate) backends: Vec<Arc<dyn Backend>>,
    pub(crate) progress: Arc<dyn Fn(&Progress) + Send + Sync>,
}

impl Settings {
    pub(crate) fn new(engines: Vec<&'static str>) -> Self {
        Self {
            engines,
            depth: None,
            max_depth: None,
            minimal: false,
            confirm: false,
            certify: false,
            reduces: true,
            waits_for_flat: true,
            shows_witness: true,
            memory: limits::default_memory(),
            backends: flatmc_backends::built_in(),
            progress: Arc::new(|_| ()),
        }
    }

    /// The greatest depth that the user allows the flat search, if any was named.
    pub(crate) fn depth_limit(&self) -> Option<usize> {
        self.depth.into_iter().chain(self.max_depth).min()
    }

    /// So many hundredths of the memory.
    pub(crate) fn bytes(&self, percent: usize) -> usize {
        self.memory / 100 * percent
    }
}
