//! Facts and laws of a model, written so that each is inductive by itself. The checker proves them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use aps_encoding::Model;
use cltl_syntax::{Constraint, Int};
use counter_system::EdgeId;
use flatmc_certificate::Stretch;
use flatmc_certificate::format::{Inequality, Quantity, Step};

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::engines::flow::sets::{Demand, closed_sets};
use crate::product::conservation::conserved_sums;
use crate::product::intervals::{Interval, Intervals};
use crate::product::rule::{LinearConstraint, Rule, Update, at_least, excess};
use crate::product::transition_system::TransitionSystem;

/// Alternatives, each a conjunction.
pub(super) type Law = Vec<Vec<Inequality>>;

type Summands = Vec<(Int, Quantity)>;

/// A model as a Petri net. Its *places* are the counters that are never negative.
pub(super) struct Net {
    model: Arc<TransitionSystem>,
    edges: Vec<EdgeId>,
    /// For each counter, its bounds at every position.
    bounds: Intervals,
    /// For each counter, the edges that change it, and those that test it at the top of their guard.
    writers: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
}

impl Net {
    pub(super) fn new(model: &Arc<TransitionSystem>, budget: &Budget) -> Bounded<Self> {
        let counters = model.counters.len();
        let first: Vec<_> = model
            .initial
            .iter()
            .map(|start| Intervals::at_start(counters, counters, &start.rule))
            .collect();
        let (mut bounds, mut has_grown) =
            (Intervals(Intervals::hull(first.iter(), counters)), true);
        while std::mem::take(&mut has_grown) {
            for rule in model.edge_rules() {
                budget.work(8 + rule.updates.len())?;
                has_grown |= bounds.allow(&rule.guard) && bounds.widen(rule);
            }
        }
        let edges: Vec<_> = model.system.edge_ids().collect();
        let (mut writers, mut readers) = (vec![Vec::new(); counters], vec![Vec::new(); counters]);
        for &edge in &edges {
            let rule = model.rule(edge);
            for (counter, _) in &rule.updates {
                writers[*counter].push(edge.index());
            }
            for (_, counter) in rule.constraints().iter().flat_map(|test| &test.terms) {
                readers[*counter].push(edge.index());
            }
        }
        Ok(Self { model: Arc::clone(model), edges, bounds, writers, readers })
    }

    /// The bounds; and the conserved sums, unless the flow equation has them all anyway.
    pub(super) fn first_steps(&self) -> Vec<Step> {
        let mut facts = Vec::new();
        for (counter, Interval { least, greatest }) in self.bounds.0.iter().enumerate() {
            facts.extend(least.clone().map(|least| at_least(counter, least)));
            facts.extend(greatest.as_ref().map(|greatest| at_least(counter, greatest + 1).dual()));
        }
        let mut steps = vec![Step::Facts(facts.iter().map(Inequality::of_values).collect())];
        let mut updates = self.model.edge_rules().flat_map(|rule| &rule.updates);
        if updates.any(|(_, update)| !matches!(update, Update::Add(_))) {
            for sum in conserved_sums(self.model.counters.len(), self.model.edge_rules()) {
                let (earlier, later) = (of(&sum, Quantity::Earlier), of(&sum, Quantity::Value));
                steps.push(Step::Law(vec![vec![
                    at_most(&earlier, &later),
                    at_most(&later, &earlier),
                ]]));
            }
        }
        steps
    }

    /// Some laws that the values of `model` for `stretch` break.
    pub(super) fn laws_broken_by(&self, stretch: &Stretch, model: &Model) -> Vec<Law> {
        let mut used = BTreeMap::new();
        for (&edge, count) in &stretch.counts {
            used.extend(Some((edge, model.sum(count))).filter(|(_, count)| *count > Int::ZERO));
        }
        let value = |quantity| model.sum(&stretch.value(quantity));
        let holds = |Inequality(Constraint { terms, bound }): &Inequality| {
            terms.iter().map(|(factor, quantity)| factor * value(*quantity)).sum::<Int>() >= *bound
        };
        let is_broken = |law: &Law| !law.iter().any(|all| all.iter().all(holds));

        // A trap of all edges that may be taken makes a stronger law than one of those that are.
        let mut laws = self.traps(stretch.counts.keys(), &used, &value);
        laws.retain(is_broken);
        if laws.is_empty() {
            laws = self.traps(used.keys(), &used, &value);
        }
        let tests: Table<_> = used.keys().flat_map(|&edge| self.rule(edge).constraints()).collect();
        laws.extend(self.siphons(&tests, &used, &value));
        laws.extend(
            tests
                .iter()
                .filter(|test| !self.asks_for_a_token(test))
                .filter_map(|test| self.last_use(test)),
        );
        let written: BTreeSet<_> = used
            .keys()
            .flat_map(|&edge| &self.rule(edge).updates)
            .filter(|(_, update)| !matches!(update, Update::Add(_)))
            .map(|(counter, _)| *counter)
            .collect();
        for counter in written {
            laws.extend([Int::ONE, Int::NEG_ONE].map(|sign| self.ceiling(sign, counter)));
        }
        laws.retain(is_broken);
        laws
    }

    /// The tests of `edge` that fail at the entry of `stretch`, and whose terms it can only raise.
    pub(super) fn early_thresholds(
        &self,
        edge: usize,
        stretch: &Stretch,
        model: &Model,
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        for test in self.rule(edge).constraints() {
            let can_lower = |other: &usize| {
                stretch.counts.contains_key(other)
                    && self.rule(*other).slope(test).is_none_or(|slope| slope < Int::ZERO)
            };
            if excess(test, |counter| model.sum(&stretch.entry[counter])) < Int::ZERO
                && !self.edges_that_change(&test.terms).iter().any(can_lower)
            {
                steps.push(Step::Threshold(Inequality::of_values(test)));
            }
        }
        steps
    }

    /// Whether `edge` tests anything and changes anything.
    pub(super) fn is_worth_a_probe(&self, edge: usize) -> bool {
        self.rule(edge).guard.as_constant().is_none() && !self.rule(edge).updates.is_empty()
    }

    fn rule(&self, edge: usize) -> &Rule {
        self.model.rule(self.edges[edge])
    }

    fn is_place(&self, counter: usize) -> bool {
        self.bounds.0[counter].is_natural()
    }

    fn asks_for_a_token(&self, test: &LinearConstraint) -> bool {
        matches!(&test.terms[..], [(factor, place)] if factor.is_one() && test.bound.is_one() && self.is_place(*place))
    }

    fn edges_that_change(&self, term: &[(Int, usize)]) -> BTreeSet<usize> {
        term.iter().flat_map(|(_, counter)| &self.writers[*counter]).copied().collect()
    }

    /// The edges that are taken only while `test` holds.
    fn edges_that_need<'a>(&'a self, test: &'a LinearConstraint) -> impl Iterator<Item = usize> {
        let implies_it =
            |own: &LinearConstraint| own.terms == test.terms && own.bound >= test.bound;
        let readers = test.terms.iter().take(1).flat_map(|(_, counter)| &self.readers[*counter]);
        readers.copied().filter(move |&edge| self.rule(edge).constraints().iter().any(implies_it))
    }

    /// The most that an edge adds to a term, if there is a limit.
    fn gain(&self, edge: usize, term: &[(Int, usize)]) -> Option<Int> {
        let growth = self.rule(edge).growth(term);
        Some(
            Interval::of_sum(growth.terms(), |counter| self.bounds.of(counter)).greatest?
                + growth.constant(),
        )
    }

    /// The laws of sets of places that are empty at the exit, though none of `edges` can empty them.
    fn traps<'a>(
        &self,
        edges: impl Iterator<Item = &'a usize>,
        used: &BTreeMap<usize, Int>,
        value: &impl Fn(Quantity) -> Int,
    ) -> Vec<Law> {
        let demand = |rule: &Rule| Demand {
            triggers: rule.drained().collect(),
            supports: rule.marked().collect(),
        };
        let demands: Vec<_> = edges.map(|&edge| demand(self.rule(edge))).collect();
        let counters = 0..self.model.counters.len();
        let is_empty = |place| self.is_place(place) && value(Quantity::Value(place)).is_zero();
        let mut seeds: Vec<_> =
            counters.clone().filter(|&place| value(Quantity::Earlier(place)) > Int::ZERO).collect();
        seeds.extend(used.keys().flat_map(|&edge| self.rule(edge).marked()));
        closed_sets(counters.map(is_empty).collect(), &demands, &seeds)
            .iter()
            .map(|places| self.trap(places))
            .collect()
    }

    /// Once one of `places` is marked, some stay so, but for a step that drains them and marks none.
    fn trap(&self, places: &[usize]) -> Law {
        let tokens: Vec<_> = places.iter().map(|&place| (Int::ONE, place)).collect();
        let (mut marked, mut left) = (of(&tokens, Quantity::Earlier), of(&tokens, Quantity::Value));
        let is_member = |place: usize| places.binary_search(&place).is_ok();
        for edge in self.edges_that_change(&tokens) {
            if self.rule(edge).marked().any(is_member) {
                marked.push((Int::ONE, Quantity::Count(edge)));
            } else if self.rule(edge).drained().any(is_member) {
                left.push((Int::ONE, Quantity::Count(edge)));
            }
        }
        vec![vec![at_most(&marked, &[])], vec![reaches(left, Int::ONE)]]
    }

    /// Lets the `used` edges fire as soon as their tests could hold, counting only gains. Of the tests
    /// that then never hold, it gives the laws of sets that no edge can raise without needing one.
    fn siphons(
        &self,
        tests: &Table<&LinearConstraint>,
        used: &BTreeMap<usize, Int>,
        value: &impl Fn(Quantity) -> Int,
    ) -> Vec<Law> {
        let (mut lacking, mut gains) =
            (Vec::new(), BTreeMap::<usize, Vec<(usize, Option<Int>)>>::new());
        for (index, test) in tests.iter().enumerate() {
            lacking.push(-excess(test, |counter| value(Quantity::Earlier(counter))));
            for edge in self
                .edges_that_change(&test.terms)
                .into_iter()
                .filter(|edge| used.contains_key(edge))
            {
                let gain = self.gain(edge, &test.terms);
                if gain.as_ref().is_none_or(|gain| *gain > Int::ZERO) {
                    gains.entry(edge).or_default().push((index, gain));
                }
            }
        }
        let tests_of = |edge: usize| {
            self.rule(edge).constraints().iter().filter_map(|test| tests.get_index_of(&test))
        };
        let mut blocked: Vec<_> =
            used.keys().map(|&edge| (edge, tests_of(edge).collect::<Vec<_>>())).collect();
        loop {
            let before = blocked.len();
            blocked.retain(|(edge, needed)| {
                let is_blocked = needed.iter().any(|&test| lacking[test] > Int::ZERO);
                for (test, gain) in gains.get(edge).into_iter().flatten().filter(|_| !is_blocked) {
                    lacking[*test] = gain
                        .as_ref()
                        .map_or(Int::ZERO, |gain| &lacking[*test] - gain * &used[edge]);
                }
                is_blocked
            });
            if blocked.len() == before {
                break;
            }
        }
        let mut demands = Vec::new();
        for (edge, supports) in blocked {
            let triggers = gains.get(&edge).into_iter().flatten().map(|(test, _)| *test).collect();
            demands.push(Demand { triggers, supports });
        }
        let seeds: Vec<_> = demands.iter().flat_map(|demand| &demand.supports).copied().collect();
        let sets =
            closed_sets(lacking.iter().map(|lack| *lack > Int::ZERO).collect(), &demands, &seeds);
        sets.iter().map(|set| self.first_use(set.iter().map(|&test| tests[test]))).collect()
    }

    /// The first step that needs one of the `tests` finds it met by the gains of steps that need none.
    fn first_use<'a>(&self, tests: impl Iterator<Item = &'a LinearConstraint>) -> Law {
        let (mut guarded, mut others, mut tokens) = (BTreeSet::new(), Vec::new(), Vec::new());
        for test in tests {
            guarded.extend(self.edges_that_need(test));
            if self.asks_for_a_token(test) {
                tokens.extend(test.terms.iter().cloned());
            } else {
                others.push(test.clone());
            }
        }
        // Some place has a token exactly if their sum is positive, and one test is cheaper than many.
        others
            .extend((!tokens.is_empty()).then_some(Constraint { terms: tokens, bound: Int::ONE }));
        let (mut law, mut unused, mut unlimited) =
            (Vec::new(), vec![at_most(&counts(&guarded), &[])], BTreeSet::new());
        for Constraint { terms, bound } in others {
            let mut best = of(&terms, Quantity::Earlier);
            for &edge in self.edges_that_change(&terms).difference(&guarded) {
                match self.gain(edge, &terms) {
                    Some(gain) if gain > Int::ZERO => best.push((gain, Quantity::Count(edge))),
                    Some(_) => {}
                    None => drop(unlimited.insert(edge)),
                }
            }
            unused.push(at_most(&of(&terms, Quantity::Value), &best));
            law.push(vec![reaches(best, bound)]);
        }
        law.push(unused);
        law.extend((!unlimited.is_empty()).then(|| vec![reaches(counts(&unlimited), Int::ONE)]));
        law
    }

    /// Before the last step that needs `test` come at best all gains, and at least the losses of the other
    /// steps that need it.
    fn last_use(&self, test: &LinearConstraint) -> Option<Law> {
        let guarded: BTreeSet<_> = self.edges_that_need(test).collect();
        let (mut best, mut steepest) = (of(&test.terms, Quantity::Earlier), Int::ZERO);
        for edge in self.edges_that_change(&test.terms) {
            let gain = self.gain(edge, &test.terms)?;
            if guarded.contains(&edge) || gain > Int::ZERO {
                steepest = steepest.min(gain.clone());
                best.push((gain, Quantity::Count(edge)));
            }
        }
        let is_best = at_most(&of(&test.terms, Quantity::Value), &best);
        Some(vec![
            vec![is_best.clone(), at_most(&counts(&guarded), &[])],
            vec![is_best, reaches(best, &test.bound + steepest)],
        ])
    }

    /// A counter that is overwritten, times `sign`, is at most its gains plus its value at the entry; or,
    /// after a reset, plus the greatest value that it is reset to.
    fn ceiling(&self, sign: Int, counter: usize) -> Law {
        let term = [(sign.clone(), counter)];
        let (mut gains, mut resets, mut unlimited, mut greatest) =
            (Vec::new(), BTreeSet::new(), BTreeSet::new(), None);
        for &edge in &self.writers[counter] {
            match (self.rule(edge).update(counter), self.gain(edge, &term)) {
                (Some(Update::Reset(value)), _) => {
                    resets.insert(edge);
                    greatest = greatest.max(Some(value * &sign));
                }
                (_, Some(gain)) if gain > Int::ZERO => gains.push((gain, Quantity::Count(edge))),
                (_, Some(_)) => {}
                (_, None) => drop(unlimited.insert(edge)),
            }
        }
        let (now, from_entry) =
            (of(&term, Quantity::Value), [of(&term, Quantity::Earlier), gains.clone()].concat());
        let mut law = vec![vec![at_most(&counts(&resets), &[]), at_most(&now, &from_entry)]];
        if let Some(greatest) = greatest {
            let Inequality(Constraint { terms, .. }) = at_most(&now, &gains);
            law.push(vec![reaches(counts(&resets), Int::ONE), reaches(terms, -greatest)]);
        }
        law.extend((!unlimited.is_empty()).then(|| vec![reaches(counts(&unlimited), Int::ONE)]));
        law
    }
}

fn of(term: &[(Int, usize)], quantity: fn(usize) -> Quantity) -> Summands {
    term.iter().map(|(factor, counter)| (factor.clone(), quantity(*counter))).collect()
}

fn counts(edges: &BTreeSet<usize>) -> Summands {
    edges.iter().map(|&edge| (Int::ONE, Quantity::Count(edge))).collect()
}

fn reaches(terms: Summands, bound: Int) -> Inequality {
    Inequality(Constraint { terms, bound })
}

fn at_most(less: &[(Int, Quantity)], more: &[(Int, Quantity)]) -> Inequality {
    let negated = less.iter().map(|(factor, quantity)| (-factor, *quantity));
    reaches(more.iter().cloned().chain(negated).collect(), Int::ZERO)
}
