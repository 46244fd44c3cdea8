//! Commands, flags, exit codes and JSON.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;
use serde_json::json;

#[test]
fn exit_codes() {
    let folder = Folder::new();
    for (arguments, code) in [
        ("verify examples/server.dot -f 'G pending >= 0'", 0),
        ("find examples/server.dot -f '-pending <= 0' -f 'F ack'", 0),
        ("sat -f 'p & !p'", 1),
        (
            "verify examples/server.dot -f 'G pending >= 0' -f 'F ack' --engine flat --max-depth 4",
            1,
        ),
        ("verify examples/server.dot -f 'G pending >= 0' --engine flat --max-depth 4", 3),
        ("verify examples/server.dot", 2),
        ("verify missing.dot -f p", 2),
        ("verify - -F -", 2),
        ("verify examples/server.dot -f 'F ack' --backend vices", 2),
        ("verify examples/server.dot -f 'F ack' --only nothing", 2),
        ("verify examples/server.dot -f 'F ack' --shard 3/2", 2),
        ("verify examples/server.dot -f 'F ack' --depth 0", 2),
        ("verify examples/server.dot -f 'F ack' --engine explore,guess", 2),
        ("verify examples/server.dot -f 'F ack' --memory 500", 2),
        ("verify examples/server.dot -f 'F ack' --timeout nan", 2),
        ("verify examples/server.dot -f 'F akc'", 2),
        ("verify examples/server.dot -f 'G !akc' --allow-unknown", 0),
        ("sat -f 'x > 0' --allow-unknown", 2),
        ("verify examples/server.dot -f 'F ack' --engine flat --backend smtlib:false", 4),
        ("backends --backend smtlib:false", 4),
    ] {
        let ran = folder.run(&format!("flatmc {arguments}"));
        assert_eq!(ran.code, code, "{arguments}: {ran:?}");
        assert_eq!(ran.out.is_empty(), code == 2 || code == 4, "{arguments}: {ran:?}");
    }
}

#[test]
fn the_json_of_a_witness() {
    let folder = Folder::new();
    folder.write("m.dot", r#"digraph { __start -> a; a -> a [updates="x+=1"]; a -> b [guards="x=1000"]; b -> b [updates="x-=2"]; b [props="p,q"] }"#);
    let mut result = folder
        .run("flatmc verify - -f 'G !q' --json --engine flat --backend z3 --minimal < m.dot")
        .json()
        .remove(0);
    assert!(result["seconds"].take().is_f64());
    let segments = json!([
        {"repeat": "1000", "steps": [{"state": "a", "props": [], "edge": 1}], "entry": {"x": "0"}, "exit": {"x": "1000"}},
        {"repeat": "1", "steps": [{"state": "a", "props": [], "edge": 2}], "entry": {"x": "1000"}, "exit": {"x": "1000"}},
        {"repeat": "omega", "steps": [{"state": "b", "props": ["p", "q"], "edge": 3}], "entry": {"x": "1000"}, "drift": {"x": "-2"}},
    ]);
    let expected = json!({
        "version": 1, "name": "0", "mode": "verify", "formula": "G !q", "verdict": "violated", "engine": "flat",
        "backend": "z3", "depth": 2, "seconds": null, "warnings": [], "minimal": true, "found_by": "schema",
        "witness": {"segments": segments, "length": "1001"},
    });
    assert_eq!(result, expected);
}

#[test]
fn the_chosen_engines_run_and_the_one_that_decides_is_named() {
    let folder = Folder::new();
    let check = "flatmc verify examples/watchdog-fixed.dot -f 'G !reboot'";
    let proof =
        folder.run(&format!("{check} --engine explore,invariants --memory 1G --confirm --json"));
    assert_eq!(
        [proof.field("engine"), proof.field("proved_by")],
        [["explore,invariants"], ["invariants"]]
    );
    assert!(folder.run(&format!("{check} --engine invariants")).out.contains("(invariants, "));
    // The exploration alone runs out of its memory long before its time.
    let starved = folder.run(&format!("{check} --engine explore --memory 1M --timeout 600 --json"));
    assert_eq!(starved.code, 3, "{starved:?}");
    assert_ne!(starved.field("reason"), ["timeout"]);
    let witness =
        folder.run("flatmc find examples/coffee.dot -f 'F coffee' --engine explore --json");
    assert_eq!(witness.field("found_by"), ["explore"]);
}

#[test]
fn unknown_gives_its_reason_and_the_refuted_depth() {
    let ran = Folder::new().run(
        "flatmc verify examples/server.dot -f 'G pending >= 0' --engine flat --max-depth 5 --json",
    );
    assert_eq!(
        (&ran.json()[0]["reason"], &ran.json()[0]["refuted_depth"]),
        (&json!("depth"), &json!(5))
    );
}

#[test]
fn properties_come_in_the_order_given_and_shards_add_up() {
    let folder = Folder::new();
    folder.write("p.cltl", "#inputs [A]\n#0: declared\nG !iA\nb: F ack\nF req\nF tick\n");
    let names = |flags: &str| {
        folder
            .run(&format!(
                "flatmc find examples/server.dot -f true -F p.cltl -f false --json {flags}"
            ))
            .field("name")
    };
    let all = names("");
    assert_eq!(all, ["1", "0", "b", "3", "4", "5"]);
    assert_eq!(names("--only 5,b"), ["b", "5"]);
    assert_eq!(names("--shard 1/4"), ["1", "4"]);
    for (indices, count) in [(1..=4, 4), (0..=3, 4), (1..=7, 7)] {
        let mut joined: Vec<_> =
            indices.flat_map(|index| names(&format!("--shard {index}/{count}"))).collect();
        joined.sort_by_key(|name| all.iter().position(|it| it == name));
        assert_eq!(joined, all);
    }
}

#[test]
fn dead_ends_are_warned_of_and_stutter_makes_them_count() {
    let folder = Folder::new();
    folder.write("m.dot", "digraph {\n a -> b\n b [props=p] }");
    let vacuous = folder.run("flatmc verify m.dot --initial a -f 'G !p'");
    assert_eq!(vacuous.code, 0);
    assert!(
        vacuous.err.contains("state `b` is a dead end") && vacuous.err.contains("m.dot:2:7"),
        "{vacuous:?}"
    );
    assert!(
        folder
            .run("flatmc verify m.dot --initial a -f 'G !p' -q")
            .err
            .starts_with("WARNING: the model has no infinite run")
    );
    let stuttering = folder.run("flatmc verify m.dot --initial a -f 'G !p' --stutter");
    assert_eq!((stuttering.code, stuttering.err.as_str()), (1, ""));
}

#[test]
fn an_answer_that_never_comes_is_explained() {
    let ran = Folder::new().run("flatmc verify examples/server.dot -f 'G (req -> F ack)'");
    assert!(ran.out.contains("F ack fails: from there, ack is never reached"), "{}", ran.out);
}

#[test]
fn verbose_shows_invariants_in_the_users_names() {
    let ran = Folder::new()
        .run("flatmc verify examples/rwlock.dot -f 'G writers <= 1' --engine invariants -v");
    assert!(
        ran.err.contains("invariant at h:") && ran.err.contains("lock - writers = 0"),
        "{ran:?}"
    );
}

#[test]
fn a_mealy_loop_reads_as_pairs_with_all_its_rounds() {
    let ran =
        Folder::new().run("flatmc find examples/coffee.dot -f '!coin U[nothing >= 1000] coin'");
    assert!(
        ran.out.contains("×1000\n") && ran.out.contains("│ empty  button / nothing\n"),
        "{}",
        ran.out
    );
    assert!(ran.out.contains("from 0 to 2000, nothing comes to 1000"), "{}", ran.out);
}

#[test]
fn a_failing_backend_is_reported_once_and_the_winner_is_named() {
    let ran = Folder::new().run("flatmc find examples/server.dot -f 'F ack' -f 'F req' --engine flat -j1 --json --backend 'smtlib:echo a,b,z3'");
    assert_eq!(ran.field("backend"), ["z3", "z3"]);
    assert_eq!(ran.err.matches("backend `smtlib:echo a,b` failed").count(), 1, "{ran:?}");
}

#[test]
fn every_solver_accepts_what_encode_prints() {
    let folder = Folder::new();
    for solver in ["z3 -in", "cvc5", "yices-smt2"]
        .into_iter()
        .filter(|it| folder.has(it.trim_end_matches(" -in")))
    {
        for (flags, answer) in
            [("--depth 6", "sat\n"), ("--depth 2", "unsat\n"), ("--depth 2 --negate", "sat\n")]
        {
            let ran = folder.run(&format!("flatmc encode examples/watchdog.dot -f 'F[busy - 2true < 0] reboot' {flags} | {solver}"));
            assert_eq!((ran.out.as_str(), ran.err.as_str()), (answer, ""), "{solver} {flags}");
        }
    }
}

#[test]
fn info_backends_and_completions() {
    let folder = Folder::new();
    let info =
        |model| folder.run(&format!("flatmc info examples/{model}.dot --json")).json().remove(0);
    let summary = |model| ["states", "edges", "flat"].map(|field| info(model)[field].to_string());
    assert_eq!(summary("coffee"), ["3", "6", "false"]);
    assert_eq!(summary("countdown"), ["3", "5", "true"]);
    assert_eq!(folder.run("flatmc backends --json").field("name")[0], "z3");
    assert_eq!(folder.run("source <(flatmc completions bash) && complete -p flatmc").code, 0);
}
