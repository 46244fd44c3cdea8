//! Conditions and temporal properties as a file states them, and their text in flatmc's syntax.

use std::fmt::{self, Write};

use cltl_syntax::limits::FORMULA_BYTES;
use cltl_syntax::{Comparison, Int, Span, quote_name, write_sum};

use crate::formats::cause::{ContentCause, Read};
use crate::{CounterId, PropId, System};

/// Runs `recursion` with enough stack for one more level of a nested expression.
pub(crate) fn descend<T>(recursion: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, recursion)
}

/// A guard, a condition on the first values, or a property.
#[derive(Clone, Debug)]
pub(crate) enum Ltl {
    Constant(bool),
    Comparison(Comparison<CounterId>),
    /// A sum is at most the constant that is asked for.
    Bounded(Vec<(Int, CounterId)>),
    Enabled(PropId),
    Deadlock,
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
    Iff(Box<Self>, Box<Self>),
    Next(Box<Self>),
    Eventually(Box<Self>),
    Always(Box<Self>),
    Until(Box<Self>, Box<Self>),
}

impl Ltl {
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
    fn bare(&mut self, condition: &Ltl) -> fmt::Result {
        descend(|| match condition {
            Ltl::Constant(value) => write!(self, "{value}"),
            Ltl::Comparison(Comparison { terms, relation, bound, .. }) => {
                self.sum(terms)?;
                write!(self, " {relation} {bound}")
            }
            Ltl::Bounded(terms) => {
                self.sum(terms)?;
                self.write_str(" <= ?")
            }
            Ltl::Enabled(transition) => {
                let name = quote_name(self.system.proposition_name(*transition));
                write!(self, "enabled({name})")
            }
            Ltl::Deadlock => self.write_str("deadlock"),
            Ltl::Not(operand) => self.prefix("!", operand),
            Ltl::Next(operand) => self.prefix("X ", operand),
            Ltl::Eventually(operand) => self.prefix("F ", operand),
            Ltl::Always(operand) => self.prefix("G ", operand),
            Ltl::All(operands) => self.infix(" & ", operands),
            Ltl::Any(operands) => self.infix(" | ", operands),
            Ltl::Implies(left, right) => self.infix(" -> ", [&**left, &**right]),
            Ltl::Iff(left, right) => self.infix(" <-> ", [&**left, &**right]),
            Ltl::Until(left, right) => self.infix(" U ", [&**left, &**right]),
        })
    }

    fn sum(&mut self, terms: &[(Int, CounterId)]) -> fmt::Result {
        let system = self.system;
        write_sum(self, terms, |out, &it| out.write_str(&quote_name(system.counter_name(it))))
    }

    fn prefix(&mut self, operator: &str, operand: &Ltl) -> fmt::Result {
        self.write_str(operator)?;
        match operand {
            Ltl::Comparison(_) | Ltl::Bounded(_) => self.in_parentheses(operand),
            _ => self.operand(operand),
        }
    }

    fn infix<'c>(
        &mut self,
        operator: &str,
        operands: impl IntoIterator<Item = &'c Ltl>,
    ) -> fmt::Result {
        for (index, operand) in operands.into_iter().enumerate() {
            self.write_str(if index == 0 { "" } else { operator })?;
            self.operand(operand)?;
        }
        Ok(())
    }

    /// Every infix operator inside another gets parentheses, so no precedence is relied on.
    fn operand(&mut self, operand: &Ltl) -> fmt::Result {
        use Ltl::{All, Any, Iff, Implies, Until};
        match operand {
            All(_) | Any(_) | Implies(..) | Iff(..) | Until(..) => self.in_parentheses(operand),
            _ => self.bare(operand),
        }
    }

    fn in_parentheses(&mut self, operand: &Ltl) -> fmt::Result {
        self.write_str("(")?;
        self.bare(operand)?;
        self.write_str(")")
    }
}
