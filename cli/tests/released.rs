//! Every command, flag and exit code of the releases, commits 0066ac9 and 7196e1f. Scripts rely on
//! them, so no row may change. The codes after a signal or a closed pipe are tested with the processes.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::{Folder, root};
use serde_json::Value;

const MODEL: &str =
    r#"digraph { __start -> a -> b; a -> a [updates="x+=1"]; b -> b; b [props=done] }"#;
const PROPERTIES: &str = "first: G F true\nsecond: G done\n";

/// A folder with the model, the properties and all stored files.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.dot", MODEL).write("p.cltl", PROPERTIES);
    for entry in root().join("cli/tests/stored").read_dir().unwrap().map(Result::unwrap) {
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

fn assert_codes(rows: impl IntoIterator<Item = (String, i32)>) {
    let folder = folder();
    for (arguments, code) in rows {
        let ran = folder.run(&format!("flatmc {arguments}"));
        assert_eq!(ran.code, code, "{arguments}: {ran:?}");
    }
}

/// Each command, which succeeds as it stands, with each of the flags.
fn assert_accepted(commands: &[&str], flags: &[&str]) {
    let with_flags = |command| flags.iter().map(move |flag| (format!("{command} {flag}"), 0));
    assert_codes(commands.iter().flat_map(with_flags));
}

#[test]
fn flags_are_accepted() {
    let checks = ["find m.dot -f 'F done'", "verify m.dot -f 'G F true'", "sat -f 'F done'"];
    let [find, verify, sat] = checks;
    let (encode, info) = ("encode m.dot -f 'F done' --depth 4", "info m.dot");
    let replay = "find m.dot -f 'F done' --json > r.json && flatmc replay m.dot r.json";
    assert_accepted(
        &[find, verify, sat, encode, info, replay, "backends", "completions bash"],
        &["-v", "-vv", "--verbose", "-q", "--quiet", "-h", "--help"],
    );
    assert_accepted(&[find, verify, encode, info, replay], &["--initial a --stutter"]);
    assert_accepted(
        &[find, verify, sat, encode],
        &["-F p.cltl --only first", "--file p.cltl --only first", "--shard 1/1 --allow-unknown"],
    );
    assert_accepted(
        &checks,
        &[
            "--formula true --engine auto --backend z3 --timeout 30.5 -j 1",
            "--depth 6 --jobs 2 --json",
            "--max-depth 6 --minimal --dot w.dot",
        ],
    );
    assert_accepted(&[find, sat], &["--engine flat"]);
    assert_accepted(&[encode], &["--negate"]);
    assert_accepted(&[info, "backends", "backends --backend z3"], &["--json"]);
    assert_accepted(&["completions"], &["bash", "elvish", "fish", "powershell", "zsh"]);
    assert_accepted(
        &[""],
        &["-V", "--version", "-h", "--help", "help", "help verify", "-q backends"],
    );
}

#[test]
fn exit_codes_keep_their_meaning() {
    let rows = [
        ("find - -f 'F done' < m.dot", 0),
        ("verify m.dot -F - --only first < p.cltl", 0),
        ("find m.dot -f 'F x < 0'", 1),
        ("verify m.dot -F p.cltl", 1),
        ("sat -f 'p & !p'", 1),
        ("find m.dot -f 'F done' --json | sed 's/F done/G done/' | flatmc replay m.dot -", 1),
        ("verify m.dot -f 'F ('", 2),
        ("verify missing.dot -f true", 2),
        ("verify m.dot -f true --no-such-flag", 2),
        ("find m.dot -f 'X X X (!done & X done)' --engine flat --max-depth 1", 3),
        ("find m.dot -f 'F done' --engine flat --backend smtlib:false", 4),
    ];
    assert_codes(rows.map(|(arguments, code)| (arguments.to_owned(), code)));
}

#[test]
fn flags_of_the_second_release_are_accepted() {
    let bound = "bound parameters.dot --stutter=all --set n=3 -f 'G held <= ?'";
    let checks = ["find m.dot -f 'F done'", "verify m.dot -f 'G F true'", "sat -f 'F done'", bound];
    assert_accepted(
        &checks,
        &["--no-reductions --memory 500M --confirm", "--memory 8GiB --engine explore,walk,auto"],
    );
    assert_accepted(
        &[bound],
        &[
            "-v -j 1 --timeout 30.5 --backend z3 --json",
            "-q --depth 6 --jobs 2 --dot w.dot --format dot --initial h --help",
            "--max-depth 6 --minimal --shard 1/1 --allow-unknown --only 0",
            "-F bounds.cltl --only burns",
        ],
    );
    let engines = "words explore walk invariants balance flow schema sweep nested complete";
    assert_codes(engines.split(' ').map(|name| (format!("{} --engine {name},auto", checks[0]), 0)));

    let replay = "find parameters.dot --stutter=all --set n=3 -f 'F take' --json > r.json \
                  && flatmc replay parameters.dot r.json";
    assert_accepted(
        &[
            "find parameters.dot -f 'F take' --stutter=all",
            "verify parameters.dot -f 'G held >= 0' --stutter=all",
            "encode parameters.dot -f 'F take' --depth 4",
            "info parameters.dot",
            replay,
        ],
        &["--format dot --set n=3", "--set n=3,free=3", "--set n=3 --set free=3"],
    );
    assert_accepted(&["info m.dot"], &["--stutter=ends", "--stutter=all"]);
    assert_accepted(&["encode m.dot -f 'F done'"], &["--sweeps 2", "--sweeps 1 --negate"]);
    assert_accepted(
        &["info -"],
        &[
            "--format pnml < net.pnml",
            "--format spec < tokens.spec",
            "--format ta < votes.ta",
            "--format eta < votes.ta",
        ],
    );
    assert_accepted(&["info"], &["net.pnml", "tokens.spec", "votes.ta"]);
    assert_accepted(&["info m.dot && cp votes.ta votes.eta && flatmc info"], &["votes.eta"]);
}

#[test]
fn exit_codes_of_the_second_release_keep_their_meaning() {
    let rows = [
        ("bound net.pnml -F net-bounds.xml", 0),
        ("bound net.pnml -f 'G (full >= 0 | free <= ?)'", 0),
        ("verify net.pnml -F net.xml", 0),
        ("verify votes.ta --only justified", 0),
        ("verify tokens.spec", 1),
        ("bound parameters.dot --stutter=all -f 'G held <= ?'", 1),
        ("bound m.dot -f 'G x <= 1'", 2),
        ("verify m.dot -f 'G x <= ?'", 2),
        ("verify m.dot", 2),
        ("verify net.pnml -F net-bounds.xml", 2),
        ("info parameters.dot --set m=1", 2),
        ("info parameters.dot --set n=1", 2),
        ("info m.dot --format pnml", 2),
        ("bound net.pnml -f 'G full <= ?' --engine flat --max-depth 2", 3),
    ];
    assert_codes(rows.map(|(arguments, code)| (arguments.to_owned(), code)));
}

/// The commands that made the stored results give the same answers, under the same keys.
#[test]
fn stored_inputs_keep_their_results() {
    let folder = folder();
    let net = "flatmc verify net.pnml -F net.xml --json
        flatmc verify net.pnml -f 'G F consume -> G enabled(produce)' -f 'F G produce' --json
        flatmc bound net.pnml -F net-bounds.xml --json";
    let votes = "flatmc verify votes.ta --json
        flatmc verify votes.ta --only unanimous --set n=7,t=2 --json
        flatmc find - --format eta -f 'F committed >= 3' --engine sweep --json < votes.ta";
    let files = "flatmc verify parameters.dot --stutter=all -F spin.ltl -F smv.ltl --json
        flatmc bound parameters.dot --stutter=all --set n=9 -F bounds.cltl --json";
    let fixed = "name description mode formula verdict engine format set stutter stutter_all bound \
                 holds_at fails_at vacuous";
    for (commands, results) in [(net, "net"), (votes, "votes"), (files, "files")] {
        let fresh = folder.run(commands).json();
        let stored = folder.run(&format!("cat {results}-v2.jsonl")).json();
        assert_eq!(fresh.len(), stored.len(), "{results}");
        for (fresh, stored) in fresh.iter().zip(&stored) {
            for key in fixed.split(' ') {
                assert_eq!(fresh[key], stored[key], "{key} of {stored}");
            }
            // Which engine wins decides whether a proof names solvers.
            for key in stored.as_object().unwrap().keys().filter(|key| *key != "solvers") {
                assert!(fresh.get(key).is_some(), "{key} is missing in {fresh}");
            }
        }
    }
}

#[test]
fn info_keeps_its_fields() {
    let folder = folder();
    let stored: Value = serde_json::from_str(&folder.read("votes-info.json")).unwrap();
    let fresh = &folder.run("flatmc info votes.ta --json").json()[0];
    for (key, value) in stored.as_object().unwrap() {
        assert_eq!(fresh[key], *value, "{key}");
    }
}
