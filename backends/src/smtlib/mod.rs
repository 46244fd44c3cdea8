//! Any solver that reads SMT-LIB 2 on standard input, as a process of its own for each check.

mod process;
mod reply;

use std::path::Path;
use std::time::Duration;

use process::Process;
pub use reply::read_answer;

use crate::{Answer, Backend, BackendError, Cancel, Query, SpecError, Unknown};

/// A solver that is run as a command, such as `yices-smt2`, `cvc5` or `z3 -in`.
#[derive(Clone, Debug)]
pub struct SmtLib {
    command: String,
    program: String,
    arguments: Vec<String>,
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
        Ok(Self { command: command.trim().to_owned(), program, arguments })
    }

    /// Sends `script` and reads the reply; `None` if the token fired first.
    fn converse<T>(
        &self,
        script: String,
        cancel: &Cancel,
        read: impl FnOnce(&mut Process<'_>) -> Result<T, BackendError>,
    ) -> Result<Option<T>, BackendError> {
        if cancel.is_cancelled() {
            return Ok(None);
        }
        let mut process = Process::start(&self.program, &self.arguments, script, cancel)?;
        match read(&mut process) {
            Ok(reply) => Ok(Some(reply)),
            Err(_) if cancel.is_cancelled() => Ok(None),
            Err(BackendError::Crashed(_)) => Err(BackendError::Crashed(process.obituary())),
            Err(error) => Err(error),
        }
    }
}

impl Backend for SmtLib {
    fn name(&self) -> String {
        format!("smtlib:{}", self.command)
    }

    fn version(&self) -> Result<String, BackendError> {
        let (script, patience) = ("(get-info :version)\n(exit)\n", Duration::from_secs(5));
        let version = self.converse(script.to_owned(), &Cancel::new().child(patience), |it| {
            reply::read_version(it)
        })?;
        version.ok_or_else(|| BackendError::Garbage("none came in 5 seconds".to_owned()))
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
        Ok(answer.unwrap_or(Answer::Unknown(Unknown::Cancelled)))
    }
}
