//! An edge or a cycle of edges, with what one round of it does.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::{Affine, Condition, EdgeId, StateId};

use super::quantities::{Quantities, Quantity, Test};
use crate::instance::Instance;
use crate::update::Update;

/// What some steps in a row do to the quantities, in terms of the values before the first.
#[derive(Clone, Debug, Default)]
pub(in crate::sweep) struct Changes(pub(in crate::sweep) BTreeMap<Quantity, Update<Quantity>>);

impl Changes {
    /// Appends a step with these simultaneous `updates`.
    pub(in crate::sweep) fn append(&mut self, updates: &[(Quantity, Update<Quantity>)]) {
        let mut terms = Vec::new();
        for (quantity, update) in updates {
            terms.push((*quantity, update.term(*quantity).substituted(|&read| self.term(read))));
        }
        for (quantity, term) in terms {
            match Update::new(&quantity, term) {
                Some(update) => self.0.insert(quantity, update),
                None => self.0.remove(&quantity),
            };
        }
    }

    /// The test that holds before these changes exactly if `test` holds after them.
    pub(in crate::sweep) fn before(&self, test: &Test) -> Test {
        Affine::weighted_sum(&test.terms, |&read| self.term(read)).at_least(&test.bound)
    }

    fn term(&self, quantity: Quantity) -> Affine<Quantity> {
        let unchanged = || Affine::increment(quantity, Int::ZERO);
        self.0.get(&quantity).map_or_else(unchanged, |update| update.term(quantity))
    }

    /// A vector `d` of constants with `Md = d`, where these changes are `x → Mx + b`. So if one round
    /// adds `d`, all further ones do. Entries of 0 are left out.
    fn slopes(&self) -> Option<Slopes> {
        let (mut slopes, mut copies) = (Slopes::default(), Vec::new());
        for (&quantity, update) in &self.0 {
            match update {
                Update::Add(amount) => slopes.set(quantity, amount.clone()),
                Update::Reset(_) => {}
                // After the first round a quantity that is reset is a constant.
                Update::Assign(term) => {
                    let settled = term.substituted(|&read| match self.0.get(&read) {
                        Some(Update::Reset(value)) => value.clone().into(),
                        _ => Affine::increment(read, Int::ZERO),
                    });
                    match settled.as_increment_of(&quantity) {
                        Some(amount) => slopes.set(quantity, amount.clone()),
                        None => copies.push((quantity, term)),
                    }
                }
            }
        }
        // A chain of copies takes up the slope of its source one link in each pass.
        for _ in 0..=copies.len() {
            let mut is_stable = true;
            for &(quantity, term) in &copies {
                let slope = slopes.of_sum(term.terms());
                is_stable &= slope == slopes.of(quantity);
                slopes.set(quantity, slope);
            }
            if is_stable {
                return Some(slopes);
            }
        }
        None
    }
}

/// What each round of a move adds to the quantities. It has no entry of 0.
#[derive(Clone, Debug, Default)]
pub(in crate::sweep) struct Slopes(BTreeMap<Quantity, Int>);

impl Slopes {
    pub(in crate::sweep) fn of(&self, quantity: Quantity) -> Int {
        self.0.get(&quantity).cloned().unwrap_or_default()
    }

    pub(in crate::sweep) fn of_sum(&self, terms: &[(Int, Quantity)]) -> Int {
        terms.iter().filter_map(|(factor, quantity)| Some(factor * self.0.get(quantity)?)).sum()
    }

    fn set(&mut self, quantity: Quantity, slope: Int) {
        match slope.is_zero() {
            true => self.0.remove(&quantity),
            false => self.0.insert(quantity, slope),
        };
    }
}

#[derive(Clone, Debug)]
pub(in crate::sweep) struct Move {
    /// One round. If it has several edges, they are a cycle.
    pub(in crate::sweep) edges: Vec<EdgeId>,
    pub(in crate::sweep) source: StateId,
    pub(in crate::sweep) target: StateId,
    pub(in crate::sweep) round: Changes,
    /// What each round must add if there are several. It is empty if there cannot be.
    pub(in crate::sweep) slopes: Slopes,
    /// Whether taking it many times in a row is possible, and can do more than taking it once.
    pub(in crate::sweep) is_repeatable: bool,
    /// The guard of each edge, as it is read before the round.
    pub(in crate::sweep) guards: Vec<Condition<Quantity>>,
}

impl Move {
    pub(super) fn new(instance: &Instance, quantities: &Quantities, edges: Vec<EdgeId>) -> Self {
        let system = &instance.system;
        let (source, target) =
            (system.edge(edges[0]).source, system.edge(edges[edges.len() - 1]).target);
        debug_assert!(edges.len() == 1 || source == target);
        debug_assert!(
            edges.windows(2).all(|it| system.edge(it[0]).target == system.edge(it[1]).source)
        );
        let (mut round, mut guards, mut assigned) = (Changes::default(), Vec::new(), Vec::new());
        for &edge in &edges {
            let guard = instance.effect(edge).precondition.condition();
            guards.push(guard.substituted(|counter| round.term(counter.index())));
            let updates = &quantities.updates[instance.effect_index(edge)];
            round.append(updates);
            assigned
                .extend(updates.iter().filter(|(_, update)| matches!(update, Update::Assign(_))));
        }

        // Sweeps keep to the loops that the paper's query has, so that a witness can name a depth.
        let is_allowed = |slopes: &Slopes| {
            assigned
                .iter()
                .all(|(quantity, _)| instance.assigned_slopes.contains(&slopes.of(*quantity)))
        };
        let slopes = round.slopes().filter(|slopes| source == target && is_allowed(slopes));
        let is_repeatable =
            slopes.as_ref().is_some_and(|slopes| !slopes.0.is_empty() || instance.formula.counts());
        Self {
            edges,
            source,
            target,
            round,
            slopes: slopes.unwrap_or_default(),
            is_repeatable,
            guards,
        }
    }
}
