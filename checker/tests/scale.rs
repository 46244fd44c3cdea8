//! Problems that are out of reach without one particular technique. None is timed: each would run
//! into the default time-out, or into the memory that it is given.

use flatmc_checker::{Checker, Evidence, Formula, Method, Mode, Outcome, System, Verdict};

fn verify(checker: Checker, engine: &str, statements: &[String], formula: &str) -> Outcome {
    let system = System::from_dot(&format!("digraph {{ {} }}", statements.join("\n")))
        .unwrap()
        .with_stutter_all();
    checker
        .engines([engine])
        .unwrap()
        .batch(system)
        .verify(&Formula::parse(formula).unwrap())
        .unwrap()
}

fn explored(outcome: &Outcome) -> Option<usize> {
    match outcome.evidence {
        Evidence::Proof(ref proof) => match proof.method {
            Method::Exhaustive { configurations, .. } => Some(configurations),
            _ => None,
        },
        _ => None,
    }
}

fn sum(name: &str, count: usize) -> String {
    (0..count).map(|it| format!("{name}{it}")).collect::<Vec<_>>().join(" + ")
}

#[test]
fn invariants_have_no_cliff_at_many_parameters_or_counters() {
    for count in [12, 40] {
        let list = |item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>();
        let (open, boxed) =
            (list(&|it| format!("n{it}:=?")), list(&|it| format!("n{it} >= 0, n{it} <= 9")));
        let mut statements =
            list(&|it| format!(r#"0 -> 0 [updates="x{it}+=1", guards="x{it} <= n{it}"]"#));
        statements.push(format!(
            r#"__start -> 0 [updates="{}", guards="{}"]"#,
            open.join(","),
            boxed.join(",")
        ));
        let formula = format!("G {} <= {}", sum("x", count), sum("n", count));
        assert_eq!(
            verify(Checker::new(), "invariants", &statements, &formula).verdict,
            Verdict::Holds
        );
    }
}

/// Each of so many switches goes from off to on, and then to done, on its own.
fn switches(count: usize) -> Vec<String> {
    let switch = |it| {
        format!(
            r#"0 -> 0 [when="on{it} + done{it} <= 0", updates="on{it}+=1"]
               0 -> 0 [when="on{it} >= 1", updates="on{it}-=1, done{it}+=1"]"#
        )
    };
    (0..count).map(switch).collect()
}

#[test]
fn packed_exploration_meets_each_configuration_once_on_any_number_of_threads() {
    let formula = format!("G {} <= 11", sum("done", 11));
    for jobs in [1, 4] {
        let checker = Checker::new().reductions(false).jobs(jobs);
        assert_eq!(
            explored(&verify(checker, "explore", &switches(11), &formula)),
            Some(3_usize.pow(11))
        );
    }
    let starved = Checker::new().reductions(false).memory(1 << 20);
    assert_eq!(verify(starved, "explore", &switches(11), &formula).verdict, Verdict::Unknown);
}

#[test]
fn stubborn_sets_leave_out_the_orders_that_do_not_matter() {
    let formula = format!("G (deadlock -> {} = 40)", sum("done", 40));
    let outcome = verify(Checker::new(), "explore", &switches(40), &formula);
    assert!(explored(&outcome).is_some_and(|it| it < 10_000), "{outcome:?}");
}

#[test]
fn a_value_that_outgrows_a_machine_word_does_not_wrap() {
    let step = 1_i64 << 62;
    let statements = [format!(r#"0 -> 0 [when="k <= 4", updates="k+=1, x+={step}"]"#)];
    let checker = || Checker::new().reductions(false);
    assert_eq!(explored(&verify(checker(), "explore", &statements, "G x >= 0")), Some(6));
    assert_eq!(
        verify(checker(), "explore", &statements, "G (k = 4 -> x <= 0)").verdict,
        Verdict::Violated
    );
}

#[test]
fn a_batch_gives_the_same_results_whatever_it_was_told_to_expect() {
    let system =
        System::from_dot(r#"digraph { 0 -> 0 [updates="x+=1", guards="x <= 20"]; 0 -> 0 }"#)
            .unwrap();
    let formulas: Vec<_> =
        (0..40).map(|it| Formula::parse(&format!("G x <= {it}")).unwrap()).collect();
    let checker = Checker::new().jobs(3);
    for (expected, skipped) in [(Mode::Verify, 0), (Mode::Verify, 1), (Mode::Find, 0)] {
        let batch = checker.batch(system.clone());
        batch.expect(formulas.iter().map(|it| (expected, it)));
        for (limit, formula) in formulas.iter().enumerate().skip(skipped) {
            let truth = if limit < 20 { Verdict::Violated } else { Verdict::Holds };
            assert_eq!(batch.verify(formula).unwrap().verdict, truth, "{formula}");
        }
    }
}
