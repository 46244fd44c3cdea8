//! Whole checks: on the cases with known answers, and on random problems against brute force.
#![cfg(feature = "z3")]

use std::path::Path;
use std::time::Duration;

use flatmc_checker::model::{Oddity, Trace};
use flatmc_checker::{
    Cancel, CheckError, Checker, Engine, Evidence, Formula, Mode, Outcome, System, Vacuity, Verdict,
};
use flatmc_testkit::{Language, Problem, Word, formula, lassos, seeds, system};

struct Case {
    name: String,
    system: System,
    mode: Mode,
    formula: Formula,
    truth: String,
    due: bool,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for folder in ["tests/semantics", "../examples"] {
        let read = |name| std::fs::read_to_string(Path::new(folder).join(name)).unwrap();
        for row in read("cases.tsv".to_owned()).lines().skip(1) {
            let cells: Vec<_> = row.split('\t').map(str::to_owned).collect();
            let [name, model, mode, formula, truth, due, _] = cells.try_into().unwrap();
            let (system, formula) =
                (System::from_dot(&read(model)).unwrap(), formula.parse().unwrap());
            let mode = if mode == "find" { Mode::Find } else { Mode::Verify };
            cases.push(Case { name, system, mode, formula, truth, due: due == "yes" });
        }
    }
    cases
}

impl Case {
    /// Whether the check decided. It must not be wrong.
    fn is_decided_by(&self, checker: Checker) -> bool {
        let outcome = checker
            .allow_unknown(true)
            .batch(self.system.clone())
            .check(self.mode, &self.formula)
            .unwrap();
        assert!(outcome.failures.is_empty(), "{}: {outcome:?}", self.name);
        assert!(
            outcome.verdict == Verdict::Unknown || outcome.verdict.to_string() == self.truth,
            "{}: {outcome:?}",
            self.name
        );
        outcome.verdict != Verdict::Unknown
    }
}

#[test]
fn every_due_case_is_decided_and_no_other_is_wrong() {
    for case in cases() {
        let checker = if case.due {
            Checker::new()
        } else {
            Checker::new().timeout(Duration::from_millis(500))
        };
        assert!(case.is_decided_by(checker) || !case.due, "{}", case.name);
    }
}

#[test]
fn the_flat_engine_finds_every_witness_and_proves_nothing() {
    for case in cases().iter().filter(|case| case.due) {
        let (flat, has_witness) = (
            Checker::new().engine(Engine::Flat),
            ["found", "violated"].contains(&case.truth.as_str()),
        );
        assert_eq!(
            case.is_decided_by(if has_witness { flat } else { flat.max_depth(4) }),
            has_witness,
            "{}",
            case.name
        );
    }
}

#[test]
fn cancelling_at_any_moment_gives_no_wrong_answer() {
    let (cases, mut decided) = (cases(), [0; 2]);
    for mut rng in seeds(100) {
        let moment = Duration::from_micros(rng.u64(..1 << 18) >> rng.u8(..8));
        let engine = if rng.bool() { Engine::Flat } else { Engine::Auto };
        let checker =
            Checker::new().engine(engine).jobs(rng.usize(1..=4)).minimal(rng.u8(..4) == 0);
        let case = &cases[rng.usize(..cases.len())];
        decided
            [usize::from(case.is_decided_by(checker.cancel_token(Cancel::new().child(moment))))] +=
            1;
    }
    println!("{} cancelled, {} decided", decided[0], decided[1]);
    assert!(decided.iter().all(|&count| count > 0));
}

fn find(checker: Checker, problem: &Problem) -> Outcome {
    let outcome = checker.allow_unknown(true).batch(problem.system.clone()).find(&problem.formula);
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}: {problem}"));
    if let Evidence::Witness(witness) = &outcome.evidence {
        assert!(
            Trace::new(&problem.system, witness.run()).unwrap().satisfies(&problem.formula),
            "{problem}"
        );
    }
    outcome
}

/// The fewest positions that spell out one of the small witnesses.
fn covering_depth(problem: &Problem) -> Option<usize> {
    let runs = lassos(&problem.system, 4);
    let words = runs.iter().filter_map(|run| Word::unroll(&problem.system, run, &problem.formula));
    words.filter(Word::satisfies).map(|word| word.positions.len()).min()
}

#[test]
fn the_reductions_lose_no_run_and_their_witnesses_map_back() {
    let mut found = 0;
    for mut rng in seeds(400) {
        let problem = Problem::random(&mut rng);
        let depth = covering_depth(&problem).filter(|&it| it <= 10);
        let outcome =
            find(Checker::new().engine(Engine::Flat).jobs(1).depth(depth.unwrap_or(4)), &problem);
        assert!(outcome.verdict == Verdict::Found || depth.is_none(), "{problem}");
        found += usize::from(outcome.verdict == Verdict::Found);
    }
    assert!(found > 50);
}

#[test]
fn a_long_loop_over_merged_states_maps_back() {
    let dot = r#"digraph { edge [updates="x+=1"]; 0 -> 1 -> 2 -> 3 -> 4 -> 2;
                           { 0 1 2 3 4 } -> end [updates=""]; end -> end [updates=""]; end [props=q] }"#;
    for count in [1, 2, 3, 5, 1_000_000, 1_000_001, 1_000_002] {
        let problem = Problem::new(dot, &format!("F (q & x = {count})"));
        assert_eq!(
            find(Checker::new().engine(Engine::Flat).depth(2), &problem).verdict,
            Verdict::Found
        );
    }
}

#[test]
fn plain_ltl_on_a_finite_model_is_decided_without_a_solver() {
    let mut seen = [0; 2];
    for mut rng in seeds(1500) {
        let problem = Problem::new(
            &system(&mut rng, Language::PLAIN),
            &formula(&mut rng, 4, Language::PLAIN),
        );
        let verdict = find(Checker::new().backends([]), &problem).verdict;
        assert!(
            verdict == Verdict::Found
                || verdict == Verdict::None && covering_depth(&problem).is_none(),
            "{problem}"
        );
        seen[usize::from(verdict == Verdict::Found)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 100));
}

#[test]
fn sat_agrees_with_find_on_a_model_of_all_words() {
    let all = r#"digraph { a [props=p]; b [props=q]; c [props="p,q"]; d; { __start a b c d } -> { a b c d } }"#;
    for mut rng in seeds(200) {
        let language = Language { counters: false, counting: rng.bool() };
        // With counting, `unknown` passes, so nothing but this bounds the time of all seeds.
        let timeout = Duration::from_secs(if language.counting { 1 } else { 60 });
        let checker = || Checker::new().max_depth(4).timeout(timeout);
        let problem = Problem::new(
            all,
            &format!("({}) & ({})", formula(&mut rng, 2, language), formula(&mut rng, 2, language)),
        );
        let verdicts =
            [checker().sat(&problem.formula).unwrap().verdict, find(checker(), &problem).verdict];
        assert!(
            verdicts[0] == verdicts[1] || language.counting && verdicts.contains(&Verdict::Unknown),
            "{problem}"
        );
    }
}

#[test]
fn sat_copes_with_hundreds_of_propositions() {
    let sat = |each: fn(usize) -> String, rest: &str| {
        let all: Vec<_> = (0..200).map(each).collect();
        Checker::new()
            .sat(&Formula::parse(&format!("{} & {rest}", all.join(" & "))).unwrap())
            .unwrap()
            .verdict
    };
    assert_eq!(sat(|it| format!("G (p{it} <-> !q{it})"), "F p7"), Verdict::Found);
    assert_eq!(sat(|it| format!("G (p{it} -> p{})", it + 1), "F p0 & G !p200"), Verdict::None);
    assert_eq!(sat(|it| format!("G F p{it}"), "true"), Verdict::Found);
    assert!(matches!(
        Checker::new().sat(&Formula::parse("G x > 0").unwrap()),
        Err(CheckError::Name(_))
    ));
}

#[test]
fn a_conjunction_of_ten_thousand_terms_is_ordinary() {
    let system = System::from_dot(r#"digraph { 0 -> 0 [updates="x+=1"] }"#).unwrap();
    let all: Vec<_> = (0..10_000).map(|it| format!("x != -1{it}")).collect();
    let outcome = Checker::new()
        .batch(system)
        .verify(&Formula::parse(&format!("G ({})", all.join(" & "))).unwrap());
    assert_eq!(outcome.unwrap().verdict, Verdict::Holds);
}

#[test]
fn the_look_for_dead_ends_ends_however_large_the_guards_are() {
    let guard: String = (1..=15).map(|it| format!("x != -{it},")).collect();
    let dot = format!(r#"digraph {{ 0 -> 0 [updates="x+=1", guards="{guard}"] }}"#);
    assert_eq!(Checker::new().batch(System::from_dot(&dot).unwrap()).warnings(), []);
}

#[test]
fn counters_that_are_set_from_one_another_need_not_be_modes() {
    let text = "module m x : int init 1; y : int init 1; c : int; d : int; [] x = 7 -> true;
        [] x >= 1 & y >= 1 -> (x'=1000000*y) & (y'=1000000*x) & (c'=c+1) & (d'=d+x); endmodule";
    let system = flatmc_checker::model::Format::Prism.read(text).unwrap().system;
    let outcome = Checker::new().batch(system).verify(&"G d >= c".parse().unwrap());
    assert_eq!(outcome.unwrap().verdict, Verdict::Holds);
}

#[test]
fn a_deep_dead_end_is_found() {
    let dot =
        r#"digraph { 0 -> 0 [updates="n+=1", guards="n <= 5000"]; 0 -> 0 [when="n < 5000"] }"#;
    let checker = Checker::new();
    let batch = checker.batch(System::from_dot(dot).unwrap());
    assert_eq!(batch.warnings(), []);
    // The search is short, so a busy machine may need a second try.
    let warning = (0..20).find_map(|_| batch.deep_dead_end()).unwrap();
    assert_eq!(warning.cause(), &Oddity::Blocked { state: "0".into(), values: "n = 5000".into() });
}

#[test]
fn vacuity_and_typos_are_never_silent() {
    let checker = Checker::new();
    let batch = |guard| {
        checker.batch(
            System::from_dot(&format!(
                r#"digraph {{ 0 -> 0 [updates="x+=1", guards="{guard}"] }}"#
            ))
            .unwrap(),
        )
    };
    for (guard, vacuity) in
        [("x < 5", Vacuity::NoRun), ("x < 5000000000", Vacuity::NoRun), ("x > 0", Vacuity::HasRun)]
    {
        let outcome = batch(guard).verify(&Formula::parse("G x >= 0").unwrap()).unwrap();
        assert!(
            matches!(outcome.evidence, Evidence::Proof(proof) if proof.vacuity == vacuity),
            "{guard}"
        );
    }
    assert_eq!(
        batch("x < 5").warnings()[0].cause(),
        &Oddity::Blocked { state: "0".into(), values: "x = 4".into() }
    );
    assert!(matches!(
        batch("x > 0").verify(&Formula::parse("G y >= 0").unwrap()),
        Err(CheckError::Name(_))
    ));
}

#[test]
fn a_witness_has_no_needless_step_or_repeat() {
    let dot = r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 1 -> 2 -> 0; 0 -> 3; 3 -> 3 [updates="x-=1"];
                           3 -> 4 [guards="x=0"]; 4 -> 4; 1 [props=r]; 3 [props=p]; 4 [props=q] }"#;
    let outcome =
        find(Checker::new().engine(Engine::Flat).depth(14), &Problem::new(dot, "F[p > 1000] q"));
    let Evidence::Witness(witness) = outcome.evidence else { panic!() };
    assert_eq!((witness.run().written_steps(), witness.run().prefix_length()), (5, 2002.into()));
}
