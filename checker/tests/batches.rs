//! Checks that a batch makes ahead of time.
#![cfg(feature = "z3")]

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
