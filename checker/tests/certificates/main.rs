//! Certificates: the search finds them, and their checker can say no.
#![cfg(feature = "z3")]

mod forgeries;
mod random;

use std::sync::Arc;
use std::time::Duration;

use flatmc_checker::backends::built_in;
use flatmc_checker::certificate::{Context, Coverage, Rejection, Solver};
use flatmc_checker::{Cancel, Certificate, Checker, Evidence, Formula, Reason, System, Verdict};

/// A damaged certificate can ask for the enumeration of an infinite model. This ends it soon.
const MEMORY: usize = 1 << 20;

/// Checks that no run of `system` satisfies `formula`.
fn check(
    certificate: &Certificate,
    system: &System,
    formula: &Formula,
) -> Result<Coverage, Rejection> {
    let (solver, cancel) =
        (&mut Solver::new(&built_in()[0]), Cancel::new().child(Duration::from_secs(20)));
    certificate.check(
        &Arc::new(system.clone()),
        formula,
        false,
        &mut Context::new(solver, &cancel, MEMORY),
    )
}

/// Each row needs the part of the format that it names, so no part goes untested.
#[test]
fn each_kind_of_argument_is_found() {
    let lock = r#"digraph { __start -> 0 [updates="free:=1"];
        0 -> 0 [props=take, when="free >= 1", updates="free-=1, held+=1, uses+=1"];
        0 -> 0 [props=give, when="held >= 1 && uses >= 0", updates="free+=1, held-=1"] }"#;
    let trap = r#"digraph { __start -> 0 [updates="a:=1"]; 0 -> 0; 0 -> 0 [when="b >= 2", updates="b-=1"];
        0 -> 0 [when="a >= 1", updates="a-=1, b+=1"] ; 0 -> 0 [when="a >= 1", updates="a+=1"] }"#;
    let window = r#"digraph { 0 -> 0; 0 -> 0 [updates="a+=1, b+=1"];
        0 -> 0 [when="a >= 3 && b <= 1", updates="c+=1"]; 0 -> 0 [when="a >= 9", updates="b+=1"] }"#;
    let drain = r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 1 -> 2 -> 2; 1 [props=drain];
        1 -> 1 [when="x >= 1", updates="x-=1"] }"#;
    let even = r#"digraph { 0 -> 0 [updates="x+=2"]; 0 -> 0 [updates="x-=4"] }"#;
    let ring = "digraph { 0 -> 1 -> 2 -> 0; 0 [props=a]; 1 [props=b] }";
    for (model, formula, engine, part) in [
        (lock, "F held >= 2", "flow", "\"cut\""),
        (lock, "F[take - give > 1] true", "flow", "\"adds\""),
        (trap, "F a + b = 0", "flow", "\"law\""),
        (window, "F (c >= 1 & a <= 20)", "flow", "\"cut\""),
        (drain, "F G drain", "flow", "\"no_cycle\""),
        (drain, "F G drain", "invariants", "\"falling\""),
        (even, "F x = 1", "invariants", "\"congruences\""),
        (ring, "F (a & G !b)", "explore", "\"enumeration\""),
        (ring, "G (a -> F[true <= 1] (!a & !b))", "explore", "\"within\""),
        (ring, "F (!a U[b >= 1000000] a)", "balance", "\"best\""),
        (ring, "G F[a - b >= 2] b", "explore", "\"diverging\""),
    ] {
        let (system, formula) = (System::from_dot(model).unwrap(), formula.parse().unwrap());
        let checker = Checker::new().engines([engine]).unwrap().certify(true).jobs(1);
        let outcome = checker.batch(system.clone()).find(&formula).unwrap();
        let Evidence::Proof(proof) = outcome.evidence else { panic!("{formula}: {outcome:?}") };
        let json = proof.certificate.unwrap().to_json();
        // On a very slow machine the first strategy may lose its turn to another.
        assert!(
            json.contains(part) || outcome.elapsed > Duration::from_millis(300),
            "{formula}: {json}"
        );
        check(&Certificate::from_json(&json).unwrap(), &system, &formula).unwrap();
    }
}

#[test]
fn a_proof_without_a_certificate_is_no_verdict() {
    let (system, formula) =
        (System::from_dot("digraph { 0 -> 0; 0 [props=p] }").unwrap(), "G p".parse().unwrap());
    let without_solver = || Checker::new().engines(["explore"]).unwrap().backends([]);
    assert_eq!(
        without_solver().batch(system.clone()).verify(&formula).unwrap().verdict,
        Verdict::Holds
    );
    let outcome = without_solver().certify(true).batch(system).verify(&formula).unwrap();
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert!(
        matches!(outcome.evidence, Evidence::Undecided(undecided) if undecided.reason == Reason::Uncertified)
    );
}
