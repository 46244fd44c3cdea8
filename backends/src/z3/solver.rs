//! One solver of z3, in a context of its own.

use std::collections::{HashMap, HashSet};
use std::ffi::{CStr, c_uint};

use aps_encoding::{Sort, Term, TermId, Value, Variable};
use cltl_syntax::{Constraint, Int};
use z3_sys::*;

use super::context::{Context, text};
use super::watch::{self, Check};
use crate::memory::MemoryLimit;
use crate::session::{Lifetime, Reply, Solver};
use crate::{BackendError, Cancel, Model, Unknown};

/// A query with at least so many variables for each integer one is mostly Boolean.
const VARIABLES_PER_INTEGER: usize = 8;

struct Constant {
    sort: Sort,
    expression: Z3_ast,
    declaration: Z3_func_decl,
}

pub(super) struct Z3Solver {
    context: Context,
    raw: Z3_solver,
    memory: MemoryLimit,
    constants: Vec<Constant>,
    terms: Vec<Z3_ast>,
    /// The literal that is assumed in place of a term.
    literals: HashMap<TermId, Z3_ast>,
    has_checked: bool,
}

// SAFETY: a context may be used by any one thread at a time, and nothing else points into this one.
unsafe impl Send for Z3Solver {}

impl Z3Solver {
    /// The plain `smt` core, as z3's preprocessing for QF_LIA costs these queries more than it saves.
    /// On the state equations of nets, `solve-eqs` makes a check up to twenty times as slow.
    pub(super) fn new(
        lifetime: Lifetime,
        configuration: usize,
        memory: MemoryLimit,
    ) -> Result<Self, BackendError> {
        let context = Context::new()?;
        // SAFETY: each object is checked, and referenced before the next call could free it.
        let raw = unsafe {
            let raw = context.made(match lifetime {
                Lifetime::Session => Z3_mk_simple_solver(context.raw),
                Lifetime::OneCheck => {
                    let tactic = context.made(Z3_mk_tactic(context.raw, c"smt".as_ptr()))?;
                    Z3_tactic_inc_ref(context.raw, tactic);
                    let solver = Z3_mk_solver_from_tactic(context.raw, tactic);
                    Z3_tactic_dec_ref(context.raw, tactic);
                    solver
                }
            })?;
            Z3_solver_inc_ref(context.raw, raw);
            raw
        };
        let (constants, terms, literals) = Default::default();
        let solver = Self { context, raw, memory, constants, terms, literals, has_checked: false };
        solver.configure(configuration)?;
        Ok(solver)
    }

    /// The two configurations are z3's two arithmetic solvers; each is far ahead on some problems.
    fn configure(&self, configuration: usize) -> Result<(), BackendError> {
        let arithmetic = if configuration == 0 { 2 } else { 6 };
        // With `ctrl_c`, z3 takes over SIGINT for the length of a check.
        self.set(
            &[c"ctrl_c", c"smt.auto_config"],
            &[(c"smt.relevancy", 0), (c"smt.arith.solver", arithmetic)],
        )
    }

    /// Nearly all variables of a query on a large control graph select a state. To decide that one of
    /// them is true settles far more than to decide that it is false.
    fn prefer_true_if_mostly_boolean(&self) -> Result<(), BackendError> {
        let integers = self.constants.iter().filter(|it| it.sort == Sort::Int).count();
        if self.constants.len() < integers * VARIABLES_PER_INTEGER {
            return Ok(());
        }
        self.set(&[], &[(c"smt.phase_selection", 1)])
    }

    fn set(
        &self,
        switched_off: &[&'static CStr],
        numbers: &[(&'static CStr, c_uint)],
    ) -> Result<(), BackendError> {
        let context = self.context.raw;
        // SAFETY: the parameters are referenced while in use, and the names are static.
        unsafe {
            let parameters = self.context.made(Z3_mk_params(context))?;
            Z3_params_inc_ref(context, parameters);
            for name in switched_off {
                let name = self.context.made(Z3_mk_string_symbol(context, name.as_ptr()))?;
                Z3_params_set_bool(context, parameters, name, false);
            }
            for &(name, value) in numbers {
                let name = self.context.made(Z3_mk_string_symbol(context, name.as_ptr()))?;
                Z3_params_set_uint(context, parameters, name, value);
            }
            Z3_solver_set_params(context, self.raw, parameters);
            let status = self.context.status();
            Z3_params_dec_ref(context, parameters);
            status
        }
    }

    fn at_least(&mut self, constraint: &Constraint<Variable>) -> Result<Z3_ast, BackendError> {
        let mut summands = Vec::with_capacity(constraint.terms.len());
        for (factor, variable) in &constraint.terms {
            let Constant { sort: Sort::Int, expression, .. } = self.constants[variable.index()]
            else {
                let complaint = "a variable is used with the wrong sort";
                return Err(BackendError::Reported(complaint.to_owned()));
            };
            summands.push(if factor.is_one() {
                expression
            } else {
                let factor = self.context.numeral(factor)?;
                self.context.apply(Z3_mk_mul, &[factor, expression])?
            });
        }
        let sum = match summands[..] {
            [only] => only,
            _ => self.context.apply(Z3_mk_add, &summands)?,
        };
        let bound = self.context.numeral(&constraint.bound)?;
        // SAFETY: both operands are kept by this context.
        self.context.keep(|context| unsafe { Z3_mk_ge(context, sum, bound) })
    }

    fn demand(&mut self, expression: Z3_ast) -> Result<(), BackendError> {
        // SAFETY: the solver is alive, and the expression is kept by its context.
        unsafe { Z3_solver_assert(self.context.raw, self.raw, expression) };
        self.context.status()
    }

    fn model(&self) -> Result<Model, BackendError> {
        let context = self.context.raw;
        // SAFETY: the model is referenced while it is read, and keeps its values alive.
        unsafe {
            let model = self.context.made(Z3_solver_get_model(context, self.raw))?;
            Z3_model_inc_ref(context, model);
            let values = self.constants.iter().map(|constant| {
                // z3 leaves out the constants whose value does not matter.
                let value = Z3_model_get_const_interp(context, model, constant.declaration);
                Ok(match (constant.sort, value) {
                    (Sort::Bool, None) => Value::Bool(false),
                    (Sort::Int, None) => Value::Int(Int::ZERO),
                    (Sort::Bool, Some(it)) => {
                        Value::Bool(Z3_get_bool_value(context, it) == Z3_L_TRUE)
                    }
                    (Sort::Int, Some(it)) => Value::Int(self.context.integer(it)?),
                })
            });
            let values = values.collect();
            Z3_model_dec_ref(context, model);
            values
        }
    }

    fn core(&self, assumptions: &[TermId]) -> Result<Vec<TermId>, BackendError> {
        if assumptions.is_empty() {
            return Ok(Vec::new());
        }
        let context = self.context.raw;
        // SAFETY: the vector is referenced while it is read, and its members are only compared.
        let needed: HashSet<_> = unsafe {
            let core = self.context.made(Z3_solver_get_unsat_core(context, self.raw))?;
            Z3_ast_vector_inc_ref(context, core);
            let places = 0..Z3_ast_vector_size(context, core);
            let needed = places.filter_map(|it| Z3_ast_vector_get(context, core, it)).collect();
            Z3_ast_vector_dec_ref(context, core);
            needed
        };
        Ok(assumptions.iter().copied().filter(|it| needed.contains(&self.literals[it])).collect())
    }
}

impl Solver for Z3Solver {
    fn declare(&mut self, _: Variable, sort: Sort) -> Result<(), BackendError> {
        let (expression, declaration) = self.context.constant(sort)?;
        self.constants.push(Constant { sort, expression, declaration });
        Ok(())
    }

    fn define(&mut self, term: &Term) -> Result<(), BackendError> {
        let all = |ids: &[TermId]| ids.iter().map(|it| self.terms[it.index()]).collect::<Vec<_>>();
        let expression = match term {
            // SAFETY: the context is alive.
            Term::Constant(value) => self.context.keep(|context| unsafe {
                if *value { Z3_mk_true(context) } else { Z3_mk_false(context) }
            })?,
            Term::Variable(variable) => self.constants[variable.index()].expression,
            Term::Not(operand) => {
                let operand = self.terms[operand.index()];
                // SAFETY: the operand is kept by this context.
                self.context.keep(|context| unsafe { Z3_mk_not(context, operand) })?
            }
            Term::And(operands) => self.context.apply(Z3_mk_and, &all(operands))?,
            Term::Or(operands) => self.context.apply(Z3_mk_or, &all(operands))?,
            Term::AtLeast(constraint) => self.at_least(constraint)?,
        };
        self.terms.push(expression);
        Ok(())
    }

    fn assert(&mut self, term: TermId) -> Result<(), BackendError> {
        self.demand(self.terms[term.index()])
    }

    fn allow_assuming(&mut self, term: TermId) -> Result<(), BackendError> {
        let (literal, meaning) = (self.context.constant(Sort::Bool)?.0, self.terms[term.index()]);
        self.literals.insert(term, literal);
        // SAFETY: both operands are kept by this context.
        let link = self.context.keep(|it| unsafe { Z3_mk_implies(it, literal, meaning) })?;
        self.demand(link)
    }

    fn push(&mut self) -> Result<(), BackendError> {
        // SAFETY: the solver is alive.
        unsafe { Z3_solver_push(self.context.raw, self.raw) };
        self.context.status()
    }

    fn pop(&mut self) -> Result<(), BackendError> {
        // SAFETY: the solver is alive.
        unsafe { Z3_solver_pop(self.context.raw, self.raw, 1) };
        self.context.status()
    }

    fn is_out_of_memory(&self) -> bool {
        watch::is_exceeded(&self.memory)
    }

    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError> {
        if self.is_out_of_memory() {
            return Ok(Reply::Unknown(Unknown::OutOfMemory));
        }
        if !std::mem::replace(&mut self.has_checked, true) {
            self.prefer_true_if_mostly_boolean()?;
        }
        let literals: Vec<_> = assumptions.iter().map(|it| self.literals[it]).collect();
        let (context, solver, count) = (self.context.raw, self.raw, literals.len() as c_uint);
        let check = Check { context, solver, cancel: cancel.clone(), memory: self.memory.clone() };
        // SAFETY: the solver is alive, and the literals are its context's and outlive the call.
        let result = unsafe {
            check.run(|| Z3_solver_check_assumptions(context, solver, count, literals.as_ptr()))?
        };
        match result {
            // What an interrupted check says does not count.
            Err(why) => Ok(Reply::Unknown(why)),
            Ok(Z3_L_TRUE) => self.model().map(Reply::Sat),
            Ok(Z3_L_FALSE) => Ok(Reply::Unsat { core: self.core(assumptions)? }),
            Ok(_) => {
                self.context.status()?;
                // SAFETY: the solver is alive, and the string is copied at once.
                let reason = unsafe { text(Z3_solver_get_reason_unknown(context, solver)) };
                Ok(Reply::Unknown(Unknown::GaveUp(reason)))
            }
        }
    }
}

impl Drop for Z3Solver {
    fn drop(&mut self) {
        // SAFETY: the reference was taken in `new`, and the context is dropped after this.
        unsafe { Z3_solver_dec_ref(self.context.raw, self.raw) };
    }
}
