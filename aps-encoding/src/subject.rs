//! What is encoded: a system and a formula, with what is worked out about them once for all sizes.

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{Action, Change, CounterId, EdgeId, Guard, System};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::skeleton::{Skeleton, Usage};

/// An action, as far as it concerns the counters that matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    pub(crate) precondition: Guard,
    /// In the order of the counters. None of them adds 0.
    pub(crate) updates: Vec<(CounterId, Change)>,
}

impl Effect {
    fn new(action: &Action, relevant: &[CounterId]) -> Self {
        debug_assert!(relevant.is_sorted());
        let matters = |(counter, change): &&(CounterId, Change)| {
            relevant.binary_search(counter).is_ok() && *change != Change::Add(0.into())
        };
        let updates = action.updates().iter().filter(matters).cloned().collect();
        Self { precondition: action.precondition(), updates }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) system: Arc<System>,
    pub(crate) formula: Arc<NormalForm>,
    /// The counters that a guard or the formula reads, in order.
    pub(crate) counters: Vec<CounterId>,
    pub(crate) effects: IndexSet<Effect, FxBuildHasher>,
    /// For each action, its place in `effects`.
    effect_of: Vec<usize>,
    pub(crate) skeleton: Skeleton,
}

impl Subject {
    pub(crate) fn new(system: Arc<System>, formula: NormalForm) -> Self {
        let counters = system.relevant_counters(&formula);
        let mut effects = IndexSet::default();
        let effect_of =
            system.actions().map(|it| effects.insert_full(Effect::new(it, &counters)).0).collect();
        let skeleton = Skeleton::new(&System::default(), |_| Usage::Never);
        let mut subject =
            Self { system, formula: formula.into(), counters, effects, effect_of, skeleton };
        subject.restrict(|_| Usage::Any);
        subject
    }

    /// Uses each edge only as `usage` allows, and never one whose guard plainly cannot hold.
    pub(crate) fn restrict(&mut self, usage: impl Fn(EdgeId) -> Usage) {
        let is_dead = |edge| self.effects[self.effect(edge)].precondition.alternatives().is_empty();
        let usage = |edge| if is_dead(edge) { Usage::Never } else { usage(edge) };
        self.skeleton = Skeleton::new(&self.system, usage);
    }

    /// Whether a loop before the last can matter. Without counters or counting, one round of it
    /// does as well.
    pub(crate) fn has_inner_loops(&self) -> bool {
        !self.counters.is_empty() || self.formula.counts()
    }

    /// The place of an edge's effect in `effects`.
    pub(crate) fn effect(&self, edge: EdgeId) -> usize {
        self.effect_of[self.system.edge(edge).action.index()]
    }
}
