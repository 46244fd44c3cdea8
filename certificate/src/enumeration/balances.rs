//! Ranges that contain the values of the balances. A wider range only admits more paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use aps_encoding::Usage;
use cltl_syntax::Int;
use counter_system::graph::Adjacency;

use crate::automaton::Automaton;
use crate::graph::Graph;
use crate::model::Rule;
use crate::{Checked, Context};

/// The machine words of an end of a range.
const MOST_WORDS: usize = 4;

/// An end is `None` if there is none.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Range {
    least: Option<Int>,
    greatest: Option<Int>,
}

impl Range {
    pub(super) const ZERO: Self = Self { least: Some(Int::ZERO), greatest: Some(Int::ZERO) };
    const ALL: Self = Self { least: None, greatest: None };

    /// The range of `balance` after a transition's rule, unless no value in this one passes its tests.
    pub(super) fn after(&self, balance: usize, rule: &Rule) -> Option<Self> {
        let Self { mut least, mut greatest } = self.clone();
        for test in rule.guard.constraints().iter().filter(|test| test.terms[0].1 == balance) {
            if test.terms[0].0.is_one() {
                least = least.max(Some(test.bound.clone()));
            } else {
                greatest = greatest.into_iter().chain([-&test.bound]).min();
            }
        }
        if matches!((&least, &greatest), (Some(least), Some(greatest)) if least > greatest) {
            return None;
        }
        if let Some((_, value)) = rule.updates.iter().find(|(variable, _)| *variable == balance) {
            for end in [&mut least, &mut greatest] {
                *end = match value.as_constant() {
                    Some(constant) => Some(constant.clone()),
                    None => end.as_ref().map(|end| end + value.constant()),
                };
            }
        }
        // To drop an end only adds paths, and it keeps the memory for a range small.
        let is_short = |end: &Int| end.as_sign_words().1.len() <= MOST_WORDS;
        Some(Self { least: least.filter(is_short), greatest: greatest.filter(is_short) })
    }

    /// A range around this one whose ends are no further from 0 than `horizon`, so there are only
    /// finitely many. Without a horizon, the range of all integers.
    pub(super) fn within(self, horizon: Option<&Int>) -> Self {
        let Some(horizon) = horizon else { return Self::ALL };
        Self {
            least: self
                .least
                .filter(|least| *least >= -horizon)
                .map(|least| least.min(horizon.clone())),
            greatest: self
                .greatest
                .filter(|greatest| greatest <= horizon)
                .map(|greatest| greatest.max(-horizon)),
        }
    }

    fn joined(&self, other: &Self) -> Self {
        Self {
            least: self.least.as_ref().zip(other.least.as_ref()).map(|(a, b)| a.min(b).clone()),
            greatest: self
                .greatest
                .as_ref()
                .zip(other.greatest.as_ref())
                .map(|(a, b)| a.max(b).clone()),
        }
    }

    /// An until that must hold is best off with a great count, and one that must fail with a small one.
    fn with_best_end_only(self, must_fail: bool) -> Self {
        if must_fail { Self { greatest: None, ..self } } else { Self { least: None, ..self } }
    }
}

/// Passes ranges along the arcs until none grows, and then drops the arcs whose tests they fail. A node
/// that has had its turn more than `patience` times gets the range of all integers, so this ends.
pub(super) fn drop_impossible_arcs(
    graph: &mut Graph,
    automaton: &Automaton,
    balance: usize,
    patience: usize,
    context: &Context<'_>,
) -> Checked {
    let (live, must_fail) = (graph.live(), automaton.balances[balance].is_negated());
    let outgoing =
        Adjacency::new(graph.nodes, live.iter().map(|&arc| (graph.arcs[arc].source, arc)));
    let mut ranges: Vec<Option<Range>> = vec![None; graph.nodes];
    let (mut turns, mut is_waiting) = (vec![0_usize; graph.nodes], vec![false; graph.nodes]);
    // The order is only for speed: a component is finished before those that it leads to begin.
    let (component, mut waiting, mut ticket) = (graph.components(&live), BinaryHeap::new(), 0_u64);
    for &node in &graph.initial {
        (ranges[node], is_waiting[node]) = (Some(Range::ZERO.with_best_end_only(must_fail)), true);
        waiting.push((component[node], Reverse(ticket), node));
    }
    while let Some((_, _, node)) = waiting.pop() {
        context.poll(0)?;
        (turns[node], is_waiting[node]) = (turns[node] + 1, false);
        if turns[node] > patience {
            ranges[node] = Some(Range::ALL);
        }
        let Some(here) = ranges[node].clone() else { continue };
        for &arc in outgoing.of(node) {
            let (target, transition) = (graph.arcs[arc].target, graph.arcs[arc].transition);
            let Some(after) = here.after(balance, &automaton.transitions[transition].rule) else {
                continue;
            };
            let after = after.with_best_end_only(must_fail);
            let joined =
                Some(ranges[target].as_ref().map_or(after.clone(), |known| known.joined(&after)));
            if joined != ranges[target] {
                ranges[target] = joined;
                if !std::mem::replace(&mut is_waiting[target], true) {
                    ticket += 1;
                    waiting.push((component[target], Reverse(ticket), target));
                }
            }
        }
    }
    for arc in &mut graph.arcs {
        let rule = &automaton.transitions[arc.transition].rule;
        if ranges[arc.source].as_ref().and_then(|range| range.after(balance, rule)).is_none() {
            arc.usage = Usage::Never;
        }
    }
    Ok(())
}
