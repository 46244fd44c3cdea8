//! One solver of cvc5. It has its own term manager, which keeps every term until all are released.

use std::collections::HashSet;
use std::ffi::{CStr, CString, c_char};

use aps_encoding::{Sort, Term, TermId, Value, Variable};
use cltl_syntax::Int;
use cvc5_sys::{self as sys, Kind};

use super::interrupt::Interrupter;
use crate::memory::MemoryLimit;
use crate::session::{Lifetime, Reply, Solver};
use crate::{BackendError, Cancel, Model, Unknown};

/// Preprocessing cannot be interrupted. A batch of so many assertions takes some hundredths of a
/// second.
const ASSERTIONS_PER_BATCH: usize = 256;

/// Passes on what a call returned, unless it failed. The error lasts only until the next call.
pub(super) fn checked<T>(returned: T) -> Result<T, BackendError> {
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
    interrupter: Interrupter,
    constants: Vec<(Sort, sys::Term)>,
    terms: Vec<sys::Term>,
    /// How many assertions wait to be preprocessed.
    pending: usize,
    /// The assumptions of the last check. If there are any, they are asserted in an innermost scope
    /// of their own, since `check_sat_assuming` would delete what a stopped search has learned.
    assumed: Vec<TermId>,
}

// SAFETY: a manager and its solver may be used by any one thread at a time, and nothing else points
// into these. The error state belongs to the thread, and is read right after each call.
unsafe impl Send for Cvc5Solver {}

impl Cvc5Solver {
    pub(super) fn new(lifetime: Lifetime, memory: MemoryLimit) -> Result<Self, BackendError> {
        // With cores off, a search that is stopped as it refutes the query forgets that. The next
        // check says `sat`, and reading its model aborts. So whatever may be resumed has them on.
        let cores = if lifetime == Lifetime::Session { c"true" } else { c"false" };
        let options = [
            (c"produce-models", c"true"),
            (c"incremental", c"true"),
            (c"produce-unsat-cores", cores),
        ];
        // SAFETY: each pointer is checked before use, and the strings are static. The interrupter is
        // a field, and so is dropped after `drop` has deleted the solver.
        unsafe {
            let manager = checked(sys::term_manager_new())?;
            let solver = checked(sys::new(manager))?;
            let interrupter = Interrupter::new(solver, memory);
            let (constants, terms, pending, assumed) = Default::default();
            let cvc5 = Self { manager, solver, interrupter, constants, terms, pending, assumed };
            for (option, value) in options {
                cvc5.set_option(option, value)?;
            }
            sys::set_logic(solver, c"QF_LIA".as_ptr());
            checked(())?;
            cvc5.interrupter.install()?;
            Ok(cvc5)
        }
    }

    pub(super) fn set_option(&self, option: &CStr, value: &CStr) -> Result<(), BackendError> {
        // SAFETY: the solver is alive, and the strings outlive the call.
        unsafe { sys::set_option(self.solver, option.as_ptr(), value.as_ptr()) };
        checked(())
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

    /// The assumptions among the assertions that the refutation needed.
    fn core(&self) -> Result<Vec<TermId>, BackendError> {
        if self.assumed.is_empty() {
            return Ok(Vec::new());
        }
        // SAFETY: the array has `count` terms, and is read before the next call of its function.
        unsafe {
            let (mut count, mut needed) = (0, HashSet::new());
            let array = checked(sys::get_unsat_core(self.solver, &mut count))?;
            for place in 0..count {
                needed.insert(sys::term_get_id(*array.add(place)));
                sys::term_release(*array.add(place));
            }
            let is_needed =
                |it: &TermId| needed.contains(&sys::term_get_id(self.terms[it.index()]));
            Ok(self.assumed.iter().copied().filter(is_needed).collect())
        }
    }

    fn assert_formula(&mut self, term: TermId) -> Result<(), BackendError> {
        self.pending += 1;
        // SAFETY: the term was made by this solver's manager.
        unsafe { sys::assert_formula(self.solver, self.terms[term.index()]) };
        checked(())
    }

    /// This also preprocesses the pending assertions, which stay outside the new scope.
    fn open_scope(&mut self) -> Result<(), BackendError> {
        self.pending = 0;
        // SAFETY: the solver is alive.
        unsafe { sys::push(self.solver, 1) };
        checked(())
    }

    fn close_scope(&mut self) -> Result<(), BackendError> {
        // SAFETY: the solver is alive.
        unsafe { sys::pop(self.solver, 1) };
        checked(())
    }

    /// Puts these assumptions in the place of the last ones. The same ones keep their scope.
    fn assume(&mut self, assumptions: &[TermId]) -> Result<(), BackendError> {
        if self.assumed == assumptions {
            return Ok(());
        }
        if !self.assumed.is_empty() {
            self.close_scope()?;
        }
        self.assumed = assumptions.to_vec();
        if !assumptions.is_empty() {
            self.open_scope()?;
        }
        assumptions.iter().try_for_each(|&term| self.assert_formula(term))
    }

    /// Every command that changes the assertions starts with this, or it would land in the scope of
    /// the assumptions and be withdrawn with them.
    fn withdraw_assumptions(&mut self) -> Result<(), BackendError> {
        self.assume(&[])
    }

    fn search(&self) -> Result<Reply, BackendError> {
        // SAFETY: the solver is alive. A result is read only if the call made one, and is released
        // once, after that.
        unsafe {
            let result = checked(sys::check_sat(self.solver))?;
            let reply = if let Some(why) = self.interrupter.reason() {
                // What an interrupted search says does not count.
                Ok(Reply::Unknown(why))
            } else if sys::result_is_sat(result) {
                self.model().map(Reply::Sat)
            } else if sys::result_is_unsat(result) {
                self.core().map(|core| Reply::Unsat { core })
            } else {
                let reason = text(sys::result_to_string(result));
                reason.map(|reason| Reply::Unknown(Unknown::GaveUp(reason)))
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
        self.withdraw_assumptions()?;
        self.assert_formula(term)?;
        if self.pending >= ASSERTIONS_PER_BATCH {
            self.open_scope()?;
            self.close_scope()?;
        }
        Ok(())
    }

    /// cvc5 assumes any term.
    fn allow_assuming(&mut self, _: TermId) -> Result<(), BackendError> {
        Ok(())
    }

    fn push(&mut self) -> Result<(), BackendError> {
        self.withdraw_assumptions()?;
        self.open_scope()
    }

    fn pop(&mut self) -> Result<(), BackendError> {
        self.withdraw_assumptions()?;
        self.close_scope()
    }

    fn is_out_of_memory(&self) -> bool {
        self.interrupter.is_out_of_memory()
    }

    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError> {
        self.assume(assumptions)?;
        self.pending = 0;
        self.interrupter.during(cancel, || self.search())?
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
