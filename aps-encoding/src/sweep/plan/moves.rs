//! An edge or a cycle of edges, with what one round of it does.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::{Change, EdgeId, StateId};

use super::quantities::{Quantities, Quantity, Test};
use crate::subject::Subject;

/// What some steps in a row do to the quantities. None of the changes adds 0.
#[derive(Clone, Debug, Default)]
pub(in crate::sweep) struct Changes(pub(in crate::sweep) BTreeMap<Quantity, Change>);

impl Changes {
    pub(in crate::sweep) fn append(&mut self, updates: &[(Quantity, Change)]) {
        for (quantity, change) in updates {
            let so_far = self.0.entry(*quantity).or_insert(Change::Add(Int::ZERO));
            match (&mut *so_far, change) {
                (Change::Add(value) | Change::Reset(value), Change::Add(amount)) => {
                    *value += amount
                }
                (_, Change::Reset(_)) => *so_far = change.clone(),
            }
            if *so_far == Change::Add(Int::ZERO) {
                self.0.remove(quantity);
            }
        }
    }

    /// The test that holds before these changes exactly if `test` holds after them.
    pub(in crate::sweep) fn before(&self, test: &Test) -> Test {
        let mut before = Test { terms: Vec::new(), bound: test.bound.clone() };
        for (factor, quantity) in &test.terms {
            let change = self.0.get(quantity);
            if let Some(Change::Add(constant) | Change::Reset(constant)) = change {
                before.bound -= factor * constant;
            }
            if !matches!(change, Some(Change::Reset(_))) {
                before.terms.push((factor.clone(), *quantity));
            }
        }
        before
    }

    /// What these changes add to the term of `test`, leaving out the quantities that they reset.
    pub(in crate::sweep) fn slope(&self, test: &Test) -> Int {
        let parts =
            test.terms.iter().filter_map(|(factor, quantity)| match self.0.get(quantity)? {
                Change::Add(amount) => Some(factor * amount),
                Change::Reset(_) => None,
            });
        parts.sum()
    }
}

#[derive(Clone, Debug)]
pub(in crate::sweep) struct Move {
    /// One round. If it has several edges, they are a cycle.
    pub(in crate::sweep) edges: Vec<EdgeId>,
    pub(in crate::sweep) source: StateId,
    pub(in crate::sweep) target: StateId,
    pub(in crate::sweep) round: Changes,
    /// The guard of each edge, as alternatives of tests that are read before the round.
    pub(in crate::sweep) guards: Vec<Vec<Vec<Test>>>,
}

impl Move {
    pub(super) fn new(subject: &Subject, quantities: &Quantities, edges: Vec<EdgeId>) -> Self {
        let system = &subject.system;
        let (source, target) =
            (system.edge(edges[0]).source, system.edge(edges[edges.len() - 1]).target);
        debug_assert!(edges.len() == 1 || source == target);
        debug_assert!(
            edges.windows(2).all(|it| system.edge(it[0]).target == system.edge(it[1]).source)
        );
        let (mut round, mut guards) = (Changes::default(), Vec::new());
        for &edge in &edges {
            let mut alternatives = Vec::new();
            for tests in subject.effect(edge).precondition.alternatives() {
                let tests = tests.iter().map(|test| test.map(|counter| Some(counter.index())));
                alternatives.push(tests.map(|test| round.before(&test)).collect());
            }
            guards.push(alternatives);
            round.append(&quantities.updates[subject.effect_index(edge)]);
        }
        Self { edges, source, target, round, guards }
    }

    /// Whether taking it many times in a row can do more than taking it once.
    pub(in crate::sweep) fn is_worth_repeating(&self, subject: &Subject) -> bool {
        let adds = self.round.0.values().any(|change| matches!(change, Change::Add(_)));
        self.source == self.target && (adds || subject.formula.counts())
    }
}
