//! One suite for every backend: the built-in ones, and each known solver that is on the PATH.

mod sessions;

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{TermId, Value, Variable};
use cltl_syntax::{Constraint, Int};
use flatmc_backends::{Answer, Backend, Cancel, Query, Unknown, built_in, from_spec, open_session};

const CANCELLED: Answer = Answer::Unknown(Unknown::Cancelled);

/// A token for work that should end by itself, so that the test fails if it does not.
fn patience() -> Cancel {
    Cancel::new().child(Duration::from_secs(120))
}

/// Each backend with each of its configurations. With `FLATMC_ALL_SOLVERS` set, as in CI, a solver
/// that is missing fails the test.
fn backends() -> impl Iterator<Item = (Arc<dyn Backend>, usize)> {
    let required = std::env::var_os("FLATMC_ALL_SOLVERS").is_some();
    let processes = ["yices", "smtlib:cvc5", "smtlib:z3"].map(|it| from_spec(it).unwrap());
    let installed = processes.into_iter().filter(move |it| required || it.version().is_ok());
    let configured = built_in().into_iter().chain(installed).flat_map(|backend| {
        assert!(backend.version().unwrap().starts_with(|it: char| it.is_ascii_digit()));
        (0..backend.configurations().len()).map(move |it| (Arc::clone(&backend), it))
    });
    configured.inspect(|(backend, configuration)| println!("{} #{configuration}", backend.name()))
}

/// Runs the test on `check`, and on a new session for each query.
fn for_each_backend(test: impl Fn(&dyn Fn(&Query, &Cancel) -> Option<Answer>)) {
    for (backend, configuration) in backends() {
        test(&|query, cancel| backend.check(query, configuration, cancel).ok());
        test(&|query, cancel| open_session(&backend, configuration).solve(query, &[], cancel).ok());
    }
}

fn demand(query: &mut Query, terms: &[(i32, Variable)], value: &Int) {
    let terms = terms.iter().map(|&(factor, variable)| (factor.into(), variable)).collect();
    let at_least = Constraint { terms, bound: value.clone() };
    let at_most = Constraint { bound: -value, ..at_least.dual() };
    for constraint in [at_least, at_most] {
        let term = query.at_least(constraint);
        query.assert(term);
    }
}

/// Unsatisfiable, and from a dozen holes on far too hard to refute.
fn pigeons(holes: usize) -> Query {
    let mut query = Query::default();
    let sits: Vec<Vec<_>> =
        (0..=holes).map(|_| (0..holes).map(|_| query.boolean()).collect()).collect();
    for (pigeon, own) in sits.iter().enumerate() {
        let somewhere = query.or(own.iter().copied());
        query.assert(somewhere);
        for (&here, &other) in sits[..pigeon].iter().flat_map(|others| own.iter().zip(others)) {
            let both = query.and([here, other]);
            let apart = query.not(both);
            query.assert(apart);
        }
    }
    query
}

#[test]
fn models_are_exact_beyond_64_bits_in_both_signs() {
    let (mut query, huge) = (Query::default(), Int::from(10).pow(40) + 1);
    let (x, y, flag) = (query.integer(), query.integer(), query.boolean());
    demand(&mut query, &[(1, x)], &huge);
    demand(&mut query, &[(3, x), (1, y)], &Int::ONE);
    query.assert(flag);
    let expected = [Value::Int(huge.clone()), Value::Int(1 - 3 * huge), Value::Bool(true)];
    for_each_backend(|check| {
        assert_eq!(
            check(&query, &patience()),
            Some(Answer::Sat(expected.iter().cloned().collect()))
        )
    });
}

#[test]
fn unused_variables_get_values_and_an_empty_query_is_satisfiable() {
    let mut unused = Query::default();
    let _ = (unused.integer(), unused.boolean());
    for query in [unused, Query::default()] {
        for_each_backend(|check| {
            assert!(
                matches!(check(&query, &patience()), Some(Answer::Sat(it)) if query.is_satisfied_by(&it))
            )
        });
    }
}

#[test]
fn unsatisfiable_queries_are_refuted() {
    let (mut fractional, mut plainly) = (Query::default(), Query::default());
    let (x, y) = (fractional.integer(), fractional.integer());
    demand(&mut fractional, &[(1, x), (1, y)], &Int::ONE);
    demand(&mut fractional, &[(1, x), (-1, y)], &Int::ZERO);
    plainly.assert(TermId::FALSE);
    for query in [fractional, plainly, pigeons(4)] {
        for_each_backend(|check| assert_eq!(check(&query, &patience()), Some(Answer::Unsat)));
    }
}

#[test]
fn an_ill_sorted_query_is_an_error_and_does_no_lasting_harm() {
    let mut query = Query::default();
    query.boolean();
    let (flag, _) = query.variables().next().unwrap();
    let number = query.integer();
    demand(&mut query, &[(1, flag), (2, number)], &7.into());
    for_each_backend(|check| {
        assert_eq!(check(&query, &patience()), None);
        assert_eq!(check(&pigeons(2), &patience()), Some(Answer::Unsat));
    });
}

#[test]
fn cancelling_before_during_and_after_a_check() {
    let (easy, hard) = (pigeons(3), pigeons(16));
    for_each_backend(|check| {
        let cancel = patience();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(150));
                cancel.cancel();
            });
            assert_eq!(check(&hard, &cancel), Some(CANCELLED));
        });
        assert_eq!(check(&easy, &cancel), Some(CANCELLED));

        let after = patience();
        assert_eq!(check(&easy, &after), Some(Answer::Unsat));
        after.cancel();
        assert_eq!(check(&easy, &patience()), Some(Answer::Unsat));
    });
}

#[test]
fn running_out_of_memory_is_unknown_and_does_no_lasting_harm() {
    let (easy, hard) = (pigeons(3), pigeons(16));
    for (backend, configuration) in backends().filter(|_| cfg!(target_os = "linux")) {
        let mut session = open_session(&backend, configuration);
        backend.limit_memory(1 << 10);
        let out_of_memory = Answer::Unknown(Unknown::OutOfMemory);
        assert_eq!(backend.check(&hard, configuration, &patience()).unwrap(), out_of_memory);
        assert_eq!(session.solve(&hard, &[], &patience()).unwrap(), out_of_memory);
        backend.limit_memory(1 << 40);
        assert_eq!(backend.check(&easy, configuration, &patience()).unwrap(), Answer::Unsat);
        assert_eq!(session.solve(&hard, &[TermId::FALSE], &patience()).unwrap(), Answer::Unsat);
    }
}

#[test]
fn no_moment_of_cancelling_turns_unsat_into_sat() {
    let query = pigeons(6);
    for_each_backend(|check| {
        for step in 0..30 {
            let answer = check(&query, &Cancel::new().child(Duration::from_micros(700 * step)));
            assert!(answer == Some(Answer::Unsat) || answer == Some(CANCELLED), "{answer:?}");
        }
    });
}
