//! The settings and the threads that checks share.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use flatmc_backends::{Backend, Cancel};

use crate::pool::Pool;
use crate::settings::{Engine, Progress, Settings};
use crate::{UnknownEngine, engines, limits};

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
    /// The engines and groups as the user named them.
    chosen_engines: Vec<String>,
}

impl Default for Checker {
    fn default() -> Self {
        let settings = Settings::new(engines::of_group(Engine::Auto));
        let (timeout, cancel) = (Duration::from_secs(60), Cancel::new());
        let (pool, chosen_engines) = (Pool::new(None), vec!["auto".to_owned()]);
        Self { settings, timeout, cancel, allow_unknown: false, pool, chosen_engines }
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Checker");
        fields.field("engines", &self.settings.engines).field("timeout", &self.timeout);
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
        self.settings.engines = engines::of_group(engine);
        let name = match engine {
            Engine::Auto => "auto",
            Engine::Flat => "flat",
        };
        self.chosen_engines = vec![name.to_owned()];
        self
    }

    /// Sets the engines by their [names](crate::engine_names).
    pub fn engines(
        mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, UnknownEngine> {
        self.chosen_engines = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let groups = self.chosen_engines.iter().map(|name| engines::named(name));
        self.settings.engines = groups.collect::<Result<Vec<_>, _>>()?.concat();
        Ok(self)
    }

    /// Sets whether a second backend must repeat each refutation that a proof rests on.
    #[must_use]
    pub fn confirm(mut self, confirm: bool) -> Self {
        self.settings.confirm = confirm;
        self
    }

    /// Sets whether a proof counts only with a [certificate](crate::Proof::certificate) that has passed its
    /// check. If none is found in the time, the verdict is `unknown`.
    #[must_use]
    pub fn certify(mut self, certify: bool) -> Self {
        self.settings.certify = certify;
        self
    }

    /// Sets whether the problem is reduced before and during the search, as it is by default. Without
    /// that a depth counts positions of the model as it is.
    #[must_use]
    pub fn reductions(mut self, reduces: bool) -> Self {
        self.settings.reduces = reduces;
        self
    }

    /// Sets the bytes that a check may use beside the model, its solvers included. An engine that has
    /// used its part gives up, and the others go on.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.settings.memory = bytes;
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

    /// The engines and groups of engines that take part, by the names that they were set with.
    pub fn chosen_engines(&self) -> &[String] {
        &self.chosen_engines
    }

    /// Whether refutations must be [confirmed](Self::confirm), and no second backend can do so.
    pub fn cannot_confirm(&self) -> bool {
        let backends = &self.settings.backends;
        self.settings.confirm && backends.windows(2).all(|pair| pair[0].name() == pair[1].name())
    }
}
