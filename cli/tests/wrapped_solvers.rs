//! Solvers in a process group that is not the one they were started in.
#![cfg(target_os = "linux")]

mod common;

use std::process::Stdio;

use common::{Folder, finish, wait_until};

#[test]
fn a_solver_under_timeout_does_not_outlive_flatmc() {
    for command in ["timeout 100 sh solver", "sh wrapper"] {
        for signal in ["TERM", "KILL"] {
            let folder = Folder::new();
            folder
                .write("solver", "read -r query || exit; echo $$ >> pids; exec sleep 100")
                .write("pids", "");
            folder.write("wrapper", "timeout 100 sh solver; exit");
            let check = "exec flatmc find examples/watchdog.dot -f 'F reboot' --engine flat";
            let mut flatmc = folder.shell(&format!("{check} --backend 'smtlib:{command}'"));
            let flatmc = flatmc.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            wait_until("a solver runs", || !folder.read("pids").is_empty());
            folder.run(&format!("kill -s {signal} {}", flatmc.id()));
            finish(flatmc);
            for pid in folder.read("pids").split_whitespace() {
                let status = || std::fs::read_to_string(format!("/proc/{pid}/status"));
                let is_gone = || status().map_or(true, |it| it.contains("zombie"));
                wait_until(&format!("`{command}` ends after {signal}"), is_gone);
            }
        }
    }
}
