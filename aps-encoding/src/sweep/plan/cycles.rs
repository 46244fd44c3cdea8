//! Cycles of the control graph, as moves of several edges.

use std::collections::VecDeque;

use counter_system::graph::Adjacency;
use counter_system::{EdgeId, StateId, System};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::instance::Instance;

/// The cycles have at most so many steps for each edge of the sweep, and at least `LEAST_ALLOWANCE`.
const STEPS_PER_EDGE: usize = 4;
const LEAST_ALLOWANCE: usize = 512;
/// The search for them ends once it has looked at so many edges.
const SEARCH_LIMIT: usize = 2_000_000;

/// A shortest cycle through each edge that changes a counter or may be counted. Each begins at its
/// state that comes first in `order`, so that one sweep can enter it, go round, and leave anywhere.
pub(super) fn shortest(instance: &Instance, order: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let system = &instance.system;
    let by_source = order.iter().map(|&edge| (system.edge(edge).source.index(), edge));
    let outgoing = Adjacency::new(system.states().len(), by_source);
    let rank: FxHashMap<_, _> =
        order.iter().enumerate().map(|(rank, &edge)| (edge, rank)).collect();
    let mut allowance = LEAST_ALLOWANCE.max(STEPS_PER_EDGE * order.len());
    let (mut cycles, mut effort) = (IndexSet::new(), 0);
    for &edge in order.iter().filter(|&&it| instance.control.is_cyclic(it)) {
        let (source, target) = (system.edge(edge).source, system.edge(edge).target);
        let matters = instance.formula.counts() || !instance.effect(edge).updates.is_empty();
        if source == target || !matters || effort > SEARCH_LIMIT {
            continue;
        }
        let Some(mut cycle) = path(system, &outgoing, (target, source), &mut effort) else {
            continue;
        };
        cycle.push(edge);
        let first = (0..cycle.len()).min_by_key(|&place| rank[&cycle[place]]).unwrap_or(0);
        cycle.rotate_left(first);
        let steps = cycle.len();
        if steps <= allowance && cycles.insert(cycle) {
            allowance -= steps;
        }
    }
    cycles.into_iter().collect()
}

fn path(
    system: &System,
    outgoing: &Adjacency<EdgeId>,
    (from, to): (StateId, StateId),
    effort: &mut usize,
) -> Option<Vec<EdgeId>> {
    let (mut entered_by, mut queue) = (FxHashMap::default(), VecDeque::from([from]));
    while !entered_by.contains_key(&to) {
        for &edge in outgoing.of(queue.pop_front()?.index()) {
            *effort += 1;
            let next = system.edge(edge).target;
            if next != from && !entered_by.contains_key(&next) {
                entered_by.insert(next, edge);
                queue.push_back(next);
            }
        }
    }
    let (mut edges, mut state) = (Vec::new(), to);
    while let Some(&edge) = entered_by.get(&state) {
        edges.push(edge);
        state = system.edge(edge).source;
    }
    edges.reverse();
    Some(edges)
}
