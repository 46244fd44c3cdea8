//! The tightest value of a `?`.
#![cfg(feature = "z3")]

use std::time::Duration;

use flatmc_checker::model::{Pump, Trace};
use flatmc_checker::syntax::{Int, Template};
use flatmc_checker::{Bound, Checker, System, Verdict};
use flatmc_testkit::{Problem, schemas, seeds};

fn bound(dot: &str, template: &str) -> Bound {
    Checker::new()
        .batch(System::from_dot(dot).unwrap())
        .bound(&Template::parse(template).unwrap())
        .unwrap()
}

fn buffer(capacity: &Int) -> String {
    format!(
        r#"digraph {{ 0 -> 0 [props=put, updates="x+=1", guards="x <= {capacity}"]
                     0 -> 0 [props=get, updates="x-=1", guards="x >= 0"] }}"#
    )
}

#[test]
fn a_bound_has_a_proof_at_it_and_a_witness_next_to_it() {
    for capacity in [Int::from(3), Int::from(10).pow(30)] {
        for (template, expected, next) in [
            ("G x <= ?", capacity.clone(), -1),
            ("G 2x < ?", 2 * &capacity + 1, -1),
            ("G[put - get > ?] false", capacity.clone(), -1),
            ("G G[3get - 3put >= ?] false", 3 * &capacity + 1, -1),
            ("G -x >= ?", -&capacity, 1),
        ] {
            let found = bound(&buffer(&capacity), template);
            assert_eq!(found.verdict, Verdict::Bounded, "{template}");
            assert_eq!(
                (found.holds_at, found.fails_at),
                (Some(expected.clone()), Some(&expected + next))
            );
            let at_next = Template::parse(template).unwrap().instantiate(&(expected + next));
            assert_eq!(found.witness.unwrap().trace().truth(&at_next), Some(false));
            assert!(found.proof.is_some());
        }
    }
}

#[test]
fn there_may_be_no_bound_or_no_need_for_one() {
    let model = buffer(&3.into());
    assert_eq!(bound(&model, "G (x > 3 -> x <= ?)").verdict, Verdict::Holds);
    assert_eq!(bound(&model, "G[put > ?] false").pump, Some(Pump::default()));

    let batch = r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 1 -> 1 [updates="x-=1", guards="x >= 0"]
                             1 -> 2 [when="x = 0"]; 2 -> 2; 1 [props=draining] }"#;
    let found = bound(batch, "G[draining > ?] false");
    assert_eq!(found.verdict, Verdict::Unbounded);
    assert_eq!(found.pump.unwrap().rounds.len(), 2, "both loops grow together");

    let open = r#"digraph { __start -> 0 [updates="n:=?", guards="n >= 0"]; 0 -> 0 }"#;
    assert_eq!(bound(open, "G n <= ?").pump.unwrap().parameters.len(), 1);
}

#[test]
fn a_pump_that_a_huge_guard_stops_beats_nothing() {
    let system = System::from_dot(&buffer(&Int::from(10).pow(400))).unwrap();
    let template = Template::parse("G x <= ?").unwrap();
    let found = Checker::new().batch(system).bound(&template).unwrap();
    assert_eq!((found.verdict, found.holds_at), (Verdict::Bounded, Some(Int::from(10).pow(400))));
}

#[test]
fn bounds_agree_with_brute_force_and_with_verify() {
    let checker = Checker::new().allow_unknown(true).timeout(Duration::from_millis(300));
    let mut seen = Vec::new();
    for mut rng in seeds(60) {
        let problem = Problem::of_any_family(&mut rng);
        let templates = [
            "G x + c0 <= ?",
            "G y - c1 >= ?",
            "G[p - q > ?] false",
            "G (p -> F[true <= ?] q)",
            "G !(!q U[p > ?] true)",
        ];
        let text = templates[rng.usize(..templates.len())];
        let (template, batch) =
            (Template::parse(text).unwrap(), checker.batch(problem.system.clone()));
        let found =
            batch.bound(&template).unwrap_or_else(|error| panic!("{error}: {text}\n{problem}"));
        let far = |steps: i32| template.weakens().at(&steps.into());
        if let Some(value) = found.holds_at.or((found.verdict == Verdict::Holds).then(|| far(-50)))
        {
            let formula = template.instantiate(&value);
            let holds = |run| Trace::new(&problem.system, run).unwrap().satisfies(&formula);
            assert!(schemas(&problem.system, 3, &[2, 7]).iter().all(holds), "{text}\n{problem}");
        }
        if found.verdict == Verdict::Unbounded {
            let outcome = batch.verify(&template.instantiate(&far(1000))).unwrap();
            assert_ne!(outcome.verdict, Verdict::Holds, "{text}\n{problem}");
            // Far beyond the one number at which the pump was checked.
            let (n, run) = (Int::from(3).pow(60_000), found.witness.as_ref().unwrap().run());
            let pumped = found.pump.as_ref().unwrap().applied(run, &(2 * &n)).unwrap();
            let formula = template.instantiate(&template.weakens().at(&n));
            let truth = Trace::new(&problem.system, &pumped).unwrap().truth(&formula);
            assert_eq!(truth, Some(false), "{text}\n{problem}");
        }
        seen.push(found.verdict);
    }
    assert!(
        [Verdict::Bounded, Verdict::Unbounded, Verdict::Holds].iter().all(|it| seen.contains(it))
    );
}
