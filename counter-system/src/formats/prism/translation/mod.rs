//! Translating expressions into linear arithmetic.
//!
//! A number becomes a list of [`Case`]s, each a condition and a linear term. `min`, `max` and `?:`
//! make a case for each operand. A product, a quotient and the like make one for each value of an
//! operand, which must therefore be bounded. A truth value becomes a condition, and of a probability
//! only the sign is worked out.
//!
//! An expression can be undefined, as a division by 0 is. Each result says where. All results are
//! exact wherever the [`Facts`] hold, and mean nothing elsewhere.

mod conditions;
mod numbers;
mod signs;

use cltl_syntax::Span;
use indexmap::IndexMap;

use super::facts::Facts;
use super::linear::Linear;
use super::model::Variable;
use super::syntax::{Expression, Operator, Type};
use crate::formats::ContentCause;
use crate::formats::common::{Read, descend};
use crate::{Condition, CounterId, ModelError, limits};

/// The value of a number under a condition. The cases of one number exclude each other.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) when: Condition,
    /// `None` if it is undefined.
    pub(super) value: Option<Linear>,
}

/// Where a truth value is true, and where it is undefined. Everywhere else it is false.
#[derive(Clone, Debug)]
pub(super) struct Truth {
    pub(super) holds: Condition,
    pub(super) undefined: Condition,
}

pub(super) struct Translator<'a> {
    pub(super) facts: Facts,
    /// For the messages about what is unbounded.
    variables: &'a [Variable],
    spent: usize,
    allowed: usize,
}

impl<'a> Translator<'a> {
    pub(super) fn new(facts: Facts, variables: &'a [Variable]) -> Self {
        Self { facts, variables, spent: 0, allowed: limits::CASE_TERMS }
    }

    /// Gives the next command its own share of the limit.
    pub(super) fn renew(&mut self) {
        self.allowed = (self.spent + limits::CASE_TERMS).min(limits::EXPANDED_TERMS);
    }

    pub(super) fn spend(&mut self, terms: usize, span: &Span) -> Read {
        self.spent = self.spent.saturating_add(terms);
        if self.spent > limits::EXPANDED_TERMS && terms <= limits::CASE_TERMS {
            return Err(ContentCause::TooManyTerms.at(span.clone()));
        }
        if self.spent > self.allowed {
            let help =
                "arithmetic that is not linear takes a case for each value; narrow the ranges";
            return Err(ContentCause::TooManyCases.at(span.clone()).with_help(help));
        }
        Ok(())
    }

    /// Counts `condition` against the limits on size and depth.
    fn pay_for(&mut self, condition: &Condition, span: &Span) -> Read {
        let (mut pending, mut size) = (vec![(condition, 0)], 0);
        while let Some((part, depth)) = pending.pop() {
            if depth > limits::EXPRESSION_NESTING {
                return Err(ContentCause::TooDeep.at(span.clone()));
            }
            size += 1 + part.constraints().len();
            pending.extend(part.disjunctions().iter().flatten().map(|inner| (inner, depth + 1)));
        }
        self.spend(size, span)
    }

    /// Does `work` with `condition` among the facts; `None` if it contradicts them.
    pub(super) fn assuming<T>(
        &mut self,
        condition: &Condition,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<Option<T>> {
        let mark = self.facts.mark();
        let result = self.facts.assume(condition).then(|| descend(|| work(self)));
        self.facts.undo(mark);
        result.transpose()
    }

    /// The cases of a number, or of a truth value as 0 and 1, with one case for each value.
    pub(super) fn distinct_cases(&mut self, expression: &Expression) -> Read<Vec<Case>> {
        let cases = match expression.kind {
            Type::Bool => self.bit(expression)?,
            Type::Int | Type::Double => self.cases(expression)?,
        };
        if cases.len() == 1 {
            return Ok(cases);
        }
        let mut by_value = IndexMap::<_, Vec<_>>::new();
        for Case { when, value } in cases {
            let value_here = |this: &mut Self| Ok(value.map(|value| this.facts.folded(&value)));
            if let Some(value) = self.assuming(&when, value_here)? {
                by_value.entry(value).or_default().push(when);
            }
        }
        let is_alone = by_value.len() == 1;
        let merged = by_value.into_iter().map(|(value, conditions)| {
            let when = if is_alone { Condition::TRUE } else { Condition::any(conditions) };
            Case { when, value }
        });
        Ok(merged.collect())
    }

    /// The error for arithmetic at `span` that would take a case for each value of `counter`.
    fn unbounded(&self, counter: CounterId, span: &Span) -> ModelError {
        let Variable { name, range, is_constant, .. } = &self.variables[counter.index()];
        if *is_constant {
            return needs_value(name, "this arithmetic is not linear in it", span);
        }
        match range.iter().flatten().flat_map(|end| end.variables()).next() {
            Some(open) => {
                let why = format!("this arithmetic takes a case for each value of `{name}`");
                needs_value(&self.variables[open.index()].name, &why, span)
            }
            None => {
                let what = format!("arithmetic that is not linear in the unbounded `{name}`");
                let help = format!("give it a range, as in `{name} : [0..100]`");
                ContentCause::Unsupported(what).at(span.clone()).with_help(help)
            }
        }
    }
}

/// The error for an open constant that cannot stay open at `span`.
pub(super) fn needs_value(name: &str, why: &str, span: &Span) -> ModelError {
    let cause = ContentCause::NeedsValue { name: name.to_owned(), why: why.to_owned() };
    cause.at(span.clone()).with_help(format!("give it one with `--set {name}=…`"))
}

fn not_an_integer(name: &str, span: &Span) -> ModelError {
    needs_value(name, "only an integer constant can stay open", span)
}

/// The literal that `expression` comes to, if it has a value and reads no counter.
pub(super) fn folded(expression: &Expression) -> Option<Operator> {
    if !expression.is_constant {
        return None;
    }
    let cases = Translator::new(Facts::default(), &[]).distinct_cases(expression).ok()?;
    let value = cases.first()?.value.as_ref()?.as_constant()?;
    Some(match expression.kind {
        Type::Bool => Operator::Truth(value.is_one()),
        Type::Int | Type::Double => Operator::Number(value),
    })
}
