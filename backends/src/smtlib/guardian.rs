//! Stopping, continuing and ending a solver with all that it starts.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// Reads the solver's id, and then names of signals. Each goes to the solver, to its descendants
/// where `/proc` lists them, and to the groups that any of them leads, as `timeout` does. A process
/// is stopped first, so that it starts no child unseen.
const SCRIPT: &str = r#"
send() {
  kill -s STOP "$2"
  for list in /proc/"$2"/task/*/children; do
    children=; read -r children <"$list"
    for child in $children; do send "$1" "$child"; done
  done
  kill -s "$1" -- "-$2" "$2"
}
read -r solver || exit
while read -r signal; do send "$signal" "$solver"; done
send KILL "$solver"
"#;

/// A shell that waits on a pipe and then kills the solver, which may be a wrapper script. The pipe
/// closes when this value is dropped, and also when this process dies in any way, SIGKILL included.
pub(super) struct Guardian(Child);

impl Guardian {
    /// Gives the solver and the shell a process group each, out of reach of Ctrl-C.
    #[cfg(unix)]
    pub(super) fn prepare(solver: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;

        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let shell = shell.spawn().ok()?;
        solver.process_group(0);
        Some(Self(shell))
    }

    #[cfg(not(unix))]
    pub(super) fn prepare(_: &mut Command) -> Option<Self> {
        None
    }

    pub(super) fn guard(&mut self, solver: &Child) {
        self.tell(&solver.id().to_string());
    }

    pub(super) fn pause(&mut self) {
        self.tell("STOP");
    }

    pub(super) fn resume(&mut self) {
        self.tell("CONT");
    }

    fn tell(&mut self, word: &str) {
        if let Some(pipe) = &mut self.0.stdin {
            // It fails only if someone has killed the shell.
            let _ = pipe.write_all(format!("{word}\n").as_bytes());
        }
    }
}

impl Drop for Guardian {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.0.wait();
    }
}
