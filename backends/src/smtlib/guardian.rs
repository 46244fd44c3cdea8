//! Stopping, continuing and ending a solver with all that it starts.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// Reads the solver's id, and then names of signals. Each goes to the solver, to its descendants
/// where `/proc` lists them, and to the groups that any of them leads, as `timeout` does.
///
/// A process is stopped, so that it starts no child unseen. But when flatmc ends, the kernel hangs up
/// on a group with a stopped member, and a wrapper that dies of that lets go of its children. So they
/// are listed before it is stopped too, and those that are paused are remembered.
const SCRIPT: &str = r#"
list_children() {
  for list in /proc/"$1"/task/*/children; do
    some=; read -r some <"$list"
    for child in $some; do
      case "$children " in *" $child "*) ;; *) children="$children $child" ;; esac
    done
  done
}
send() {
  children=
  list_children "$2"
  kill -s STOP "$2"
  list_children "$2"
  for child in $children; do send "$1" "$child"; done
  kill -s "$1" -- "-$2" "$2"
  if [ "$1" = STOP ]; then paused="$paused $2"; fi
}
paused=
read -r solver || exit
while read -r signal; do paused=; send "$signal" "$solver"; done
for process in $solver $paused; do send KILL "$process"; done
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
