//! What the jobs of one check share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use counter_system::Run;
use flatmc_backends::{Backend, Cancel};

use super::{Report, SharedState, Solver, lock};
use crate::budget::{Budget, Halt};
use crate::error::CheckError;
use crate::evidence::{Origin, Witness};
use crate::problem::Problem;
use crate::reduction::{Reduced, View};
use crate::settings::Settings;
use crate::shares;
use crate::stepping::cache::Lease;
use crate::stepping::configurations::Configurations;

pub(crate) struct Task {
    /// As the user posed it. Only the evaluator reads this one.
    pub(crate) problem: Problem,
    pub(crate) reduced: Arc<Reduced>,
    pub(crate) settings: Settings,
    state: Mutex<SharedState>,
    finite_witnesses: AtomicBool,
}

impl Task {
    pub(crate) fn new(problem: &Problem, reduced: Arc<Reduced>, settings: &Settings) -> Arc<Self> {
        Arc::new(Self {
            problem: problem.clone(),
            reduced,
            settings: settings.clone(),
            state: SharedState::new(settings).into(),
            finite_witnesses: problem.system.stutters_when_blocked().into(),
        })
    }

    /// Hold the lock only for a moment: the portfolio needs it to keep the deadline.
    pub(crate) fn state(&self) -> MutexGuard<'_, SharedState> {
        lock(&self.state)
    }

    /// Time until `cancel` fires, and up to `percent` of the check's memory.
    pub(crate) fn budget(&self, cancel: &Cancel, percent: usize) -> Budget {
        Budget::in_pool(cancel.clone(), &self.problem.shared.memory, self.settings.memory, percent)
    }

    /// The configurations of a view, with those that earlier checks of the batch have explored.
    pub(crate) fn configurations(&self, view: &View) -> Lease {
        let new = || {
            Configurations::new(
                view.model(),
                self.budget(&Cancel::new(), shares::memory::EXACT_SEARCH),
            )
        };
        self.problem.shared.cache.lend(
            view.model(),
            self.settings.bytes(shares::memory::CACHE),
            new,
        )
    }

    pub(crate) fn backend(&self, solver: Solver) -> &Arc<dyn Backend> {
        &self.settings.backends[solver.backend]
    }

    /// Whether a finite run is worth offering. The engines read a simplified formula, which a prefix
    /// may settle although the evaluator cannot see it; from then on they must find a last loop.
    pub(crate) fn takes_finite_witnesses(&self) -> bool {
        self.finite_witnesses.load(Ordering::Relaxed)
    }

    /// Maps a witness of `view` back, and has the evaluator judge it. `None` if that cannot tell.
    pub(crate) fn offer(
        &self,
        view: &View,
        run: Run,
        origin: Option<Origin>,
        stop: &Cancel,
    ) -> Option<Report> {
        let is_finite = run.is_finite();
        let stop =
            &stop.child(if self.settings.shows_witness { Duration::MAX } else { Duration::ZERO });
        let lost = || CheckError::Internal("a run does not map back to the model".to_owned());
        let run = view.lift(run).ok_or_else(lost);
        let witness =
            run.and_then(|run| Witness::accept(&self.problem, &run, origin, stop)).transpose();
        if witness.is_none() && is_finite {
            self.finite_witnesses.store(false, Ordering::Relaxed);
        }
        witness.map(|it| it.map_or_else(Report::Fatal, |it| Report::Witness(it.into())))
    }

    /// Offers what a flat query on the merged system has given. If the evaluator cannot judge a finite
    /// run, the job starts afresh to find a last loop.
    pub(crate) fn offer_solution(&self, run: Run, origin: Origin, stop: &Cancel) -> Report {
        let if_undecided =
            if run.is_finite() { Report::Advanced } else { Report::Halted(Halt::OutOfIdeas) };
        self.offer(&self.reduced.merged, run, Some(origin), stop).unwrap_or(if_undecided)
    }

    /// Offers a run that may well be no witness. `None` if it is not.
    pub(crate) fn offer_guess(&self, view: &View, run: Run, stop: &Cancel) -> Option<Report> {
        self.is_witness(view, &run).then(|| self.offer(view, run, None, stop))?
    }

    /// Whether a run of `view` that is only a guess is a witness.
    pub(crate) fn is_witness(&self, view: &View, run: &Run) -> bool {
        view.lift(run.clone()).is_some_and(|run| self.problem.is_witness(&run))
    }
}
