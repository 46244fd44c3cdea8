//! Saved results.
#![cfg(all(unix, feature = "z3"))]

mod certificates;
mod common;

use common::Folder;

/// Results of each format version. They must replay in every release, so the files never change.
#[test]
fn stored_results_still_replay() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");
    for (model, results, witnesses) in [
        ("counters.dot", "counters-v1", 3),
        ("mealy.dot", "mealy-v1", 1),
        ("automaton.dot", "automaton-v1", 1),
        ("parameters.dot", "parameters-v2", 5),
        ("tokens.spec", "tokens-v2", 2),
        ("clock.dot", "clock-v2", 2),
        ("parameters.dot", "bounds-v2", 2),
        ("parameters.dot", "files-v2", 4),
        ("net.pnml", "net-v2", 4),
        ("votes.ta", "votes-v2", 3),
        ("automaton.dot", "labels-v2", 4),
        ("link.prism", "link-v3", 4),
        ("link.prism", "link-certificates-v1", 4),
        ("parameters.dot", "parameters-certificates-v1", 6),
        ("net.pnml", "net-certificates-v1", 2),
        ("votes.ta", "votes-certificates-v1", 1),
        ("phases.dot", "phases-certificates-v1", 4),
        ("mealy.dot", "sat-certificates-v1", 2),
    ] {
        let ran = Folder::new()
            .run(&format!("flatmc replay '{stored}/{model}' '{stored}/{results}.jsonl'"));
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
        ("m.dot", "sat -f 'G F (!q U[p > 1000000] q)'"),
        (
            "examples/coffee.dot",
            "find examples/coffee.dot -f 'G F (!coffee U[true > 1000000] coffee)'",
        ),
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
fn a_finite_witness_may_have_no_step() {
    let folder = Folder::new();
    folder.write("m.dot", include_str!("stored/parameters.dot"));
    for (n, code) in [(7, 0), (6, 1)] {
        let saved = serde_json::json!({
            "version": 2, "mode": "find", "formula": "n = 7", "verdict": "found", "stutter_all": true,
            "witness": {"parameters": {"n": n.to_string(), "free": n.to_string()}, "segments": [], "rest": "any"},
        });
        let ran = folder.write("r.jsonl", saved.to_string()).run("flatmc replay m.dot r.jsonl");
        assert_eq!(ran.code, code, "{ran:?}");
    }
}

#[test]
fn a_changed_witness_of_version_2_fails() {
    let folder = Folder::new();
    folder.write("m.dot", include_str!("stored/parameters.dot"));
    let saved = r#"{"version":2,"mode":"find","formula":"F held = 3","verdict":"found",
        "stutter":true,"stutter_all":true,"set":{"n":"3"},"witness":{"parameters":{"free":"3","n":"3"},
        "segments":[{"repeat":"3","steps":[{"state":"h","props":["take"],"edge":1}]}],"rest":"any"}}"#;
    for (old, new, code, words) in [
        ("", "", 0, "replays"),
        (r#""repeat":"3""#, r#""repeat":"2""#, 1, "depends on how it goes on"),
        (r#""repeat":"3""#, r#""repeat":"4""#, 1, "a guard fails"),
        (r#""free":"3""#, r#""free":"4""#, 1, "parameters that the model allows"),
        (r#""free":"3","#, "", 1, "parameters that the model allows"),
        (r#","n":"3""#, r#","n":"4""#, 1, "parameters that the model allows"),
        (r#""free":"3""#, r#""fee":"3""#, 1, "no parameter `fee`"),
        (r#""stutter_all":true,"#, "", 1, "can get stuck"),
        (r#","rest":"any""#, "", 1, "for ever"),
        (r#"["take"]"#, r#"["burn"]"#, 1, "does not have"),
        (r#""rest":"any""#, r#""rest":"some""#, 2, "r.jsonl:3:"),
        (r#""free":"3""#, r#""free":"three""#, 2, "whole number"),
    ] {
        let ran =
            folder.write("r.jsonl", saved.replace(old, new)).run("flatmc replay m.dot r.jsonl");
        let said = (ran.out.clone() + &ran.err).replace("\n  ", " ");
        assert!(ran.code == code && said.contains(words), "{new}: {ran:?}");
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
        (r#""version":1"#, r#""version":99"#, 2, "format version 99"),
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

#[test]
fn inner_loops_are_saved_drawn_and_checked() {
    let folder = Folder::new();
    let found = folder.run("flatmc find examples/uptime.dot -f 'G F reboot' --json --dot w.dot");
    assert_eq!(found.json()[0]["version"], 2);
    let picture = folder.read("w.dot");
    assert!(picture.contains("×4294967295") && picture.contains('ω'), "{picture}");
    if folder.has("dot") {
        assert_eq!(folder.run("dot -Tsvg w.dot").err, "");
    }
    let inner = r#""from":0,"to":1,"repeat":"4294967295""#;
    for (new, code, words) in [
        (inner, 0, "replays"),
        (r#""from":0,"to":1,"repeat":"4294967294""#, 1, "a guard fails"),
        (r#""from":0,"to":1,"repeat":"4294967296""#, 1, "a guard fails"),
        (r#""from":0,"to":1,"repeat":"0""#, 1, "positive count"),
        (r#""from":0,"to":99,"repeat":"5""#, 1, "a range of its steps"),
        (r#""from":0,"to":2,"repeat":"5""#, 1, "does not lead"),
        (r#""from":0,"to":1,"repeat":"omega""#, 2, "is a whole number"),
        (r#""from":-1,"to":1,"repeat":"5""#, 2, "r.jsonl:1:"),
    ] {
        folder.write("r.jsonl", found.out.replace(inner, new));
        let ran = folder.run("flatmc replay examples/uptime.dot r.jsonl");
        let said = (ran.out.clone() + &ran.err).replace("\n  ", " ");
        assert!(ran.code == code && said.contains(words), "{new}: {ran:?}");
    }
}
