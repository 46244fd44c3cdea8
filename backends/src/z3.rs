//! z3, in process.

use std::sync::mpsc::{RecvTimeoutError, channel};

use aps_encoding::{Sort, Term, Value};
use cltl_syntax::Int;
use z3::ast::{self, Bool};
use z3::{Config, Context, Params, SatResult, Solver, Tactic};

use crate::backend::POLL;
use crate::{Answer, Backend, BackendError, Cancel, Model, Query, Unknown};

pub(crate) struct Z3;

impl Backend for Z3 {
    fn name(&self) -> String {
        "z3".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok(z3::full_version().trim_start_matches("Z3 ").to_owned())
    }

    fn configurations(&self) -> &[f64] {
        &[1.0, 0.5]
    }

    /// An interrupt that lands outside a check can make a context answer wrongly, so each check has
    /// its own context, and no answer counts once the token has fired.
    fn check(
        &self,
        query: &Query,
        configuration: usize,
        cancel: &Cancel,
    ) -> Result<Answer, BackendError> {
        let answer = z3::with_z3_config(&Config::new(), || solve(query, configuration, cancel));
        match answer {
            _ if cancel.is_cancelled() => Ok(Answer::Unknown(Unknown::Cancelled)),
            Some(answer) => answer,
            None => {
                Err(BackendError::Reported("a variable is used with the wrong sort".to_owned()))
            }
        }
    }
}

enum Constant {
    Bool(Bool),
    Int(ast::Int),
}

fn solve(
    query: &Query,
    configuration: usize,
    cancel: &Cancel,
) -> Option<Result<Answer, BackendError>> {
    let solver = solver(configuration);
    let constants = translate(query, &solver, cancel)?;
    let result = interruptible(cancel, || solver.check());
    (!cancel.is_cancelled()).then(|| match result {
        SatResult::Unsat => Ok(Answer::Unsat),
        SatResult::Unknown => {
            Ok(Answer::Unknown(Unknown::GaveUp(solver.get_reason_unknown().unwrap_or_default())))
        }
        SatResult::Sat => read_model(&solver, &constants)
            .map(Answer::Sat)
            .ok_or_else(|| BackendError::Garbage("it said sat and gave no model".to_owned())),
    })
}

/// The plain `smt` tactic, as z3's preprocessing for QF_LIA costs these queries more than it saves.
/// The two configurations are its two arithmetic solvers; each is far ahead on some problems.
fn solver(configuration: usize) -> Solver {
    let mut params = Params::new();
    // Otherwise z3 takes over SIGINT for the length of a check.
    params.set_bool("ctrl_c", false);
    params.set_bool("smt.auto_config", false);
    params.set_u32("smt.relevancy", 0);
    params.set_u32("smt.arith.solver", if configuration == 0 { 2 } else { 6 });
    let solver = Tactic::new("smt").solver();
    solver.set_params(&params);
    solver
}

/// Runs `work` while another thread watches the token. The interrupt is repeated, as one that comes
/// just before the check starts is lost. z3's own `timeout` can deadlock in version 4.8.
fn interruptible<T>(cancel: &Cancel, work: impl FnOnce() -> T) -> T {
    let context = Context::thread_local();
    let handle = context.handle();
    std::thread::scope(|scope| {
        let (_working, done) = channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if cancel.is_cancelled() {
                    handle.interrupt();
                }
            }
        });
        work()
    })
}

fn translate(query: &Query, solver: &Solver, cancel: &Cancel) -> Option<Vec<Constant>> {
    let proceed =
        |index: usize| (!index.is_multiple_of(256) || !cancel.is_cancelled()).then_some(());
    let mut constants = Vec::new();
    for (variable, sort) in query.variables() {
        proceed(variable.index())?;
        let symbol = variable.index() as u32;
        constants.push(match sort {
            Sort::Bool => Constant::Bool(Bool::new_const(symbol)),
            Sort::Int => Constant::Int(ast::Int::new_const(symbol)),
        });
    }
    let mut terms: Vec<Bool> = Vec::with_capacity(query.terms().len());
    for term in query.terms() {
        proceed(terms.len())?;
        let all = |ids: &[aps_encoding::TermId]| {
            ids.iter().map(|it| &terms[it.index()]).collect::<Vec<_>>()
        };
        terms.push(match term {
            Term::Constant(value) => Bool::from_bool(*value),
            Term::Variable(variable) => match &constants[variable.index()] {
                Constant::Bool(constant) => constant.clone(),
                Constant::Int(_) => return None,
            },
            Term::Not(operand) => terms[operand.index()].not(),
            Term::And(operands) => Bool::and(&all(operands)),
            Term::Or(operands) => Bool::or(&all(operands)),
            Term::AtLeast(constraint) => {
                let summands = constraint.terms.iter().map(|(factor, variable)| {
                    match &constants[variable.index()] {
                        Constant::Int(constant) if factor.is_one() => Some(constant.clone()),
                        Constant::Int(constant) => {
                            Some(ast::Int::mul(&[&numeral(factor)?, constant]))
                        }
                        Constant::Bool(_) => None,
                    }
                });
                match summands.collect::<Option<Vec<_>>>()?.as_slice() {
                    [only] => only.ge(numeral(&constraint.bound)?),
                    several => ast::Int::add(several).ge(numeral(&constraint.bound)?),
                }
            }
        });
    }
    for (index, assertion) in query.assertions().iter().enumerate() {
        proceed(index)?;
        solver.assert(&terms[assertion.index()]);
    }
    Some(constants)
}

fn numeral(number: &Int) -> Option<ast::Int> {
    i64::try_from(number).map(ast::Int::from_i64).ok().or_else(|| number.to_string().parse().ok())
}

fn read_model(solver: &Solver, constants: &[Constant]) -> Option<Model> {
    let model = solver.get_model()?;
    // z3 leaves out the constants whose value does not matter.
    let value = |constant: &Constant| match constant {
        Constant::Bool(constant) => {
            model.get_const_interp(constant).map_or(Some(false), |it| it.as_bool()).map(Value::Bool)
        }
        Constant::Int(constant) => {
            model.get_const_interp(constant).map_or(Some(Int::ZERO), integer).map(Value::Int)
        }
    };
    constants.iter().map(value).collect()
}

fn integer(value: ast::Int) -> Option<Int> {
    value.as_i64().map(Int::from).or_else(|| {
        // A large number is only to be had as text: `123` or `(- 123)`.
        value
            .to_string()
            .replace(|c: char| c == '(' || c == ')' || c.is_whitespace(), "")
            .parse()
            .ok()
    })
}
