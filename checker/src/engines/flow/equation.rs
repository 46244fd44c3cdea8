//! The parts of a query: *points* of a run, and *stretches* between two of them.
//!
//! Each method adds variables, and demands only what is true if they are given their values from a
//! run. So a query has a model whenever there is a run of the shape that it describes.

use std::sync::Arc;

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::Literal;
use counter_system::Change;
use rustc_hash::FxHashMap;

use super::Fact;
use super::graph::{Graph, Passage};
use super::routes::Map;
use crate::product::intervals::{Interval, truth};

/// A position of the run.
#[derive(Clone)]
pub(super) struct Point {
    /// By variable.
    pub(super) values: Arc<[Sum]>,
    /// What is known of them beforehand; the query demands it too.
    pub(super) bounds: Arc<[Interval]>,
}

impl Point {
    pub(super) fn sum(&self, fact: &Fact) -> Sum {
        fact.terms.iter().map(|(factor, variable)| &self.values[*variable] * factor).sum()
    }

    pub(super) fn holds(&self, fact: &Fact, query: &mut Query) -> TermId {
        match truth(fact, |it| self.bounds[it].clone()) {
            Some(true) => TermId::TRUE,
            Some(false) => TermId::FALSE,
            None => query.ge(&self.sum(fact), &Sum::constant(fact.bound.clone())),
        }
    }

    pub(super) fn all_hold(&self, facts: &[Fact], query: &mut Query) -> TermId {
        let all: Vec<_> = facts.iter().map(|it| self.holds(it, query)).collect();
        query.and(all)
    }
}

/// How often a rule is taken in a stretch.
#[derive(Clone)]
pub(super) struct Firings {
    pub(super) rule: usize,
    pub(super) passage: Option<Passage>,
    pub(super) count: Sum,
}

/// The steps from one point to a later one.
#[derive(Clone)]
pub(super) struct Stretch {
    pub(super) entry: Point,
    pub(super) exit: Point,
    pub(super) firings: Arc<[Firings]>,
}

pub(super) struct Equation<'a> {
    pub(super) graph: &'a Graph,
    pub(super) map: &'a Map,
    pub(super) query: &'a mut Query,
    /// The stretches of any length so far. Lemmas are about these.
    pub(super) stretches: &'a mut Vec<Stretch>,
}

/// Terms of subformulas at one point, by class.
#[derive(Default)]
pub(super) struct Memo(pub(super) FxHashMap<u32, FxHashMap<usize, TermId>>);

impl Equation<'_> {
    pub(super) fn is_positive(&mut self, sum: &Sum) -> TermId {
        self.query.ge(sum, &Sum::constant(1))
    }

    /// Position 0, at one of `nodes`.
    pub(super) fn beginning(&mut self, nodes: &[usize]) -> Point {
        let (graph, mut cases) = (self.graph, Vec::new());
        for beginning in graph.beginnings.iter().filter(|it| nodes.contains(&it.node)) {
            let mut values = vec![Sum::ZERO; graph.numbers() + graph.nodes()];
            beginning
                .parameters
                .iter()
                .for_each(|&it| values[it] = self.query.number("parameter", it));
            values[graph.numbers() + beginning.node] = Sum::constant(1);
            let before = Point {
                bounds: vec![Interval::default(); values.len()].into(),
                values: values.into(),
            };
            cases.push((
                before.all_hold(&beginning.rule.guard, self.query),
                after(&before, &beginning.rule.updates),
            ));
        }
        let bounds: Arc<[Interval]> = graph.bounds_within(nodes).into();
        if let [(allowed, point)] = &cases[..] {
            self.query.imply(&[], *allowed);
            return self.bounded(point.values.to_vec(), bounds);
        }
        let point = self.forgetting(vec![Sum::ZERO; bounds.len()], 0, bounds);
        let mut any = Vec::new();
        for (allowed, case) in cases {
            let same: Vec<_> =
                point.values.iter().zip(&*case.values).map(|(a, b)| self.query.eq(a, b)).collect();
            any.push(self.query.and(same.into_iter().chain([allowed])));
        }
        self.query.imply_any(&[], any);
        point
    }

    /// Any position of a witness at one of `nodes`, whatever the automaton has done before.
    pub(super) fn anywhere(&mut self, nodes: &[usize]) -> Point {
        let (graph, all) = (self.graph, (0..self.graph.nodes()).collect::<Vec<_>>());
        let first = self.beginning(&all);
        // The edges' own rules move only the counters, so the other variables stay as they were.
        let mut bounds = graph.bounds_within(nodes);
        bounds[graph.counters.len()..].fill(Interval::default());
        let rules = self.map.own_rules.iter().map(|&it| (it, None));
        let later = self.stretch(&first, rules, bounds.into()).exit;
        let point = self.forgetting(
            later.values.to_vec(),
            graph.counters.len(),
            graph.bounds_within(nodes).into(),
        );
        let at_nodes: Sum = nodes.iter().map(|it| point.values[graph.numbers() + it].clone()).sum();
        self.query.imply_eq(&[], &at_nodes, &Sum::constant(1));
        point
    }

    /// Any number of steps by these rules, up to a point within `bounds`.
    pub(super) fn stretch(
        &mut self,
        entry: &Point,
        rules: impl Iterator<Item = (usize, Option<Passage>)>,
        bounds: Arc<[Interval]>,
    ) -> Stretch {
        let graph = self.graph;
        // A rule that changes nothing can be cut out of a run, which leaves a run between the same points.
        let firings = self.counts(rules.filter(|(rule, _)| !graph.rules[*rule].updates.is_empty()));
        let stretch = Stretch {
            entry: entry.clone(),
            exit: self.moved(entry, &firings, bounds),
            firings: firings.into(),
        };
        for Firings { rule, count, .. } in
            stretch.firings.iter().filter(|it| graph.rules[it.rule].blocked.is_some())
        {
            // The counters of a blocked configuration never change again.
            let (is_taken, is_blocked) =
                (self.is_positive(count), self.is_blocked(*rule, &stretch.exit));
            self.query.imply(&[is_taken], is_blocked);
        }
        self.stretches.push(stretch.clone());
        stretch
    }

    /// Exactly one step by one of `passages`, in a way that does not postpone `until`.
    pub(super) fn step(
        &mut self,
        entry: &Point,
        passages: &[Passage],
        until: Option<Literal>,
        bounds: Arc<[Interval]>,
    ) -> Point {
        let (mut memo, mut options, mut conditions) = (Memo::default(), Vec::new(), Vec::new());
        for passage in passages {
            let condition = self.can_take(passage, entry, until, &mut memo);
            if condition != TermId::FALSE {
                options.push((passage.rule, Some(*passage)));
                conditions.push(condition);
            }
        }
        let firings = self.counts(options.into_iter());
        self.query.imply_eq(
            &[],
            &firings.iter().map(|it| it.count.clone()).sum(),
            &Sum::constant(1),
        );
        let (exit, mut any) = (self.moved(entry, &firings, bounds), Vec::new());
        for (Firings { rule, count, .. }, condition) in firings.iter().zip(conditions) {
            let is_taken = self.is_positive(count);
            self.query.imply(&[is_taken], condition);
            for (variable, change) in &self.graph.rules[*rule].updates {
                if let Change::Reset(value) = change {
                    self.query.imply_eq(
                        &[is_taken],
                        &exit.values[*variable],
                        &Sum::constant(value.clone()),
                    );
                }
            }
            any.push(is_taken);
        }
        self.query.imply_any(&[], any);
        exit
    }

    fn counts(&mut self, rules: impl Iterator<Item = (usize, Option<Passage>)>) -> Vec<Firings> {
        rules
            .map(|(rule, passage)| Firings {
                rule,
                passage,
                count: self.query.natural("count", rule),
            })
            .collect()
    }
}

/// The point after some updates, of which nothing is known beforehand.
pub(super) fn after(point: &Point, updates: &[(usize, Change)]) -> Point {
    let (mut values, mut bounds) = (point.values.to_vec(), point.bounds.to_vec());
    for (variable, change) in updates {
        values[*variable] = match change {
            Change::Add(amount) => Sum::constant(amount.clone()) + &values[*variable],
            Change::Reset(value) => Sum::constant(value.clone()),
        };
        bounds[*variable] = Interval::default();
    }
    Point { values: values.into(), bounds: bounds.into() }
}
