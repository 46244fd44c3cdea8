//! One solver of cvc5. It has its own term manager, which keeps every term until all are released.

use std::collections::HashSet;
use std::ffi::{CStr, CString, c_char};

use aps_encoding::{Sort, Term, TermId, Value, Variable};
use cltl_syntax::Int;
use cvc5_sys::{self as sys, Kind};

use crate::memory::{self, MemoryLimit};
use crate::session::{Reply, Solver};
use crate::{BackendError, Cancel, Model, Unknown};

pub(super) type Options = &'static [(&'static CStr, &'static CStr)];

/// cvc5 cannot be interrupted, so a check runs in slices that resume one another.
const ALWAYS: Options =
    &[(c"produce-models", c"true"), (c"incremental", c"true"), (c"tlimit-per", c"100")];
pub(super) const WITH_CORES: Options = &[(c"produce-unsat-assumptions", c"true")];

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

pub(super) struct Cvc5Solver {
    manager: *mut sys::TermManager,
    solver: *mut sys::Solver,
    memory: MemoryLimit,
    constants: Vec<(Sort, sys::Term)>,
    terms: Vec<sys::Term>,
}

// SAFETY: a manager and its solver may be used by any one thread at a time, and nothing else points
// into these. The error state belongs to the thread, and is read right after each call.
unsafe impl Send for Cvc5Solver {}

impl Cvc5Solver {
    pub(super) fn new(options: Options, memory: MemoryLimit) -> Result<Self, BackendError> {
        // SAFETY: each pointer is checked before use, and the strings are static.
        unsafe {
            let manager = checked(sys::term_manager_new())?;
            let solver = checked(sys::new(manager))?;
            let cvc5 = Self { manager, solver, memory, constants: Vec::new(), terms: Vec::new() };
            for (option, value) in ALWAYS.iter().chain(options) {
                sys::set_option(solver, option.as_ptr(), value.as_ptr());
                checked(())?;
            }
            sys::set_logic(solver, c"QF_LIA".as_ptr());
            checked(cvc5)
        }
    }

    pub(super) fn version(&self) -> Result<String, BackendError> {
        // SAFETY: the solver is alive, and the string is copied before the next call.
        unsafe { text(checked(sys::get_version(self.solver))?) }
    }

    fn translate(&self, term: &Term) -> Result<sys::Term, BackendError> {
        let (terms, constants) = (&self.terms, &self.constants);
        let all = |ids: &[TermId]| ids.iter().map(|it| terms[it.index()]).collect::<Vec<_>>();
        match term {
            // SAFETY: the manager is alive.
            Term::Constant(value) => checked(unsafe { sys::mk_boolean(self.manager, *value) }),
            Term::Variable(variable) => Ok(constants[variable.index()].1),
            Term::Not(operand) => self.apply(Kind::Not, &[terms[operand.index()]]),
            Term::And(operands) => self.apply(Kind::And, &all(operands)),
            Term::Or(operands) => self.apply(Kind::Or, &all(operands)),
            Term::AtLeast(constraint) => {
                let summands = constraint.terms.iter().map(|(factor, variable)| {
                    match constants[variable.index()].1 {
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

    fn model(&self) -> Result<Model, BackendError> {
        let value = |&(sort, constant): &(Sort, sys::Term)| {
            // SAFETY: the constant is this solver's, each result is checked, and the value is
            // released once, after it has been copied.
            unsafe {
                let term = checked(sys::get_value(self.solver, constant))?;
                let value = if sort == Sort::Bool {
                    Value::Bool(checked(sys::term_get_boolean_value(term))?)
                } else {
                    let digits = text(checked(sys::term_get_integer_value(term))?)?;
                    Value::Int(digits.parse().map_err(|_| BackendError::Garbage(digits))?)
                };
                sys::term_release(term);
                Ok(value)
            }
        };
        self.constants.iter().map(value).collect()
    }

    fn core(&self, assumptions: &[TermId]) -> Result<Vec<TermId>, BackendError> {
        if assumptions.is_empty() {
            return Ok(Vec::new());
        }
        // SAFETY: the array has `count` terms, and is read before the next call of its function.
        unsafe {
            let (mut count, mut needed) = (0, HashSet::new());
            let array = checked(sys::get_unsat_assumptions(self.solver, &mut count))?;
            for place in 0..count {
                needed.insert(sys::term_get_id(*array.add(place)));
                sys::term_release(*array.add(place));
            }
            let is_needed =
                |it: &TermId| needed.contains(&sys::term_get_id(self.terms[it.index()]));
            Ok(assumptions.iter().copied().filter(is_needed).collect())
        }
    }

    /// One slice of a check; `None` if its time ran out.
    fn slice(&self, assumptions: &[TermId]) -> Result<Option<Reply>, BackendError> {
        let assumed: Vec<_> = assumptions.iter().map(|it| self.terms[it.index()]).collect();
        // SAFETY: the terms are this solver's. A result is read only if the call made one, and is
        // released once, after that.
        unsafe {
            let result = checked(match assumed.len() {
                0 => sys::check_sat(self.solver),
                count => sys::check_sat_assuming(self.solver, count, assumed.as_ptr()),
            })?;
            let reply = if sys::result_is_sat(result) {
                self.model().map(|model| Some(Reply::Sat(model)))
            } else if sys::result_is_unsat(result) {
                self.core(assumptions).map(|core| Some(Reply::Unsat { core }))
            } else if sys::result_get_unknown_explanation(result)
                == sys::UnknownExplanation::Timeout
            {
                Ok(None)
            } else {
                let reason = text(sys::result_to_string(result));
                reason.map(|reason| Some(Reply::Unknown(Unknown::GaveUp(reason))))
            };
            sys::result_release(result);
            reply
        }
    }
}

impl Solver for Cvc5Solver {
    fn declare(&mut self, _: Variable, sort: Sort) -> Result<(), BackendError> {
        // SAFETY: the manager is alive; a null name asks for an anonymous constant.
        let constant = unsafe {
            let sort = checked(match sort {
                Sort::Bool => sys::get_boolean_sort(self.manager),
                Sort::Int => sys::get_integer_sort(self.manager),
            })?;
            checked(sys::mk_const(self.manager, sort, std::ptr::null()))?
        };
        self.constants.push((sort, constant));
        Ok(())
    }

    fn define(&mut self, term: &Term) -> Result<(), BackendError> {
        self.terms.push(self.translate(term)?);
        Ok(())
    }

    fn assert(&mut self, term: TermId) -> Result<(), BackendError> {
        // SAFETY: the term was made by this solver's manager.
        unsafe { sys::assert_formula(self.solver, self.terms[term.index()]) };
        checked(())
    }

    /// cvc5 assumes any term.
    fn allow_assuming(&mut self, _: TermId) -> Result<(), BackendError> {
        Ok(())
    }

    fn push(&mut self) -> Result<(), BackendError> {
        // SAFETY: the solver is alive.
        unsafe { sys::push(self.solver, 1) };
        checked(())
    }

    fn pop(&mut self) -> Result<(), BackendError> {
        // SAFETY: the solver is alive.
        unsafe { sys::pop(self.solver, 1) };
        checked(())
    }

    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError> {
        while !cancel.is_cancelled() {
            if let Some(reply) = self.slice(assumptions)? {
                return Ok(reply);
            }
            if self.memory.is_exceeded_by(|| memory::resident(std::process::id())) {
                return Ok(Reply::Unknown(Unknown::OutOfMemory));
            }
        }
        Ok(Reply::Unknown(Unknown::Cancelled))
    }
}

impl Drop for Cvc5Solver {
    fn drop(&mut self) {
        // SAFETY: both were made in `new` and are deleted once, the solver before its manager. No
        // term is used after this.
        unsafe {
            sys::delete(self.solver);
            // Deleting a manager frees nothing while it has terms that are not released.
            sys::term_manager_release(self.manager);
            sys::term_manager_delete(self.manager);
        }
    }
}
