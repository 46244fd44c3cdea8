//! A solver's process: fed and read by threads, so that one that hangs never blocks the caller.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::time::{Duration, Instant};

use super::guardian::Guardian;
use crate::backend::POLL;
use crate::memory::{self, MemoryLimit};
use crate::{BackendError, Cancel, Unknown};

/// How often the memory of a process is measured.
const WEIGHING: Duration = Duration::from_millis(20);

/// The memory that the processes of one backend may use together, and what they did use when each
/// was last measured.
#[derive(Clone, Debug, Default)]
pub(super) struct SharedMemory {
    pub(super) limit: MemoryLimit,
    used: Arc<AtomicU64>,
}

impl SharedMemory {
    /// Changes one process's part, and gives the new total.
    fn replace(&self, part: &mut u64, bytes: u64) -> u64 {
        let change = bytes.wrapping_sub(std::mem::replace(part, bytes));
        self.used.fetch_add(change, Ordering::Relaxed).wrapping_add(change)
    }
}

/// Reading it gives the solver's standard output, which ends early if the token fires or memory runs
/// out. Dropping it kills the solver.
pub(super) struct Process {
    child: Child,
    guardian: Option<Guardian>,
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    errors: Receiver<Vec<u8>>,
    unread: VecDeque<u8>,
    cancel: Cancel,
    memory: SharedMemory,
    weight: u64,
    weighed_at: Instant,
    is_out_of_memory: bool,
}

impl Process {
    pub(super) fn start(
        program: &str,
        arguments: &[String],
        memory: SharedMemory,
    ) -> Result<Self, BackendError> {
        let failed = |source| BackendError::Spawn { program: program.to_owned(), source };
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut guardian = Guardian::prepare(&mut command);
        let mut child = command.spawn().map_err(failed)?;
        // If this process dies just here, the solver reads the end of an empty input and ends too.
        guardian.iter_mut().for_each(|guardian| guardian.guard(&child));
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (input, scripts) = channel();
        let ((send_output, output), (send_errors, errors)) = (sync_channel(4), sync_channel(4));
        let process = Self {
            child,
            guardian,
            input: Some(input),
            output,
            errors,
            unread: VecDeque::new(),
            cancel: Cancel::new(),
            memory,
            weight: 0,
            weighed_at: Instant::now(),
            is_out_of_memory: false,
        };
        let spawn = |work: Box<dyn FnOnce() + Send>| {
            std::thread::Builder::new().spawn(work).map_err(failed)
        };
        spawn(Box::new(move || feed(stdin, &scripts)))?;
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

    /// Sets the token that ends waiting.
    pub(super) fn obey(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }

    /// A solver that does not take all its input shows that in what it answers.
    pub(super) fn send(&self, script: String) {
        let _ = self.input.as_ref().map(|input| input.send(script));
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    pub(super) fn pause(&mut self) {
        self.guardian.iter_mut().for_each(Guardian::pause);
    }

    pub(super) fn resume(&mut self) {
        self.guardian.iter_mut().for_each(Guardian::resume);
    }

    /// Waits until there is more than white space to read, or the output ends.
    pub(super) fn await_reply(&mut self) -> Result<(), Unknown> {
        while self.unread.iter().all(u8::is_ascii_whitespace) {
            self.unread.clear();
            if !self.receive() {
                return self.reason_to_stop().map_or(Ok(()), Err);
            }
        }
        Ok(())
    }

    /// Why a reply could not be read: the reading was cut short, or else the solver has failed.
    pub(super) fn explain(&mut self, error: BackendError) -> Result<Unknown, BackendError> {
        self.reason_to_stop().ok_or_else(|| match error {
            BackendError::Crashed(_) => BackendError::Crashed(self.obituary()),
            other => other,
        })
    }

    /// Waits for more output. False if it has ended, or there is a reason to stop.
    fn receive(&mut self) -> bool {
        while self.reason_to_stop().is_none() {
            match self.output.recv_timeout(POLL) {
                Ok(chunk) => {
                    self.unread.extend(chunk);
                    return true;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        false
    }

    fn reason_to_stop(&mut self) -> Option<Unknown> {
        if self.weighed_at.elapsed() >= WEIGHING {
            self.weighed_at = Instant::now();
            self.is_out_of_memory |= self.memory.limit.is_exceeded_by(|| {
                let weight = memory::resident_with_descendants(self.child.id());
                self.memory.replace(&mut self.weight, weight)
            });
        }
        if self.is_out_of_memory {
            return Some(Unknown::OutOfMemory);
        }
        self.cancel.is_cancelled().then_some(Unknown::Cancelled)
    }

    /// How the process ended, and the first line of what it said about that.
    fn obituary(&mut self) -> String {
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

fn feed(pipe: Option<impl Write>, scripts: &Receiver<String>) {
    if let Some(mut pipe) = pipe {
        let _ = scripts.iter().try_for_each(|script| pipe.write_all(script.as_bytes()));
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

impl Read for Process {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.receive();
        }
        self.unread.read(buffer)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.guardian.take();
        // Either fails only if the process is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
        self.memory.replace(&mut self.weight, 0);
    }
}
