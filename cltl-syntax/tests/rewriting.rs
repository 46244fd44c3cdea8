//! Rewriting keeps the meaning of a formula, and does what it is for.

use cltl_syntax::{Constraint, Core, Formula, Int, Literal, NormalForm};
use flatmc_testkit::{Language, Rng, Word, formula, run, seeds, system};

fn normal(text: &str) -> NormalForm {
    Formula::parse(text).unwrap_or_else(|error| panic!("{error}: {text}")).normal_form()
}

fn inequality<T>(constraint: &Constraint<T>, name: impl Fn(&T) -> String) -> String {
    let term = |(factor, it): &(Int, T)| format!("{factor:+}{}", name(it));
    format!("{} >= {}", constraint.terms.iter().map(term).collect::<String>(), constraint.bound)
}

/// The operands of a conjunction are sorted, so the text does not depend on the order of nodes.
fn text(formula: &NormalForm, literal: Literal) -> String {
    let of = |it: &Literal| text(formula, *it);
    let positive = match &formula.nodes()[literal.node()] {
        Core::True => "true".to_owned(),
        Core::Proposition(pattern) => pattern.text(),
        Core::Constraint(constraint) => inequality(constraint, String::clone),
        Core::And(operands) => {
            let mut operands: Vec<_> = operands.iter().map(of).collect();
            operands.sort();
            operands.join(" & ")
        }
        Core::Next(operand) => format!("X {}", of(operand)),
        Core::Until { hold, counting, goal } => {
            let counting = counting.as_ref().map(|it| format!("[{}]", inequality(it, of)));
            format!("{} U{} {}", of(hold), counting.unwrap_or_default(), of(goal))
        }
    };
    if literal.is_negated() { format!("(!({positive}))") } else { format!("({positive})") }
}

fn written(formula: &NormalForm) -> String {
    text(formula, formula.root())
}

#[test]
fn each_rule_applies() {
    for (before, after) in [
        ("F G a & F G b & c", "F G (a & b) & c"),
        ("G F a | G F b", "G F (a | b)"),
        ("G a & G b", "G (a & b)"),
        ("a U b | a U c", "a U (b | c)"),
        ("(a U c) & (b U c)", "(a & b) U c"),
        ("X a & X !b", "X (a & !b)"),
        ("X a U X b", "X (a U b)"),
        ("G X a", "X G a"),
        ("X G F X a", "G F a"),
        ("F G F a", "G F a"),
        ("a U (F b | F c)", "F (b | c)"),
        ("F (a U b)", "F b"),
        ("!a U a", "F a"),
        ("(a U b) U b", "a U b"),
        ("(a & b) U (a U c)", "a U c"),
        ("F (a & G F b)", "F a & G F b"),
        ("G a & F a", "G a"),
        ("G a & X !a", "false"),
        ("(a U b) -> F b", "true"),
        ("F[a >= 2] (G b & G c)", "F[a >= 2] G (b & c)"),
    ] {
        assert_eq!(written(&normal(before).rewritten()), written(&normal(after)), "{before}");
    }
}

#[test]
fn counted_untils_are_left_alone() {
    for text in ["F[a >= 2] b | F[a >= 2] c", "F[a >= 2] F b", "G[a <= 2] X b", "F F[-a >= -1] b"] {
        assert_eq!(written(&normal(text).rewritten()), written(&normal(text)));
    }
}

#[test]
fn long_and_deep_formulas_are_rewritten() {
    let conjuncts: Vec<_> = (0..5000).map(|it| format!("F G a{it} & b{it}")).collect();
    let rewritten = normal(&conjuncts.join(" & ")).rewritten();
    assert_eq!(rewritten.nodes().iter().filter(|it| matches!(it, Core::Until { .. })).count(), 2);

    let deep = normal(&format!("{0} a & {0} b", "X ".repeat(5000)));
    assert!(deep.rewritten().nodes().len() <= deep.nodes().len());
}

/// The rules need operands that are alike, so each operator takes its own from those made before.
fn formula_with_repeats(rng: &mut Rng, language: Language) -> String {
    let mut parts = vec!["p".to_owned(), "q".to_owned(), formula(rng, 1, language)];
    for _ in 0..rng.usize(2..8) {
        let mut part = || {
            let prefixes = ["", "", "", "", "!", "X", "F", "G", "G F", "F G"];
            let index = rng.usize(..parts.len()).max(rng.usize(..parts.len()));
            format!("({} ({}))", prefixes[rng.usize(..prefixes.len())], parts[index])
        };
        let (a, b) = (part(), part());
        parts.push(format!("{a} {} {b}", ["&", "&", "|", "|", "U", "R"][rng.usize(..6)]));
    }
    parts.swap_remove(parts.len() - 1)
}

#[test]
fn rewriting_keeps_the_truth_at_every_position() {
    let (mut cases, mut changed) = (0, 0);
    for mut rng in seeds(1000) {
        let language = if rng.u8(..4) == 0 { Language::FULL } else { Language::PLAIN };
        let before = match rng.bool() {
            true => formula(&mut rng, 4, language),
            false => formula_with_repeats(&mut rng, language),
        };
        let after = written(&normal(&before).rewritten());
        cases += 1;
        changed += usize::from(after != written(&normal(&before)));
        let same = format!("G (({before}) <-> {after})");
        for _ in 0..4 {
            let problem = flatmc_testkit::Problem::new(&system(&mut rng, language), &same);
            let Some(run) = run(&mut rng, &problem.system, 3) else { continue };
            let word = Word::unroll(&problem.system, &run, &problem.formula);
            assert!(word.is_none_or(|it| it.satisfies()), "{problem}\n{run:?}");
        }
    }
    assert!(3 * changed > cases, "only {changed} of {cases} were changed");
}
