//! Which edge makes which other possible, if nothing is ever used up.
//!
//! A test is *possible* once it holds at the start, or some possible edge moves one of its counters
//! the right way. An edge that never gets possible is on no run.

use std::cmp::Reverse;

use cltl_syntax::{Constraint, Int};
use counter_system::graph::{self, Adjacency};
use counter_system::{CounterId, EdgeId};

use super::quantities::Attributes;
use crate::instance::Instance;
use crate::update::Update;

/// Something that an edge can bring about and another can wait for: that a counter rises or falls,
/// or that a state is entered.
type Event = usize;

pub(in crate::sweep) struct Causes<'a> {
    instance: &'a Instance,
    attributes: &'a [Attributes],
    /// The edges that get possible, in the order in which they do.
    pub(in crate::sweep) possible: Vec<EdgeId>,
    is_raised: Vec<bool>,
    /// For each event, the edge that first raised it.
    first_cause: Vec<Option<EdgeId>>,
}

impl<'a> Causes<'a> {
    /// Follows `edges` alone.
    pub(in crate::sweep) fn new(
        instance: &'a Instance,
        attributes: &'a [Attributes],
        edges: &[EdgeId],
    ) -> Self {
        let system = &instance.system;
        let events = 2 * system.counters().len() + system.states().len();
        let (is_raised, first_cause) = (vec![false; events], vec![None; events]);
        let mut this = Self { instance, attributes, possible: Vec::new(), is_raised, first_cause };
        for start in system.starts() {
            let event = this.entering(start.state.index());
            this.is_raised[event] = true;
        }
        let waits: Vec<_> =
            edges.iter().flat_map(|&edge| this.read_by(edge).map(move |it| (it, edge))).collect();
        let waiting = Adjacency::new(events, waits.iter().copied());
        let mut is_possible = vec![false; system.edge_ids().len()];
        let mut woken = vec![edges];
        let mut applied = 0;
        loop {
            for &edge in woken.drain(..).flatten() {
                if !is_possible[edge.index()] && this.is_possible(edge) {
                    is_possible[edge.index()] = true;
                    this.possible.push(edge);
                }
            }
            // First come, first served: so an edge stands after all that need fewer steps.
            let Some(&edge) = this.possible.get(applied) else { return this };
            applied += 1;
            for event in this.raised_by(edge) {
                if !std::mem::replace(&mut this.is_raised[event], true) {
                    this.first_cause[event] = Some(edge);
                    woken.push(waiting.of(event));
                }
            }
        }
    }

    /// The possible edges in the order of a sweep: causes before what they cause, and where that goes
    /// round in a circle, as they first get possible. All edges of a state stand together, with its
    /// loops before the edges that leave it.
    pub(super) fn order(&self) -> Vec<EdgeId> {
        let system = &self.instance.system;
        let (states, edges) = (system.states().len(), self.possible.len());
        let ends = |edge| (system.edge(edge).source.index(), system.edge(edge).target.index());
        let onward = Adjacency::new(states, self.possible.iter().map(|&edge| ends(edge)));
        let state_component = graph::components(states, |it| onward.of(it).iter().copied());
        let mut state_rank = vec![usize::MAX; states];
        let mut arcs = Vec::new();
        for (rank, &edge) in self.possible.iter().enumerate() {
            state_rank[ends(edge).0] = rank.min(state_rank[ends(edge).0]);
            arcs.extend(self.read_by(edge).map(|event| (edges + event, rank)));
            arcs.extend(self.raised_by(edge).into_iter().map(|event| (rank, edges + event)));
        }
        let nodes = edges + self.is_raised.len();
        let arcs = Adjacency::new(nodes, arcs.iter().copied());
        let component = graph::components(nodes, |it| arcs.of(it).iter().copied());
        let mut ranks: Vec<_> = (0..edges).collect();
        ranks.sort_by_key(|&rank| {
            let (source, target) = ends(self.possible[rank]);
            let of_state = (Reverse(state_component[source]), state_rank[source]);
            (of_state, source != target, Reverse(component[rank]), rank)
        });
        ranks.into_iter().map(|rank| self.possible[rank]).collect()
    }

    /// For each possible edge, the edges that first did what it waits for.
    pub(in crate::sweep) fn enablers(&self) -> Adjacency<EdgeId> {
        let mut pairs = Vec::new();
        for &edge in &self.possible {
            let causes = self.awaited_by(edge).filter_map(|event| self.first_cause[event]);
            pairs.extend(causes.map(|cause| (edge.index(), cause)));
        }
        Adjacency::new(self.instance.system.edge_ids().len(), pairs.into_iter())
    }

    /// Those of `others` that would do something for which one of the `stuck` edges waits in vain.
    pub(in crate::sweep) fn helpers(
        &self,
        stuck: &[EdgeId],
        others: impl Iterator<Item = EdgeId>,
    ) -> Vec<EdgeId> {
        let mut is_missed = vec![false; self.is_raised.len()];
        for event in stuck.iter().flat_map(|&edge| self.awaited_by(edge)) {
            is_missed[event] = !self.is_raised[event];
        }
        others.filter(|&edge| self.raised_by(edge).into_iter().any(|it| is_missed[it])).collect()
    }

    fn is_possible(&self, edge: EdgeId) -> bool {
        let is_possible = |test: &Constraint<CounterId>| {
            self.may_hold_at_first(test) || helping(test).any(|event| self.is_raised[event])
        };
        let guard = self.instance.effect(edge).precondition.condition();
        self.is_raised[self.source_of(edge)]
            && guard.truth(&|test| Some(is_possible(test))) == Some(true)
    }

    fn may_hold_at_first(&self, test: &Constraint<CounterId>) -> bool {
        let first = |(factor, it): &(Int, CounterId)| {
            Some(factor * self.attributes[it.index()].first.as_ref()?)
        };
        test.terms.iter().map(first).sum::<Option<Int>>().is_none_or(|sum| sum >= test.bound)
    }

    fn tests(&self, edge: EdgeId) -> impl Iterator<Item = &'a Constraint<CounterId>> + use<'a> {
        self.instance.effect(edge).precondition.condition().leaves()
    }

    fn read_by(&self, edge: EdgeId) -> impl Iterator<Item = Event> + use<'a> {
        let updates = self.instance.effect(edge).updates.iter();
        let sources =
            updates.flat_map(|(_, update)| update.sources()).copied().flat_map(either_way);
        self.tests(edge).flat_map(helping).chain(sources).chain([self.source_of(edge)])
    }

    /// Like `read_by`, but without the assignments and the tests that need no help.
    fn awaited_by(&self, edge: EdgeId) -> impl Iterator<Item = Event> {
        let unmet = self.tests(edge).filter(|test| !self.may_hold_at_first(test));
        unmet.flat_map(helping).chain([self.source_of(edge)])
    }

    fn raised_by(&self, id: EdgeId) -> Vec<Event> {
        let (edge, mut events) = (self.instance.system.edge(id), Vec::new());
        for (counter, update) in &self.instance.effect(id).updates {
            match update {
                Update::Add(amount) => events.push(moving(*counter, amount)),
                Update::Reset(_) | Update::Assign(_) => events.extend(either_way(*counter)),
            }
        }
        events.extend((edge.source != edge.target).then(|| self.entering(edge.target.index())));
        events
    }

    fn source_of(&self, edge: EdgeId) -> Event {
        self.entering(self.instance.system.edge(edge).source.index())
    }

    fn entering(&self, state: usize) -> Event {
        2 * self.instance.system.counters().len() + state
    }
}

fn moving(counter: CounterId, direction: &Int) -> Event {
    2 * counter.index() + usize::from(*direction < Int::ZERO)
}

fn either_way(counter: CounterId) -> [Event; 2] {
    [moving(counter, &Int::ONE), moving(counter, &Int::NEG_ONE)]
}

fn helping(test: &Constraint<CounterId>) -> impl Iterator<Item = Event> {
    test.terms.iter().map(|(factor, counter)| moving(*counter, factor))
}
