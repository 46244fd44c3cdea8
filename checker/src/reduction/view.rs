//! A problem as the engines see it, and the way back to the user's.

use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use cltl_syntax::NormalForm;
use counter_system::{CounterId, Run, System};

use crate::product::atoms::Atoms;
use crate::product::automaton::Automaton;
use crate::product::transition_system::TransitionSystem;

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
    /// Made when the first engine asks for it, and shared by all.
    translation: Arc<OnceLock<(Arc<TransitionSystem>, Arc<Atoms>)>>,
}

impl View {
    pub(crate) fn new(system: Arc<System>, goal: NormalForm) -> Self {
        Self { system, goal: goal.into(), ways_back: Vec::new(), translation: Arc::default() }
    }

    /// The same, but a model that declares the ranges of its counters keeps them all, whether they matter
    /// or not. Its configurations are then exactly its states, as other tools count them.
    pub(super) fn unsliced(self) -> Self {
        if self.system.counters().all(|counter| self.system.declared_range(counter).is_none()) {
            return self;
        }
        Self {
            translation: Arc::new(self.translate(self.system.counters().collect()).into()),
            ..self
        }
    }

    /// The same formula on a reduced system.
    pub(super) fn on(&self, system: impl Into<Arc<System>>, way_back: Arc<dyn WayBack>) -> Self {
        let ways_back = self.ways_back.iter().cloned().chain([way_back]).collect();
        Self {
            system: system.into(),
            goal: Arc::clone(&self.goal),
            ways_back,
            translation: Arc::default(),
        }
    }

    /// The same system, with an equivalent formula that has no further atoms.
    pub(super) fn seeking(self, goal: &Arc<NormalForm>) -> Self {
        Self { goal: Arc::clone(goal), translation: Arc::default(), ..self }
    }

    /// The system as rules over the counters that matter to the formula.
    pub(crate) fn model(&self) -> &Arc<TransitionSystem> {
        &self.translation().0
    }

    /// A fresh automaton for the formula, over the variables of the [`model`](Self::model).
    pub(crate) fn automaton(&self) -> Automaton {
        let (model, atoms) = self.translation();
        Automaton::new(model, atoms)
    }

    fn translation(&self) -> &(Arc<TransitionSystem>, Arc<Atoms>) {
        self.translation.get_or_init(|| self.translate(self.system.relevant_counters(&self.goal)))
    }

    fn translate(&self, counters: Vec<CounterId>) -> (Arc<TransitionSystem>, Arc<Atoms>) {
        let model = TransitionSystem::new(&self.system, counters);
        let atoms = Atoms::new(&model, &self.goal);
        (model.into(), atoms.into())
    }

    /// A run of the user's system for one of this view's.
    pub(crate) fn lift(&self, run: Run) -> Option<Run> {
        self.ways_back.iter().rev().try_fold(run, |run, way_back| way_back.lift(run))
    }
}
