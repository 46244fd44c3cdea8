//! The terms that say what a run can do at a point.

use aps_encoding::{Query, TermId};
use cltl_syntax::Literal;

use super::Fact;
use super::equation::{Equation, Memo, Point};
use super::graph::Passage;

impl Equation<'_> {
    pub(super) fn can_take(
        &mut self,
        passage: &Passage,
        point: &Point,
        until: Option<Literal>,
        memo: &mut Memo,
    ) -> TermId {
        let all = [
            point.all_hold(&self.graph.rules[passage.rule].guard, self.query),
            self.is_blocked(passage.rule, point),
            self.can_read(passage.label, point, until, memo),
        ];
        self.query.and(all)
    }

    /// Whether the automaton can go on from a point at `node`.
    pub(super) fn can_go_on(&mut self, node: usize, point: &Point, memo: &mut Memo) -> TermId {
        let any: Vec<_> =
            self.map.onward[node].iter().map(|&it| self.can_read(it, point, None, memo)).collect();
        self.query.or(any)
    }

    pub(super) fn all_hold(
        &mut self,
        class: u32,
        cube: &[Literal],
        point: &Point,
        memo: &mut Memo,
    ) -> TermId {
        let holds = |fact: &Fact, query: &mut Query| point.holds(fact, query);
        self.graph.atoms.term(cube, class, &holds, memo.0.entry(class).or_default(), self.query)
    }

    fn can_read(
        &mut self,
        label: usize,
        point: &Point,
        until: Option<Literal>,
        memo: &mut Memo,
    ) -> TermId {
        let ways = self
            .map
            .ways(self.graph, label)
            .filter(|way| until.is_none_or(|it| !way.postponed.contains(&it)));
        let any: Vec<_> = ways
            .map(|way| self.all_hold(self.graph.labels[label].class, &way.cube, point, memo))
            .collect();
        self.query.or(any)
    }

    /// What a deadlock loop asks for: a clause for each other edge. Any other rule asks nothing.
    pub(super) fn is_blocked(&mut self, rule: usize, point: &Point) -> TermId {
        let guards =
            self.graph.rules[rule].blocked.into_iter().flat_map(|it| self.graph.guards_at(it));
        let any: Vec<_> = guards.map(|it| point.all_hold(it, self.query)).collect();
        let is_enabled = self.query.or(any);
        self.query.not(is_enabled)
    }
}
