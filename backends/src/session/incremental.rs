//! What the sessions of z3, cvc5 and processes share: keeping a solver in step with a query.

use std::collections::HashMap;

use aps_encoding::{Sort, Term, TermId, Variable};

use super::Session;
use super::scopes::Scopes;
use crate::{Answer, BackendError, Cancel, Model, Query, Unknown};

/// So many variables, terms or assertions are sent between two looks at the token and the memory.
const COMMANDS_PER_LOOK: usize = 64;

/// What a solver is made for, as it can be set up to be faster if it is asked only once.
#[cfg(any(feature = "z3", feature = "cvc5"))]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    OneCheck,
    Session,
}

/// The commands of an incremental solver. Variables and terms come in the query's order, and
/// outlive the scope in which they came.
pub(crate) trait Solver: Send {
    fn declare(&mut self, variable: Variable, sort: Sort) -> Result<(), BackendError>;
    fn define(&mut self, term: &Term) -> Result<(), BackendError>;
    fn assert(&mut self, term: TermId) -> Result<(), BackendError>;
    /// Lets `term` be assumed until the scope ends. A solver that assumes only literals asserts
    /// here that a literal of its own implies the term.
    fn allow_assuming(&mut self, term: TermId) -> Result<(), BackendError>;
    fn push(&mut self) -> Result<(), BackendError>;
    fn pop(&mut self) -> Result<(), BackendError>;
    /// Asked now and then while the solver is told a query, which may fill the memory by itself.
    fn is_out_of_memory(&self) -> bool {
        false
    }
    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError>;
}

pub(crate) enum Reply {
    Sat(Model),
    Unsat {
        core: Vec<TermId>,
    },
    Unknown(Unknown),
    /// An earlier check that was cut short has left the solver unfit for this one.
    Unfit,
}

type Start<S> = Box<dyn Fn() -> Result<S, BackendError> + Send>;

/// A session on a [`Solver`]. It knows all that the solver was told, so a solver in doubt is simply
/// dropped, and the next is told again.
pub(crate) struct Incremental<S> {
    start: Start<S>,
    running: Option<Running<S>>,
    scopes: Scopes,
    core: Vec<TermId>,
}

impl<S: Solver> Incremental<S> {
    pub(crate) fn new(start: impl Fn() -> Result<S, BackendError> + Send + 'static) -> Self {
        Self { start: Box::new(start), running: None, scopes: Scopes::default(), core: Vec::new() }
    }

    /// `None` if the solver has proved unfit. Only a solver that is fit to go on is kept.
    fn attempt(
        &mut self,
        query: &Query,
        assumptions: &[TermId],
        cancel: &Cancel,
    ) -> Result<Option<Answer>, BackendError> {
        if cancel.is_cancelled() {
            return Ok(Some(Answer::Unknown(Unknown::Cancelled)));
        }
        let mut running = match self.running.take() {
            Some(running) => running,
            None => Running::new((self.start)()?),
        };
        let reply = match running.catch_up(query, &self.scopes, cancel) {
            Ok(()) => running.check(assumptions, cancel)?,
            Err(Halt::Stopped(why)) => Reply::Unknown(why),
            Err(Halt::Failed(error)) => return Err(error),
        };
        let answer = match reply {
            // After an interrupt z3 4.8.12 now and then overlooks an assertion, so no model is taken
            // on trust. What is unsatisfiable without an assertion is so with it too.
            Reply::Sat(model) if self.scopes.accept(query, assumptions, &model) => {
                Answer::Sat(model)
            }
            Reply::Sat(_) | Reply::Unfit => return Ok(None),
            Reply::Unsat { core } => {
                self.core = core;
                Answer::Unsat
            }
            Reply::Unknown(why) => Answer::Unknown(why),
        };
        if answer != Answer::Unknown(Unknown::OutOfMemory) {
            self.running = Some(running);
        }
        Ok(Some(answer))
    }
}

impl<S: Solver> Session for Incremental<S> {
    fn solve(
        &mut self,
        query: &Query,
        assumptions: &[TermId],
        cancel: &Cancel,
    ) -> Result<Answer, BackendError> {
        self.core.clear();
        self.scopes.take_new(query);
        if let Some(answer) = self.attempt(query, assumptions, cancel)? {
            return Ok(answer);
        }
        // This solver is new, and has no excuse.
        self.attempt(query, assumptions, cancel)?
            .ok_or_else(|| BackendError::Garbage("its model does not satisfy the query".to_owned()))
    }

    fn core(&self) -> Vec<TermId> {
        self.core.clone()
    }

    fn push(&mut self, query: &Query) {
        self.scopes.push(query);
    }

    fn pop(&mut self, query: &Query) {
        self.scopes.pop(query);
        if let Some(running) = &mut self.running {
            running.told.scopes = running.told.scopes.min(self.scopes.starts.len());
            running.told.assertions = running.told.assertions.min(self.scopes.assertions.len());
        }
    }
}

/// How many of each the solver has been told, not counting what has been withdrawn since.
#[derive(Default)]
struct Told {
    variables: usize,
    terms: usize,
    assertions: usize,
    scopes: usize,
}

struct Running<S> {
    solver: S,
    told: Told,
    /// The solver's open scopes. Those beyond `told.scopes` are yet to be popped.
    depth: usize,
    /// The terms that may be assumed, each with the depth at which that was allowed.
    assumable: HashMap<TermId, usize>,
}

enum Halt {
    Stopped(Unknown),
    Failed(BackendError),
}

impl From<BackendError> for Halt {
    fn from(error: BackendError) -> Self {
        Self::Failed(error)
    }
}

impl<S: Solver> Running<S> {
    fn new(solver: S) -> Self {
        Self { solver, told: Told::default(), depth: 0, assumable: HashMap::new() }
    }

    /// Whether to go on after `sent` commands of one kind.
    fn proceed(&self, sent: usize, cancel: &Cancel) -> Result<(), Halt> {
        if !(sent + 1).is_multiple_of(COMMANDS_PER_LOOK) {
            Ok(())
        } else if cancel.is_cancelled() {
            Err(Halt::Stopped(Unknown::Cancelled))
        } else if self.solver.is_out_of_memory() {
            Err(Halt::Stopped(Unknown::OutOfMemory))
        } else {
            Ok(())
        }
    }

    /// Tells the solver what is new. If that is cancelled, the next call goes on from there.
    fn catch_up(&mut self, query: &Query, scopes: &Scopes, cancel: &Cancel) -> Result<(), Halt> {
        while self.depth > self.told.scopes {
            self.solver.pop()?;
            self.depth -= 1;
            self.assumable.retain(|_, allowed_at| *allowed_at <= self.depth);
        }
        for (variable, sort) in query.variables().skip(self.told.variables) {
            self.proceed(self.told.variables, cancel)?;
            self.solver.declare(variable, sort)?;
            self.told.variables += 1;
        }
        for term in query.terms().skip(self.told.terms) {
            self.proceed(self.told.terms, cancel)?;
            self.solver.define(term)?;
            self.told.terms += 1;
        }
        loop {
            while scopes.starts.get(self.depth) == Some(&self.told.assertions) {
                self.solver.push()?;
                self.depth += 1;
                self.told.scopes += 1;
            }
            let Some(&assertion) = scopes.assertions.get(self.told.assertions) else {
                debug_assert_eq!(self.depth, scopes.starts.len());
                return Ok(());
            };
            self.proceed(self.told.assertions, cancel)?;
            self.solver.assert(assertion)?;
            self.told.assertions += 1;
        }
    }

    fn check(&mut self, assumptions: &[TermId], cancel: &Cancel) -> Result<Reply, BackendError> {
        for &term in assumptions {
            if !self.assumable.contains_key(&term) {
                self.solver.allow_assuming(term)?;
                self.assumable.insert(term, self.depth);
            }
        }
        self.solver.check(assumptions, cancel)
    }
}
