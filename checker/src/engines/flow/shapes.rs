//! The query for one kind of run: those with a certain position, or with a certain route.

use std::sync::Arc;

use aps_encoding::Sum;
use cltl_syntax::{Int, Literal};

use super::condensation::{Component, Condensation, Cube, Ending};
use super::equation::{Equation, Firings, Memo, Point, Stretch};
use super::graph::Transition;
use crate::Table;
use crate::product::intervals::Interval;
use crate::product::rule::LinearConstraint;

/// Of the untils that a last component has to meet, only so many are looked at.
const MOST_MET: usize = 3;

#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// Some position has this cube.
    Position(Cube),
    Route(Route),
}

/// The run ends with these components, one after the other, and is a witness.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub(super) components: Vec<usize>,
    /// Whether it begins in the first of them. Otherwise anything may come before.
    pub(super) is_whole: bool,
    /// The tests that it is cut at, in each component in which their terms never fall.
    pub(super) thresholds: Table<LinearConstraint>,
}

impl Route {
    /// The last component of each route.
    pub(super) fn endings(condensation: &Condensation) -> Vec<Self> {
        let endings = (0..condensation.components.len())
            .filter(|&it| condensation.components[it].ending.is_some());
        endings
            .map(|it| Self { components: vec![it], is_whole: false, thresholds: Table::default() })
            .collect()
    }

    /// The routes that between them cover all runs which end as this one does.
    pub(super) fn extensions(&self, condensation: &Condensation) -> Vec<Self> {
        let first = &condensation.components[self.components[0]];
        let longer = first
            .entries
            .keys()
            .map(|&it| Self { components: [&[it], &self.components[..]].concat(), ..self.clone() });
        longer.chain(first.is_initial.then(|| Self { is_whole: true, ..self.clone() })).collect()
    }
}

impl Equation<'_> {
    /// Gives the last point: the one with the cube, or at which the route settles or begins to cycle.
    pub(super) fn encode(&mut self, shape: &Shape) -> Point {
        match shape {
            Shape::Position((class, cube)) => {
                let nodes: Vec<_> =
                    self.condensation.components.iter().flat_map(|it| &it.nodes).copied().collect();
                let point = self.anywhere(&nodes);
                let holds = self.all_hold(*class, cube, &point, &mut Memo::default());
                self.query.imply(&[], holds);
                point
            }
            Shape::Route(route) => self.route(route),
        }
    }

    fn route(&mut self, Route { components, is_whole, thresholds }: &Route) -> Point {
        let all = &self.condensation.components;
        let mut here = &all[components[0]];
        let mut point = if *is_whole {
            let first = self.first_point(&here.nodes);
            self.stay(first, here, thresholds)
        } else {
            self.anywhere(&here.nodes)
        };
        for pair in components.windows(2) {
            here = &all[pair[1]];
            let transitions = &here.entries[&pair[0]];
            if matches!(here.ending, Some(Ending::Settled)) {
                // That the run can go on for ever is not asked, which only admits more.
                let mut memo = Memo::default();
                let any = transitions
                    .iter()
                    .map(|it| self.can_take(it, &point, None, &mut memo))
                    .collect();
                self.query.imply_any(&[], any);
                return point;
            }
            point = self.step(&point, transitions, None, self.bounds(here));
            point = self.stay(point, here, thresholds);
        }
        if let Some(Ending::Fair(untils)) = &here.ending {
            self.cycle(&point, here, untils);
        }
        point
    }

    fn bounds(&self, component: &Component) -> Arc<[Interval]> {
        self.graph.bounds_within(&component.nodes).into()
    }

    /// Any number of steps within a component. A threshold that is reached stays reached, so the
    /// steps can be cut after each that reaches one; in each part, the rules that need a threshold
    /// have it from the outset.
    fn stay(
        &mut self,
        mut point: Point,
        component: &Component,
        thresholds: &Table<LinearConstraint>,
    ) -> Point {
        let rising: Table<_> = thresholds
            .iter()
            .filter(|it| self.trend(it, &component.inner) == Some(Trend::Rises))
            .collect();
        self.must_go_on(&point, component);
        for _ in (0..=rising.len()).filter(|_| !component.inner.is_empty()) {
            let stretch = self.within(&point, component);
            self.must_hold_from(&point, &stretch, |constraint| rising.contains(&constraint));
            point = stretch.exit;
        }
        point
    }

    fn within(&mut self, entry: &Point, component: &Component) -> Stretch {
        let rules = component.inner.iter().map(|it| (it.rule, Some(*it)));
        let stretch = self.stretch(entry, rules, self.bounds(component));
        self.must_go_on(&stretch.exit, component);
        stretch
    }

    fn must_go_on(&mut self, point: &Point, component: &Component) {
        let mut memo = Memo::default();
        for &node in &component.nodes {
            let is_here = self.is_positive(&point.values[self.graph.numbers() + node]);
            let goes_on = self.can_go_on(node, point, &mut memo);
            self.query.imply(&[is_here], goes_on);
        }
    }

    /// The `chosen` tests of each rule that the stretch takes hold at `point`.
    fn must_hold_from(
        &mut self,
        point: &Point,
        stretch: &Stretch,
        chosen: impl Fn(&LinearConstraint) -> bool,
    ) {
        for Firings { rule, count, .. } in &*stretch.firings {
            for constraint in self.graph.rules[*rule].constraints().iter().filter(|it| chosen(it)) {
                let (is_taken, holds) =
                    (self.is_positive(count), point.holds(constraint, self.query));
                self.query.imply(&[is_taken], holds);
            }
        }
    }

    /// The run stays in the component for ever. Take the positions at which it meets the first until,
    /// so late that only transitions which recur are left, and that no monotone test flips any more. By
    /// Dickson's lemma there are two, as far apart as one likes, at the same node and such that no
    /// variable that is bounded from below has fallen, and none bounded from above has risen.
    fn cycle(&mut self, first: &Point, component: &Component, untils: &[Literal]) {
        let bounds = self.bounds(component);
        let tests: Table<_> =
            component.inner.iter().flat_map(|it| self.graph.rules[it.rule].constraints()).collect();
        let is_small = tests.len() * component.inner.len() <= 1_000_000;
        let monotone: Vec<_> = tests
            .into_iter()
            .filter(|_| is_small)
            .filter_map(|it| Some((it, self.trend(it, &component.inner)?)))
            .collect();
        let untils = untils
            .iter()
            .copied()
            .map(Some)
            .take(MOST_MET)
            .chain(untils.is_empty().then_some(None));
        let (mut last, mut stretches) = (first.clone(), Vec::new());
        for until in untils {
            let stepped = self.step(&last, &component.inner, until, Arc::clone(&bounds));
            self.must_go_on(&stepped, component);
            let stretch = self.within(&stepped, component);
            last = stretch.exit.clone();
            stretches.push(stretch);
        }
        for (variable, interval) in bounds.iter().enumerate() {
            let (before, after) = (&first.values[variable], &last.values[variable]);
            interval.least.iter().for_each(|_| self.query.imply_ge(&[], after, before));
            interval.greatest.iter().for_each(|_| self.query.imply_ge(&[], before, after));
        }
        let is_monotone: Table<_> = monotone.iter().map(|it| it.0).collect();
        stretches.iter().for_each(|it| {
            self.must_hold_from(first, it, |constraint| is_monotone.contains(&constraint))
        });
        for (constraint, _) in monotone.into_iter().filter(|it| it.1 == Trend::Falls) {
            // A term that never rises, and is above its bound for ever, ends up steady.
            let holds = first.holds(constraint, self.query);
            self.query.imply_ge(&[holds], &last.sum(constraint), &first.sum(constraint));
        }
    }

    /// How `transitions` move the term of a constraint, if that is in one direction only.
    pub(super) fn trend(
        &self,
        constraint: &LinearConstraint,
        transitions: &[Transition],
    ) -> Option<Trend> {
        let mut trend = Trend::Steady;
        for transition in transitions {
            let slope = self.graph.rules[transition.rule].slope(constraint)?;
            let direction = if slope > Int::ZERO { Trend::Rises } else { Trend::Falls };
            if !slope.is_zero()
                && ![Trend::Steady, direction].contains(&std::mem::replace(&mut trend, direction))
            {
                return None;
            }
        }
        Some(trend)
    }

    /// Demands the point just before the first, or the last, step by one rule of a stretch, if there is
    /// such a step. The steps before it are a stretch of their own, and part of the whole.
    pub(super) fn probe(&mut self, stretch: &Stretch, index: usize, end: End) {
        let Some(transition) = stretch.firings[index].transition else { return };
        let rules = stretch.firings.iter().map(|it| (it.rule, it.transition));
        let part = self.stretch(&stretch.entry, rules, Arc::clone(&stretch.exit.bounds));
        debug_assert_eq!(part.firings.len(), stretch.firings.len());
        for (some, all) in part.firings.iter().zip(&*stretch.firings) {
            self.query.imply_ge(&[], &all.count, &some.count);
        }
        let (count, before) = (&stretch.firings[index].count, &part.firings[index].count);
        let is_taken = self.is_positive(count);
        let earlier = if end == End::First { Sum::ZERO } else { count - &Sum::constant(1) };
        self.query.imply_eq(&[is_taken], before, &earlier);
        let can_take = self.can_take(&transition, &part.exit, None, &mut Memo::default());
        let next = part.exit.after(&self.graph.rules[transition.rule]);
        let goes_on = self.can_go_on(transition.target, &next, &mut Memo::default());
        self.query.imply(&[is_taken], can_take);
        self.query.imply(&[is_taken], goes_on);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trend {
    Steady,
    Rises,
    Falls,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    First,
    Last,
}
