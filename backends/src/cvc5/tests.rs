//! Stopping and resuming. Searches are stopped by cvc5's count of its own steps, not by a clock, so
//! these tests do the same on every machine.

use std::ffi::CString;
use std::time::Duration;

use aps_encoding::TermId;
use cltl_syntax::Constraint;

use super::*;
use crate::Unknown;

fn patience() -> Cancel {
    Cancel::new().child(Duration::from_secs(300))
}

/// A session whose every search is stopped after so many steps.
fn stopped_after(steps: u32) -> Incremental<Cvc5Solver> {
    Incremental::new(move || {
        let solver = Cvc5Solver::new(Lifetime::Session, MemoryLimit::default())?;
        solver.set_option(
            c"reproducible-resource-limit",
            &CString::new(steps.to_string()).unwrap(),
        )?;
        Ok(solver)
    })
}

/// The first answer that is no `Unknown`, and the number of searches that were stopped before it.
fn resume(session: &mut dyn Session, query: &Query, assumptions: &[TermId]) -> (Answer, usize) {
    for stops in 0..300 {
        match session.solve(query, assumptions, &patience()).unwrap() {
            Answer::Unknown(_) => {}
            answer => return (answer, stops),
        }
    }
    panic!("the searches make no progress");
}

/// Clauses that give each of one more pigeon than there are holes a hole of its own.
fn pigeons(query: &mut Query, holes: usize) -> Vec<TermId> {
    let mut clauses = Vec::new();
    let mut placed: Vec<Vec<TermId>> = Vec::new();
    for _ in 0..=holes {
        let own: Vec<_> = (0..holes).map(|_| query.boolean()).collect();
        clauses.push(query.or(own.iter().copied()));
        for (&here, &other) in placed.iter().flat_map(|others| own.iter().zip(others)) {
            let both = query.and([here, other]);
            clauses.push(query.not(both));
        }
        placed.push(own);
    }
    clauses
}

#[test]
fn a_search_with_assumptions_keeps_what_it_has_learned() {
    let mut query = Query::default();
    let mut clauses = pigeons(&mut query, 6);
    let (needed, idle) = (clauses.remove(0), query.boolean());
    clauses.iter().for_each(|&clause| query.assert(clause));
    let mut session = stopped_after(2000);
    let (answer, stops) = resume(&mut session, &query, &[idle, needed]);
    assert_eq!((answer, session.core()), (Answer::Unsat, vec![needed]));
    assert!(stops > 2, "{stops}");
}

#[test]
fn no_step_of_stopping_loses_a_refutation() {
    let mut query = Query::default();
    pigeons(&mut query, 3).into_iter().for_each(|clause| query.assert(clause));
    let mut stopped = 0;
    for steps in 100..500 {
        let (answer, stops) = resume(&mut stopped_after(steps), &query, &[]);
        assert_eq!(answer, Answer::Unsat, "{steps}");
        stopped += usize::from(stops > 0);
    }
    assert!(stopped > 50, "{stopped}");
}

#[test]
fn a_session_gets_through_many_easy_assertions() {
    let mut query = Query::default();
    let mut last = query.integer();
    for number in 0..15_000 {
        let next = query.integer();
        let terms = vec![(2.into(), last), (1.into(), next)];
        let constraint = query.at_least(Constraint { terms, bound: (-number).into() });
        query.assert(constraint);
        last = next;
    }
    let answer = Cvc5::default().open(Lifetime::Session).solve(&query, &[], &patience());
    assert!(matches!(answer, Ok(Answer::Sat(_))), "{answer:?}");
}

/// The query is too small for a look at the memory while it is sent.
#[test]
fn the_memory_is_sampled_within_even_a_short_search() {
    let mut query = Query::default();
    pigeons(&mut query, 2).into_iter().for_each(|clause| query.assert(clause));
    let cvc5 = Cvc5::default();
    cvc5.limit_memory(1);
    assert_eq!(cvc5.check(&query, 0, &patience()).unwrap(), Answer::Unknown(Unknown::OutOfMemory));
}
