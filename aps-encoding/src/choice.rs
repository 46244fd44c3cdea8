//! The choice of the edge that leaves one position in one direction.

use std::collections::BTreeMap;

use counter_system::{CounterId, EdgeId, StateId};
use indexmap::IndexMap;

use crate::instance::Instance;
use crate::query::{Query, TermId};
use crate::update::Update;

/// The effects that do one thing to one counter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Causes {
    pub(crate) selectors: Vec<TermId>,
    /// Those of them that can be on a loop.
    pub(crate) cyclic: Vec<TermId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    /// An edge may be taken if its source is the position's state and its term holds.
    pub(crate) edges: Vec<(EdgeId, TermId)>,
    /// A selector for each effect of those edges. Where an edge is needed exactly one holds, and
    /// elsewhere none. So a counter stays as it is unless one of its own causes is selected.
    pub(crate) effects: BTreeMap<usize, TermId>,
    /// For each counter that some effect changes, the ways in which it can change.
    updates: BTreeMap<CounterId, IndexMap<Update, Causes>>,
}

/// Between which states an edge is to be chosen, each with the term that says that it is the one.
pub(crate) struct Ends<'a> {
    pub(crate) sources: &'a BTreeMap<StateId, TermId>,
    pub(crate) targets: &'a BTreeMap<StateId, TermId>,
}

impl Choice {
    /// Demands that, where `needed`, an edge lead from the source to a target and be `allowed`.
    pub(crate) fn encode(
        instance: &Instance,
        position: usize,
        needed: TermId,
        Ends { sources, targets }: Ends<'_>,
        allowed: impl Fn(EdgeId) -> TermId,
        query: &mut Query,
    ) -> Self {
        let Instance { system, control, .. } = instance;
        let options = |state| {
            let edges = control.outgoing(state).iter().filter(|&&it| allowed(it) != TermId::FALSE);
            edges.filter_map(|&edge| Some((edge, *targets.get(&system.edge(edge).target)?)))
        };
        let mut is_cyclic: BTreeMap<usize, bool> = BTreeMap::new();
        for (edge, _) in sources.keys().flat_map(|&state| options(state)) {
            *is_cyclic.entry(instance.effect_index(edge)).or_default() |= control.is_cyclic(edge);
        }
        let has_one_effect = is_cyclic.len() == 1;
        let mut choice = Self::default();
        for (effect, is_cyclic) in is_cyclic {
            let selector = if has_one_effect { needed } else { query.flag("effect", position) };
            choice.effects.insert(effect, selector);
            for (counter, update) in &instance.effects[effect].updates {
                let ways = choice.updates.entry(*counter).or_default();
                let causes = ways.entry(update.clone()).or_default();
                causes.selectors.push(selector);
                causes.cyclic.extend(is_cyclic.then_some(selector));
            }
        }
        if !has_one_effect {
            let selectors: Vec<_> = choice.effects.values().copied().collect();
            selectors.iter().for_each(|&selector| query.imply(&[selector], needed));
            query.at_most_one(position, &selectors);
        }
        for (&state, &here) in sources {
            let mut ways = Vec::new();
            for (edge, there) in options(state) {
                let effect = choice.effects[&instance.effect_index(edge)];
                let effect = if has_one_effect { TermId::TRUE } else { effect };
                let way = query.and([there, effect, allowed(edge)]);
                choice.edges.push((edge, way));
                ways.push(way);
            }
            query.imply_any(&[needed, here], ways);
        }
        choice
    }

    /// The ways in which the edge can change `counter`.
    pub(crate) fn updates_of(
        &self,
        counter: CounterId,
    ) -> impl Iterator<Item = (&Update, &Causes)> {
        self.updates.get(&counter).into_iter().flatten()
    }

    /// The term that says that an edge is taken which has the proposition at `node` as its own.
    pub(crate) fn has(&self, instance: &Instance, node: usize, query: &mut Query) -> TermId {
        let with = self.effects.iter().filter(|&(&effect, _)| instance.effects[effect].has(node));
        query.or(with.map(|(_, &selector)| selector))
    }
}
