//! `flatmc bound`.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;

const TANK: &str = r#"digraph {
    0 -> 0 [props=fill, updates="x+=1", guards="x <= 1000000000000000000000000000000"]
    0 -> 0 [props=drain, updates="x-=1", guards="x >= 0"]
}"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("tank.dot", TANK);
    folder
}

#[test]
fn each_verdict_has_its_exit_code_and_its_values() {
    let (folder, huge) = (folder(), format!("1{}", "0".repeat(30)));
    for (formula, verdict, code, bound) in [
        ("G x <= ?", "bounded", 0, Some(huge.as_str())),
        ("G x >= ?", "bounded", 0, Some("0")),
        ("G[drain - fill > ?] false", "bounded", 0, Some("0")),
        ("G (x < 0 -> x <= ?)", "holds", 0, None),
        ("G[fill > ?] false", "unbounded", 1, None),
    ] {
        let ran = folder.run(&format!("flatmc bound tank.dot -f '{formula}' --json"));
        let line = &ran.json()[0];
        assert_eq!((ran.code, line["verdict"].as_str()), (code, Some(verdict)), "{formula}");
        assert_eq!(line["bound"].as_str(), bound, "{formula}");
    }
}

#[test]
fn without_a_prover_there_is_only_an_interval() {
    let ran = folder().run("flatmc bound tank.dot -f 'G x >= ?' --engine walk --timeout 1 --json");
    let line = &ran.json()[0];
    assert_eq!((ran.code, line["verdict"].as_str()), (3, Some("unknown")));
    assert!(line["holds_at"].is_null() && line.get("bound").is_none(), "{line}");
}

#[test]
fn a_witness_replays_only_at_a_value_that_it_violates() {
    let folder = folder();
    let mut line = folder.run("flatmc bound tank.dot -f 'G x <= ?' --json").json().remove(0);
    let replay = |line: &serde_json::Value| {
        folder.write("r.json", line.to_string()).run("flatmc replay tank.dot r.json").code
    };
    assert_eq!(replay(&line), 0);
    line["fails_at"] = line["bound"].clone();
    assert_ne!(replay(&line), 0);
}

#[test]
fn refuses_a_formula_that_has_no_tightest_value() {
    for (formula, cause) in
        [("G x = ?", "monotone"), ("fill <-> G x <= ?", "`<->`"), ("G x <= 3", "write `?`")]
    {
        let ran = folder().run(&format!("flatmc bound tank.dot -f '{formula}'"));
        assert!(ran.code == 2 && ran.err.contains(cause), "{formula}: {ran:?}");
    }
}
