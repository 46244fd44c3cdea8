//! Fourier–Motzkin elimination. Every constraint that it derives is a sum of earlier ones, rounded as
//! integers allow, so what it concludes is true; when it gives up, it concludes nothing.

use std::collections::BTreeMap;

use cltl_syntax::Int;

use crate::budget::{Bounded, Budget, Halt};
use crate::engines::invariants::{LinearConstraint, Term};

const MOST_CONSTRAINTS: usize = 20_000;

/// A variable that no program has.
const OBJECTIVE: usize = usize::MAX;

/// Whether no integers satisfy all the constraints. `false` means that none of this was shown.
pub(super) fn contradict(
    constraints: impl IntoIterator<Item = LinearConstraint>,
    budget: &Budget,
) -> Bounded<bool> {
    Ok(project(constraints, budget)?.is_none())
}

/// A number that `term` is never below where the constraints hold, if one is found.
pub(in crate::engines::invariants) fn lower_bound(
    constraints: &[LinearConstraint],
    term: &Term,
    budget: &Budget,
) -> Bounded<Option<Int>> {
    // Whatever bounds every number above the term bounds the term.
    let negated = term.iter().map(|(factor, variable)| (-factor, *variable));
    let above = LinearConstraint {
        terms: negated.chain([(Int::ONE, OBJECTIVE)]).collect(),
        bound: Int::ZERO,
    };
    Ok(match project(constraints.iter().cloned().chain([above]), budget)? {
        Some(left) => left.get(&vec![(Int::ONE, OBJECTIVE)]).cloned(),
        None => Some(Int::ZERO),
    })
}

/// Eliminates every variable but the objective. `None` is a contradiction.
fn project(
    constraints: impl IntoIterator<Item = LinearConstraint>,
    budget: &Budget,
) -> Bounded<Option<BTreeMap<Term, Int>>> {
    let mut fresh: Vec<LinearConstraint> = constraints.into_iter().collect();
    let mut known: BTreeMap<Term, Int> = BTreeMap::new();
    loop {
        for constraint in fresh.drain(..).map(LinearConstraint::simplified) {
            budget.work(16)?;
            match constraint.constant() {
                Some(false) => return Ok(None),
                Some(true) => {}
                None => {
                    let bound =
                        known.entry(constraint.terms).or_insert_with(|| constraint.bound.clone());
                    *bound = constraint.bound.max(bound.clone());
                }
            }
        }
        let Some(variable) = cheapest_variable(&known) else { return Ok(Some(known)) };
        let factor =
            |terms: &Term| terms.iter().find(|term| term.1 == variable).map(|term| term.0.clone());
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (terms, bound) in std::mem::take(&mut known) {
            match factor(&terms) {
                None => drop(known.insert(terms, bound)),
                Some(factor) if factor > Int::ZERO => {
                    lower.push((factor, LinearConstraint { terms, bound }))
                }
                Some(factor) => upper.push((-factor, LinearConstraint { terms, bound })),
            }
        }
        // If two constraints fix the variable, combining the others with those two is enough.
        let equation = lower.iter().enumerate().find_map(|(low, (_, constraint))| {
            let mut opposite = constraint.dual();
            opposite.bound -= 1;
            Some((low, upper.iter().position(|it| it.1 == opposite)?))
        });
        if equation.is_none() && lower.len() * upper.len() > MOST_CONSTRAINTS {
            return Err(Halt::Inapplicable);
        }
        for (low, (a, first)) in lower.iter().enumerate() {
            for (high, (b, second)) in upper.iter().enumerate() {
                if equation.is_none_or(|pair| pair.0 == low || pair.1 == high) {
                    let scaled = |constraint: &LinearConstraint, by: &Int| {
                        constraint.terms.iter().map(|(f, v)| (f * by, *v)).collect::<Term>()
                    };
                    let terms = [scaled(first, b), scaled(second, a)].concat();
                    fresh.push(LinearConstraint {
                        terms,
                        bound: &first.bound * b + &second.bound * a,
                    });
                }
            }
        }
    }
}

fn cheapest_variable(constraints: &BTreeMap<Term, Int>) -> Option<usize> {
    let mut signs: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
    for (factor, variable) in constraints.keys().flatten().filter(|term| term.1 != OBJECTIVE) {
        signs.entry(*variable).or_default()[usize::from(*factor > Int::ZERO)] += 1;
    }
    signs.into_iter().min_by_key(|(_, [upper, lower])| upper * lower).map(|(variable, _)| variable)
}
