//! Warnings, on standard error and in JSON.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::{Folder, Ran};

/// The kinds of the warnings of each line.
fn kinds(ran: &Ran) -> Vec<Vec<String>> {
    let kind = |warning: &serde_json::Value| warning["kind"].as_str().unwrap().to_owned();
    ran.json()
        .iter()
        .map(|it| it["warnings"].as_array().unwrap().iter().map(kind).collect())
        .collect()
}

#[test]
fn every_line_has_the_models_warnings_and_its_own_even_when_quiet() {
    let folder = Folder::new();
    folder.write("m.dot", "digraph { __start -> a -> a -> b; a [props=p] }");
    let check = "flatmc find m.dot -f p -f 'p | q' -f '!q' --allow-unknown --json";
    let quiet = folder.run(&format!("{check} -q"));
    let with_name = vec!["dead_end", "unknown_name"];
    assert_eq!(kinds(&quiet), [vec!["dead_end"], with_name.clone(), with_name]);
    assert_eq!(quiet.json()[1]["warnings"][1]["message"], "the model has no proposition `q`");
    assert_eq!(quiet.err, "");
    assert_eq!(folder.run(check).err.matches("warning:").count(), 2);
}

#[test]
fn a_model_without_runs_is_named_in_every_line_and_said_once() {
    let folder = Folder::new();
    folder.write("m.dot", r#"digraph { 0 -> 0 [updates="x+=1", guards="x<=3"] }"#);
    let ran = folder.run("flatmc verify m.dot -f 'G x < 1' -f 'G x < 2' --json -q");
    assert_eq!(kinds(&ran), [["blocked", "no_run"]; 2]);
    assert_eq!(ran.err.matches("WARNING").count(), 1);
    let stuttering = folder.run("flatmc verify m.dot -f 'F G deadlock' --stutter=all --json");
    assert_eq!((stuttering.code, kinds(&stuttering)), (0, vec![vec![]]));
}

#[test]
fn many_warnings_of_one_kind_are_cut_short_and_counted() {
    let folder = Folder::new();
    let ends: String = (1..=50).map(|end| format!("0 -> {end};")).collect();
    let ran = folder
        .write("m.dot", format!("digraph {{ 0 -> 0; {ends} }}"))
        .run("flatmc find m.dot -f true --json");
    assert_eq!(kinds(&ran)[0], [vec!["dead_end"; 20], vec!["more"]].concat());
    assert_eq!(ran.err.matches("is a dead end").count(), 3);
    assert!(ran.err.contains("the model has 50 warnings"), "{ran:?}");
}

#[test]
fn a_property_file_reports_each_unknown_name_once() {
    let folder = Folder::new();
    folder.write("p.cltl", "F akc\nG (rqe -> F akc)\nG pendng >= 0\nF ack\n");
    let ran = folder.run("flatmc verify examples/server.dot -F p.cltl");
    let places: Vec<_> =
        ran.err.lines().filter_map(|it| it.strip_prefix("  --> p.cltl:")).collect();
    assert_eq!((ran.code, places), (2, vec!["1:3", "2:4", "3:3"]));
    assert!(ran.out.starts_with("3: ") && ran.err.contains("not checked: 3 of the"), "{ran:?}");
}

#[test]
fn a_premise_that_never_holds_is_pointed_out() {
    let folder = Folder::new();
    folder.write(
        "m.dot",
        r#"digraph { 0 -> 0 [updates="x:=1"]; 0 -> 1 [when="x=2"]; 1 -> 0; 1 [props=req] }"#,
    );
    let ran = folder.run("flatmc verify m.dot -f 'G (req -> X req)' -f 'G !req' --json");
    assert_eq!((ran.code, kinds(&ran)), (0, vec![vec!["empty_premise".to_owned()], vec![]]));
    assert!(ran.err.starts_with("warning: the premise `req` never holds"), "{ran:?}");
}

#[test]
fn a_formula_that_reads_in_two_ways_is_warned_of_without_a_model_too() {
    let ran = Folder::new().run("flatmc sat -f 'a -> b <-> c' -f '(a -> b) <-> c' --json");
    assert_eq!(kinds(&ran), [vec!["grouping"], vec![]]);
}

#[test]
fn a_command_that_is_likely_not_meant_gets_a_warning() {
    let folder = Folder::new();
    for (command, expected) in [
        ("find examples/readers.spec", &["own_property"][..]),
        ("verify examples/readers.spec", &[]),
        ("verify examples/readers.spec --confirm --backend z3 --timeout 1", &["one_backend"]),
        ("sat -f p --confirm --backend z3", &[]),
    ] {
        assert_eq!(
            kinds(&folder.run(&format!("flatmc {command} --json"))),
            [expected],
            "{command}"
        );
    }
}

#[test]
fn help_on_a_name_fits_the_mistake() {
    let folder = Folder::new();
    folder.write("m.dot", r#"digraph { 0 -> 0 [props=busy, updates="Finished+=1, F+=1"] }"#);
    for (formula, help) in [
        ("G !bsy", "did you mean `busy`?"),
        ("G !xyzzy", "the model has `busy`"),
        ("G !deadlock", "--stutter=all"),
        ("G Finished <= 1", "write `\"Finished\"`"),
        ("G F <= 1", "`\"F\" <= 3`"),
        ("G 1 <= 2 - F", "write `\"F\"`"),
    ] {
        let ran = folder.run(&format!("flatmc verify m.dot -f '{formula}'"));
        assert!(ran.err.contains(help) && ran.err.matches("error:").count() == 1, "{ran:?}");
    }
}
