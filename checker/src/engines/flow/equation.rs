//! The parts of a query: *points* of a run, and *stretches* between two of them.
//!
//! Each method adds variables, and demands only what is true if they are given their values from a
//! run. So a query has a model whenever there is a run of the shape that it describes.

use std::collections::BTreeMap;
use std::sync::Arc;

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Int, Literal};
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

    fn all_hold(&self, facts: &[Fact], query: &mut Query) -> TermId {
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
pub(super) struct Memo(FxHashMap<u32, FxHashMap<usize, TermId>>);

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
    fn is_blocked(&mut self, rule: usize, point: &Point) -> TermId {
        let guards =
            self.graph.rules[rule].blocked.into_iter().flat_map(|it| self.graph.guards_at(it));
        let any: Vec<_> = guards.map(|it| point.all_hold(it, self.query)).collect();
        let is_enabled = self.query.or(any);
        self.query.not(is_enabled)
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

    /// The flow equation.
    fn moved(&mut self, entry: &Point, firings: &[Firings], bounds: Arc<[Interval]>) -> Point {
        let mut effects = BTreeMap::<usize, Effects>::new();
        for Firings { rule, count, .. } in firings {
            for (variable, change) in &self.graph.rules[*rule].updates {
                effects.entry(*variable).or_default().add(change, count);
            }
        }
        let mut values = entry.values.to_vec();
        for (variable, Effects { gains, losses, resets, reset_values }) in effects {
            let added = &(&entry.values[variable] + &gains) + &losses;
            let value = self.query.number("value", variable);
            let is_reset = self.is_positive(&resets);
            let is_kept = self.query.not(is_reset);
            self.query.imply_eq(&[is_kept], &value, &added);
            // After the last reset come some of the gains and some of the losses.
            if let Some((least, greatest)) =
                reset_values.iter().min().zip(reset_values.iter().max())
            {
                self.query.imply_ge(&[is_reset], &value, &(Sum::constant(least.clone()) + &losses));
                self.query.imply_ge(
                    &[is_reset],
                    &(Sum::constant(greatest.clone()) + &gains),
                    &value,
                );
            }
            values[variable] = value;
        }
        self.bounded(values, bounds)
    }

    /// The point with any values within `bounds` for the variables from `first` on.
    fn forgetting(&mut self, mut values: Vec<Sum>, first: usize, bounds: Arc<[Interval]>) -> Point {
        for (variable, value) in values.iter_mut().enumerate().skip(first) {
            *value = bounds[variable].only_value().map_or_else(
                || self.query.number("value", variable),
                |it| Sum::constant(it.clone()),
            );
        }
        self.bounded(values, bounds)
    }

    fn bounded(&mut self, mut values: Vec<Sum>, bounds: Arc<[Interval]>) -> Point {
        for (value, interval) in values.iter_mut().zip(&*bounds) {
            interval
                .least
                .iter()
                .for_each(|it| self.query.imply_ge(&[], value, &Sum::constant(it.clone())));
            interval
                .greatest
                .iter()
                .for_each(|it| self.query.imply_ge(&[], &Sum::constant(it.clone()), value));
            interval.only_value().inspect(|&it| *value = Sum::constant(it.clone()));
        }
        Point { values: values.into(), bounds }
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

/// What the steps of a stretch do to one variable.
#[derive(Default)]
struct Effects {
    gains: Sum,
    losses: Sum,
    /// How many reset it, and to what.
    resets: Sum,
    reset_values: Vec<Int>,
}

impl Effects {
    fn add(&mut self, change: &Change, count: &Sum) {
        match change {
            Change::Add(amount) if *amount > Int::ZERO => self.gains += &(count * amount),
            Change::Add(amount) => self.losses += &(count * amount),
            Change::Reset(value) => {
                self.resets += count;
                self.reset_values.push(value.clone());
            }
        }
    }
}
