//! The files of mist.

use counter_system::{Format, Question};

use crate::{assert_refused, loops, read, start};

fn file(rules: &str, init: &str, target: &str) -> String {
    format!("# a comment\nvars x y F\nrules {rules}\ninit {init}\ntarget {target}\n")
}

#[test]
fn rules_keep_counters_natural() {
    let rules = "x >= 1 -> x' = x - 2, y' = y+1;
                 true -> y' = y-1; # needs y all the same
                 x = 0, y in [2, 4] -> F' = 3, x' = x;
                 x >= 5 -> ;";
    assert_eq!(
        loops(&read(Format::Spec, &file(rules, "x = 0", "x >= 1")).system),
        [
            "rule0: [x >= 2] => x-2 y+1",
            "rule1: [y >= 1] => y-1",
            "rule2: [-x >= 0, -y >= -4, y >= 2] => F:=3",
            "rule3: [x >= 5] =>"
        ]
    );
}

#[test]
fn what_init_leaves_open_is_a_parameter() {
    for (init, expected) in [
        ("x = 1, y = 0, F = 2", ": [] => x:=1 y:=0 F:=2"),
        ("x >= 1, y = 0", "x F: [x >= 1, F >= 0] => y:=0"),
        ("x in [2, 2], y in [0, 1], F = 0", "y: [-y >= -1, y >= 0] => x:=2 F:=0"),
        ("", "x y F: [x >= 0, y >= 0, F >= 0] =>"),
    ] {
        assert_eq!(start(&read(Format::Spec, &file("", init, "x >= 1")).system), expected);
    }
}

#[test]
fn the_lines_of_the_target_are_alternatives() {
    let text = file("", "x = 0", "x >= 1\n, y = 2\n F >= 3\ninvariants x = 1, y = 1\n F = 1");
    let document = read(Format::Spec, &text);
    let [target] = &document.properties[..] else { panic!() };
    assert_eq!((target.name.as_str(), target.question), ("target", Question::AsCommanded));
    assert_eq!(target.text, r#"G !((x >= 1 & y = 2) | "F" >= 3)"#);
    assert_eq!(start(&document.system), "y F: [y >= 0, F >= 0] => x:=0");
}

#[test]
fn faults_are_named_and_placed() {
    let rule = |it| file(it, "x = 0", "x >= 1");
    let cases = [
        (rule("true -> x' = -1;"), "negative", "x' = -1"),
        (rule("true -> x' = x, x' = 1;"), "updates `x` twice", "x"),
        (rule("z >= 1 -> ;"), "no variable `z`", "z"),
        (rule("x >= 1 y >= 1 -> ;"), "expected `,` or `->`", "y"),
        (rule("true -> x' = x + 1"), "expected `,` or `;`", "init"),
        (file("", "x = 0 y = 0", "x >= 1"), "expected `,` or `target`", "y"),
        (file("", "x = 0, x >= 1", "x >= 1"), "no first values", "init x = 0, x >= 1"),
        (file("", "x = 0", ""), "the end of the file", ""),
        (file("", "x = 0", "x >= 1,"), "a constraint", ""),
        (file("", "x = 0", "x >= 1e3"), "a natural number", "1e3"),
        (file("", "x = 0", "x >= 1 target y >= 1"), "the end of the file", "target"),
        ("vars x x".into(), "declared twice", "x"),
    ];
    for (text, cause, place) in cases {
        assert_refused(Format::Spec, &text, cause, place);
    }
}
