//! The *head* of a loop: the state at its first position, to which its backward edge returns.
//!
//! It is passed on from position to position, which keeps the query linear. The states are laid out in
//! a table, and what is passed on is a row and a column.

use std::collections::{BTreeMap, BTreeSet};

use counter_system::StateId;

use crate::instance::Instance;
use crate::query::{Query, TermId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Line {
    Row(usize),
    Column(usize),
}

pub(crate) struct LoopHeads<'a> {
    instance: &'a Instance,
    width: usize,
    /// The states at which the loop through the present position may have begun.
    candidates: BTreeSet<StateId>,
    /// For each of their lines, a flag that implies that the head is on it.
    flags: BTreeMap<Line, TermId>,
}

impl<'a> LoopHeads<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        // A square takes the fewest variables. But where any position may end a loop, solvers learn
        // more from a flag for each state.
        let states = instance.system.states().len().max(1);
        let width = if instance.has_inner_loops { states } else { states.isqrt() };
        Self { instance, width, candidates: BTreeSet::new(), flags: BTreeMap::new() }
    }

    fn lines(&self, state: StateId) -> impl Iterator<Item = Line> + use<> {
        let has_rows = self.instance.system.states().len() > self.width;
        let row = has_rows.then_some(Line::Row(state.index() / self.width));
        row.into_iter().chain([Line::Column(state.index() % self.width)])
    }

    /// Moves on to `position`, which has these selectors of states, and these terms for being on a
    /// loop and for continuing the loop of the position before.
    pub(crate) fn advance(
        &mut self,
        position: usize,
        (states, looped, continued): (&BTreeMap<StateId, TermId>, TermId, TermId),
        query: &mut Query,
    ) {
        let (control, previous) = (&self.instance.control, std::mem::take(&mut self.flags));
        if looped == TermId::FALSE {
            return self.candidates.clear();
        }
        let component = |state: &StateId| control.component[state.index()];
        let present: BTreeSet<_> = states.keys().map(component).collect();
        self.candidates.retain(|it| continued != TermId::FALSE && present.contains(&component(it)));
        let is_cyclic = |state| control.outgoing(state).iter().any(|&it| control.is_cyclic(it));
        self.candidates.extend(states.keys().filter(|&&state| is_cyclic(state)));

        // Only one state is selected, so a row and a column that both hold it cross at it.
        let mut selectors: BTreeMap<Line, Vec<TermId>> = BTreeMap::new();
        for &state in &self.candidates {
            for line in self.lines(state) {
                selectors.entry(line).or_default().extend(states.get(&state));
            }
        }
        for (line, any) in selectors {
            let (passed_on, own) = (previous.get(&line).unwrap_or(&TermId::FALSE), query.or(any));
            self.flags.insert(line, query.branch(("head", position), continued, *passed_on, own));
        }
    }

    /// For each successor of the `sources` that may be the head, a term that implies that it is.
    pub(crate) fn after(
        &self,
        sources: impl Iterator<Item = StateId>,
        query: &mut Query,
    ) -> BTreeMap<StateId, TermId> {
        let edges = sources.flat_map(|state| self.instance.control.outgoing(state));
        let targets = edges.map(|&edge| self.instance.system.edge(edge).target);
        let term = |state| (state, query.and(self.lines(state).map(|line| self.flags[&line])));
        targets.filter(|it| self.candidates.contains(it)).map(term).collect()
    }
}
