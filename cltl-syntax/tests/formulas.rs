//! Reading and printing formulas.

use cltl_syntax::{Formula, Mention, SyntaxCause, limits};
use flatmc_testkit::{Language, formula, seeds};

fn parse(text: &str) -> Formula {
    Formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn printing_round_trips() {
    for mut rng in seeds(3000) {
        let original = parse(&formula(&mut rng, 4, Language::FULL));
        let printed = original.to_string();
        assert_eq!(parse(&printed).to_string(), printed);
        assert_eq!(parse(&printed), original, "{printed}");
    }
}

#[test]
fn awkward_names_round_trip() {
    for text in [
        r#""U" U "F""#,
        r#""a\"b" & "a\\" & "\*" & "x*y*""#,
        "\"Gp\" | größe | 状態",
        "0*x1 + 2*_000 > 0",
        r#"F[2"1st" >= 1] "a b" >= 2"#,
        "\"\"",
    ] {
        assert_eq!(parse(&parse(text).to_string()), parse(text), "{text}");
    }
}

#[test]
fn spellings_and_precedence() {
    for (text, meaning) in [
        ("a | b & c -> d <-> e", "((a | (b & c)) -> d) <-> e"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a U b R c & d", "(a U (b R c)) & d"),
        ("!a U X b", "(!a) U (X b)"),
        ("~a && []<>b || c WU d", "!a & G F b | c W d"),
        ("GFp & XXXp & Ffin", "G F p & X X X p & F fin"),
        ("G x >= 0", "G (x >= 0)"),
        ("2*x == y + 1", "2x - y = 1"),
        ("¬a ∧ b ∨ c → x ≤ −1", "!a & b | c -> x <= -1"),
        ("a U[2/3] b", "F[3a - 2true >= 0] b"),
        ("F[p - !p >= 0]\n q", "F[(p) - (!p) >= 0] q"),
    ] {
        assert_eq!(parse(text).to_string(), parse(meaning).to_string(), "{text}");
    }
}

#[test]
fn capitals_that_are_no_operators_stay_names() {
    for name in ["FIN", "iF", "X1", "G_a"] {
        let formula = parse(name);
        assert!(
            matches!(formula.mentions(), [(Mention::Proposition(it), _)] if it.name() == Some(name))
        );
    }
}

#[test]
fn patterns_match_any_text_at_a_star() {
    for (pattern, name, matches) in [
        ("Hello*", "Hello & Done", true),
        ("*a*b", "ab", true),
        ("ab*ba", "aba", false),
        ("a\\*", "ab", false),
        ("a\\*", "a*", true),
    ] {
        let formula = parse(&format!("\"{pattern}\""));
        assert!(
            matches!(formula.mentions(), [(Mention::Proposition(it), _)] if it.matches(name) == matches),
            "{pattern}"
        );
    }
}

#[test]
fn equal_subformulas_are_shared() {
    assert_eq!(parse("(F p U F p) & X (F p U F p)").nodes().len(), 5);
    let nested = (0..200).fold("p".to_owned(), |inner, level| format!("(q{level} <-> {inner})"));
    assert!(parse(&nested).normal_form().nodes().len() < 1000);
}

#[test]
fn errors_point_at_their_place() {
    for (text, place, words) in [
        ("G (p -> )", ")", "expected a formula"),
        ("F[p = 3] q", "[p = 3]", "two bounds"),
        ("p U[3/2] q", "3/2", "frequency"),
        ("p & \"q", "\"", "never closed"),
        ("x * y > 1", "y", "a number"),
        ("p $ q", "$", "unexpected character"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(&text[error.span().unwrap()], place, "{text}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn large_formulas_work_up_to_the_limits_and_are_refused_beyond() {
    let terms: Vec<_> = (0..100_000).map(|it| format!("p{it}")).collect();
    assert_eq!(parse(&terms.join(" & ")).normal_form().nodes().len(), 100_002);
    for (open, close) in [("(", ")"), ("X ", ""), ("p U ", ""), ("p -> ", "")] {
        let nested = |levels| format!("{}q{}", open.repeat(levels), close.repeat(levels));
        let deepest = parse(&nested(limits::NESTING));
        assert_eq!(parse(&deepest.to_string()), deepest);
        assert_eq!(
            Formula::parse(&nested(limits::NESTING + 1)).unwrap_err().cause(),
            &SyntaxCause::TooDeep
        );
    }
    let number = |digits| Formula::parse(&format!("x < {}", "9".repeat(digits)));
    assert!(number(limits::DIGITS).is_ok());
    assert_eq!(number(limits::DIGITS + 1).unwrap_err().cause(), &SyntaxCause::TooManyDigits);
}

#[test]
fn enabledness_is_a_proposition_about_one_name() {
    use cltl_syntax::{Formula, Node, Pattern};
    let proposition = |text: &str| match Formula::parse(text).unwrap().nodes() {
        [Node::Proposition(pattern)] => pattern.clone(),
        other => panic!("{text} is {other:?}"),
    };
    let fire = proposition("enabled ( Fire )");
    assert!(fire.is_enabledness() && fire.name() == Some("Fire"));
    assert_eq!(proposition(&fire.to_string()), fire);
    assert!(proposition("enabled(\"t*\")").matches("t12"));
    assert_eq!(proposition("enabled"), Pattern::named("enabled"));
    assert_ne!(proposition("enabled(t)"), Pattern::named("t"));
    assert!(Formula::parse("enabled(a | b)").is_err());
}
