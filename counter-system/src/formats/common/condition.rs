//! Conditions and temporal properties, and their text in flatmc's syntax.

use std::fmt::{self, Write};

use cltl_syntax::limits::FORMULA_BYTES;
use cltl_syntax::{Int, Relation, Span, quote_name, write_sum};

use super::{Read, descend};
use crate::formats::ContentCause;
use crate::{CounterId, PropId, System};

/// A guard, a condition on the first values, or a property.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Constant(bool),
    Comparison {
        terms: Vec<(Int, CounterId)>,
        relation: Relation,
        bound: Int,
    },
    /// A sum is at most the constant that is asked for.
    Bounded(Vec<(Int, CounterId)>),
    Enabled(PropId),
    Deadlock,
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
    Next(Box<Self>),
    Eventually(Box<Self>),
    Always(Box<Self>),
    Until(Box<Self>, Box<Self>),
}

impl Condition {
    pub(crate) fn all(operands: Vec<Self>) -> Self {
        Self::joined(operands, Self::All, true)
    }

    pub(crate) fn any(operands: Vec<Self>) -> Self {
        Self::joined(operands, Self::Any, false)
    }

    fn joined(mut operands: Vec<Self>, join: fn(Vec<Self>) -> Self, neutral: bool) -> Self {
        if operands.len() > 1 {
            join(operands)
        } else {
            operands.pop().unwrap_or(Self::Constant(neutral))
        }
    }

    /// The formula of the property that stands at `span`, with the names of `system`.
    pub(crate) fn formula(&self, system: &System, span: Span) -> Read<String> {
        let mut writer = Writer { system, text: String::new() };
        match writer.bare(self) {
            Ok(()) => Ok(writer.text),
            Err(fmt::Error) => Err(ContentCause::FormulaTooLarge.at(span)),
        }
    }
}

/// Fails when the text grows too long for a formula.
struct Writer<'a> {
    system: &'a System,
    text: String,
}

impl Write for Writer<'_> {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.text.push_str(more);
        if self.text.len() > FORMULA_BYTES { Err(fmt::Error) } else { Ok(()) }
    }
}

impl Writer<'_> {
    fn bare(&mut self, condition: &Condition) -> fmt::Result {
        descend(|| match condition {
            Condition::Constant(value) => write!(self, "{value}"),
            Condition::Comparison { terms, relation, bound } => {
                self.sum(terms)?;
                write!(self, " {relation} {bound}")
            }
            Condition::Bounded(terms) => {
                self.sum(terms)?;
                self.write_str(" <= ?")
            }
            Condition::Enabled(transition) => {
                let name = quote_name(self.system.proposition_name(*transition));
                write!(self, "enabled({name})")
            }
            Condition::Deadlock => self.write_str("deadlock"),
            Condition::Not(operand) => self.prefix("!", operand),
            Condition::Next(operand) => self.prefix("X ", operand),
            Condition::Eventually(operand) => self.prefix("F ", operand),
            Condition::Always(operand) => self.prefix("G ", operand),
            Condition::All(operands) => self.infix(" & ", operands),
            Condition::Any(operands) => self.infix(" | ", operands),
            Condition::Implies(left, right) => self.infix(" -> ", [&**left, &**right]),
            Condition::Until(left, right) => self.infix(" U ", [&**left, &**right]),
        })
    }

    fn sum(&mut self, terms: &[(Int, CounterId)]) -> fmt::Result {
        let system = self.system;
        write_sum(self, terms, |out, &it| out.write_str(&quote_name(system.counter_name(it))))
    }

    fn prefix(&mut self, operator: &str, operand: &Condition) -> fmt::Result {
        self.write_str(operator)?;
        match operand {
            Condition::Comparison { .. } | Condition::Bounded(_) => self.in_parentheses(operand),
            _ => self.operand(operand),
        }
    }

    fn infix<'c>(
        &mut self,
        operator: &str,
        operands: impl IntoIterator<Item = &'c Condition>,
    ) -> fmt::Result {
        for (index, operand) in operands.into_iter().enumerate() {
            self.write_str(if index == 0 { "" } else { operator })?;
            self.operand(operand)?;
        }
        Ok(())
    }

    /// Every infix operator inside another gets parentheses, so no precedence is relied on.
    fn operand(&mut self, operand: &Condition) -> fmt::Result {
        use Condition::{All, Any, Implies, Until};
        match operand {
            All(_) | Any(_) | Implies(..) | Until(..) => self.in_parentheses(operand),
            _ => self.bare(operand),
        }
    }

    fn in_parentheses(&mut self, operand: &Condition) -> fmt::Result {
        self.write_str("(")?;
        self.bare(operand)?;
        self.write_str(")")
    }
}
