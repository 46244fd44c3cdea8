//! Every command, flag and exit code of the release of commit 0066ac9. Scripts rely on them, so no
//! row may change. The codes after a signal or a closed pipe are tested with the processes.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;

const MODEL: &str =
    r#"digraph { __start -> a -> b; a -> a [updates="x+=1"]; b -> b; b [props=done] }"#;
const PROPERTIES: &str = "first: G F true\nsecond: G done\n";

fn assert_codes(rows: impl IntoIterator<Item = (String, i32)>) {
    let folder = Folder::new();
    folder.write("m.dot", MODEL).write("p.cltl", PROPERTIES);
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
