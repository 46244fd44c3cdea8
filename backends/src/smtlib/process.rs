//! A solver's process: fed and read by threads, so that one that hangs never blocks the caller.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use crate::backend::POLL;
use crate::{BackendError, Cancel};

/// Reading it gives the solver's standard output, which ends early if the token fires. Dropping it
/// kills the solver.
pub(super) struct Process<'a> {
    child: Child,
    group: Option<Group>,
    output: Receiver<Vec<u8>>,
    errors: Receiver<Vec<u8>>,
    unread: io::Cursor<Vec<u8>>,
    cancel: &'a Cancel,
}

impl<'a> Process<'a> {
    pub(super) fn start(
        program: &str,
        arguments: &[String],
        script: String,
        cancel: &'a Cancel,
    ) -> Result<Self, BackendError> {
        let failed = |source| BackendError::Spawn { program: program.to_owned(), source };
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let group = Group::around(&mut command);
        let mut child = command.spawn().map_err(failed)?;
        let (input, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let ((send_output, output), (send_errors, errors)) = (sync_channel(4), sync_channel(4));
        let process = Self { child, group, output, errors, unread: io::Cursor::default(), cancel };
        let spawn = |work: Box<dyn FnOnce() + Send>| {
            std::thread::Builder::new().spawn(work).map_err(failed)
        };
        // A solver that does not take all its input shows that in what it answers.
        spawn(Box::new(move || drop(input.map(|mut input| input.write_all(script.as_bytes())))))?;
        spawn(Box::new(move || forward(stdout, |chunk| send_output.send(chunk).is_ok())))?;
        // Only the start of standard error is kept, but all of it is read, or the solver would block.
        spawn(Box::new(move || {
            forward(stderr, |chunk| {
                drop(send_errors.try_send(chunk));
                true
            });
        }))?;
        Ok(process)
    }

    /// How the process ended, and the first line of what it said about that.
    pub(super) fn obituary(&mut self) -> String {
        let grace = self.cancel.child(Duration::from_millis(100));
        while matches!(self.child.try_wait(), Ok(None)) && !grace.is_cancelled() {
            std::thread::sleep(POLL);
        }
        let status = self.child.try_wait().ok().flatten();
        let status = status.map_or_else(|| "it closed its output".to_owned(), |it| it.to_string());
        let said = self.errors.recv_timeout(10 * POLL).unwrap_or_default();
        match String::from_utf8_lossy(&said).trim().lines().next() {
            Some(line) => format!("{status}: {}", line.chars().take(200).collect::<String>()),
            None => status,
        }
    }
}

fn forward(pipe: Option<impl Read>, mut send: impl FnMut(Vec<u8>) -> bool) {
    let (Some(mut pipe), mut buffer) = (pipe, [0; 1 << 14]) else { return };
    loop {
        match pipe.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(length @ 1..) if send(buffer[..length].to_vec()) => {}
            _ => return,
        }
    }
}

impl Read for Process<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.unread.read(buffer)?;
            if length > 0 || buffer.is_empty() || self.cancel.is_cancelled() {
                return Ok(length);
            }
            match self.output.recv_timeout(POLL) {
                Ok(chunk) => self.unread = io::Cursor::new(chunk),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        self.group.take();
        // Either fails only if the process is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A process group for the solver and all that it starts, as many solvers are wrapper scripts.
///
/// The group's leader is a shell that waits on a pipe and then kills the group. The pipe closes when
/// this value is dropped, and also when this process dies in any way, SIGKILL included.
struct Group(Child);

impl Group {
    #[cfg(unix)]
    fn around(solver: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;

        let mut leader = Command::new("/bin/sh");
        leader.args(["-c", "read -r _; kill -s KILL 0"]).process_group(0);
        let leader = leader
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        solver.process_group(i32::try_from(leader.id()).ok()?);
        Some(Self(leader))
    }

    #[cfg(not(unix))]
    fn around(_: &mut Command) -> Option<Self> {
        None
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.0.wait();
    }
}
