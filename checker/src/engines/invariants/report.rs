//! Invariants and ranking terms in the user's names.

use std::collections::{BTreeMap, BTreeSet};

use cltl_syntax::{Int, write_sum};
use counter_system::System;

use super::certify::Claim;
use super::{LinearConstraint, Term};
use crate::evidence::{Invariant, Method, Proof};
use crate::product::program::Program;

/// Adds what one attempt used to the proof.
pub(super) fn record(
    proof: &mut Proof,
    system: &System,
    program: &Program,
    claim: &Claim,
    rankings: &BTreeSet<Term>,
) {
    proof.method = Method::Invariants;
    let mut by_state: BTreeMap<_, Vec<Vec<String>>> = BTreeMap::new();
    for (&(node, _), constraints) in &claim.invariants {
        let (cases, case) =
            (by_state.entry(program.states[node]).or_default(), conjunction(constraints, program));
        if !cases.contains(&case) {
            cases.push(case);
        }
    }
    // A later attempt works on less of the program, so its invariants are the ones to show.
    proof.invariants = by_state
        .into_iter()
        .filter(|(_, cases)| cases.iter().all(|case| !case.is_empty()))
        .map(|(state, cases)| Invariant { state: system.state_name(state).to_owned(), cases })
        .collect();
    for term in rankings.iter().map(|term| sum(term, program)) {
        if !proof.rankings.contains(&term) {
            proof.rankings.push(term);
        }
    }
}

fn conjunction(constraints: &[LinearConstraint], program: &Program) -> Vec<String> {
    let mut bounds: BTreeMap<Term, [Option<Int>; 2]> = BTreeMap::new();
    for constraint in constraints.iter().filter(|constraint| !constraint.terms.is_empty()) {
        if constraint.terms[0].0 > Int::ZERO {
            bounds.entry(constraint.terms.clone()).or_default()[0] = Some(constraint.bound.clone());
        } else {
            bounds.entry(constraint.dual().terms).or_default()[1] = Some(-&constraint.bound);
        }
    }
    let mut texts = Vec::new();
    for (term, [lower, upper]) in bounds {
        let term = sum(&term, program);
        if lower == upper {
            texts.extend(lower.map(|value| format!("{term} = {value}")));
        } else {
            texts.extend(lower.map(|bound| format!("{term} >= {bound}")));
            texts.extend(upper.map(|bound| format!("{term} <= {bound}")));
        }
    }
    texts
}

fn sum(term: &Term, program: &Program) -> String {
    let mut text = String::new();
    // Writing to a string does not fail.
    let _ = write_sum(&mut text, term, |text, &variable| {
        text.push_str(&program.names[variable]);
        Ok(())
    });
    text
}
