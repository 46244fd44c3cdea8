//! Linear assignments and guard trees in DOT, in mist files and in threshold automata.

use cltl_syntax::{Int, limits};
use counter_system::{Format, System};

use crate::{assert_refused, guard, loops, read, start, warnings};

fn dot(attributes: &str) -> String {
    format!("digraph {{ 0 -> 0 [props=t, {attributes}] }}")
}

fn system(attributes: &str) -> System {
    read(Format::Dot, &dot(attributes)).system
}

#[test]
fn an_update_in_dot_takes_any_linear_term() {
    for (updates, expected) in [
        ("next:=base, base+=1", "base+1 next:=base+0"),
        ("tokens+=rate", "tokens:=tokens + rate+0"),
        ("x:=2x+y-1", "x:=2x + y-1"),
        ("x-=y*3 - 2", "x:=x - 3y+2"),
        ("x:=x+1, y:=y-y+4, z-=-2", "x+1 y:=4 z+2"),
    ] {
        let system = system(&format!("updates=\"{updates}\""));
        assert_eq!(loops(&system), [format!("t: [] => {expected}")]);
    }
}

#[test]
fn updates_read_the_values_before_the_edge() {
    let system = system(r#"updates="x:=y, y:=x, z:=x+y", guards="x > y""#);
    let mut values = [1, 2, 0].map(Int::from);
    assert!(system.actions().next().unwrap().fire(&mut values));
    assert_eq!(values, [2, 1, 3].map(Int::from));
}

#[test]
fn a_guard_in_dot_stays_a_tree() {
    for (when, expected) in [
        ("x > 0 && (y > 1 || z > 2)", "[x >= 1, [y >= 2][z >= 3]]"),
        ("x > 0 || y > 1 && z > 2", "[[x >= 1][y >= 2, z >= 3]]"),
        ("x > 0 || y > 1, z > 2", "[z >= 3, [x >= 1][y >= 2]]"),
        ("!(x < 0 || !y > 1)", "[x >= 0, y >= 2]"),
        ("[x > 0 || y > 0], [z > 0]", "[[x >= 1][y >= 1][z >= 1]]"),
        ("x != 0, y != 0", "[[-x >= 1][x >= 1], [-y >= 1][y >= 1]]"),
        ("true && !false && true > 0", "[true >= 1]"),
    ] {
        let system = system(&format!("when=\"{when}\""));
        assert_eq!(guard(&system, system.actions().next().unwrap().when()), expected, "{when}");
    }
    let many = system(&format!("guards=\"{}\"", "x != 1,".repeat(64)));
    assert_eq!(many.actions().next().unwrap().guard().counters().count(), 128);
}

#[test]
fn the_deepest_guard_can_be_used() {
    let nested = |depth: usize| {
        let open: String = (0..depth).map(|it| ["(x > 0 && ", "(y > 0 || "][it % 2]).collect();
        dot(&format!("guards=\"{open}z > 0{}\", updates=\"z:=1\"", ")".repeat(depth)))
    };
    let deepest = read(Format::Dot, &nested(limits::GUARD_NESTING)).system;
    assert!(deepest.actions().next().unwrap().precondition().holds(&[0, 1, 0].map(Int::from)));
    assert_refused(Format::Dot, &nested(limits::GUARD_NESTING + 1), "nests deeper", "(");
}

#[test]
fn a_start_edge_can_give_a_counter_a_term_over_the_parameters() {
    let with = |attributes| {
        read(Format::Dot, &format!("digraph {{ __start -> a [{attributes}]; a -> a }}")).system
    };
    let pool = with(r#"updates="n:=?, free:=n+1", when="free = 0 && n > 0""#);
    assert_eq!(start(&pool), "free n: [-free + n >= -1, free - n >= 1] =>");
    let values = |free: i32, n: i32| {
        let given: Vec<_> = pool.counters().zip([free, n].map(Int::from)).collect();
        pool.first_values_with(&pool.starts()[0], &given).is_some()
    };
    assert_eq!([values(4, 3), values(3, 3), values(1, 0)], [true, false, false]);

    let slip = with(r#"updates="x:=5, y:=x+1""#);
    assert_eq!(start(&slip), ": [] => x:=5 y:=1");
    assert_eq!(
        warnings(&slip),
        ["`x` is 0 here: the updates of a start edge read the values before it"]
    );
}

#[test]
fn slips_in_a_term_are_noticed() {
    let misspelt = system(r#"updates="rate+=1, tokens+=rat", when="tokens < 9""#);
    assert_eq!(warnings(&misspelt), ["counter `rat` is never updated, so it is always 0"]);
    for (attributes, cause, place) in [
        (r#"updates="x+=1e3""#, "decimal digits", "1e3"),
        (r#"updates="x:=x*y""#, "expected a number", "y"),
        (r#"updates="x:=y+?""#, "found `?`", "?"),
        (r#"updates="x:=1 y:=2""#, "expected `,`", ":"),
        (r#"updates="x:=y, x+=1""#, "updated twice", "x"),
        (r#"when="(x > 0 || y > 0]""#, "`)`", "]"),
    ] {
        assert_refused(Format::Dot, &dot(attributes), cause, place);
    }
}

#[test]
fn a_transfer_keeps_its_variables_natural() {
    for (rule, expected, warning) in [
        ("-> x' = x + y, y' = 0;", "[] => y:=0 x:=x + y+0", None),
        ("-> x' = x + y - 1, y' = 1;", "[x + y >= 1] => y:=1 x:=x + y-1", None),
        (
            "y > 0 || x in [2, 3], x > 0 -> x' = x - y, y' = y;",
            "[x >= 1, x - y >= 0, [y >= 1][x >= 2, -x >= -3]] => x:=x - y+0",
            None,
        ),
        (
            "-> x' = y;",
            "[] => x:=y+0",
            Some("`y` keeps its value in this rule; mist would move all of it"),
        ),
    ] {
        let system =
            read(Format::Spec, &format!("vars x y rules {rule} init target x >= 1")).system;
        assert_eq!(loops(&system), [format!("rule0: {expected}")]);
        assert_eq!(warnings(&system), Vec::from_iter(warning));
    }
}

#[test]
fn a_threshold_rule_can_read_other_variables() {
    let text = "ta T { shared x, y; parameters n; locations { a: [0]; }
                rules { 0: a -> a when (true) do { x' == x + y; y' == n - 1; }; } }";
    let system = read(Format::ThresholdAutomaton, text).system;
    assert_eq!(loops(&system), ["rule0: [n >= 1, a >= 1] => x:=x + y+0 y:=n-1"]);
}
