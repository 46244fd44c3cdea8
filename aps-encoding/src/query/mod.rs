//! Formulas of linear integer arithmetic, apart from any solver.

mod clauses;
mod model;
mod smtlib;
mod sum;

use cltl_syntax::Constraint;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use model::{Model, Value};
pub use sum::Sum;

/// The type of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// True or false.
    Bool,
    /// Any integer.
    Int,
}

/// A variable of one [`Query`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);

impl Variable {
    /// The place in [`Query::variables`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A term of one [`Query`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

impl TermId {
    /// `false`, in every query.
    pub const FALSE: Self = Self(0);
    /// `true`, in every query.
    pub const TRUE: Self = Self(1);

    pub(crate) fn of(value: bool) -> Self {
        Self(u32::from(value))
    }

    /// The place in [`Query::terms`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A truth-valued term. The list is closed, so a backend that covers it can solve any query.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// `true` or `false`.
    Constant(bool),
    /// A variable of sort [`Sort::Bool`].
    Variable(Variable),
    /// A negation.
    Not(TermId),
    /// A conjunction of two or more.
    And(Vec<TermId>),
    /// A disjunction of two or more.
    Or(Vec<TermId>),
    /// An inequality over one or more variables of sort [`Sort::Int`].
    AtLeast(Constraint<Variable>),
}

/// A conjunction of assertions. Equal terms are stored once, and constants are folded away.
///
/// The terms and variables that its methods take must be its own. A query only grows: a term or a
/// variable keeps its number, so a solver that has read it need only read what was added since.
///
/// ```
/// use aps_encoding::{Model, Query, Sum, Value};
///
/// let mut query = Query::default();
/// let (fires, count) = (query.flag("fires", 0), query.natural("count", 0));
/// let tokens = &count * &3.into() + &Sum::constant(1);
/// query.imply_eq(&[fires], &tokens, &Sum::constant(7));
/// query.assert(fires);
///
/// let model: Model = [Value::Bool(true), Value::Int(2.into())].into_iter().collect();
/// assert!(query.is_satisfied_by(&model));
/// assert_eq!(model.sum(&tokens), 7.into());
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    /// The sort of each variable, and the role and the schema position in its name.
    variables: Vec<(Sort, &'static str, u32)>,
    terms: IndexSet<Term, FxBuildHasher>,
    assertions: Vec<TermId>,
    size: usize,
}

impl Default for Query {
    fn default() -> Self {
        let terms = [Term::Constant(false), Term::Constant(true)].into_iter().collect();
        Self { variables: Vec::new(), terms, assertions: Vec::new(), size: 0 }
    }
}

impl Query {
    /// Every variable with its sort.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Variable, Sort)> {
        self.variables.iter().enumerate().map(|(index, it)| (Variable(index as u32), it.0))
    }

    /// A name for the variable that is unique, and a plain symbol of SMT-LIB.
    pub fn name(&self, variable: Variable) -> String {
        let (_, role, position) = self.variables[variable.index()];
        format!("{role}{position}_{}", variable.0)
    }

    /// Every term, operands before their operator.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &Term> {
        self.terms.iter()
    }

    /// The terms that must all hold.
    pub fn assertions(&self) -> &[TermId] {
        &self.assertions
    }

    /// The number of terms and operands, with a long number counted by its machine words.
    pub fn size(&self) -> usize {
        self.size
    }

    /// A new Boolean variable.
    pub fn boolean(&mut self) -> TermId {
        self.flag("b", 0)
    }

    /// A new integer variable.
    pub fn integer(&mut self) -> Variable {
        self.declare(Sort::Int, "n", 0)
    }

    /// The negation of a term.
    pub fn not(&mut self, term: TermId) -> TermId {
        match self.terms[term.index()] {
            Term::Constant(value) => TermId(u32::from(!value)),
            Term::Not(operand) => operand,
            _ => self.add(Term::Not(term)),
        }
    }

    /// The conjunction of any number of terms.
    pub fn and(&mut self, operands: impl IntoIterator<Item = TermId>) -> TermId {
        self.junction(operands, TermId::TRUE, Term::And)
    }

    /// The disjunction of any number of terms.
    pub fn or(&mut self, operands: impl IntoIterator<Item = TermId>) -> TermId {
        self.junction(operands, TermId::FALSE, Term::Or)
    }

    /// The term that says that `constraint` holds. Its variables must be integers.
    pub fn at_least(&mut self, constraint: Constraint<Variable>) -> TermId {
        let constraint = constraint.simplified();
        match constraint.constant() {
            Some(value) => TermId(u32::from(value)),
            // A constraint and its dual share one atom.
            None if constraint.terms[0].0 < 0.into() => {
                let dual = self.add(Term::AtLeast(constraint.dual()));
                self.not(dual)
            }
            None => self.add(Term::AtLeast(constraint)),
        }
    }

    /// Demands that a term hold.
    pub fn assert(&mut self, term: TermId) {
        if term != TermId::TRUE {
            self.assertions.push(term);
            self.size += 1;
        }
    }

    fn declare(&mut self, sort: Sort, role: &'static str, position: usize) -> Variable {
        assert!(is_role(role), "the role {role:?} would not give a plain symbol of SMT-LIB");
        self.variables.push((sort, role, position as u32));
        self.size += 1;
        Variable(self.variables.len() as u32 - 1)
    }

    fn junction(
        &mut self,
        operands: impl IntoIterator<Item = TermId>,
        neutral: TermId,
        operator: fn(Vec<TermId>) -> Term,
    ) -> TermId {
        let mut operands: Vec<_> = operands.into_iter().filter(|&it| it != neutral).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => neutral,
            [only] | [only @ (TermId::FALSE | TermId::TRUE), ..] => only,
            _ => self.add(operator(operands)),
        }
    }

    fn add(&mut self, term: Term) -> TermId {
        let words = |number: &cltl_syntax::Int| number.as_sign_words().1.len().max(1);
        let size = match &term {
            Term::Constant(_) | Term::Variable(_) | Term::Not(_) => 1,
            Term::And(operands) | Term::Or(operands) => 1 + operands.len(),
            Term::AtLeast(it) => {
                words(&it.bound) + it.terms.iter().map(|it| words(&it.0)).sum::<usize>()
            }
        };
        let (index, new) = self.terms.insert_full(term);
        self.size += if new { size } else { 0 };
        TermId(index as u32)
    }
}

fn is_role(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
