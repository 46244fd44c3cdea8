//! Counting proofs that need no solver: by longest paths, and from the formula or a quotient alone.

use std::time::Duration;

use flatmc_checker::model::Trace;
use flatmc_checker::{Checker, Evidence, Method, Proof, Verdict};
use flatmc_testkit::{Problem, Rng, run, schemas, seeds};

fn find(engines: &[&str], Problem { system, formula, .. }: &Problem, time: Duration) -> Evidence {
    let checker = Checker::new().engines(engines).unwrap().allow_unknown(true).jobs(1);
    checker.timeout(time).batch(system.clone()).find(formula).unwrap().evidence
}

const AMPLE: Duration = Duration::from_secs(60);

fn proof(engine: &str, dot: &str, formula: &str) -> Proof {
    match find(&[engine], &Problem::new(dot, formula), AMPLE) {
        Evidence::Proof(proof) => proof,
        other => panic!("{formula}: {other:?}"),
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn finite_model(rng: &mut Rng) -> String {
    let states = rng.usize(2..=6);
    let mut ends: Vec<_> = (0..states).map(|it| (it, (it + 1).min(states - 1))).collect();
    ends[states - 1].1 = rng.usize(..states);
    ends.extend((0..rng.usize(1..=4)).map(|_| (rng.usize(..states), rng.usize(..states))));
    let edge = |(source, target)| {
        let props = pick(rng, &["", "p", "p", "q", "q", "r", "p,r", "q,r"]);
        format!("{source} -> {target} [props=\"{props}\"]")
    };
    format!("digraph {{ {} }}", ends.into_iter().map(edge).collect::<Vec<_>>().join("; "))
}

/// A formula whose one counted until the automaton follows exactly. Its bound is a multiple of `scale`.
fn one_balance(rng: &mut Rng, scale: i64) -> String {
    let until = format!(
        "({} U[{} {} {}] {})",
        pick(rng, &["true", "true", "!r", "!q"]),
        pick(rng, &["p", "p - q", "p - q", "2p - 3q", "true - 3q", "3p - q - r"]),
        pick(rng, &[">=", "<="]),
        rng.i64(-4..=4) * scale,
        pick(rng, &["true", "r", "r", "q", "X r"]),
    );
    let shapes =
        ["#", "F #", "G F #", "G F (r & #)", "!#", "F !#", "G !#", "F G !#", "G (q -> !#)"];
    let fairness =
        ["", " & G F p", " & G F r", " & G F p & G F q", " & F G !q", " & G F (p & X p)"];
    pick(rng, &shapes).replace('#', &until) + pick(rng, fairness.as_slice())
}

/// Whether a short run, or one of many random ones, is a witness.
fn guessing_finds_a_witness(rng: &mut Rng, Problem { system, formula, .. }: &Problem) -> bool {
    let random = (0..100).filter_map(|_| run(rng, system, 12));
    let mut runs = schemas(system, 5, &[9]).into_iter().chain(random);
    runs.any(|run| Trace::new(system, &run).is_ok_and(|it| it.satisfies(formula)))
}

#[test]
fn one_balance_on_a_finite_model_is_always_decided() {
    let (mut witnesses, mut proofs) = (0, 0);
    for mut rng in seeds(500) {
        let scale = [1, 1, 1_000_000_007][rng.usize(..3)];
        let problem = Problem::new(&finite_model(&mut rng), &one_balance(&mut rng, scale));
        if !problem.formula.normal_form().counts() {
            continue;
        }
        match find(&["balance"], &problem, AMPLE) {
            Evidence::Witness(_) => witnesses += 1,
            Evidence::Proof(_) => {
                proofs += 1;
                let other = find(&["nested", "explore"], &problem, Duration::from_millis(10));
                assert!(!matches!(other, Evidence::Witness(_)), "{problem}");
                assert!(!guessing_finds_a_witness(&mut rng, &problem), "{problem}");
            }
            Evidence::Undecided(_) => panic!("undecided: {problem}"),
        }
    }
    println!("{witnesses} witnesses, {proofs} proofs");
    assert!(witnesses > 0 && proofs > 0);
}

#[test]
fn several_balances_lose_no_witness() {
    let mut proofs = 0;
    for mut rng in seeds(300) {
        let formula = format!("({}) & ({})", one_balance(&mut rng, 1), one_balance(&mut rng, 1));
        let problem = Problem::new(&finite_model(&mut rng), &formula);
        if let Evidence::Proof(_) = find(&["balance"], &problem, AMPLE) {
            proofs += 1;
            let other = find(&["nested", "explore"], &problem, Duration::from_millis(10));
            assert!(!matches!(other, Evidence::Witness(_)), "{problem}");
            assert!(!guessing_finds_a_witness(&mut rng, &problem), "{problem}");
        }
    }
    assert!(proofs > 0);
}

#[test]
fn a_gaining_cycle_does_not_help_beyond_its_cap() {
    // Any number of ticks may come before the burst of three, but they are not saved up.
    let dot = "digraph { 0 -> 0 [props=tick]; 0 -> 1 -> 2 -> 0 [props=send] }";
    let formula = |burst: u8| format!("G F send & G G[send - tick > {burst}] false");
    assert_eq!(proof("balance", dot, &formula(2)).method, Method::LongestPaths);
    let Problem { system, formula, .. } = Problem::new(dot, &formula(3));
    let outcome = Checker::new().engines(["balance"]).unwrap().batch(system).find(&formula);
    assert_eq!(outcome.unwrap().verdict, Verdict::Found);
}

#[test]
fn the_configurations_are_explored_where_the_control_graph_is_not_enough() {
    let dot = r#"digraph {
        0 -> 0 [props=a, updates="x+=1", guards="[x<=40]"]
        0 -> 0 [props=b, updates="x-=1", guards="[x>=0]"]
    }"#;
    assert_eq!(proof("balance", dot, "F F[a - b > 40] true").method, Method::LongestPaths);
}

#[test]
fn a_proof_of_the_formula_alone_shows_no_invariants() {
    // So many states, no two alike, are too much for the polyhedra.
    let mut rng = Rng::with_seed(0);
    let edge = |it: usize| {
        let props = pick(&mut rng, &["a", "b", "", ""]);
        format!("{} -> {} [props=\"{props}\"];", it / 3, rng.usize(..5000))
    };
    let dot = format!("digraph {{ {} }}", (0..15_000).map(edge).collect::<String>());
    let formula = "G (a -> F[true <= 1000] b) & F (!b U[a > 1000] true)";
    let proof = proof("invariants", &dot, formula);
    assert_eq!((proof.method, proof.invariants), (Method::Formula, Vec::new()));
}

#[test]
fn atoms_that_differ_stay_apart_in_the_formula_alone() {
    let dot = r#"digraph { 0 -> 0 [props="ab", updates="x+=1"]; 0 -> 0 [props="ac"] }"#;
    for formula in [r#"F[("a*") - ab >= 9] x >= 3"#, "F[(x >= 1) - (x >= 2) >= 9] true"] {
        let evidence = find(&["invariants"], &Problem::new(dot, formula), AMPLE);
        assert!(matches!(evidence, Evidence::Undecided(_)), "{formula}: {evidence:?}");
    }
}
