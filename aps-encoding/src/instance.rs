//! What is encoded: a system and a formula, with what is worked out about them once for all sizes.

use std::collections::BTreeSet;
use std::sync::Arc;

use cltl_syntax::{Core, Int, NormalForm};
use counter_system::{Action, Affine, CounterId, EdgeId, Guard, PropId, StateId, System};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::control_graph::{ControlGraph, Usage};
use crate::update::Update;

/// Besides 1 and 2, so many of the amounts that updates add are [allowed slopes](Instance::assigned_slopes),
/// and so many sums of two. Each costs a case for each assigned counter at each position.
const MOST_AMOUNTS_AS_SLOPES: usize = 4;
const MOST_SUMS_AS_SLOPES: usize = 2;

/// An edge without its ends, as far as the guards and the formula can tell it from others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    pub(crate) precondition: Guard,
    /// In the order of the counters. None of them adds 0.
    pub(crate) updates: Vec<(CounterId, Update)>,
    /// The nodes of the formula that the edge's own propositions make true, in order.
    pub(crate) propositions: Vec<usize>,
    /// For a deadlock loop, the state whose other edges must all be blocked.
    pub(crate) deadlock: Option<StateId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) system: Arc<System>,
    /// It has no `enabled(t)`.
    pub(crate) formula: Arc<NormalForm>,
    /// The counters that a guard or the formula reads, and the linked ones, in order.
    pub(crate) counters: Vec<CounterId>,
    /// The counters that a general assignment on an edge reads or writes, in order.
    pub(crate) linked: Vec<CounterId>,
    /// What a round of a loop may add to a counter that it assigns. The product of any other slope
    /// and the loop's count would not be linear.
    pub(crate) assigned_slopes: Vec<Int>,
    pub(crate) effects: IndexSet<Effect, FxBuildHasher>,
    /// For each edge, its place in `effects`.
    effect_of: Vec<u32>,
    /// For each node of the formula, the propositions that it stands for, in order.
    pub(crate) matching: Vec<Vec<PropId>>,
    /// Whether a witness may end without a last loop, once every way to go on is a witness.
    pub(crate) allows_finite: bool,
    /// Whether a loop before the last can matter. Without counters or counting, one round of it does
    /// as well.
    pub(crate) has_inner_loops: bool,
    pub(crate) control: ControlGraph,
}

impl Instance {
    pub(crate) fn new(system: &Arc<System>, formula: &NormalForm) -> Self {
        let (system, formula) = system.without_enabledness(formula);
        let matching = formula.nodes().iter().map(|node| match node {
            Core::Proposition(pattern) => system.matching(pattern),
            _ => Vec::new(),
        });
        let mut instance = Self {
            counters: tracked_counters(&system, &formula),
            linked: Vec::new(),
            assigned_slopes: Vec::new(),
            effects: IndexSet::default(),
            effect_of: Vec::new(),
            matching: matching.collect(),
            allows_finite: system.stutters_when_blocked(),
            has_inner_loops: needs_arithmetic(&system, &formula),
            control: ControlGraph::new(&System::default(), |_| Usage::Never),
            system,
            formula: formula.into(),
        };
        instance.collect_effects();
        instance.collect_links();
        instance.restrict(|_| Usage::Any);
        instance
    }

    fn collect_effects(&mut self) {
        let system = Arc::clone(&self.system);
        let mut nodes_of = vec![Vec::new(); system.propositions().len()];
        for (node, propositions) in self.matching.iter().enumerate() {
            propositions.iter().for_each(|it| nodes_of[it.index()].push(node));
        }
        let constants = constants(&system);
        let mut known = FxHashMap::default();
        for id in system.edge_ids() {
            let (edge, own) = (system.edge(id), system.edge_props(id));
            let deadlock = edge.is_deadlock().then_some(edge.source);
            let place = *known.entry((edge.action, own, deadlock)).or_insert_with(|| {
                let action = system.action(edge.action);
                let updates = self.updates(action, &constants);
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

    /// What `action` does to the counters that are tracked.
    fn updates(&self, action: &Action, constants: &[Option<Int>]) -> Vec<(CounterId, Update)> {
        let mut updates = Vec::new();
        for (counter, term) in action.assignments() {
            if self.counters.binary_search(&counter).is_ok() {
                // With a constant in place of `rate`, `x+=rate` can be accelerated like any sum.
                let term = term.substituted(|&read| match &constants[read.index()] {
                    Some(value) => value.clone().into(),
                    None => Affine::increment(read, Int::ZERO),
                });
                updates.extend(Update::new(&counter, term).map(|update| (counter, update)));
            }
        }
        updates
    }

    fn collect_links(&mut self) {
        let updates = || self.effects.iter().flat_map(|effect| &effect.updates);
        let mut linked = BTreeSet::new();
        for (counter, update) in updates().filter(|(_, update)| matches!(update, Update::Assign(_)))
        {
            linked.extend(update.sources().chain([counter]));
        }
        // A round adds to an assigned counter the constants along some chain of updates.
        let mut amounts = BTreeSet::new();
        for (counter, update) in updates() {
            if linked.contains(counter) && !matches!(update, Update::Reset(_)) {
                let amount = update.term(*counter).constant().clone();
                amounts.insert((-&amount).max(amount));
            }
        }
        let mut sizes = BTreeSet::from([Int::ZERO, Int::ONE, 2.into()]);
        sizes.extend(amounts.range(Int::from(3)..).take(MOST_AMOUNTS_AS_SLOPES).cloned());
        let mut sums = BTreeSet::new();
        for first in amounts.intersection(&sizes) {
            sums.extend(amounts.intersection(&sizes).map(|second| first + second));
        }
        sizes.extend((&sums - &sizes).into_iter().take(MOST_SUMS_AS_SLOPES));
        let negative = sizes.iter().skip(1).map(|size| -size);
        self.assigned_slopes = sizes.iter().cloned().chain(negative).collect();
        self.linked = linked.into_iter().collect();
    }

    pub(crate) fn is_linked(&self, counter: CounterId) -> bool {
        self.linked.binary_search(&counter).is_ok()
    }

    /// Uses each edge only as `usage` allows, and never one whose guard plainly cannot hold.
    pub(crate) fn restrict(&mut self, usage: impl Fn(EdgeId) -> Usage) {
        let is_dead =
            |edge| self.effect(edge).precondition.condition().as_constant() == Some(false);
        let usage = |edge| if is_dead(edge) { Usage::Never } else { usage(edge) };
        self.control = ControlGraph::new(&self.system, usage);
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
    pub(crate) fn proper_edges(&self, state: StateId) -> impl Iterator<Item = EdgeId> {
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

/// What [`Encoder::uses_arithmetic`](crate::Encoder::uses_arithmetic) would say, without the work of
/// making an encoder.
pub fn needs_arithmetic(system: &System, formula: &NormalForm) -> bool {
    formula.counts() || !tracked_counters(system, formula).is_empty()
}

/// A counter that is assigned is tracked even if nothing reads it, as the evaluator can judge a run
/// only if all its counters move linearly.
fn tracked_counters(system: &System, formula: &NormalForm) -> Vec<CounterId> {
    let mut counters = system.relevant_counters(formula);
    for (counter, term) in system.actions().flat_map(Action::general_assignments) {
        counters.extend(term.variables().chain([counter]));
    }
    counters.sort_unstable();
    counters.dedup();
    counters
}

/// For each counter, its value if no edge changes it and all runs begin with the same. Only general
/// assignments make use of that.
fn constants(system: &System) -> Vec<Option<Int>> {
    if !system.has_general_assignments() {
        return vec![None; system.counters().len()];
    }
    let mut constants: Vec<_> =
        system.counters().map(|counter| first_value(system, counter)).collect();
    for edge in system.edge_ids() {
        for (counter, _) in system.action(system.edge(edge).action).assignments() {
            constants[counter.index()] = None;
        }
    }
    constants
}

/// A counter's value at position 0, if every run has the same.
pub(crate) fn first_value(system: &System, counter: CounterId) -> Option<Int> {
    let mut terms = system.starts().iter().map(|start| system.first_term(start, counter));
    let first = terms.next()?;
    first.as_constant().filter(|_| terms.all(|other| other == first)).cloned()
}
