//! The settings of a check, and the ways to start one.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use cltl_syntax::Formula;
use counter_system::System;
use flatmc_backends::{Backend, Cancel};

use crate::pool::Pool;
use crate::{Batch, CheckError, Outcome, limits};

/// The methods that a check may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The flat search, exploration and proofs, sharing the time.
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
    /// Whether a proof attempt or the exploration is running.
    pub proving: bool,
    /// The greatest depth that is refuted.
    pub refuted_depth: usize,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    pub(crate) depth: Option<usize>,
    pub(crate) max_depth: Option<usize>,
    pub(crate) minimal: bool,
    pub(crate) backends: Vec<Arc<dyn Backend>>,
    pub(crate) progress: Arc<dyn Fn(&Progress) + Send + Sync>,
}

/// Settings and a pool of worker threads. Build one and use it for many checks.
///
/// A check returns at its deadline without waiting for the solvers that it has cancelled. Dropping
/// the checker waits for them, for a few seconds at most.
pub struct Checker {
    pub(crate) settings: Settings,
    pub(crate) timeout: Duration,
    pub(crate) cancel: Cancel,
    pub(crate) allow_unknown: bool,
    pub(crate) pool: Pool,
}

impl Default for Checker {
    fn default() -> Self {
        let settings = Settings {
            engine: Engine::Auto,
            depth: None,
            max_depth: None,
            minimal: false,
            backends: flatmc_backends::built_in(),
            progress: Arc::new(|_| ()),
        };
        let (timeout, cancel) = (Duration::from_secs(60), Cancel::new());
        Self { settings, timeout, cancel, allow_unknown: false, pool: Pool::new(None) }
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Checker");
        fields.field("engine", &self.settings.engine).field("timeout", &self.timeout);
        fields.finish_non_exhaustive()
    }
}

impl Checker {
    /// A checker with every engine, the built-in backends, a thread a core and 60 seconds a check.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the methods that a check may use.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Has the flat search try this depth only. A depth is the number of positions of a schema.
    #[must_use]
    pub fn depth(mut self, depth: usize) -> Self {
        self.settings.depth = Some(depth);
        self
    }

    /// Has the flat search try no greater depth than this.
    #[must_use]
    pub fn max_depth(mut self, depth: usize) -> Self {
        self.settings.max_depth = Some(depth);
        self
    }

    /// Sets whether a check goes on from its first witness to one of the least depth.
    #[must_use]
    pub fn minimal(mut self, minimal: bool) -> Self {
        self.settings.minimal = minimal;
        self
    }

    /// Sets the time for each check.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Sets the number of worker threads, from 1 to [`limits::JOBS`].
    #[must_use]
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.pool = Pool::new(Some(jobs.clamp(1, limits::JOBS)));
        self
    }

    /// Sets the solvers that are raced.
    #[must_use]
    pub fn backends(mut self, backends: impl IntoIterator<Item = Arc<dyn Backend>>) -> Self {
        self.settings.backends = backends.into_iter().collect();
        self
    }

    /// Sets a token that ends the running check, and all later ones, with `unknown`.
    #[must_use]
    pub fn cancel_token(mut self, cancel: Cancel) -> Self {
        self.cancel = cancel;
        self
    }

    /// Sets a function that is called, on the thread that runs the check, when its work changes.
    #[must_use]
    pub fn on_progress(mut self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.settings.progress = Arc::new(report);
        self
    }

    /// Sets whether a formula may use names that the model lacks. Such a proposition never holds,
    /// and such a counter is 0. By default it is an error, as a typo can make a property hold.
    #[must_use]
    pub fn allow_unknown(mut self, allow: bool) -> Self {
        self.allow_unknown = allow;
        self
    }

    /// Prepares to check any number of formulas on one system.
    pub fn batch(&self, system: impl Into<Arc<System>>) -> Batch<'_> {
        Batch::new(self, system.into())
    }

    /// Does any word satisfy `formula`? Its propositions are free; counters and patterns need a
    /// model and are an error.
    pub fn sat(&self, formula: &Formula) -> Result<Outcome, CheckError> {
        let system = System::universal(formula);
        match system.unknown_names(formula, &[]).into_iter().next() {
            Some(error) => Err(error.into()),
            None => self.batch(system).find(formula),
        }
    }
}
