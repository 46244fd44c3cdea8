//! Any solver that reads SMT-LIB 2 on standard input, as a process of its own.

mod guardian;
mod process;
mod reply;
mod session;

use std::path::Path;
use std::time::Duration;

use process::{Process, SharedMemory};
pub use reply::read_answer;

use session::Dialogue;

use crate::session::Incremental;
use crate::{Answer, Backend, BackendError, Cancel, Query, Session, SpecError, Unknown};

/// A solver that is run as a command, such as `yices-smt2`, `cvc5` or `z3 -in`.
#[derive(Clone, Debug)]
pub struct SmtLib {
    name: String,
    program: String,
    arguments: Vec<String>,
    memory: SharedMemory,
}

impl SmtLib {
    /// A backend that runs `command`. The command is split into words as a shell would split it, but
    /// no shell runs it. A bare `z3` gets `-in`, without which it does not read standard input.
    pub fn new(command: &str) -> Result<Self, SpecError> {
        let mut words = shell_words::split(command).map_err(|_| SpecError::Command)?.into_iter();
        let program = words.next().ok_or(SpecError::Command)?;
        let mut arguments: Vec<_> = words.collect();
        if arguments.is_empty() && Path::new(&program).file_stem().is_some_and(|it| it == "z3") {
            arguments.push("-in".to_owned());
        }
        let name = format!("smtlib:{}", command.trim());
        Ok(Self { name, program, arguments, memory: SharedMemory::default() })
    }

    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    fn start(&self) -> Result<Process, BackendError> {
        Process::start(&self.program, &self.arguments, self.memory.clone())
    }

    /// Sends `script` to a new process and reads the reply, or says why that was cut short.
    fn converse<T>(
        &self,
        script: String,
        cancel: &Cancel,
        read: impl FnOnce(&mut Process) -> Result<T, BackendError>,
    ) -> Result<Result<T, Unknown>, BackendError> {
        if cancel.is_cancelled() {
            return Ok(Err(Unknown::Cancelled));
        }
        let mut process = self.start()?;
        process.obey(cancel);
        process.send(script);
        process.close_input();
        match read(&mut process) {
            Ok(reply) => Ok(Ok(reply)),
            Err(error) => process.explain(error).map(Err),
        }
    }
}

impl Backend for SmtLib {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn version(&self) -> Result<String, BackendError> {
        let (script, patience) = ("(get-info :version)\n(exit)\n", Duration::from_secs(5));
        let version = self.converse(script.to_owned(), &Cancel::new().child(patience), |it| {
            reply::read_version(it)
        })?;
        version.map_err(|_| BackendError::Garbage("none came in 5 seconds".to_owned()))
    }

    /// The whole script is sent at once, so that a solver which reads all its input before it starts
    /// works too. If it answers `unsat`, its complaint about `get-value` is never read.
    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        let mut script = query.to_smtlib();
        if query.variables().len() > 0 {
            let names: Vec<_> =
                query.variables().map(|(variable, _)| query.name(variable)).collect();
            script += &format!("(get-value ({}))\n", names.join(" "));
        }
        script += "(exit)\n";
        let answer = self.converse(script, cancel, |process| read_answer(process, query))?;
        Ok(answer.unwrap_or_else(Answer::Unknown))
    }

    /// Only for the solvers that are known to answer before their input ends.
    fn session(&self, _: usize) -> Option<Box<dyn Session>> {
        let mut solver = self.clone();
        match Path::new(&self.program).file_stem()?.to_str()? {
            "z3" => {}
            "cvc5" | "yices-smt2" => solver.arguments.push("--incremental".to_owned()),
            _ => return None,
        }
        Some(Box::new(Incremental::new(move || solver.start().map(Dialogue::new))))
    }

    fn limit_memory(&self, bytes: u64) {
        self.memory.limit.set(bytes);
    }
}
