//! A solver's process that answers one question after another.

use std::collections::HashSet;

use aps_encoding::{Sort, Term, TermId, Variable};
use cltl_syntax::Int;

use super::process::Process;
use super::reply::{self, Verdict};
use crate::session::{Reply, Solver};
use crate::{BackendError, Cancel};

const PREAMBLE: &str = "(set-option :produce-models true)\n\
    (set-option :produce-unsat-assumptions true)\n\
    (set-option :global-declarations true)\n\
    (set-logic QF_LIA)\n";

/// Variable 7 is `v7`, term 7 is `t7`, and `a7` is the literal that is assumed in its place.
pub(super) struct Dialogue {
    process: Process,
    unsent: String,
    variables: Vec<(String, Sort)>,
    terms: usize,
    literals: HashSet<TermId>,
    state: State,
}

enum State {
    Idle,
    /// Stopped in the middle of a check under these assumptions.
    Paused(Vec<TermId>),
    /// A reply was read in part.
    OutOfStep,
}

impl Dialogue {
    pub(super) fn new(process: Process) -> Self {
        let (unsent, state) = (PREAMBLE.to_owned(), State::Idle);
        Self { process, unsent, variables: Vec::new(), terms: 0, literals: HashSet::new(), state }
    }

    fn say(&mut self, command: &str) -> Result<(), BackendError> {
        self.unsent.extend([command, "\n"]);
        Ok(())
    }

    fn read_reply(&mut self, assumptions: &[TermId]) -> Result<Reply, BackendError> {
        Ok(match reply::read_verdict(&mut self.process)? {
            Verdict::Unknown(why) => Reply::Unknown(why),
            Verdict::Sat if self.variables.is_empty() => Reply::Sat(Default::default()),
            Verdict::Sat => {
                let names: Vec<_> = self.variables.iter().map(|(name, _)| name.as_str()).collect();
                self.process.send(format!("(get-value ({}))\n", names.join(" ")));
                Reply::Sat(reply::read_values(&mut self.process, &self.variables)?)
            }
            Verdict::Unsat if assumptions.is_empty() => Reply::Unsat { core: Vec::new() },
            Verdict::Unsat => {
                self.process.send("(get-unsat-assumptions)\n".to_owned());
                let asked = assumptions.iter().map(|&term| (literal(term), term)).collect();
                Reply::Unsat { core: reply::read_core(&mut self.process, &asked)? }
            }
        })
    }
}

fn literal(term: TermId) -> String {
    format!("a{}", term.index())
}

/// SMT-LIB has no negative literals.
fn numeral(number: &Int) -> String {
    if *number < Int::ZERO { format!("(- {})", -number) } else { number.to_string() }
}

fn expression(term: &Term) -> String {
    let apply = |operator: &str, operands: &[TermId]| {
        let operands: Vec<_> = operands.iter().map(|it| format!("t{}", it.index())).collect();
        format!("({operator} {})", operands.join(" "))
    };
    match term {
        Term::Constant(value) => value.to_string(),
        Term::Variable(variable) => format!("v{}", variable.index()),
        Term::Not(operand) => apply("not", &[*operand]),
        Term::And(operands) => apply("and", operands),
        Term::Or(operands) => apply("or", operands),
        Term::AtLeast(constraint) => {
            let summand = |(factor, variable): &(Int, Variable)| {
                format!("(* {} v{})", numeral(factor), variable.index())
            };
            let sum = match &constraint.terms.iter().map(summand).collect::<Vec<_>>()[..] {
                [only] => only.clone(),
                several => format!("(+ {})", several.join(" ")),
            };
            format!("(>= {sum} {})", numeral(&constraint.bound))
        }
    }
}

impl Solver for Dialogue {
    fn declare(&mut self, variable: Variable, sort: Sort) -> Result<(), BackendError> {
        self.variables.push((format!("v{}", variable.index()), sort));
        let sort = if sort == Sort::Bool { "Bool" } else { "Int" };
        self.say(&format!("(declare-fun v{} () {sort})", variable.index()))
    }

    fn define(&mut self, term: &Term) -> Result<(), BackendError> {
        let command = format!("(define-fun t{} () Bool {})", self.terms, expression(term));
        self.terms += 1;
        self.say(&command)
    }

    fn assert(&mut self, term: TermId) -> Result<(), BackendError> {
        self.say(&format!("(assert t{})", term.index()))
    }

    fn allow_assuming(&mut self, term: TermId) -> Result<(), BackendError> {
        if self.literals.insert(term) {
            self.say(&format!("(declare-fun {} () Bool)", literal(term)))?;
        }
        self.say(&format!("(assert (=> {} t{}))", literal(term), term.index()))
    }

    fn push(&mut self) -> Result<(), BackendError> {
        self.say("(push 1)")
    }

    fn pop(&mut self) -> Result<(), BackendError> {
        self.say("(pop 1)")
    }

    /// SMT-LIB has no way to abandon a check, so one that is cancelled is paused. If the next
    /// question is another, it takes another process.
    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError> {
        match std::mem::replace(&mut self.state, State::OutOfStep) {
            State::Paused(asked) if asked == assumptions && self.unsent.is_empty() => {
                self.process.resume();
            }
            State::Paused(_) | State::OutOfStep => return Ok(Reply::Unfit),
            State::Idle => {
                let literals: Vec<_> = assumptions.iter().copied().map(literal).collect();
                match literals.join(" ").as_str() {
                    "" => self.say("(check-sat)")?,
                    literals => self.say(&format!("(check-sat-assuming ({literals}))"))?,
                }
                self.process.send(std::mem::take(&mut self.unsent));
            }
        }
        self.process.obey(cancel);
        if let Err(why) = self.process.await_reply() {
            self.process.pause();
            self.state = State::Paused(assumptions.to_vec());
            return Ok(Reply::Unknown(why));
        }
        match self.read_reply(assumptions) {
            Ok(reply) => {
                self.state = State::Idle;
                Ok(reply)
            }
            Err(error) => self.process.explain(error).map(Reply::Unknown),
        }
    }
}
