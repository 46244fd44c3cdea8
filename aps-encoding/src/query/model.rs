//! A solver's values for the variables of a query.

use cltl_syntax::Int;

use super::{Query, Sort, Sum, Term, Variable};

/// The value of one variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// For [`Sort::Bool`].
    Bool(bool),
    /// For [`Sort::Int`].
    Int(Int),
}

/// A value for each variable of a query, in the order of [`Query::variables`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model(Vec<Value>);

impl FromIterator<Value> for Model {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl Model {
    /// The value of a variable, if the model has one.
    pub fn value(&self, variable: Variable) -> Option<&Value> {
        self.0.get(variable.index())
    }

    fn integer(&self, variable: Variable) -> &Int {
        static ZERO: Int = Int::ZERO;
        if let Some(Value::Int(value)) = self.value(variable) { value } else { &ZERO }
    }

    /// The value of a sum. A variable for which the model has no integer counts as 0.
    pub fn sum(&self, sum: &Sum) -> Int {
        sum.terms.iter().map(|(factor, v)| factor * self.integer(*v)).sum::<Int>() + &sum.constant
    }
}

impl Query {
    /// Whether `model` gives each variable a value of its sort and makes every assertion true.
    pub fn is_satisfied_by(&self, model: &Model) -> bool {
        self.truths(model).is_some()
    }

    /// The truth of every term, by its [index](super::TermId::index), if `model` satisfies the query.
    pub fn truths(&self, model: &Model) -> Option<Vec<bool>> {
        self.evaluate(model).filter(|truths| self.assertions.iter().all(|it| truths[it.index()]))
    }

    /// The truth of every term, whether or not the assertions hold. `None` unless `model` gives each
    /// variable a value of its sort.
    pub fn evaluate(&self, model: &Model) -> Option<Vec<bool>> {
        let well_sorted = self.variables().all(|(variable, sort)| {
            matches!(
                (model.value(variable), sort),
                (Some(Value::Bool(_)), Sort::Bool) | (Some(Value::Int(_)), Sort::Int)
            )
        });
        let mut truths: Vec<bool> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            truths.push(match term {
                Term::Constant(value) => *value,
                Term::Variable(variable) => model.value(*variable) == Some(&Value::Bool(true)),
                Term::Not(operand) => !truths[operand.index()],
                Term::And(operands) => operands.iter().all(|it| truths[it.index()]),
                Term::Or(operands) => operands.iter().any(|it| truths[it.index()]),
                Term::AtLeast(constraint) => constraint.holds(|&variable| model.integer(variable)),
            });
        }
        well_sorted.then_some(truths)
    }
}
