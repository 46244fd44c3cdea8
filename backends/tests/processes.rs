//! Solver processes that misbehave.
#![cfg(unix)]

use std::time::Duration;

use flatmc_backends::{Answer, Backend, Cancel, Query, SmtLib, SpecError, Unknown, from_spec};

/// A token for work that should end by itself, so that the test fails if it does not.
fn patience() -> Cancel {
    Cancel::new().child(Duration::from_secs(120))
}

fn check(script: &str, cancel: &Cancel) -> Result<Answer, String> {
    let mut query = Query::default();
    let flag = query.boolean();
    query.assert(flag);
    let backend = SmtLib::new(&shell_words::join(["sh", "-c", script])).unwrap();
    backend.check(&query, 0, cancel).map_err(|error| error.to_string())
}

#[test]
fn each_kind_of_failure_is_named() {
    for (script, words) in [
        ("echo out of memory >&2; exit 7", "ended without an answer"),
        ("kill -s SEGV $$", "ended without an answer"),
        ("echo hello", "found `hello`"),
        ("yes", "found `y`"),
        ("echo '(error \"no such logic\")'", "reported an error: no such logic"),
        ("echo 'sat (error \"no model\")'", "reported an error: no model"),
        (r#"echo '(error "no ""x"" here")'"#, r#"reported an error: no "x" here"#),
        (r#"printf %s '(error "no \"x\" here")'"#, r#"reported an error: no "x" here"#),
        ("echo sat", "ended without an answer"),
        ("echo 'sat ((b0_0 false))'", "does not satisfy"),
        ("echo 'sat ((b0_0 17))'", "a truth value"),
    ] {
        let error = check(script, &patience()).unwrap_err();
        assert!(error.contains(words), "{script}: {error}");
    }
    let missing = SmtLib::new("/no/such/solver").unwrap().version().unwrap_err();
    assert!(missing.to_string().starts_with("cannot start `/no/such/solver`"));
}

#[test]
fn comments_and_acknowledgements_are_skipped() {
    assert!(matches!(
        check("printf '; hi\\nsuccess\\nsat\\n((|b0_0| true))'", &patience()),
        Ok(Answer::Sat(_))
    ));
    assert!(matches!(check("echo unknown", &patience()), Ok(Answer::Unknown(Unknown::GaveUp(_)))));
}

#[test]
fn a_solver_that_hangs_or_chatters_is_cancelled() {
    for script in ["trap '' TERM INT; sleep 1000", "yes success", "yes >&2"] {
        let answer = check(script, &Cancel::new().child(Duration::from_millis(100)));
        assert_eq!(answer, Ok(Answer::Unknown(Unknown::Cancelled)), "{script}");
    }
}

#[test]
fn bad_specs_are_refused() {
    assert_eq!(from_spec("smtlib: ").err(), Some(SpecError::Command));
    assert_eq!(from_spec("smtlib:'open").err(), Some(SpecError::Command));
    assert_eq!(from_spec("vices").err(), Some(SpecError::Unknown("vices".into())));
}
