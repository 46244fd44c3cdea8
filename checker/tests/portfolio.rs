//! The race, with solvers that are slow, broken or wrong.
#![cfg(feature = "z3")]

use std::sync::{Arc, Mutex};
use std::time::Duration;

use flatmc_checker::backends::{Answer, Backend, BackendError, Model, Query, Unknown, from_spec};
use flatmc_checker::{
    Cancel, CheckError, Checker, Engine, Evidence, Formula, Outcome, Reason, System, Verdict,
    Witness,
};

struct Mock<F>(F);

impl<F: Fn(&Query, &Cancel) -> Result<Answer, BackendError> + Send + Sync> Backend for Mock<F> {
    fn name(&self) -> String {
        "mock".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok("0".to_owned())
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        self.0(query, cancel)
    }
}

fn mock(
    check: impl Fn(&Query, &Cancel) -> Result<Answer, BackendError> + Send + Sync + 'static,
) -> Arc<dyn Backend> {
    Arc::new(Mock(check))
}

fn z3() -> Arc<dyn Backend> {
    from_spec("z3").unwrap()
}

fn hang(cancel: &Cancel) -> Result<Answer, BackendError> {
    while !cancel.is_cancelled() {
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(Answer::Unknown(Unknown::Cancelled))
}

/// z3, except that it never finishes a refutation.
fn never_refutes() -> Arc<dyn Backend> {
    mock(|query, cancel| match z3().check(query, 0, cancel)? {
        Answer::Unsat => hang(cancel),
        answer => Ok(answer),
    })
}

fn flat(backends: impl IntoIterator<Item = Arc<dyn Backend>>) -> Checker {
    Checker::new().engine(Engine::Flat).backends(backends)
}

/// The least depth is 11.
fn find(checker: &Checker) -> Result<Outcome, CheckError> {
    let dot = r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 1 -> 2 -> 3 -> 4 -> 5 -> 6 -> 7 -> 8 -> 9 -> 10 -> 10; 10 [props=q] }"#;
    checker
        .batch(System::from_dot(dot).unwrap())
        .find(&Formula::parse("F (q & x = 1000000000)").unwrap())
}

fn witness(outcome: &Outcome) -> &Witness {
    let Evidence::Witness(witness) = &outcome.evidence else { panic!("{outcome:?}") };
    witness
}

fn undecided(outcome: Outcome) -> (Reason, usize) {
    let Evidence::Undecided(it) = outcome.evidence else { panic!("{outcome:?}") };
    (it.reason, it.refuted_depth)
}

#[test]
fn one_thread_is_not_starved_by_a_small_depth_or_by_a_backend_that_hangs() {
    assert_eq!(find(&flat([never_refutes()]).jobs(1)).unwrap().verdict, Verdict::Found);
    let outcome = find(&flat([mock(|_, cancel| hang(cancel)), z3()]).jobs(1)).unwrap();
    assert_eq!(witness(&outcome).origin().unwrap().backend, "z3");
}

#[test]
fn a_refuted_depth_ends_the_smaller_ones() {
    let sizes = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&sizes);
    let backend = mock(move |query, cancel| {
        let first = {
            let mut seen = seen.lock().unwrap();
            seen.push(query.size());
            seen[0]
        };
        if query.size() < first * 3 / 2 { hang(cancel) } else { Ok(Answer::Unsat) }
    });
    assert_eq!(
        undecided(find(&flat([backend]).max_depth(10).jobs(1)).unwrap()),
        (Reason::Depth, 10)
    );
    assert!(sizes.lock().unwrap().len() > 1);
}

#[test]
fn a_backend_that_fails_is_reported_and_the_others_go_on() {
    for broken in [
        mock(|_, _| Err(BackendError::Crashed("on purpose".to_owned()))),
        mock(|_, _| Ok(Answer::Sat(Model::default()))),
        mock(|_, _| panic!("on purpose")),
    ] {
        let outcome = find(&flat([Arc::clone(&broken), z3()]).jobs(1)).unwrap();
        assert_eq!((outcome.verdict, outcome.failures.len()), (Verdict::Found, 1));
        assert!(matches!(find(&flat([broken])), Err(CheckError::NoBackend(it)) if it.len() == 1));
    }
}

#[test]
fn a_false_refutation_is_fatal() {
    let liar = || mock(|_, _| Ok(Answer::Unsat));
    for checker in
        [flat([liar(), z3()]).depth(12).jobs(1), flat([liar(), z3()]).max_depth(12).jobs(1)]
    {
        let error = find(&checker).unwrap_err();
        assert!(
            matches!(&error, CheckError::Contradiction { refuter, finder, .. } if refuter == "mock" && finder == "z3"),
            "{error}"
        );
    }
}

#[test]
fn solvers_that_give_up_leave_unknown() {
    let shrug = mock(|_, _| Ok(Answer::Unknown(Unknown::GaveUp(String::new()))));
    assert_eq!(undecided(find(&flat([shrug]).max_depth(20)).unwrap()), (Reason::GaveUp, 0));
}

#[test]
fn a_depth_is_exact_and_minimal_finds_the_least() {
    assert_eq!(undecided(find(&flat([z3()]).depth(10)).unwrap()), (Reason::Depth, 10));
    assert_eq!(witness(&find(&flat([z3()]).depth(13)).unwrap()).origin().unwrap().depth, 13);
    for checker in [flat([z3()]), Checker::new()] {
        let outcome = find(&checker.minimal(true)).unwrap();
        assert_eq!(
            (witness(&outcome).origin().unwrap().depth, witness(&outcome).is_least()),
            (11, Some(true))
        );
    }
    assert!(matches!(find(&flat([z3()]).depth(0)), Err(CheckError::Encode(_))));
}

#[test]
fn minimal_keeps_its_best_witness_when_it_is_stopped() {
    let cancel = Cancel::new();
    let token = cancel.clone();
    // Depths 11 and 12 are tried only below a witness.
    let stop = move |progress: &flatmc_checker::Progress| {
        progress.depths.iter().filter(|&it| (11..=12).contains(it)).for_each(|_| token.cancel())
    };
    let outcome =
        find(&flat([never_refutes()]).minimal(true).cancel_token(cancel).on_progress(stop))
            .unwrap();
    assert_eq!(witness(&outcome).is_least(), Some(false));
}

#[test]
fn the_deadline_and_the_token_end_a_check_whose_solver_ignores_both() {
    // The solver heeds only this token, whose own deadline ends the test if a check waits for it.
    let release = Cancel::new().child(Duration::from_secs(60));
    let heeded = release.clone();
    let deaf = mock(move |_, _| hang(&heeded));
    let soon = Duration::from_millis(50);
    let checkers = [
        flat([Arc::clone(&deaf)]).timeout(soon),
        flat([deaf]).cancel_token(Cancel::new().child(soon)),
    ];
    assert_eq!(
        checkers.each_ref().map(|it| undecided(find(it).unwrap()).0),
        [Reason::Timeout, Reason::Cancelled]
    );
    assert!(!release.is_cancelled());
    release.cancel();
}

#[test]
fn a_proof_does_not_wait_for_a_solver_nor_a_witness_for_a_proof() {
    let checker = Checker::new().backends([mock(|_, cancel| hang(cancel))]).jobs(1);
    let system = System::from_dot(r#"digraph { 0 -> 0; 0 -> 0 [updates="x+=1"] }"#).unwrap();
    assert_eq!(
        checker.batch(system).verify(&Formula::parse("G x >= 0").unwrap()).unwrap().verdict,
        Verdict::Holds
    );
    assert_eq!(find(&Checker::new().jobs(1)).unwrap().verdict, Verdict::Found);
}
