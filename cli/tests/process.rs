//! Signals, pipes, terminals and solver processes.
#![cfg(all(target_os = "linux", feature = "z3"))]

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{Folder, finish, wait_until};

/// Its first property needs no solver. The second waits for one that starts a child and hangs.
const BATCH: &str = "flatmc find examples/watchdog.dot -f true -f 'F reboot' --json \
    --engine explore,flat --backend 'smtlib:sh hang'";
/// Tests that run in the background inherit an ignored SIGINT, which no shell can undo.
const INTERRUPTIBLE: &str = "exec env --default-signal=INT";

fn folder() -> Folder {
    let folder = Folder::new();
    folder
        .write(
            "hang",
            "trap '' INT TERM; read -r query || exit; sleep 1000 & echo $$ $! >> pids; wait",
        )
        .write("pids", "");
    folder
}

fn assert_no_solver_is_left(folder: &Folder) {
    for pid in folder.read("pids").split_whitespace() {
        let status = || std::fs::read_to_string(format!("/proc/{pid}/status"));
        wait_until("the solver is gone", || status().map_or(true, |it| it.contains("zombie")));
    }
}

#[test]
fn a_signal_keeps_finished_results_and_leaves_no_solver_behind() {
    for (signal, code) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
        let folder = folder();
        let line = format!("{INTERRUPTIBLE} {BATCH}");
        let child =
            folder.shell(&line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("a solver runs", || !folder.read("pids").is_empty());
        folder.run(&format!("kill -s {signal} {}", child.id()));
        let output = finish(child);
        assert_eq!(output.status.code(), code);
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["verdict"],
            "found"
        );
        assert_no_solver_is_left(&folder);
    }
}

#[test]
fn a_signal_that_the_parent_ignores_is_ignored() {
    let folder = folder();
    let line = format!("trap '' INT; exec {BATCH} --timeout 2");
    let child = folder.shell(&line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("a solver runs", || !folder.read("pids").is_empty());
    folder.run(&format!("kill -s INT {}", child.id()));
    assert_eq!(finish(child).status.code(), Some(3));
}

#[test]
fn ctrl_c_on_a_terminal_ends_a_shell_loop() {
    for redirections in ["", "< /dev/null > out 2> err"] {
        let folder = folder();
        if !folder.has("script") {
            return;
        }
        folder.write("rounds", "");
        folder.write(
            "loop",
            format!(
                "for i in 1 2; do echo $i >> rounds; {BATCH} --timeout 20 {redirections}; done"
            ),
        );
        let mut terminal =
            folder.shell(&format!("{INTERRUPTIBLE} script -qec 'exec bash loop' /dev/null"));
        let mut child = terminal.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut keyboard = child.stdin.take().unwrap();
        wait_until("a solver runs", || !folder.read("pids").is_empty());
        keyboard.write_all(b"\x03").unwrap();
        assert_eq!(
            (finish(child).status.code(), folder.read("rounds").as_str()),
            (Some(130), "1\n")
        );
        assert_no_solver_is_left(&folder);
    }
}

#[test]
fn a_solver_that_hangs_ends_in_unknown() {
    let folder = folder();
    let ran = folder.run(&format!("{BATCH} --timeout 1"));
    assert_eq!(
        (ran.code, ran.field("verdict")),
        (3, vec!["found".to_owned(), "unknown".to_owned()])
    );
    assert_no_solver_is_left(&folder);
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let ran =
        Folder::new().run("flatmc encode examples/server.dot -f 'F ack' --depth 1000 | head -c 1");
    assert_eq!((ran.code, ran.err.as_str()), (141, ""));
}

#[test]
fn colour_and_progress_appear_only_on_a_terminal() {
    let folder = Folder::new();
    let check = "flatmc verify examples/server.dot -F examples/server.cltl";
    let piped = folder.run(check);
    assert!(!(piped.out + &piped.err).contains('\u{1b}'));
    if folder.has("script") {
        let on_terminal = |no_color| {
            folder
                .run(&format!("TERM=xterm NO_COLOR={no_color} script -qc '{check}' /dev/null"))
                .out
        };
        let (coloured, plain) = (on_terminal(""), on_terminal("1"));
        assert!(coloured.contains("\u{1b}[32m") && !plain.contains("\u{1b}[32m"));
        assert!(plain.contains("/3 ") && plain.contains("3 formulas in"), "{plain}");
    }
}

/// Tokens in a ring of twelve places have far more markings than any memory holds.
fn folder_with_a_huge_net() -> Folder {
    let mut dot = String::from("digraph { __start -> net [updates=\"p0:=1000000\"]\n");
    for from in 0..12 {
        let to = (from + 1) % 12;
        dot += &format!("net -> net [when=\"p{from} >= 1\", updates=\"p{from}-=1, p{to}+=1\"]\n");
    }
    let folder = Folder::new();
    folder.write("ring.dot", dot + "}");
    folder
}

#[test]
fn a_check_under_a_memory_limit_ends_with_its_result() {
    let folder = folder_with_a_huge_net();
    let explore = "ring.dot -f 'G p3 + p7 <= 1000000' --engine explore --no-reductions";
    let solve = "examples/watchdog.dot -f 'G !reboot' --engine flat --depth 12 --backend z3";
    for (limit, check, verdict) in [
        ("-v 200000", format!("{explore} -j 64"), "unknown"),
        ("-d 100000", format!("{explore} -j 2"), "unknown"),
        ("-v 600000", format!("{solve} -j 64"), "violated"),
        ("-d 500000", format!("{solve} -j 64"), "violated"),
        ("-v 250000", format!("{explore} -j 2 --memory 8G"), "unknown"),
    ] {
        let ran = folder.run(&format!("ulimit {limit}; flatmc verify {check} --json"));
        assert_eq!(ran.field("verdict"), [verdict], "{limit} {check}: {ran:?}");
    }
}

#[test]
fn an_allocation_that_fails_ends_as_unknown_does() {
    let folder = Folder::new();
    let encode = "flatmc encode examples/server.dot -f 'G F ack' --depth 100000";
    let ran = folder.run(&format!("ulimit -d 20000; {encode}"));
    assert!(ran.code == 3 && ran.err.ends_with("has run out of memory\n"), "{ran:?}");
}
