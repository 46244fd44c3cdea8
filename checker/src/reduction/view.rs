//! A problem as the engines see it, and the way back to the user's.

use std::fmt::Debug;
use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{Run, System};

/// Undoes one reduction.
pub(super) trait WayBack: Debug + Send + Sync {
    /// A witness of the problem before the reduction, for one of the problem after it.
    fn lift(&self, run: Run) -> Option<Run>;
}

/// A system and a formula that has a witness on it exactly if the user's problem has one. The formula
/// has no `enabled(t)`.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub(crate) system: Arc<System>,
    pub(crate) goal: Arc<NormalForm>,
    /// In the order of the reductions.
    ways_back: Vec<Arc<dyn WayBack>>,
}

impl View {
    pub(super) fn new(system: Arc<System>, goal: NormalForm) -> Self {
        Self { system, goal: goal.into(), ways_back: Vec::new() }
    }

    /// The same formula on a reduced system.
    pub(super) fn on(&self, system: impl Into<Arc<System>>, way_back: Arc<dyn WayBack>) -> Self {
        let ways_back = self.ways_back.iter().cloned().chain([way_back]).collect();
        Self { system: system.into(), goal: Arc::clone(&self.goal), ways_back }
    }

    /// The same system, with an equivalent formula that has no further atoms.
    pub(super) fn seeking(self, goal: &Arc<NormalForm>) -> Self {
        Self { goal: Arc::clone(goal), ..self }
    }

    /// A run of the user's system for one of this view's.
    pub(crate) fn lift(&self, run: Run) -> Option<Run> {
        self.ways_back.iter().rev().try_fold(run, |run, way_back| way_back.lift(run))
    }
}
