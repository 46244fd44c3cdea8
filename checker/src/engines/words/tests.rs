use std::sync::Arc;

use cltl_syntax::{Formula, Literal, NormalForm};
use flatmc_backends::{Cancel, built_in};
use flatmc_testkit::{Language, Rng, formula, seeds};

use super::certificate::{Check, Doubt, Lemma};
use super::search::{Finding, Search};
use super::solver::Solver;
use super::tableau::Tableau;
use crate::budget::Budget;
use crate::{Checker, Evidence, Method, Verdict};

fn parsed(text: &str) -> Formula {
    Formula::parse(text).unwrap()
}

fn alone(engine: &str) -> Checker {
    Checker::new().engines([engine]).unwrap().jobs(1)
}

fn budget() -> Budget {
    Budget::new(Cancel::new(), usize::MAX)
}

fn tableau(formula: &NormalForm) -> Arc<Tableau> {
    Tableau::new(formula, &budget()).unwrap().into()
}

fn check(tableau: &Arc<Tableau>, lemmas: &[Lemma]) -> Result<(), Doubt> {
    let solver = Solver::new(tableau.gates.len(), Vec::new());
    Check::new(tableau, &lemmas.into(), Box::new(solver)).resume(&Cancel::new())
}

fn all(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().map(|it| format!("({it})")).collect::<Vec<_>>().join(" & ")
}

/// Rules for steps and a few eventualities, which take induction to refute.
fn specification(rng: &mut Rng) -> String {
    let rule = |_| {
        let [a, b, c] = [(); 3].map(|()| format!("{}p{}", ["", "!"][rng.usize(..2)], rng.u8(..4)));
        match rng.u8(..11) {
            0 => a,
            1 => format!("G F ({a} & {b})"),
            2 => format!("G ({a} -> F {b})"),
            3 => format!("G ({a} -> {b} U {c})"),
            4 => format!("F G ({a} | X {b})"),
            5 => format!("G ({a} -> X X {b})"),
            6 => format!("({a} -> {b} U G {c})"),
            7 => format!("G ({a} -> F G {b})"),
            _ => format!("G ({a} & {b} -> X {c})"),
        }
    };
    all((0..9).map(rule))
}

#[test]
fn it_agrees_with_exploration() {
    let (words, explore) = (alone("words"), alone("explore"));
    let (mut found, mut inductions) = (0, 0);
    for mut rng in seeds(400) {
        let text = match rng.bool() {
            true => specification(&mut rng),
            false => all((0..3).map(|_| formula(&mut rng, 3, Language::PLAIN))),
        };
        let formula = parsed(&text);
        let expected = explore.sat(&formula).unwrap().verdict;
        assert_eq!(words.sat(&formula).unwrap().verdict, expected, "{text}");

        // Once more without rewriting, which leaves little of many a random formula.
        let tableau = tableau(&formula.normal_form());
        match Search::new(&tableau, budget()).resume(&Cancel::new()).unwrap() {
            Finding::Word(_) => {
                assert_eq!(expected, Verdict::Found, "{text}");
                found += 1;
            }
            Finding::NoWord(lemmas) => {
                assert_eq!(expected, Verdict::None, "{text}");
                check(&tableau, &lemmas).unwrap();
                inductions += usize::from(lemmas.iter().any(|it| it.until.is_some()));
            }
        }
    }
    assert!(found > 0 && inductions > 0, "{found} words, {inductions} proofs by induction");
}

#[test]
fn the_check_accepts_no_lemmas_for_a_satisfiable_formula() {
    let normal = parsed("!p & F p & G (p -> X !p)").normal_form();
    let (tableau, root) = (tableau(&normal), normal.root());
    let is_eventuality = |it: &Literal| normal.nodes()[root.node()].operands().contains(it);
    let conjuncts = (0..normal.nodes().len()).map(Literal::positive).filter(is_eventuality);
    let [until] = conjuncts.collect::<Vec<_>>()[..] else { panic!("`F p` is the one") };
    let lemma = |until, set: &[Literal]| Lemma { until, sets: vec![set.to_vec()] };
    for lemmas in [
        vec![],
        vec![lemma(None, &[root])],
        vec![lemma(Some(until), &[root])],
        vec![lemma(Some(until), &[until, root]), lemma(None, &[root])],
        vec![lemma(Some(until), &[until]), lemma(None, &[root])],
    ] {
        assert!(matches!(check(&tableau, &lemmas), Err(Doubt::Wrong)), "{lemmas:?}");
    }
}

/// A token passes through `length` places and then stays in the last.
fn relay(length: usize) -> String {
    let passes = (0..length).map(|it| format!("G (t{it} -> X t{})", it + 1));
    format!("t0 & {} & G (t{length} -> X t{length})", all(passes))
}

#[test]
fn large_formulas_are_decided() {
    let cycle = all((0..300).map(|it| format!("F G (a{it} <-> a{})", it + 1)));
    let promises =
        all((0..25).map(|it| format!("r{it} & G (r{it} -> F G (a{it} <-> a{}))", it + 1)));
    let turns = all((0..40).map(|it| format!("G F a{it} & G (a{it} -> !a{})", it + 1)));
    for (text, verdict) in [
        (format!("{cycle} & F G (a300 <-> !a0)"), Verdict::None),
        (format!("{cycle} & G F a0 & G F !a300"), Verdict::Found),
        (format!("{promises} & F G (a25 <-> !a0)"), Verdict::None),
        (format!("{turns} & {} & G F !t30", relay(30)), Verdict::None),
        (format!("{turns} & {} & G F !t29", relay(30)), Verdict::Found),
    ] {
        assert_eq!(alone("words").sat(&parsed(&text)).unwrap().verdict, verdict, "{text}");
    }
}

#[test]
fn a_search_goes_on_after_a_pause() {
    let tableau = tableau(&parsed(&format!("{} & G F !t20", relay(20))).normal_form());
    let (mut search, fired) = (Search::new(&tableau, budget()), Cancel::new());
    fired.cancel();
    // A token that has fired is only seen every so often, so each try gets a little further.
    (0..20).for_each(|_| assert!(search.resume(&fired).is_err()));
    let Ok(Finding::NoWord(lemmas)) = search.resume(&Cancel::new()) else { panic!("no proof") };
    check(&tableau, &lemmas).unwrap();
}

#[test]
fn counted_untils_give_no_wrong_verdict() {
    for (text, verdict) in [
        ("G F (F[p >= 2] q) & G (F[p >= 2] q -> r) & F G !r", Verdict::None),
        ("F[p >= 2] q & G !p", Verdict::Unknown),
        ("G F r & (r | F[p >= 2] q) & r", Verdict::Found),
    ] {
        assert_eq!(alone("words").sat(&parsed(text)).unwrap().verdict, verdict, "{text}");
    }
}

#[test]
fn a_proof_names_its_solvers_and_is_confirmed_on_demand() {
    let formula = parsed(&format!("{} & G F !t3", relay(3)));
    let solvers = |checker: Checker| match checker.sat(&formula).unwrap().evidence {
        Evidence::Proof(proof) => {
            assert!(matches!(proof.method, Method::Tableau { .. }));
            Some(proof.solvers)
        }
        _ => None,
    };
    assert_eq!(solvers(alone("words")), Some(vec!["batsat".to_owned()]));
    assert_eq!(solvers(alone("words").confirm(true).backends([])), None);
    for backend in built_in() {
        let both = vec!["batsat".to_owned(), backend.name()];
        assert_eq!(solvers(alone("words").confirm(true).backends([backend])), Some(both));
    }
}
