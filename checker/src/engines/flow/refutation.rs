//! Refuting one query: solving it, and adding what its model breaks, until no model is left.

use std::collections::BTreeSet;
use std::sync::Arc;

use aps_encoding::{Model, Query};
use cltl_syntax::Int;
use counter_system::graph::Adjacency;
use flatmc_backends::{Backend, Session, open_session};

use super::condensation::Condensation;
use super::equation::{Equation, Point, Stretch};
use super::graph::Graph;
use super::lemmas::{Laws, is_place};
use super::sets::{Demand, closed_sets};
use super::shapes::{End, Shape, Trend};
use crate::Table;
use crate::product::rule::LinearConstraint;
use crate::product::rule::Rule;

/// Probes copy a stretch each, so they are added a few at a time, and only up to this size.
const PROBES_AT_ONCE: usize = 6;
const MOST_PROBED_SIZE: usize = 200_000;

/// The sets of places that have been of use.
#[derive(Default)]
pub(super) struct Sets {
    /// Of the whole graph, and so worth adding to each later query.
    pub(super) traps: Table<Vec<usize>>,
    /// Traps and siphons of only the rules that some model used.
    pub(super) partial: usize,
}

pub(super) struct Refutation {
    pub(super) shape: Shape,
    pub(super) last: Point,
    pub(super) query: Query,
    pub(super) session: Box<dyn Session>,
    /// How many models it has had.
    pub(super) rounds: usize,
    stretches: Vec<Stretch>,
    /// So many of those are the shape's own, and the others are probes.
    own_stretches: usize,
    probed: Table<(usize, usize, End)>,
}

impl Refutation {
    pub(super) fn new(
        shape: Shape,
        graph: &Graph,
        condensation: &Condensation,
        sets: &Sets,
        backend: &Arc<dyn Backend>,
        configuration: usize,
    ) -> Self {
        let (mut query, mut stretches) = Default::default();
        let last = Equation { graph, condensation, query: &mut query, stretches: &mut stretches }
            .encode(&shape);
        sets.traps.iter().for_each(|trap| assert_trap(trap, graph, &stretches, &mut query));
        let (session, own_stretches) = (open_session(backend, configuration), stretches.len());
        Self {
            shape,
            last,
            query,
            session,
            rounds: 0,
            stretches,
            own_stretches,
            probed: Table::default(),
        }
    }

    /// Adds lemmas that `model` breaks, and tells whether there are any.
    pub(super) fn add_lemmas(&mut self, graph: &Graph, model: &Model, sets: &mut Sets) -> bool {
        self.rounds += 1;
        let before = self.query.assertions().len();
        for stretch in &self.stretches {
            let is_used = |index: &usize| model.sum(&stretch.firings[*index].count) > Int::ZERO;
            let used: Vec<_> = (0..stretch.firings.len()).filter(is_used).collect();
            if used.is_empty() {
                continue;
            }
            let search = Search { graph, stretch, model, used };
            let laws = Laws { graph, stretch };
            let mut lemmas = search.tests(&laws);
            let whole = search.traps(0..stretch.firings.len());
            if whole.is_empty() {
                let traps = search.traps(search.used.iter().copied());
                let siphons = search.siphons();
                sets.partial += traps.len() + siphons.len();
                lemmas.extend(traps.iter().filter_map(|it| laws.trap(it)));
                lemmas.extend(siphons.iter().filter_map(|it| laws.siphon(it)));
            }
            for trap in whole
                .into_iter()
                .filter(|it| laws.trap(it).is_some_and(|it| it.is_broken_by(model)))
            {
                assert_trap(&trap, graph, &self.stretches, &mut self.query);
                sets.traps.insert(trap);
            }
            lemmas
                .iter()
                .filter(|it| it.is_broken_by(model))
                .for_each(|it| it.assert(&mut self.query));
        }
        self.query.assertions().len() > before
    }

    /// The tests whose terms only rise, and which `model` relies on before they have been reached.
    pub(super) fn early_thresholds(
        &mut self,
        graph: &Graph,
        condensation: &Condensation,
        model: &Model,
    ) -> Table<LinearConstraint> {
        let equation =
            Equation { graph, condensation, query: &mut self.query, stretches: &mut Vec::new() };
        let mut early = Table::default();
        for Stretch { entry, firings, .. } in &self.stretches[..self.own_stretches] {
            let transitions: Vec<_> = firings.iter().filter_map(|it| it.transition).collect();
            let used = firings.iter().filter(|it| model.sum(&it.count) > Int::ZERO);
            let tests: Table<_> = used.flat_map(|it| graph.rules[it.rule].constraints()).collect();
            let failing = tests.into_iter().filter(|it| model.sum(&entry.sum(it)) < it.bound);
            early.extend(
                failing
                    .filter(|it| equation.trend(it, &transitions) == Some(Trend::Rises))
                    .cloned(),
            );
        }
        early
    }

    /// Probes some rules that `model` uses, and tells whether there were any left.
    pub(super) fn add_probes(
        &mut self,
        graph: &Graph,
        condensation: &Condensation,
        model: &Model,
    ) -> bool {
        let mut wanted = Vec::new();
        for (place, stretch) in self.stretches[..self.own_stretches].iter().enumerate() {
            for (index, firings) in stretch.firings.iter().enumerate() {
                let count = model.sum(&firings.count);
                wanted.extend((count > Int::ZERO).then_some((place, index, End::First)));
                wanted.extend((count > Int::ONE).then_some((place, index, End::Last)));
            }
        }
        let before = self.probed.len();
        for probe @ (place, index, end) in wanted {
            let has_room =
                self.probed.len() < before + PROBES_AT_ONCE && self.query.size() < MOST_PROBED_SIZE;
            if has_room && self.probed.insert(probe) {
                let stretch = self.stretches[place].clone();
                Equation {
                    graph,
                    condensation,
                    query: &mut self.query,
                    stretches: &mut self.stretches,
                }
                .probe(&stretch, index, end);
            }
        }
        self.probed.len() > before
    }
}

fn assert_trap(trap: &[usize], graph: &Graph, stretches: &[Stretch], query: &mut Query) {
    stretches
        .iter()
        .filter_map(|stretch| Laws { graph, stretch }.trap(trap))
        .for_each(|it| it.assert(query));
}

/// Looks for lemmas that a model may break in one stretch.
struct Search<'a> {
    graph: &'a Graph,
    stretch: &'a Stretch,
    model: &'a Model,
    /// The firings whose count is positive.
    used: Vec<usize>,
}

impl Search<'_> {
    fn rule(&self, firings: usize) -> &Rule {
        &self.graph.rules[self.stretch.firings[firings].rule]
    }

    fn unmarked(&self, point: &Point) -> Vec<bool> {
        let is_unmarked =
            |(variable, value)| is_place(variable, self.stretch) && self.model.sum(value).is_zero();
        point.values.iter().enumerate().map(is_unmarked).collect()
    }

    /// Sets that are marked at some time and not at the exit, though none of `firings` can empty them.
    fn traps(&self, firings: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let demand = |rule: &Rule| Demand {
            triggers: rule.drained().collect(),
            supports: rule.marked().collect(),
        };
        let demands: Vec<_> = firings.map(|it| demand(self.rule(it))).collect();
        let unmarked = self.unmarked(&self.stretch.entry);
        let at_entry = (0..unmarked.len()).filter(|&it| !unmarked[it]);
        let seeds: Vec<_> =
            at_entry.chain(self.used.iter().flat_map(|&it| self.rule(it).marked())).collect();
        closed_sets(self.unmarked(&self.stretch.exit), &demands, &seeds)
    }

    /// Sets that are needed, though they are not marked at the entry and nothing can mark them.
    fn siphons(&self) -> Vec<Vec<usize>> {
        let demand = |rule: &Rule| Demand {
            triggers: rule.fed().collect(),
            supports: rule.needed().collect(),
        };
        let demands: Vec<_> = self.used.iter().map(|&it| demand(self.rule(it))).collect();
        let seeds: Vec<_> = self.used.iter().flat_map(|&it| self.rule(it).needed()).collect();
        closed_sets(self.unmarked(&self.stretch.entry), &demands, &seeds)
    }

    fn tests(&self, laws: &Laws<'_>) -> Vec<super::lemmas::Lemma> {
        let touches = (0..self.stretch.firings.len()).flat_map(|index| {
            let (read, changed) = (
                self.rule(index).constraints().iter().flat_map(|it| &it.terms),
                &self.rule(index).updates,
            );
            read.map(|it| it.1)
                .chain(changed.iter().map(|it| it.0))
                .map(move |variable| (variable, index))
        });
        let touching = Adjacency::new(self.stretch.entry.values.len(), touches);
        let tests: Table<_> =
            self.used.iter().flat_map(|&it| self.rule(it).constraints()).collect();
        // That a place is marked when it is needed is the siphons' affair.
        let tests = tests.into_iter().filter(|it| !matches!(&it.terms[..], [(factor, place)] if factor.is_one() && it.bound.is_one() && is_place(*place, self.stretch)));
        let lemmas = tests.filter_map(|test| {
            let firings: BTreeSet<_> =
                test.terms.iter().flat_map(|it| touching.of(it.1)).copied().collect();
            laws.first_and_last_use(test, &firings.into_iter().collect::<Vec<_>>())
        });
        lemmas.flatten().collect()
    }
}
