//! Threshold automata.

use cltl_syntax::Formula;
use counter_system::{Document, Format, limits};

use crate::{assert_refused, loops, read, start, warnings};

fn file(sections: &str) -> String {
    format!(
        "skel P {{ local pc; shared x, y; /* faults */ parameters N, F; // no more
           define LOW == F + 1; define HIGH == N - LOW;
           locations (2) {{ a: [0; 1]; b: []; }} {sections} }}"
    )
}

fn automaton(sections: &str) -> Document {
    read(Format::ThresholdAutomaton, &file(sections))
}

#[test]
fn a_rule_moves_one_process() {
    let document = automaton(
        "rules (0) {
           0: a -> b when (x >= 2 * HIGH) do { x' == x + 1; unchanged(y); };
           1: a -> a when (1) do { x' == (x); };
           1: b -> a when (x != 0 && (y < LOW || y == 7)) do { x' := 0; reset(y) };
           2: b -> b when ((2 * x + 4) / 2 > N) do { y' = y - 2; };
           3: a -> b when (false) do {};
         }",
    );
    assert_eq!(
        loops(&document.system),
        [
            "rule0: [x - 2N + 2F >= -2, a >= 1] => x+1 a-1 b+1",
            "rule1: [a >= 1] =>",
            "rule1: [x >= 1, b >= 1, [-y + F >= 0][y >= 7, -y >= -7]] => x:=0 y:=0 a+1 b-1",
            "rule2: [x - N >= -1, y >= 2, b >= 1] => y-2",
            "rule3:  => a-1 b+1",
        ]
    );
    assert_eq!(warnings(&document.system), [""; 0]);
}

#[test]
fn an_update_wins_over_unchanged_with_a_warning() {
    for block in ["x' == x + 1; unchanged(x, y, y);", "unchanged(x); x' == x + 1;"] {
        let system =
            automaton(&format!("rules {{ 0: a -> a when (true) do {{ {block} }}; }}")).system;
        assert_eq!(loops(&system), ["rule0: [a >= 1] => x+1"]);
        assert_eq!(
            warnings(&system),
            ["this rule updates `x` and also calls it unchanged; the update counts"]
        );
    }
}

#[test]
fn fixed_first_values_are_no_parameters() {
    for (sections, expected) in [
        (
            "assumptions (1) { N > F; } inits (0) { a == N; b + x == 0; }",
            "y N F a: [y >= 0, -N + a >= 0, N >= 0, N - F >= 1, N - a >= 0, F >= 0, a >= 0] \
             => x:=0 b:=0",
        ),
        (
            "assume { N == 4; F == N - 3; } inits { a == HIGH; b == 0; x == 0; y == 0 || y == 1; }",
            "y: [y >= 0, [-y >= 0][y >= 1, -y >= -1]] => x:=0 N:=4 F:=1 a:=2 b:=0",
        ),
    ] {
        assert_eq!(start(&automaton(sections).system), expected);
    }
}

#[test]
fn specifications_become_formulas() {
    for (specification, expected) in [
        ("a == 0 -> [](b == 0)", "a = 0 -> G (b = 0)"),
        ("<>[](x < LOW) && a != 0 -> <>(b > 0)", r#"(F G (x - "F" < 1) & a != 0) -> F (b > 0)"#),
        ("a == 0 -> b == 0 -> ! x == 0", "a = 0 -> (b = 0 -> !(x = 0))"),
        ("a > 0 || b > 0 && x > 0", "a > 0 | (b > 0 & x > 0)"),
        ("[]((2 * (x + y)) >= (N - (F - 1)))", r#"G (2x + 2y - N + "F" >= 1)"#),
        ("3 < x && 1 > 2", "x > 3 & false"),
    ] {
        let document = automaton(&format!("specifications (0) {{ s: {specification}; }}"));
        let property = &document.properties[0];
        assert_eq!((property.name.as_str(), property.text.as_str()), ("s", expected));
        assert_eq!(document.system.unknown_names(&Formula::parse(expected).unwrap(), &[]), []);
    }
}

#[test]
fn faults_are_named_and_placed() {
    let guard = |it: &str| format!("rules {{ 0: a -> b when {it} do {{}}; }}");
    let effect = |it| format!("rules {{ 0: a -> b when (true) do {{ {it}; }}; }}");
    let cases = [
        (guard("(x > (N + F) / 2)"), "remainder", "(N + F) / 2"),
        (guard("(x > 2 / 0)"), "remainder", "2 / 0"),
        (guard("(x > N * F)"), "product of variables", "N * F"),
        (guard("(x' > 0)"), "primed", "x"),
        (guard("(pc == 0)"), "local variables", "pc"),
        (guard("(x + 1)"), "expected a condition", "(x + 1)"),
        (guard("(x + (y > 0) > 0)"), "expected a number", "(y > 0)"),
        (guard("(0 < x < 3)"), "an operator or `)`", "<"),
        (guard("(<>(x > 0))"), "temporal", "(<>(x > 0))"),
        (guard("(x > HIHG)"), "no variable `HIHG`", "HIHG"),
        ("define A == B; define B == 1 + A;".into(), "`A` is defined by itself", "A"),
        ("define A == 1 + M;".into(), "no variable `M`", "M"),
        (effect("N' == N + 1"), "no shared variable `N`", "N"),
        (effect("x' == 1; reset(x)"), "updates `x` twice", "x"),
        ("rules { 0: a -> x when (true) do {}; }".into(), "no location `x`", "x"),
        ("unknowns k;".into(), "synthesis", "unknowns"),
        ("shared LOW;".into(), "declared twice", "LOW"),
        ("inits { a < 0; }".into(), "no first values", "inits"),
        ("/* open".into(), "never closed", "/*"),
        ("} skel Q {".into(), "the end of the file", "skel"),
    ];
    for (sections, cause, place) in cases {
        assert_refused(Format::ThresholdAutomaton, &file(&sections), cause, place);
    }
}

#[test]
fn limits_are_named() {
    let nested = |depth| format!("specifications {{ s: {}a > 0; }}", "!".repeat(depth));
    let deepest = automaton(&nested(limits::EXPRESSION_NESTING));
    assert!(Formula::parse(&deepest.properties[0].text).is_ok());

    let squares: String =
        (0..20).map(|it| format!("define K{} == K{it} * K{it};", it + 1)).collect();
    let too_deep = automaton(&nested(limits::EXPRESSION_NESTING + 1));
    assert!(too_deep.refused[0].error.to_string().contains("nests deeper"));
    let error = Format::ThresholdAutomaton.read(&file(&format!("define K0 == 10; {squares}")));
    assert!(error.unwrap_err().to_string().contains("10000 digits"));
}

#[test]
fn a_condition_with_very_many_cases_stays_a_tree() {
    let choices: String = (1..40).map(|it| format!("x + {it} * y != {it};")).collect();
    let system = automaton(&format!("inits {{ {choices} b == 0; }}")).system;
    assert!(start(&system).ends_with("=> b:=0"));
    assert_eq!(
        system.action(system.starts()[0].action).guard().condition().disjunctions().len(),
        39
    );
}

#[test]
fn what_only_taco_accepts_is_read() {
    let document = automaton(
        "define A == B + c; define B == N; locations { c: [2]; } spec (0) { s: x =! A; }",
    );
    assert_eq!(document.properties[0].text, "x - N - c != 0");
}

#[test]
fn a_grouping_on_which_the_tools_differ_gets_a_warning() {
    for (specification, tools) in [
        ("a > 0 -> b > 0 -> x > 0", &["ByMC"][..]),
        ("a > 0 || b > 0 -> x > 0", &["TACO"]),
        ("a > 0 -> b > 0 || y > 0 -> x > 0", &["ByMC", "TACO"]),
        ("(a > 0 || b > 0) -> (x > 0 -> y > 0)", &[]),
        ("a > 0 && b > 0 -> x > 0 || y > 0", &[]),
    ] {
        let rules = "rules { 0: a -> b when (true) do {}; }";
        let warnings =
            warnings(&automaton(&format!("{rules} spec {{ s: {specification}; }}")).system);
        assert_eq!(warnings.len(), tools.len(), "{specification}");
        assert!(warnings.iter().zip(tools).all(|(warning, tool)| warning.contains(tool)));
    }
}

#[test]
fn a_bad_or_repeated_specification_leaves_the_others() {
    let text = file("specifications { s: a > 0; t: pc == 0; u: (a > 0; v: a > 0 b; s: b > 0 }");
    let document = read(Format::ThresholdAutomaton, &text);
    let read: Vec<_> = document.properties.iter().map(|it| (&*it.name, &*it.text)).collect();
    assert_eq!(read, [("s", "a > 0"), ("s#2", "b > 0")]);
    let refused: Vec<_> =
        document.refused.iter().map(|it| (&*it.name, &text[it.error.span().unwrap()])).collect();
    assert_eq!(refused, [("t", "pc"), ("u", ";"), ("v", "b")]);
    assert!(warnings(&document.system).contains(&"the property `t` cannot be read".to_owned()));
}
