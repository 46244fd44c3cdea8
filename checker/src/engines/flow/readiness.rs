//! The terms that say what a run can do at a point.

use aps_encoding::{Query, TermId};
use cltl_syntax::Literal;

use super::equation::{Equation, Memo, Point};
use super::graph::Transition;
use crate::product::rule::LinearConstraint;

impl Equation<'_> {
    pub(super) fn can_take(
        &mut self,
        transition: &Transition,
        point: &Point,
        until: Option<Literal>,
        memo: &mut Memo,
    ) -> TermId {
        let all = [
            point.satisfies(&self.graph.rules[transition.rule].guard, self.query),
            self.can_read(transition.label, point, until, memo),
        ];
        self.query.and(all)
    }

    /// Whether the automaton can go on from a point at `node`.
    pub(super) fn can_go_on(&mut self, node: usize, point: &Point, memo: &mut Memo) -> TermId {
        let any: Vec<_> = self.condensation.onward[node]
            .iter()
            .map(|&it| self.can_read(it, point, None, memo))
            .collect();
        self.query.or(any)
    }

    pub(super) fn all_hold(
        &mut self,
        class: u32,
        cube: &[Literal],
        point: &Point,
        memo: &mut Memo,
    ) -> TermId {
        let holds =
            |constraint: &LinearConstraint, query: &mut Query| point.holds(constraint, query);
        self.graph.conditions.term(
            cube,
            class,
            &holds,
            memo.0.entry(class).or_default(),
            self.query,
        )
    }

    fn can_read(
        &mut self,
        label: usize,
        point: &Point,
        until: Option<Literal>,
        memo: &mut Memo,
    ) -> TermId {
        let alternatives = self
            .condensation
            .alternatives(self.graph, label)
            .filter(|alternative| until.is_none_or(|it| !alternative.postponed.contains(&it)));
        let any: Vec<_> = alternatives
            .map(|alternative| {
                self.all_hold(self.graph.labels[label].class, &alternative.cube, point, memo)
            })
            .collect();
        self.query.or(any)
    }
}
