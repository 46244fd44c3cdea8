use flatmc_testkit::{lassos, seeds};

use super::*;

/// After a proof that took this long, no question is cut short, however slow the machine.
const AMPLE: Duration = Duration::from_secs(500);
const EXHAUSTIVE: Method = Method::Exhaustive { configurations: 1 };

/// `req` is out of reach. Either way, every run has `tick` again and again.
const FINITE: &str = r#"digraph { __start -> a -> b -> a -> c -> b; b [props=tick]; c [props=ack]
    d [props=req]; a -> d [when="x >= 2"]; d -> a; b -> a [updates="x:=1"] }"#;
const INFINITE: &str = r#"digraph { __start -> a -> c -> b; a -> b; b [props=tick]; c [props=ack]
    d [props=req]; a -> d [when="x < 0"]; d -> a; b -> a [updates="x+=1"] }"#;

fn inquiry<'a>(
    system: &'a Arc<System>,
    settings: &'a Settings,
    ledger: &'a mut Ledger,
    method: Method,
) -> Inquiry<'a> {
    Inquiry { system, settings, ledger, deadline: Cancel::new(), method, proof_time: AMPLE }
}

fn described(dot: &str, method: Method, mode: Mode, text: &str) -> Vec<String> {
    let (system, formula) =
        (Arc::new(System::from_dot(dot).unwrap()), Formula::parse(text).unwrap());
    let (settings, mut ledger) = (Settings::new(Vec::new()), Ledger::default());
    let describe = |caveat| match caveat {
        Caveat::PremiseNeverHolds(it) => format!("never {}", formula.display(it)),
        Caveat::PremiseNeverHoldsAtStart(it) => format!("not at first {}", formula.display(it)),
        Caveat::Irrelevant(it) => format!("irrelevant {}", formula.display(it)),
    };
    inquiry(&system, &settings, &mut ledger, method)
        .run(mode, &formula)
        .into_iter()
        .map(describe)
        .collect()
}

#[test]
fn empty_premises_and_idle_subformulas_are_named() {
    for (mode, formula, expected) in [
        (Mode::Verify, "G (req -> F ack)", &["never req"][..]),
        (Mode::Verify, "G (req -> F ack) & G (req -> X ack)", &["never req"]),
        (Mode::Verify, "ack -> G ack", &["not at first ack"]),
        (Mode::Verify, "G (ack -> F tick)", &["irrelevant ack"]),
        (Mode::Verify, "G F tick | G (ack U tick)", &["irrelevant G (ack U tick)"]),
        (Mode::Find, "F req & G F ack", &["irrelevant G F ack"]),
        (Mode::Verify, "G (ack -> X tick)", &[]),
        (Mode::Verify, "G !req", &[]),
        (Mode::Find, "F (ack & tick)", &[]),
    ] {
        assert_eq!(described(FINITE, EXHAUSTIVE, mode, formula), expected, "{formula}");
        assert_eq!(described(INFINITE, Method::Invariants, mode, formula), expected, "{formula}");
    }
}

#[test]
fn without_time_only_what_the_batch_knows_is_said() {
    let system = Arc::new(System::from_dot(FINITE).unwrap());
    let (settings, mut ledger) = (Settings::new(Vec::new()), Ledger::default());
    let count = |ledger: &mut Ledger, text| {
        inquiry(&system, &settings, ledger, EXHAUSTIVE)
            .run(Mode::Verify, &Formula::parse(text).unwrap())
            .len()
    };
    assert_eq!(count(&mut ledger, "G (req -> F ack)"), 1);
    ledger.allowance.spend(AMPLE);
    assert_eq!(count(&mut ledger, "G (req -> X tick)"), 1);
    assert_eq!(count(&mut ledger, "G (X req -> ack)"), 0);
}

#[test]
fn no_short_run_contradicts_a_caveat() {
    let (settings, mut caveats) = (Settings::new(Vec::new()), 0);
    for mut rng in seeds(150) {
        let case = flatmc_testkit::Problem::random(&mut rng);
        let (system, formula) = (Arc::new(case.system.clone()), &case.formula);
        let mode = if rng.bool() { Mode::Find } else { Mode::Verify };
        let method = if rng.bool() { EXHAUSTIVE } else { Method::Invariants };
        let mut ledger = Ledger::default();
        let mut inquiry = inquiry(&system, &settings, &mut ledger, method);
        inquiry.deadline = Cancel::new().child(Duration::from_millis(20));
        for caveat in inquiry.run(mode, formula) {
            let refuted = match caveat {
                Caveat::PremiseNeverHolds(it) => {
                    vec![(formula.subformula(it).eventually(), Mode::Find)]
                }
                Caveat::PremiseNeverHoldsAtStart(it) => vec![(formula.subformula(it), Mode::Find)],
                Caveat::Irrelevant(it) => vec![
                    (formula.with_constant(it, false), mode),
                    (formula.with_constant(it, true), mode),
                    (formula.clone(), mode),
                ],
            };
            let runs = lassos(&system, 5);
            for (formula, mode) in refuted {
                let problem = Problem::new(&system, &formula, mode);
                assert!(!runs.iter().any(|run| problem.is_witness(run)), "{caveat:?} in {case}");
            }
            caveats += 1;
        }
    }
    assert!(caveats > 0);
}
