//! The SAT solver, with clauses that count for one question only.

use std::cell::Cell;
use std::ops::Not;

use batsat::{Callbacks, Lit, SolverInterface, SolverOpts, Var, lbool};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Halt};

pub(super) const NAME: &str = "batsat";

/// A temporary clause uses up a variable. After so many the solver is built anew.
const MOST_SPENT_VARIABLES: usize = 1000;
/// The solver asks at each decision whether to stop, and the clock is slow to read.
const ASKS_PER_LOOK: u32 = 256;

/// A propositional variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bit(Lit);

impl Bit {
    pub(super) fn of(variable: usize) -> Self {
        Self(Lit::new(Var::unsafe_from_idx(variable as u32), true))
    }

    pub(super) fn variable(self) -> usize {
        self.0.var().idx() as usize
    }

    pub(super) fn is_negated(self) -> bool {
        !self.0.sign()
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

#[derive(Default)]
struct Interrupt {
    cancel: Cancel,
    asks: Cell<u32>,
    fired: Cell<bool>,
}

impl Callbacks for Interrupt {
    fn stop(&self) -> bool {
        self.asks.set((self.asks.get() + 1) % ASKS_PER_LOOK);
        if self.asks.get() == 0 && self.cancel.is_cancelled() {
            self.fired.set(true);
        }
        self.fired.get()
    }
}

pub(super) struct Solver {
    inner: batsat::Solver<Interrupt>,
    /// The variables below this are the tableau's. The others are switches.
    gates: usize,
    clauses: Vec<Vec<Bit>>,
    /// Switches of temporary clauses: those that are off for good, and those not yet used.
    spent: Vec<Bit>,
    spare: Vec<Bit>,
    /// The switch of the temporary clause of the last question.
    temporary: Option<Bit>,
}

impl Solver {
    pub(super) fn new(gates: usize, clauses: Vec<Vec<Bit>>) -> Self {
        let inner = loaded(gates, gates, &clauses);
        Self { inner, gates, clauses, spent: Vec::new(), spare: Vec::new(), temporary: None }
    }

    pub(super) fn renew(&mut self, cancel: &Cancel) {
        *self.inner.cb_mut() = Interrupt { cancel: cancel.clone(), ..Interrupt::default() };
    }

    /// A variable that turns on the clauses with its negation, when it is assumed.
    pub(super) fn switch(&mut self) -> Bit {
        Bit(Lit::new(self.inner.new_var(lbool::FALSE, false), true))
    }

    pub(super) fn add(&mut self, clause: Vec<Bit>) {
        add(&mut self.inner, &clause);
        self.clauses.push(clause);
    }

    /// Whether the clauses can be satisfied, with the assumptions and one more clause if given.
    pub(super) fn satisfies(&mut self, assumed: &[Bit], extra: Option<Vec<Bit>>) -> Bounded<bool> {
        self.retire_temporary_clause();
        if let Some(mut clause) = extra {
            let switch = self.spare.pop().unwrap_or_else(|| self.switch());
            clause.push(!switch);
            add(&mut self.inner, &clause);
            self.temporary = Some(switch);
        }
        let assumed: Vec<_> = assumed.iter().chain(&self.temporary).map(|it| it.0).collect();
        let is_stopped = self.inner.cb().stop();
        let answer = if is_stopped { lbool::UNDEF } else { self.inner.solve_limited(&assumed) };
        if answer == lbool::UNDEF { Err(Halt::Time) } else { Ok(answer == lbool::TRUE) }
    }

    fn retire_temporary_clause(&mut self) {
        let Some(switch) = self.temporary.take() else { return };
        add(&mut self.inner, &[!switch]);
        self.spent.push(switch);
        if self.spent.len() > MOST_SPENT_VARIABLES.max(self.gates) {
            let interrupt = std::mem::take(self.inner.cb_mut());
            self.inner = loaded(self.gates, self.inner.num_vars() as usize, &self.clauses);
            *self.inner.cb_mut() = interrupt;
            self.spare.append(&mut self.spent);
        }
    }

    /// After a yes: the value in the solution.
    pub(super) fn is_true(&self, bit: Bit) -> bool {
        self.inner.value_lit(bit.0) == lbool::TRUE
    }

    /// After a no: whether the refutation used this assumption.
    pub(super) fn used(&self, assumption: Bit) -> bool {
        self.inner.unsat_core_contains_lit(!assumption.0)
    }
}

/// Every variable is tried false first, which keeps states small. A switch is never tried: clauses
/// have at most one that is not negated, so those that are left open can all be off.
fn loaded(gates: usize, variables: usize, clauses: &[Vec<Bit>]) -> batsat::Solver<Interrupt> {
    let mut solver = batsat::Solver::new(SolverOpts::default(), Interrupt::default());
    for variable in 0..variables {
        solver.new_var(lbool::FALSE, variable < gates);
    }
    clauses.iter().for_each(|clause| add(&mut solver, clause));
    solver
}

fn add(solver: &mut batsat::Solver<Interrupt>, clause: &[Bit]) {
    solver.add_clause_reuse(&mut clause.iter().map(|it| it.0).collect());
}
