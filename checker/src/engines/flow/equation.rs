//! The parts of a query: *points* of a run, and *stretches* between two of them.
//!
//! Each method adds variables, and demands only what is true if they are given their values from a
//! run. So a query has a model whenever there is a run of the shape that it describes.

use std::sync::Arc;

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::Literal;
use counter_system::Condition;
use rustc_hash::FxHashMap;

use super::condensation::Condensation;
use super::graph::{Graph, Transition};
use crate::product::intervals::{Interval, truth};
use crate::product::rule::LinearConstraint;
use crate::product::rule::{Rule, Update};

/// A position of the run.
#[derive(Clone)]
pub(super) struct Point {
    /// By variable.
    pub(super) values: Arc<[Sum]>,
    /// What is known of them beforehand; the query demands it too.
    pub(super) bounds: Arc<[Interval]>,
}

impl Point {
    pub(super) fn sum(&self, constraint: &LinearConstraint) -> Sum {
        constraint.terms.iter().map(|(factor, variable)| &self.values[*variable] * factor).sum()
    }

    pub(super) fn holds(&self, constraint: &LinearConstraint, query: &mut Query) -> TermId {
        match truth(constraint, |it| self.bounds[it].clone()) {
            Some(true) => TermId::TRUE,
            Some(false) => TermId::FALSE,
            None => query.ge(&self.sum(constraint), &Sum::constant(constraint.bound.clone())),
        }
    }

    pub(super) fn satisfies(&self, condition: &Condition<usize>, query: &mut Query) -> TermId {
        let mut all: Vec<_> =
            condition.constraints().iter().map(|it| self.holds(it, query)).collect();
        for operands in condition.disjunctions() {
            let any: Vec<_> =
                operands.iter().map(|operand| self.satisfies(operand, query)).collect();
            all.push(query.or(any));
        }
        query.and(all)
    }

    /// The value of a variable after one step by `rule` from here.
    fn value_after(&self, variable: usize, rule: &Rule) -> Sum {
        let value = rule.value_after(variable);
        let summands = value.terms().iter().map(|(factor, read)| &self.values[*read] * factor);
        summands.sum::<Sum>() + &Sum::constant(value.constant().clone())
    }

    /// The point after one step by `rule`. Nothing is known beforehand of what that changes.
    pub(super) fn after(&self, rule: &Rule) -> Self {
        let (mut values, mut bounds) = (self.values.to_vec(), self.bounds.to_vec());
        for &(variable, _) in &rule.updates {
            (values[variable], bounds[variable]) =
                (self.value_after(variable, rule), Interval::default());
        }
        Self { values: values.into(), bounds: bounds.into() }
    }
}

/// How often a rule is taken in a stretch.
#[derive(Clone)]
pub(super) struct Firings {
    pub(super) rule: usize,
    pub(super) transition: Option<Transition>,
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
    pub(super) condensation: &'a Condensation,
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
    pub(super) fn first_point(&mut self, nodes: &[usize]) -> Point {
        let (graph, mut cases) = (self.graph, Vec::new());
        for initial in graph.initial.iter().filter(|it| nodes.contains(&it.node)) {
            let mut values = vec![Sum::ZERO; graph.numbers() + graph.nodes()];
            for &parameter in &initial.parameters {
                values[parameter] = self.query.number("parameter", parameter);
            }
            values[graph.numbers() + initial.node] = Sum::constant(1);
            let before = Point {
                bounds: vec![Interval::default(); values.len()].into(),
                values: values.into(),
            };
            cases.push((
                before.satisfies(&initial.rule.guard, self.query),
                before.after(&initial.rule),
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
        let first = self.first_point(&all);
        // The edges' own rules move only the counters, so the other variables stay as they were.
        let mut bounds = graph.bounds_within(nodes);
        bounds[graph.counters()..].fill(Interval::default());
        let rules = self.condensation.own_rules.iter().map(|&it| (it, None));
        let later = self.stretch(&first, rules, bounds.into()).exit;
        let point = self.forgetting(
            later.values.to_vec(),
            graph.counters(),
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
        rules: impl Iterator<Item = (usize, Option<Transition>)>,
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
        for Firings { transition, count, .. } in &*stretch.firings {
            let own_rule = transition.map(|transition| &graph.rules[transition.own_rule]);
            if let Some(Rule { guard, is_deadlock: true, .. }) = own_rule {
                // The counters of a blocked configuration never change again.
                let (is_taken, is_blocked) =
                    (self.is_positive(count), stretch.exit.satisfies(guard, self.query));
                self.query.imply(&[is_taken], is_blocked);
            }
        }
        self.stretches.push(stretch.clone());
        stretch
    }

    /// Exactly one step by one of `transitions`, in a way that does not postpone `until`.
    pub(super) fn step(
        &mut self,
        entry: &Point,
        transitions: &[Transition],
        until: Option<Literal>,
        bounds: Arc<[Interval]>,
    ) -> Point {
        let (mut memo, mut options, mut conditions) = (Memo::default(), Vec::new(), Vec::new());
        for transition in transitions {
            let condition = self.can_take(transition, entry, until, &mut memo);
            if condition != TermId::FALSE {
                options.push((transition.rule, Some(*transition)));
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
            let rule = &self.graph.rules[*rule];
            for &(variable, _) in rule.updates.iter().filter(|it| !matches!(it.1, Update::Add(_))) {
                self.query.imply_eq(
                    &[is_taken],
                    &exit.values[variable],
                    &entry.value_after(variable, rule),
                );
            }
            any.push(is_taken);
        }
        self.query.imply_any(&[], any);
        exit
    }

    fn counts(&mut self, rules: impl Iterator<Item = (usize, Option<Transition>)>) -> Vec<Firings> {
        rules
            .map(|(rule, transition)| Firings {
                rule,
                transition,
                count: self.query.natural("count", rule),
            })
            .collect()
    }
}
