//! The expressions of mist files and threshold automata.
//!
//! From loosest to tightest: `->`, `||`, `&&`, the prefixes `!` `[]` `<>`, comparisons, `+` and
//! `-`, `*` and `/`. Parentheses may hold a number or a condition, so one grammar reads both and
//! each operator checks what it was given.

use cltl_syntax::{Int, Relation, Span};

use super::{Condition, Meaning, Parser, Read, Sum, descend, natural_number};
use crate::formats::cause::{ContentCause, unexpected, unsupported};
use crate::limits;

enum Value {
    Number(Sum),
    Truth(Condition),
}

struct Expression {
    value: Value,
    span: Span,
}

impl Parser<'_> {
    /// Reads a condition, which may be temporal.
    pub(crate) fn condition(&mut self) -> Read<Condition> {
        let expression = self.implication()?;
        self.as_condition(expression)
    }

    /// Reads a linear expression.
    pub(crate) fn sum(&mut self) -> Read<Sum> {
        let expression = self.additive()?;
        self.as_sum(expression)
    }

    /// Takes the next token if it is a relation.
    pub(crate) fn relation(&mut self) -> Read<Option<Relation>> {
        let relation = match self.tokens.peek() {
            "<" => Relation::Less,
            "<=" => Relation::AtMost,
            "=" | "==" => Relation::Equal,
            "!=" => Relation::Unequal,
            ">=" => Relation::AtLeast,
            ">" => Relation::Greater,
            _ => return Ok(None),
        };
        self.tokens.advance()?;
        Ok(Some(relation))
    }

    fn as_condition(&self, Expression { value, span }: Expression) -> Read<Condition> {
        match value {
            Value::Truth(condition) => Ok(condition),
            // ByMC's own output has `when (1)`.
            Value::Number(_) => match self.tokens.source(span.clone()).trim_matches(is_wrapping) {
                "1" => Ok(Condition::Constant(true)),
                "0" => Ok(Condition::Constant(false)),
                _ => Err(unexpected("a condition", self.tokens.source(span.clone()), span)),
            },
        }
    }

    fn as_sum(&self, Expression { value, span }: Expression) -> Read<Sum> {
        match value {
            Value::Number(sum) => Ok(sum),
            Value::Truth(_) => Err(unexpected("a number", self.tokens.source(span.clone()), span)),
        }
    }

    fn since(&self, start: usize, value: Value) -> Expression {
        Expression { value, span: self.tokens.since(start) }
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Read<Expression>) -> Read<Expression> {
        if self.depth == limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(self.tokens.advance()?.span));
        }
        self.depth += 1;
        let expression = descend(|| inner(self));
        self.depth -= 1;
        expression
    }

    fn implication(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let left = self.chain("||", Condition::Any, Self::conjunction)?;
        if !self.tokens.eat("->")? {
            return Ok(left);
        }
        let right = self.nested(Self::implication)?;
        let (left, right) = (self.as_condition(left)?, self.as_condition(right)?);
        Ok(self.since(start, Value::Truth(Condition::Implies(left.into(), right.into()))))
    }

    fn conjunction(&mut self) -> Read<Expression> {
        self.chain("&&", Condition::All, Self::prefixed)
    }

    fn chain(
        &mut self,
        operator: &str,
        join: fn(Vec<Condition>) -> Condition,
        operand: fn(&mut Self) -> Read<Expression>,
    ) -> Read<Expression> {
        let start = self.tokens.position();
        let first = operand(self)?;
        if self.tokens.peek() != operator {
            return Ok(first);
        }
        let mut operands = vec![self.as_condition(first)?];
        while self.tokens.eat(operator)? {
            let next = operand(self)?;
            operands.push(self.as_condition(next)?);
        }
        Ok(self.since(start, Value::Truth(join(operands))))
    }

    fn prefixed(&mut self) -> Read<Expression> {
        let operator = match self.tokens.peek() {
            "!" => Condition::Not,
            "[]" => Condition::Always,
            "<>" => Condition::Eventually,
            _ => return self.comparison(),
        };
        let start = self.tokens.advance()?.span.start;
        let operand = self.nested(Self::prefixed)?;
        Ok(self.since(start, Value::Truth(operator(self.as_condition(operand)?.into()))))
    }

    fn comparison(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let left = self.additive()?;
        let Some(relation) = self.relation()? else { return Ok(left) };
        let (left, right) = (self.as_sum(left)?, self.sum()?);
        let comparison = left.compared(relation, right, self.tokens.since(start))?;
        Ok(self.since(start, Value::Truth(comparison)))
    }

    fn additive(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let mut left = self.multiplicative()?;
        while let sign @ ("+" | "-") = self.tokens.peek() {
            self.tokens.advance()?;
            let right = self.multiplicative()?;
            let (a, b) = (self.as_sum(left)?, self.as_sum(right)?);
            self.budget.spend(b.term_count(), &self.tokens.since(start))?;
            left =
                self.since(start, Value::Number(if sign == "+" { a.plus(b) } else { a.minus(b) }));
        }
        Ok(left)
    }

    fn multiplicative(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let mut left = self.atom()?;
        while let sign @ ("*" | "/") = self.tokens.peek() {
            self.tokens.advance()?;
            let right = self.atom()?;
            let (a, b, span) = (self.as_sum(left)?, self.as_sum(right)?, self.tokens.since(start));
            self.budget.spend(a.term_count() + b.term_count(), &span)?;
            let result = if sign == "*" { product(a, b, span) } else { quotient(a, &b, span) };
            left = self.since(start, Value::Number(result?));
        }
        Ok(left)
    }

    fn atom(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let value = if self.tokens.eat("(")? {
            let inner = self.nested(Self::implication)?;
            self.tokens.expect(")", "an operator or `)`")?;
            inner.value
        } else if self.tokens.eat("-")? {
            let operand = self.nested(Self::atom)?;
            Value::Number(self.as_sum(operand)?.times(&Int::NEG_ONE))
        } else if self.tokens.at_number() {
            let digits = self.tokens.advance()?;
            Value::Number(Sum::constant(natural_number(digits.text, digits.span)?))
        } else {
            self.named_value()?
        };
        Ok(self.since(start, value))
    }

    fn named_value(&mut self) -> Read<Value> {
        let name = self.tokens.name("a name, a number or `(`")?;
        if self.tokens.peek() == "'" {
            return Err(unsupported(
                "a primed variable, except on the left of an update",
                name.span,
            ));
        }
        match self.names.get(name.text) {
            Some(Meaning::Counter(counter)) => Ok(Value::Number(Sum::counter(*counter))),
            Some(Meaning::Macro(sum)) => {
                self.budget.spend(sum.term_count(), &name.span)?;
                Ok(Value::Number(sum.clone()))
            }
            Some(Meaning::Local) => {
                let error = unsupported("local variables in expressions", name.span);
                Err(error.with_help("speak of the number of processes in a location"))
            }
            None if name.text == "true" => Ok(Value::Truth(Condition::Constant(true))),
            None if name.text == "false" => Ok(Value::Truth(Condition::Constant(false))),
            None => Err(self.undeclared(&name, "variable")),
        }
    }
}

fn is_wrapping(character: char) -> bool {
    matches!(character, '(' | ')') || character.is_whitespace()
}

fn product(left: Sum, right: Sum, span: Span) -> Read<Sum> {
    match (left.as_constant(), right.as_constant()) {
        (Some(factor), _) => right.times(factor).within_limit(span),
        (_, Some(factor)) => left.times(factor).within_limit(span),
        _ => Err(unsupported("a product of variables", span)),
    }
}

/// A division with a remainder could mean a fraction or a rounded number, and a threshold differs
/// by one between the two. So neither is guessed.
fn quotient(dividend: Sum, divisor: &Sum, span: Span) -> Read<Sum> {
    divisor.as_constant().and_then(|divisor| dividend.divided_exactly(divisor)).ok_or_else(|| {
        unsupported("a division that can leave a remainder", span)
            .with_help("multiply both sides: write `2 * x > n + t` for `x > (n + t) / 2`")
    })
}
