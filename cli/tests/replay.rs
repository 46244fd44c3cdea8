//! Saved results.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;

/// Results of format version 1. They must replay in every release, so the files never change.
#[test]
fn stored_results_still_replay() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");
    for (name, witnesses) in [("counters", 3), ("mealy", 1), ("automaton", 1)] {
        let ran = Folder::new()
            .run(&format!("flatmc replay '{stored}/{name}.dot' '{stored}/{name}-v1.jsonl'"));
        assert_eq!((ran.code, ran.out.matches(": ok:").count()), (0, witnesses), "{ran:?}");
    }
}

#[test]
fn fresh_results_replay_with_the_flags_that_made_them() {
    let folder = Folder::new();
    folder.write("m.dot", r#"digraph { __start -> a [updates="x:=1"]; __start -> a [updates="x:=2"]; a -> a; b -> c }"#);
    folder.write("lines.ltl", "LTLSPEC F[1..2] a -- first\n  & !a # second\n  & TRUE;\n");
    for (model, check) in [
        ("m.dot", "sat -F lines.ltl"),
        ("m.dot", "find m.dot -f 'x = 2'"),
        ("m.dot", "find m.dot -f true --initial b --stutter"),
        ("m.dot", "sat -f 'p U[p > 1000] (q & !r)'"),
        ("examples/coffee.dot", "find examples/coffee.dot -f 'F[coffee > 1000] G !coffee'"),
    ] {
        let ran = folder.run(&format!("flatmc {check} --json | flatmc replay {model} -"));
        assert_eq!(
            (ran.code, ran.out.as_str()),
            (0, "0: ok: the witness for `found` replays\n"),
            "{check}"
        );
    }
}

#[test]
fn a_changed_witness_fails_and_a_broken_file_is_refused() {
    let folder = Folder::new();
    folder.write(
        "m.dot",
        r#"digraph { 0 -> 0 [updates="x+=1", guards="x<=1000"]; 0 -> 1 -> 1; 1 [props=q] }"#,
    );
    let saved = folder.run("flatmc find m.dot -f 'F (q & x > 999)' --json").out;
    for (old, new, code, words) in [
        (r#""repeat":"1000""#, r#""repeat":"999""#, 1, "does not satisfy"),
        (r#""repeat":"1000""#, r#""repeat":"1001""#, 1, "a guard fails"),
        (r#""repeat":"1000""#, r#""repeat":"-1""#, 1, "positive count"),
        (r#""repeat":"omega""#, r#""repeat":"5""#, 1, "for ever"),
        (r#""edge":1"#, r#""edge":99"#, 1, "no edge 99"),
        (r#""state":"1""#, r#""state":"2""#, 1, "no state `2`"),
        (r#""props":["q"]"#, r#""props":[]"#, 1, "does not have"),
        (r#""found""#, r#""none""#, 1, "does not support"),
        (r#""witness""#, r#""other""#, 1, "no witness"),
        (r#""version":1"#, r#""version":3"#, 2, "format version 3"),
        (r#""repeat":"1000""#, r#""repeat":"many""#, 2, "r.jsonl:1:"),
        (saved.as_str(), "", 2, "has no results"),
        ("]", "", 2, "r.jsonl:1:"),
    ] {
        let ran =
            folder.write("r.jsonl", saved.replace(old, new)).run("flatmc replay m.dot r.jsonl");
        let said = (ran.out.clone() + &ran.err).replace("\n  ", " ");
        assert!(ran.code == code && said.contains(words), "{new}: {ran:?}");
    }
}
