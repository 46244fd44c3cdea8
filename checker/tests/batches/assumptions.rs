//! Faults and fairness, which a batch adds to what it is asked.

use flatmc_checker::model::Format;
use flatmc_checker::model::formats::FaultKind;
use flatmc_checker::syntax::Template;
use flatmc_checker::{Checker, Evidence, Faults, Formula, Reason, System, Verdict};

fn prism(text: &str) -> System {
    Format::Prism.read(text).unwrap().system
}

fn verify(system: &System, formula: &str) -> Verdict {
    Checker::new().batch(system.clone()).verify(&Formula::parse(formula).unwrap()).unwrap().verdict
}

fn bound(system: &System, template: &str) -> (Verdict, Option<i32>) {
    let bound =
        Checker::new().batch(system.clone()).bound(&Template::parse(template).unwrap()).unwrap();
    (bound.verdict, bound.holds_at.map(|value| value.try_into().unwrap()))
}

/// `x` and `y` rise together while `y` is below the limit, and the range of `x` ends at 5.
fn twins(limit: u32) -> System {
    prism(&format!(
        "module m x : [0..5]; y : [0..9]; [] y < {limit} -> (x'=x+1) & (y'=y+1); endmodule"
    ))
}

#[test]
fn a_fault_that_no_run_reaches_changes_nothing() {
    let checker = Checker::new();
    let batch = checker.batch(twins(5));
    assert_eq!(twins(5).prism().unwrap().faults().len(), 1);
    let outcome = batch.verify(&Formula::parse("G x = y").unwrap()).unwrap();
    assert!(matches!(outcome.evidence, Evidence::Proof(proof) if !proof.assumes_no_fault));
    assert!(matches!(batch.faults(), Faults::RuledOut));
}

#[test]
fn a_fault_that_a_run_reaches_leaves_no_proof() {
    let checker = Checker::new();
    let batch = checker.batch(twins(6));
    let outcome = batch.verify(&Formula::parse("G x <= 5").unwrap()).unwrap();
    assert!(matches!(outcome.evidence, Evidence::Undecided(why) if why.reason == Reason::Fault));
    let Faults::Reached(reached) = batch.faults() else { panic!() };
    assert_eq!(reached.position, 5.into());
    assert!(matches!(reached.fault.kind, FaultKind::OutOfRange { .. }));

    assert_eq!(bound(&twins(6), "G x <= ?"), (Verdict::Unknown, None));
    assert_eq!(verify(&twins(6), "G x <= 4"), Verdict::Violated);
    assert_eq!(verify(&twins(6), "G !deadlock"), Verdict::Unknown);
    assert_eq!(verify(&twins(6), "F y = 6"), Verdict::Unknown);
}

#[test]
fn a_fault_is_found_for_some_value_of_an_open_constant() {
    let system = prism("const N; module m x : [0..255]; [] x < N -> (x'=x+1); endmodule");
    assert_eq!(verify(&system, "G x <= 255"), Verdict::Unknown);
    assert_eq!(
        verify(&system.with_parameter("N", &255.into()).unwrap(), "G x <= 255"),
        Verdict::Holds
    );
}

#[test]
fn a_bound_sees_through_labels_and_formulas() {
    let system = prism(
        "const TOP = 9; formula slack = TOP - x;
        module m x : [0..TOP]; [] x < 7 -> (x'=x+1); endmodule label \"moved\" = x > 0;",
    );
    assert_eq!(bound(&system, "G (moved -> slack >= ?)"), (Verdict::Bounded, Some(2)));
    assert_eq!(bound(&system, "G (moved -> x - 1000 <= ?)"), (Verdict::Bounded, Some(-993)));
    assert_eq!(bound(&system, "G (moved -> x <= ? | slack < TOP)").0, Verdict::Holds);
}

const WORKER: &str = "module idler [idle] true -> true; endmodule
    module worker done : [0..3]; [work] done < 3 -> (done'=done+1); endmodule";

#[test]
fn only_fair_runs_count() {
    let (plain, fair) = (prism(WORKER), prism(WORKER).with_fair_modules());
    assert_eq!(verify(&plain, "F done = 3"), Verdict::Violated);
    assert_eq!(verify(&fair, "F done = 3"), Verdict::Holds);
    assert_eq!(verify(&fair, "G done < 3"), Verdict::Violated);
    assert_eq!(verify(&fair, "G F work"), Verdict::Violated);
    assert_eq!(
        verify(&plain.clone().with_fairness_to("idler").unwrap(), "F done = 3"),
        Verdict::Violated
    );
    assert_eq!(
        verify(&plain.clone().with_fairness_to("wor*").unwrap(), "F done = 3"),
        Verdict::Holds
    );

    assert_eq!(bound(&plain, "F done >= ?"), (Verdict::Bounded, Some(0)));
    assert_eq!(bound(&fair, "F done >= ?"), (Verdict::Bounded, Some(3)));
    assert_eq!(bound(&fair, "F[work <= ?] done = 3"), (Verdict::Bounded, Some(3)));
    assert_eq!(bound(&fair, "F[idle <= ?] done = 3").0, Verdict::Unbounded);
}

#[test]
fn fairness_is_weak() {
    let blinking = "module lamp on : bool; [] true -> (on'=!on); endmodule
        module reader read : bool; [] on -> (read'=true); endmodule";
    assert_eq!(verify(&prism(blinking).with_fair_modules(), "F read"), Verdict::Violated);
}

#[test]
fn any_format_can_be_fair() {
    let system = |end| {
        let text = format!("digraph {{ 0 -> 0; 0 -> 1 [props=go]; 1 [props=there]; {end} }}");
        System::from_dot(&text).unwrap()
    };
    assert_eq!(
        verify(&system("1 -> 1").with_fairness_to("go").unwrap(), "F there"),
        Verdict::Holds
    );
    assert_eq!(
        verify(&system("1 -> 1").with_fairness_to("go").unwrap(), "G !go"),
        Verdict::Violated
    );
    assert!(system("").with_fairness_to("there").is_err());

    let checker = Checker::new();
    let stuck = checker.batch(system("").with_fairness_to("go").unwrap());
    let Evidence::Proof(proof) = stuck.find(&Formula::truth()).unwrap().evidence else { panic!() };
    assert_eq!(proof.vacuity, flatmc_checker::Vacuity::NoRun);
}

#[test]
fn a_constant_in_a_count_does_not_meet_every_bound() {
    let system = prism("const int K = 5; module m x : [0..3]; [a] x < 3 -> (x'=x+1); endmodule");
    assert_eq!(bound(&system, "F[a + K >= ?] true"), (Verdict::Bounded, Some(8)));
    assert_eq!(bound(&system, "F[a >= ? - K] true"), (Verdict::Bounded, Some(8)));
    assert_eq!(bound(&system, "G[a + K > ?] false"), (Verdict::Bounded, Some(8)));
    assert_eq!(bound(&system, "G[a - K > ?] false"), (Verdict::Bounded, Some(-2)));
}
