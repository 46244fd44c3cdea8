//! What a solver prints, read as a stream of tokens. Nothing here recurses or trusts its input.

use std::collections::HashMap;
use std::io::{BufReader, Bytes, Read};
use std::iter::Peekable;

use aps_encoding::{Sort, TermId, Value};
use cltl_syntax::Int;

use crate::{Answer, BackendError, Model, Query, Unknown};

/// No name or number of a real reply is longer.
const LONGEST_TOKEN: usize = 1 << 20;

/// Reads a solver's reply to `check-sat` and, after `sat`, its reply to a `get-value` of all the
/// query's variables. A model that does not satisfy the query is an error.
pub fn read_answer(reply: impl Read, query: &Query) -> Result<Answer, BackendError> {
    let mut tokens = Tokens::new(reply);
    match tokens.verdict()? {
        Verdict::Unsat => Ok(Answer::Unsat),
        Verdict::Unknown(why) => Ok(Answer::Unknown(why)),
        Verdict::Sat => {
            let variables: Vec<_> =
                query.variables().map(|(variable, sort)| (query.name(variable), sort)).collect();
            match tokens.model(&variables)? {
                model if query.is_satisfied_by(&model) => Ok(Answer::Sat(model)),
                _ => Err(BackendError::Garbage("its model does not satisfy the query".to_owned())),
            }
        }
    }
}

pub(super) enum Verdict {
    Sat,
    Unsat,
    Unknown(Unknown),
}

pub(super) fn read_verdict(reply: impl Read) -> Result<Verdict, BackendError> {
    Tokens::new(reply).verdict()
}

/// Reads the reply to a `get-value` of one or more variables, to its very end.
pub(super) fn read_values(
    reply: impl Read,
    variables: &[(String, Sort)],
) -> Result<Model, BackendError> {
    let mut tokens = Tokens::new(reply);
    let model = tokens.model(variables)?;
    tokens.expect(")").map(|()| model)
}

/// Reads the reply to `get-unsat-assumptions`, which may name only what was `asked`.
pub(super) fn read_core(
    reply: impl Read,
    asked: &HashMap<String, TermId>,
) -> Result<Vec<TermId>, BackendError> {
    let (mut tokens, mut core) = (Tokens::new(reply), Vec::new());
    tokens.expect("(")?;
    loop {
        match tokens.next()?.as_str() {
            ")" => return Ok(core),
            "error" => return Err(tokens.complaint()),
            name => core.push(*asked.get(name).ok_or_else(|| garbage(name, "an assumption"))?),
        }
    }
}

pub(super) fn read_version(reply: impl Read) -> Result<String, BackendError> {
    let mut tokens = Tokens::new(reply);
    match tokens.reply()?.as_str() {
        "(" => tokens.expect(":version").and_then(|()| tokens.next()),
        other => Err(garbage(other, "a version")),
    }
}

fn garbage(found: &str, expected: &str) -> BackendError {
    let found: String = found.chars().take(60).collect();
    BackendError::Garbage(format!("expected {expected}, found `{found}`"))
}

fn append(token: &mut Vec<u8>, byte: u8) -> Result<(), BackendError> {
    if token.len() >= LONGEST_TOKEN {
        return Err(BackendError::Garbage("it goes on without end".to_owned()));
    }
    token.push(byte);
    Ok(())
}

struct Tokens<R: Read>(Peekable<Bytes<BufReader<R>>>);

impl<R: Read> Tokens<R> {
    fn new(reply: R) -> Self {
        Self(BufReader::new(reply).bytes().peekable())
    }

    fn byte_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        self.0.next_if(|byte| byte.as_ref().is_ok_and(|&byte| wanted(byte)))?.ok()
    }

    fn take_while(
        &mut self,
        wanted: impl Fn(u8) -> bool,
        token: &mut Vec<u8>,
    ) -> Result<(), BackendError> {
        while let Some(byte) = self.byte_if(&wanted) {
            append(token, byte)?;
        }
        Ok(())
    }

    /// A parenthesis, a word, or the inside of a string.
    fn next(&mut self) -> Result<String, BackendError> {
        let mut token = Vec::new();
        loop {
            while self.byte_if(|byte| byte.is_ascii_whitespace()).is_some() {}
            let first = self
                .byte_if(|_| true)
                .ok_or(BackendError::Crashed("its output ended".to_owned()))?;
            match first {
                b';' => {
                    self.take_while(|byte| byte != b'\n', &mut Vec::new())?;
                    continue;
                }
                b'(' | b')' => token.push(first),
                b'"' => self.string(&mut token)?,
                b'|' => {
                    self.take_while(|byte| byte != first, &mut token)?;
                    self.byte_if(|_| true);
                }
                _ => {
                    token.push(first);
                    self.take_while(
                        |byte| !byte.is_ascii_whitespace() && !b"();".contains(&byte),
                        &mut token,
                    )?;
                }
            }
            return Ok(String::from_utf8_lossy(&token).into_owned());
        }
    }

    /// The rest of a string. SMT-LIB writes a quote in it as `""`, and z3 as `\"`.
    fn string(&mut self, token: &mut Vec<u8>) -> Result<(), BackendError> {
        loop {
            self.take_while(|byte| byte != b'"', token)?;
            let has_quote = self.byte_if(|_| true).is_some();
            let is_escaped = has_quote && token.pop_if(|last| *last == b'\\').is_some();
            if !is_escaped && self.byte_if(|byte| byte == b'"').is_none() {
                return Ok(());
            }
            append(token, b'"')?;
        }
    }

    fn verdict(&mut self) -> Result<Verdict, BackendError> {
        match self.reply()?.as_str() {
            "sat" => Ok(Verdict::Sat),
            "unsat" => Ok(Verdict::Unsat),
            "unknown" | "timeout" => {
                Ok(Verdict::Unknown(Unknown::GaveUp("it answered unknown".to_owned())))
            }
            "(" => self.expect("error").and_then(|()| Err(self.complaint())),
            other => Err(garbage(other, "`sat` or `unsat`")),
        }
    }

    /// The first token that is no acknowledgement of a command.
    fn reply(&mut self) -> Result<String, BackendError> {
        loop {
            match self.next()? {
                token if token == "success" || token == "unsupported" => {}
                token => return Ok(token),
            }
        }
    }

    fn expect(&mut self, expected: &str) -> Result<(), BackendError> {
        match self.next()? {
            token if token == expected => Ok(()),
            token if token == "error" => Err(self.complaint()),
            other => Err(garbage(&other, &format!("`{expected}`"))),
        }
    }

    /// What follows `(error`.
    fn complaint(&mut self) -> BackendError {
        match self.next() {
            Ok(message) => BackendError::Reported(message.chars().take(300).collect()),
            Err(error) => error,
        }
    }

    fn model(&mut self, variables: &[(String, Sort)]) -> Result<Model, BackendError> {
        let mut wanted: HashMap<_, _> = variables
            .iter()
            .enumerate()
            .map(|(place, (name, sort))| (name, (place, *sort)))
            .collect();
        let mut values = vec![Value::Bool(false); wanted.len()];
        if !wanted.is_empty() {
            self.expect("(")?;
        }
        while !wanted.is_empty() {
            self.expect("(")?;
            let name = self.next()?;
            let (place, sort) = wanted.remove(&name).ok_or_else(|| garbage(&name, "a variable"))?;
            values[place] = self.value(sort)?;
            self.expect(")")?;
        }
        Ok(values.into_iter().collect())
    }

    fn value(&mut self, sort: Sort) -> Result<Value, BackendError> {
        let number =
            |digits: &str| digits.parse::<Int>().map_err(|_| garbage(digits, "an integer"));
        match (self.next()?.as_str(), sort) {
            (truth, Sort::Bool) => {
                truth.parse().map(Value::Bool).map_err(|_| garbage(truth, "a truth value"))
            }
            ("(", Sort::Int) => {
                self.expect("-")?;
                let size = number(&self.next()?)?;
                self.expect(")").map(|()| Value::Int(-size))
            }
            (digits, Sort::Int) => number(digits).map(Value::Int),
        }
    }
}
