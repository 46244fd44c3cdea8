//! What is encoded: a system and a formula, with what is worked out about them once for all sizes.

use std::sync::Arc;

use cltl_syntax::{Core, NormalForm};
use counter_system::{Change, CounterId, EdgeId, Guard, PropId, StateId, System};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::skeleton::{Skeleton, Usage};

/// An edge without its ends, as far as the guards and the formula can tell it from others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    pub(crate) precondition: Guard,
    /// In the order of the counters. None of them adds 0.
    pub(crate) updates: Vec<(CounterId, Change)>,
    /// The nodes of the formula that the edge's own propositions make true, in order.
    pub(crate) propositions: Vec<usize>,
    /// For a deadlock loop, the state whose other edges must all be blocked.
    pub(crate) deadlock: Option<StateId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) system: Arc<System>,
    /// It has no `enabled(t)`.
    pub(crate) formula: Arc<NormalForm>,
    /// The counters that a guard or the formula reads, in order.
    pub(crate) counters: Vec<CounterId>,
    pub(crate) effects: IndexSet<Effect, FxBuildHasher>,
    /// For each edge, its place in `effects`.
    effect_of: Vec<u32>,
    /// For each node of the formula, the propositions that it stands for, in order.
    pub(crate) matching: Vec<Vec<PropId>>,
    /// Whether a witness may end without a last loop, once every way to go on is a witness.
    pub(crate) allows_finite: bool,
    pub(crate) skeleton: Skeleton,
}

impl Subject {
    pub(crate) fn new(system: &Arc<System>, formula: &NormalForm) -> Self {
        let (system, formula) = system.without_enabledness(formula);
        let matching = formula.nodes().iter().map(|node| match node {
            Core::Proposition(pattern) => system.matching(pattern),
            _ => Vec::new(),
        });
        let mut subject = Self {
            counters: system.relevant_counters(&formula),
            effects: IndexSet::default(),
            effect_of: Vec::new(),
            matching: matching.collect(),
            allows_finite: system.stutters_when_blocked(),
            skeleton: Skeleton::new(&System::default(), |_| Usage::Never),
            system,
            formula: formula.into(),
        };
        subject.collect_effects();
        subject.restrict(|_| Usage::Any);
        subject
    }

    fn collect_effects(&mut self) {
        let system = Arc::clone(&self.system);
        let mut nodes_of = vec![Vec::new(); system.propositions().len()];
        for (node, propositions) in self.matching.iter().enumerate() {
            propositions.iter().for_each(|it| nodes_of[it.index()].push(node));
        }
        let mut known = FxHashMap::default();
        for id in system.edge_ids() {
            let (edge, own) = (system.edge(id), system.edge_props(id));
            let deadlock = edge.is_deadlock().then_some(edge.source);
            let place = *known.entry((edge.action, own, deadlock)).or_insert_with(|| {
                let action = system.action(edge.action);
                let mut updates = action.updates().to_vec();
                updates.retain(|(counter, change)| {
                    self.counters.binary_search(counter).is_ok() && *change != Change::Add(0.into())
                });
                let mut propositions: Vec<_> =
                    own.iter().flat_map(|it| &nodes_of[it.index()]).copied().collect();
                propositions.sort_unstable();
                propositions.dedup();
                let precondition = action.precondition();
                self.effects.insert_full(Effect { precondition, updates, propositions, deadlock }).0
            });
            self.effect_of.push(place as u32);
        }
    }

    /// Uses each edge only as `usage` allows, and never one whose guard plainly cannot hold.
    pub(crate) fn restrict(&mut self, usage: impl Fn(EdgeId) -> Usage) {
        let is_dead = |edge| self.effect(edge).precondition.alternatives().is_empty();
        let usage = |edge| if is_dead(edge) { Usage::Never } else { usage(edge) };
        self.skeleton = Skeleton::new(&self.system, usage);
    }

    /// Whether a loop before the last can matter. Without counters or counting, one round of it
    /// does as well.
    pub(crate) fn has_inner_loops(&self) -> bool {
        !self.counters.is_empty() || self.formula.counts()
    }

    /// The place of an edge's effect in `effects`.
    pub(crate) fn effect_index(&self, edge: EdgeId) -> usize {
        self.effect_of[edge.index()] as usize
    }

    pub(crate) fn effect(&self, edge: EdgeId) -> &Effect {
        &self.effects[self.effect_index(edge)]
    }

    /// The edges that keep `state` from its deadlock loop while one of them can be taken. An edge
    /// that no witness uses is among them all the same.
    pub(crate) fn rivals_of_deadlock(&self, state: StateId) -> impl Iterator<Item = EdgeId> {
        let edges = self.system.outgoing(state).iter().copied();
        edges.filter(|&edge| !self.system.edge(edge).is_deadlock())
    }

    /// Whether the proposition at `node` of the formula is one of the state's own.
    pub(crate) fn state_has(&self, state: StateId, node: usize) -> bool {
        self.system.props(state).iter().any(|it| self.matching[node].binary_search(it).is_ok())
    }

    /// Whether some edge has the proposition at `node` as its own.
    pub(crate) fn is_on_edges(&self, node: usize) -> bool {
        self.effects.iter().any(|effect| effect.has(node))
    }
}

impl Effect {
    pub(crate) fn has(&self, node: usize) -> bool {
        self.propositions.binary_search(&node).is_ok()
    }
}
