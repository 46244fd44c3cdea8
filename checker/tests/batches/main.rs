//! Checks that a batch makes ahead of time.
#![cfg(feature = "z3")]

mod assumptions;

use flatmc_checker::{Checker, Engine, Formula, Mode, System, Verdict};

const UP_TO_TWENTY: &str = r#"digraph { 0 -> 0 [updates="x+=1", guards="x <= 20"]; 0 -> 0 }"#;

#[test]
fn each_check_gets_its_own_result_whether_it_was_expected_or_not() {
    let formulas: Vec<_> =
        (0..40).map(|it| Formula::parse(&format!("F x = {it}")).unwrap()).collect();
    let truth = |value: usize| if value <= 20 { Verdict::Found } else { Verdict::None };
    for (engine, count) in [(Engine::Auto, 40), (Engine::Flat, 21)] {
        let checker = Checker::new().engine(engine).jobs(3);
        let batch = checker.batch(System::from_dot(UP_TO_TWENTY).unwrap());
        batch.expect(formulas[..count].iter().map(|it| (Mode::Find, it)));
        for (value, formula) in formulas[..count].iter().enumerate() {
            if value % 7 == 3 {
                assert_eq!(batch.verify(formula).unwrap().verdict, Verdict::Violated);
            }
            assert_eq!(batch.find(formula).unwrap().verdict, truth(value), "{formula}");
        }
    }
}

/// `m` is folded into the states unless the formula reads it, and its test for 5 is trimmed away.
#[test]
fn checks_that_share_reductions_keep_their_own_formulas() {
    let model = r#"digraph { 0 -> 0 [props=set, updates="m:=1, k:=1"]
        0 -> 0 [props=up, when="m = 1, k = 1", updates="x+=1, k:=0"]; 0 -> 0 [props=never, when="m = 5"] }"#;
    let checker = Checker::new().engines(["schema", "invariants"]).unwrap();
    let batch = checker.batch(System::from_dot(model).unwrap());
    for (formula, verdict) in [
        ("F x = 3", Verdict::Found),
        ("F never", Verdict::None),
        ("F (up & m = 0)", Verdict::None),
        ("F (m = 1 & x = 2)", Verdict::Found),
        ("F (up & k = 1)", Verdict::Found),
        ("F m = 2", Verdict::None),
        ("G F up", Verdict::Found),
    ] {
        assert_eq!(
            batch.find(&Formula::parse(formula).unwrap()).unwrap().verdict,
            verdict,
            "{formula}"
        );
    }
}
