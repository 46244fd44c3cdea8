//! cvc5, in process, through its C interface.
//!
//! Each check has its own term manager and solver, used by one thread only. The manager owns every
//! term and frees them when it is deleted.
#![allow(unsafe_code, reason = "cvc5 has a C interface only")]

use std::ffi::{CStr, CString, c_char};

use aps_encoding::{Sort, Term, TermId, Value};
use cltl_syntax::Int;
use cvc5_sys::{self as sys, Kind};

use crate::{Answer, Backend, BackendError, Cancel, Model, Query, Unknown};

pub(crate) struct Cvc5;

/// cvc5 cannot be interrupted, so a check runs in slices that resume one another.
const OPTIONS: [(&CStr, &CStr); 3] =
    [(c"produce-models", c"true"), (c"incremental", c"true"), (c"tlimit-per", c"100")];

impl Backend for Cvc5 {
    fn name(&self) -> String {
        "cvc5".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        let session = Session::new()?;
        // SAFETY: the solver is alive, and the string is copied before the next call.
        unsafe { text(checked(sys::get_version(session.solver))?) }
    }

    fn configurations(&self) -> &[f64] {
        &[0.25]
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        let session = Session::new()?;
        let Some(constants) = session.load(query, cancel)? else {
            return Ok(Answer::Unknown(Unknown::Cancelled));
        };
        while !cancel.is_cancelled() {
            // SAFETY: the solver is alive, and a result is read only if the call made one.
            unsafe {
                let result = checked(sys::check_sat(session.solver))?;
                if sys::result_is_sat(result) {
                    return session.model(query, &constants).map(Answer::Sat);
                }
                if sys::result_is_unsat(result) {
                    return Ok(Answer::Unsat);
                }
                if sys::result_get_unknown_explanation(result) != sys::UnknownExplanation::Timeout {
                    return Ok(Answer::Unknown(Unknown::GaveUp(text(sys::result_to_string(
                        result,
                    ))?)));
                }
            }
        }
        Ok(Answer::Unknown(Unknown::Cancelled))
    }
}

/// Passes on what a call returned, unless it failed. The error lasts only until the next call.
fn checked<T>(returned: T) -> Result<T, BackendError> {
    // SAFETY: both functions only read this thread's error state, whose message is copied at once.
    unsafe {
        if sys::has_error() {
            Err(BackendError::Reported(text(sys::get_error_message())?))
        } else {
            Ok(returned)
        }
    }
}

/// # Safety
/// `string` is null or points to a NUL-terminated string.
unsafe fn text(string: *const c_char) -> Result<String, BackendError> {
    if string.is_null() {
        return Err(BackendError::Garbage("a string is missing".to_owned()));
    }
    // SAFETY: not null, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned())
}

struct Session {
    manager: *mut sys::TermManager,
    solver: *mut sys::Solver,
}

impl Session {
    fn new() -> Result<Self, BackendError> {
        // SAFETY: each pointer is checked before use, and the strings are static.
        unsafe {
            let manager = checked(sys::term_manager_new())?;
            let session = Self { manager, solver: checked(sys::new(manager))? };
            for (option, value) in OPTIONS {
                sys::set_option(session.solver, option.as_ptr(), value.as_ptr());
                checked(())?;
            }
            sys::set_logic(session.solver, c"QF_LIA".as_ptr());
            checked(session)
        }
    }

    /// Asserts the query and gives the constant of each variable; `None` if the token fired.
    fn load(&self, query: &Query, cancel: &Cancel) -> Result<Option<Vec<sys::Term>>, BackendError> {
        let stop = |index: usize| index.is_multiple_of(64) && cancel.is_cancelled();
        let mut constants = Vec::new();
        for (variable, sort) in query.variables() {
            if stop(variable.index()) {
                return Ok(None);
            }
            // SAFETY: the manager is alive; a null name asks for an anonymous constant.
            constants.push(unsafe {
                let sort = checked(match sort {
                    Sort::Bool => sys::get_boolean_sort(self.manager),
                    Sort::Int => sys::get_integer_sort(self.manager),
                })?;
                checked(sys::mk_const(self.manager, sort, std::ptr::null()))?
            });
        }
        let mut terms = Vec::new();
        for term in query.terms() {
            if stop(terms.len()) {
                return Ok(None);
            }
            terms.push(self.translate(term, &terms, &constants)?);
        }
        for (index, assertion) in query.assertions().iter().enumerate() {
            if stop(index) {
                return Ok(None);
            }
            // SAFETY: the term was made by this solver's manager.
            unsafe { sys::assert_formula(self.solver, terms[assertion.index()]) };
            checked(())?;
        }
        Ok(Some(constants))
    }

    fn translate(
        &self,
        term: &Term,
        terms: &[sys::Term],
        constants: &[sys::Term],
    ) -> Result<sys::Term, BackendError> {
        let all = |ids: &[TermId]| ids.iter().map(|it| terms[it.index()]).collect::<Vec<_>>();
        match term {
            // SAFETY: the manager is alive.
            Term::Constant(value) => checked(unsafe { sys::mk_boolean(self.manager, *value) }),
            Term::Variable(variable) => Ok(constants[variable.index()]),
            Term::Not(operand) => self.apply(Kind::Not, &[terms[operand.index()]]),
            Term::And(operands) => self.apply(Kind::And, &all(operands)),
            Term::Or(operands) => self.apply(Kind::Or, &all(operands)),
            Term::AtLeast(constraint) => {
                let summands = constraint.terms.iter().map(|(factor, variable)| {
                    match constants[variable.index()] {
                        constant if factor.is_one() => Ok(constant),
                        constant => self.apply(Kind::Mult, &[self.numeral(factor)?, constant]),
                    }
                });
                // A sum of one is an error to cvc5.
                let sum = match summands.collect::<Result<Vec<_>, _>>()?.as_slice() {
                    [only] => *only,
                    several => self.apply(Kind::Add, several)?,
                };
                self.apply(Kind::Geq, &[sum, self.numeral(&constraint.bound)?])
            }
        }
    }

    fn apply(&self, kind: Kind, operands: &[sys::Term]) -> Result<sys::Term, BackendError> {
        // SAFETY: the slice holds terms of this manager, and outlives the call.
        checked(unsafe { sys::mk_term(self.manager, kind, operands.len(), operands.as_ptr()) })
    }

    fn numeral(&self, number: &Int) -> Result<sys::Term, BackendError> {
        let digits = CString::new(number.to_string()).unwrap_or_default();
        // SAFETY: the string is NUL-terminated, and outlives the call.
        checked(unsafe { sys::mk_integer(self.manager, digits.as_ptr()) })
    }

    fn model(&self, query: &Query, constants: &[sys::Term]) -> Result<Model, BackendError> {
        let value = |((_, sort), &constant): ((_, Sort), &sys::Term)| {
            // SAFETY: the constant is this solver's, each result is checked, and the string is copied.
            unsafe {
                let value = checked(sys::get_value(self.solver, constant))?;
                if sort == Sort::Bool {
                    return checked(sys::term_get_boolean_value(value)).map(Value::Bool);
                }
                let digits = text(checked(sys::term_get_integer_value(value))?)?;
                digits.parse().map(Value::Int).map_err(|_| BackendError::Garbage(digits))
            }
        };
        query.variables().zip(constants).map(value).collect()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: both were made in `new` and are deleted once, the solver before its manager.
        unsafe {
            sys::delete(self.solver);
            sys::term_manager_delete(self.manager);
        }
    }
}
