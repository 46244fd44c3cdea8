//! The promise of the manual: on a finite model, a counting question gets its answer.

use std::time::Duration;

use flatmc_checker::syntax::Template;
use flatmc_checker::{Checker, Evidence, Reason, System, Verdict};
use flatmc_testkit::{Problem, Rng, seeds};

/// Far more than any of these problems takes. It only ends the test if the promise is broken.
const AMPLE: Duration = Duration::from_secs(120);

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn checker(engines: &[&str]) -> Checker {
    Checker::new().engines(engines).unwrap().allow_unknown(true).timeout(AMPLE)
}

/// Whether there is a witness. Anything but a verdict fails the test.
fn has_witness(checker: &Checker, problem: &Problem) -> bool {
    match checker.batch(problem.system.clone()).find(&problem.formula).unwrap().evidence {
        Evidence::Undecided(undecided) => panic!("{}\n{problem}", undecided.reason),
        evidence => matches!(evidence, Evidence::Witness(_)),
    }
}

/// A few states and a bounded counter, perhaps with a parameter of a finite range.
fn finite_model(rng: &mut Rng) -> String {
    let states = rng.usize(1..=4);
    let start = pick(rng, &[r#"updates="n:=2""#, r#"updates="n:=?", guards="n>=1, n<=3""#]);
    let mut lines = vec![format!("__start -> 0 [{start}]")];
    let mut ends: Vec<_> = (0..states).map(|state| (state, (state + 1) % states)).collect();
    ends.extend((0..rng.usize(1..=3)).map(|_| (rng.usize(..states), rng.usize(..states))));
    for (source, target) in ends {
        let props = pick(rng, &["", "p", "p", "q", "q", "r", "p,r", "q,r"]);
        let counting = [r#"when="x<n", updates="x+=1""#, r#"when="x>0", updates="x-=1""#];
        let action =
            pick(rng, &["", "", r#"when="x=n", updates="x:=0""#, counting[0], counting[1]]);
        lines.push(format!("{source} -> {target} [props=\"{props}\" {action}]"));
    }
    format!("digraph {{ {} }}", lines.join("; "))
}

/// A formula whose counts take few values, and the same in plain LTL, with each count written out.
fn small_counts(rng: &mut Rng, depth: usize) -> [String; 2] {
    if depth == 0 {
        return [pick(rng, &["p", "q", "r", "!p", "!r", "true", "(x = 1)"]); 2].map(String::from);
    }
    let operand = |rng: &mut Rng| {
        let depth = if rng.bool() { depth - 1 } else { 0 };
        small_counts(rng, depth)
    };
    let ([a, plain_a], [b, plain_b]) = (operand(rng), operand(rng));
    if rng.u8(..5) < 2 {
        let shape =
            pick(rng, &["(G (A -> B))", "(A & G F B)", "(A <-> B)", "(!A & X B)", "(F G A | B)"]);
        let fill = |a: &str, b: &str| shape.replace('A', "@").replace('B', b).replace('@', a);
        return [fill(&a, &b), fill(&plain_a, &plain_b)];
    }
    let ([counted, plain_counted], bound, at_least) = (operand(rng), rng.usize(1..=2), rng.bool());
    // The scope waits for the next counted position, and from there on needs one less.
    let (mut plain, ends_early, rounds) = match at_least {
        true => (format!("({plain_a} U {plain_b})"), "false", bound),
        false => ("false".to_owned(), &plain_b[..], bound + 1),
    };
    for _ in 0..rounds {
        plain = format!(
            "(({plain_a} & !{plain_counted}) U ({ends_early} | ({plain_a} & {plain_counted} & X {plain})))"
        );
    }
    [format!("({a} U[({counted}) {} {bound}] {b})", if at_least { ">=" } else { "<=" }), plain]
}

#[test]
fn counts_with_few_values_are_decided_as_plain_ltl_decides_them() {
    let (explicit, oracle) = (checker(&["explore"]), checker(&["explore"]).reductions(false));
    let (all, mut verdicts) = (checker(&["auto"]), [0, 0]);
    for (turn, mut rng) in seeds(400).enumerate() {
        let model = finite_model(&mut rng);
        let context =
            pick(&mut rng, &["#", "G #", "G (p -> #)", "G F #", "F G !#", "G F r & G !#"]);
        let [counting, plain] =
            small_counts(&mut rng, 2).map(|it| Problem::new(&model, &context.replace('#', &it)));
        let expected = has_witness(&oracle, &plain);
        assert_eq!(
            has_witness(if turn % 4 == 0 { &all } else { &explicit }, &counting),
            expected,
            "{counting}"
        );
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn one_counted_until_is_decided_whatever_its_constant() {
    let (paths, mut verdicts) = (checker(&["balance"]).reductions(false), [0, 0]);
    // It may not end on a count that drifts, but where it does, it is exact.
    let explicit = checker(&["explore"]).timeout(Duration::from_millis(30));
    for mut rng in seeds(500) {
        let until = format!(
            "({} U[{} {} {}] {})",
            pick(&mut rng, &["true", "true", "!r", "!q"]),
            pick(&mut rng, &["p", "true", "p - q", "p - q", "2p - 3q", "3p - q - r"]),
            pick(&mut rng, &[">=", "<="]),
            rng.i64(-4..=4) * [1, 1, 1_000_000_007][rng.usize(..3)],
            pick(&mut rng, &["true", "r", "q", "X r", "x = 1"]),
        );
        let contexts =
            ["G #", "G (p -> #)", "G (q -> #) & G F q", "F G #", "G F r & G (r -> !#)", "G F #"];
        let formula = pick(&mut rng, &contexts).replace('#', &until);
        let problem = Problem::new(&finite_model(&mut rng), &formula);
        if problem.formula.normal_form().counts() {
            // The evaluator has accepted each witness, so only a proof needs a second opinion.
            let is_found = has_witness(&paths, &problem);
            let second = (!is_found)
                .then(|| explicit.batch(problem.system.clone()).find(&problem.formula).unwrap());
            assert!(second.is_none_or(|it| it.verdict != Verdict::Found), "{problem}");
            verdicts[usize::from(is_found)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn no_reduction_loses_a_witness() {
    let (reducing, plain) =
        (checker(&["explore", "walk"]), checker(&["explore"]).reductions(false));
    for mut rng in seeds(300) {
        let rule = |rng: &mut Rng| {
            let (from, to) = (rng.usize(..4), rng.usize(1..4));
            let to = (from + to) % 4;
            format!("c{from} >= 1 -> c{from}' = c{from} - 1, c{to}' = c{to} + 1;")
        };
        let rules: String = (0..rng.usize(2..6)).map(|_| rule(&mut rng)).collect();
        let text = format!(
            "vars c0 c1 c2 c3 rules {rules} init c0 = 2, c1 = 1, c2 = 0, c3 = 0 target c3 >= 1"
        );
        let system = flatmc_checker::model::Format::Spec.read(&text).unwrap().system;
        // The normal form drops the second conjunct, but the evaluator has to judge it.
        let needless = pick(
            &mut rng,
            &["true", "(X rule1 | X !rule1)", "(rule0 | !rule0)", "(F c1 > 0 | !F c1 > 0)"],
        );
        let formula =
            format!("F (c{} >= {} & {needless})", rng.usize(..4), rng.usize(1..4)).parse().unwrap();
        let [with, without] =
            [&reducing, &plain].map(|it| it.batch(system.clone()).find(&formula).unwrap().verdict);
        assert!(
            with == without && with != Verdict::Unknown,
            "{with} and {without}: {formula}\n{text}"
        );
    }
    for mut rng in seeds(300) {
        let problem = Problem::new(&finite_model(&mut rng), &small_counts(&mut rng, 2)[0]);
        assert_eq!(has_witness(&reducing, &problem), has_witness(&plain, &problem), "{problem}");
    }
}

#[test]
fn bound_answers_wherever_verify_could() {
    let two = r#"digraph { 0 [props=p]; 1 [props=q]; 0 -> 0; 0 -> 1; 1 -> 0; 1 -> 1 }"#;
    let ring = r#"digraph { 0 [props=p]; 1 [props=q]; 0 -> 1 -> 0 }"#;
    let counter = r#"digraph { 0 -> 0 [updates="x+=1"] }"#;
    let batches = r#"digraph { 0 -> 0 [updates="x+=1", guards="x<=1000"]; 0 -> 0 [when="x=1000", updates="x:=0, y+=1"] }"#;
    let slow =
        r#"digraph { 0 -> 0 [when="x<700", updates="x+=1"]; 0 -> 0 [when="x=700", props=p] }"#;
    for (model, template, verdict, value) in [
        (counter, "F x >= ?", Verdict::Holds, None),
        (ring, "F[p >= ?] q", Verdict::Holds, None),
        (ring, "!G[p >= ?] !q", Verdict::Holds, None),
        (two, "G (p -> F[0..?] G[0..2] q)", Verdict::Unbounded, None),
        (batches, "G y <= ?", Verdict::Unbounded, None),
        (slow, "G[true < ?] !p", Verdict::Bounded, Some(700)),
        (slow, "F[0..?] p", Verdict::Bounded, Some(700)),
    ] {
        let (checker, system) = (checker(&["auto"]), System::from_dot(model).unwrap());
        let bound = checker.batch(system).bound(&Template::parse(template).unwrap()).unwrap();
        assert_eq!((bound.verdict, bound.holds_at), (verdict, value.map(Into::into)), "{template}");
    }
}

#[test]
fn the_parameter_for_all_values_keeps_its_meaning_beside_a_label() {
    let text = "module m x : [0..9]; [] x < 9 -> (x'=x+1); endmodule label \"high\" = x > 6;";
    let system = flatmc_checker::model::Format::Prism.read(text).unwrap().system;
    let template = Template::parse("G (high -> x >= ?)").unwrap();
    assert_eq!(checker(&["auto"]).batch(system).bound(&template).unwrap().holds_at, Some(7.into()));
}

#[test]
fn unknown_names_its_cause() {
    let reason = |checker: Checker, formula: &str| {
        let dot = r#"digraph { 0 -> 0 [when="x<3000", updates="x+=1", props=a]; 0 -> 0 [when="y<3000", updates="y+=1"]; 0 -> 0 }"#;
        let Problem { system, formula, .. } = Problem::new(dot, formula);
        match checker.batch(system).verify(&formula).unwrap().evidence {
            Evidence::Undecided(undecided) => undecided.reason,
            decided => panic!("{decided:?}"),
        }
    };
    assert_eq!(
        reason(checker(&["explore"]).memory(1 << 20), "G F x + y >= 0 & G (x = 3000 -> X !a)"),
        Reason::Memory
    );
    assert_eq!(reason(checker(&["balance"]).memory(1 << 20), "G[a > 3000] false"), Reason::Memory);
    assert_eq!(reason(checker(&["words"]), "G x >= 0"), Reason::Inapplicable);
}
