//! The notations of Spot, SPIN and SMV, and the names that they must leave alone.

use cltl_syntax::{Ambiguity, Formula, Grouping, Node, SyntaxCause, limits, parse_updates};
use flatmc_testkit::seeds;

fn parse(text: &str) -> Formula {
    Formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn assert_read_as(cases: &[(&str, &str)]) {
    for (text, meaning) in cases {
        let resolved = parse(text).resolve(|_| false);
        assert_eq!(resolved.to_string(), parse(meaning).to_string(), "{text}");
    }
}

#[test]
fn further_operators_are_read_as_the_basic_ones() {
    assert_read_as(&[
        ("a M b", "b U (a & b)"),
        ("a V b release c", "a R (b R c)"),
        ("a xor b", "!(a <-> b)"),
        ("a | b ^ c & d", "a | !(b <-> c & d)"),
        ("a ⊕ b -> c", "!(a <-> b) -> c"),
        (r"a \/ b /\ c", "a | b & c"),
        ("a & b ~> c", "G (a & b -> F c)"),
        ("always (a implies eventually next b)", "G (a -> F X b)"),
        ("a until b equivalent a weakuntil !b", "a U b <-> a W !b"),
        ("x > 1 until y = 0 xor 2y < 1", "!((x > 1) U (y = 0) <-> 2y < 1)"),
    ]);
}

#[test]
fn ranges_include_both_ends() {
    assert_read_as(&[
        ("X[2] a & X[0] b", "X X a & b"),
        ("F[2..5] a", "X X F[true <= 3] a"),
        ("G[1,5] a", "X G[true <= 4] a"),
        ("eventually[0:1000000000000] a", "F[true <= 1000000000000] a"),
        ("F[1..1] a | G[1..] a", "X a | X G a"),
        ("a U[2..3] b", "a & X (a & X (a U[true <= 1] b))"),
        ("a R[1..3] b", "a | X (a R[true <= 2] b)"),
        ("a W[1..1] b", "a & X (a W[true <= 0] b)"),
    ]);
    let cause = |text: &str| Formula::parse(text).unwrap_err().cause().clone();
    assert_eq!(cause("F[3..2] a"), SyntaxCause::EmptyRange);
    let most = format!("X[{}]", limits::STEPS);
    assert_eq!(parse(&format!("{most} a & {most} a")).nodes().len(), limits::STEPS + 2);
    assert_eq!(cause(&format!("{most} a & X[1] b")), SyntaxCause::TooManySteps);
    assert_eq!(cause("G[99999999999999999999999..] a"), SyntaxCause::TooManySteps);
}

#[test]
fn constants_give_way_to_the_names_of_a_model() {
    assert_read_as(&[
        ("TRUE & True & 1", "true & true & true"),
        ("FALSE U False U 0", "false U false U false"),
        ("GFalse | !1 M 0", "G false | false U (!true & false)"),
        ("F[TRUE <= 1] Falsely", "F[true <= 1] F alsely"),
        ("TRUE + 1 > 0 & \"False\"", "\"TRUE\" > -1 & \"False\""),
    ]);
    let formula = parse("TRUE & FALSE").resolve(|name| name == "TRUE");
    assert!(matches!(formula.nodes(), [Node::Proposition(_), Node::Constant(false), _]));
}

#[test]
fn words_stay_names_wherever_a_name_can_stand() {
    for word in ["M", "V", "xor", "always", "next", "until", "implies", "O", "S", "AG", "enabled"] {
        for shape in [
            "@",
            "G (@ -> F @) & !@",
            "@ U @ R (@)",
            "@ - 2 @ >= 3@ - x",
            "x > 2 @ | @ * 2 = 1",
            "F[2 @ - @ > 1 @] @",
            "@ U[1/2] @",
            "@ xor a",
        ] {
            let quoted = shape.replace('@', &format!("\"{word}\""));
            assert_eq!(parse(&shape.replace('@', word)), parse(&quoted), "{word} in {shape}");
        }
    }
}

#[test]
fn what_is_not_supported_is_named() {
    for (text, place, words) in [
        ("G (a -> O b)", "O", "past"),
        ("H!a", "H", "past"),
        ("Y(a)", "Y", "past"),
        ("x > 1 S b", "S", "past"),
        ("AG (a -> AF b)", "AG", "CTL"),
        ("E[a U b]", "E", "CTL"),
        ("A[] a", "A", "CTL"),
        ("G x <= ?", "?", "flatmc bound"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(&text[error.span().unwrap()], place, "{text}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
    assert!(Formula::parse("X 9000").unwrap_err().help().unwrap().contains("\"9000\""));
}

#[test]
fn updates_have_none_of_the_signs_of_formulas() {
    for sign in ['?', '^', '.'] {
        let error = parse_updates(&format!("x:={sign}{sign}")).unwrap_err();
        assert_eq!(error.cause(), &SyntaxCause::Character(sign));
    }
}

#[test]
fn ambiguities_are_noted_unless_the_formula_settles_them() {
    let noted = |text| parse(text).ambiguities().iter().map(|it| it.0.clone()).collect::<Vec<_>>();
    assert_eq!(noted("a -> b <-> c"), [Ambiguity::Grouping(Grouping::ImpliesIff)]);
    assert_eq!(
        noted("Go & F !Go"),
        [Ambiguity::Split { word: "Go".into(), reading: "G o".into() }]
    );
    assert_eq!(
        noted("GFACK & G!ACK"),
        [Ambiguity::Whole { word: "GFACK".into(), reading: "G F ACK".into() }]
    );
    for clear in ["(a -> b) <-> c", "GFa & !a", "GFp0", "\"Go\" & \"FIN\"", "FALSE | False"] {
        assert_eq!(noted(clear), [], "{clear}");
    }
}

/// Most such texts are refused. None may panic, and the others must survive printing.
#[test]
fn any_row_of_tokens_is_refused_or_round_trips() {
    let operands = ["a", "M", "next", "xor", "1", "0", "TRUE", "\"True\"", "enabled(Go)", "x > 2"];
    let prefixes =
        ["!", "X", "always", "X[2]", "F[1..3]", "G[2:]", "F[(!1) - 2 M > 0]", "", "", ""];
    let infixes =
        ["M", "V", "xor", "^", "~>", "until", "U[1,2]", "W[0..0]", "/\\", "|", "<->", "-"];
    let mut read = 0;
    for mut rng in seeds(3000) {
        let mut text = String::new();
        for place in 0..rng.usize(1..5) {
            let mut pick = |all: &[&'static str]| all[rng.usize(..all.len())];
            let infix = if place == 0 { "" } else { pick(&infixes) };
            text +=
                &format!(" {infix} {} {} {}", pick(&prefixes), pick(&prefixes), pick(&operands));
        }
        if let Ok(formula) = Formula::parse(&text) {
            let printed = formula.to_string();
            assert_eq!(parse(&printed).to_string(), printed, "{text}");
            assert_eq!(parse(&printed).nodes().len(), formula.nodes().len(), "{text}");
            read += 1;
        }
    }
    assert!(read > 1500, "{read}");
}
