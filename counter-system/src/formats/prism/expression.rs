//! The grammar of expressions.
//!
//! From the loosest to the tightest, the operators are `?:`, `=>`, `<=>`, `|`, `&`, `!`, `=` and
//! `!=`, the other relations, `+` and `-`, `*` and `/`, `^`, and the sign `-`.

use cltl_syntax::Relation;

use super::constants::numeral;
use super::lexer::Class;
use super::parser::Parser;
use super::syntax::{Expression, Operator, Term, Type};
use crate::formats::ContentCause;
use crate::formats::cause::{inconsistent, undeclared};
use crate::formats::common::{Read, descend};
use crate::limits;

/// How tightly an operator binds.
type Level = u8;

const CONDITIONAL: Level = 0;
const NEGATION: Level = 5;
const SIGN: Level = 11;

fn infix(token: &str) -> Option<(Level, Operator)> {
    Some(match token {
        "?" => (CONDITIONAL, Operator::Conditional),
        "=>" => (1, Operator::Implies),
        "<=>" => (2, Operator::Iff),
        "|" => (3, Operator::Or),
        "&" => (4, Operator::And),
        "=" => (6, Operator::Compare(Relation::Equal)),
        "!=" => (6, Operator::Compare(Relation::Unequal)),
        "<" => (7, Operator::Compare(Relation::Less)),
        "<=" => (7, Operator::Compare(Relation::AtMost)),
        ">=" => (7, Operator::Compare(Relation::AtLeast)),
        ">" => (7, Operator::Compare(Relation::Greater)),
        "+" | "-" => (8, Operator::Sum),
        "*" => (9, Operator::Multiply),
        "/" => (9, Operator::Divide),
        "^" => (10, Operator::Power),
        _ => return None,
    })
}

/// A function, with the least and the most operands that it takes.
fn function(name: &str) -> Option<(Operator, usize, usize)> {
    Some(match name {
        "min" => (Operator::Min, 2, usize::MAX),
        "max" => (Operator::Max, 2, usize::MAX),
        "floor" => (Operator::Floor, 1, 1),
        "ceil" => (Operator::Ceil, 1, 1),
        "round" => (Operator::Round, 1, 1),
        "pow" => (Operator::Power, 2, 2),
        "mod" => (Operator::Mod, 2, 2),
        "log" => (Operator::Log, 2, 2),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Read<Expression> {
        self.binding_at_least(CONDITIONAL)
    }

    fn binding_at_least(&mut self, level: Level) -> Read<Expression> {
        if self.depth == limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(self.tokens.span()));
        }
        self.depth += 1;
        let expression = descend(|| self.operations(level));
        self.depth -= 1;
        expression
    }

    fn operations(&mut self, least: Level) -> Read<Expression> {
        let start = self.tokens.span().start;
        let mut left = self.operand()?;
        while let Some((level, operator)) = infix(self.tokens.peek())
            && level >= least
        {
            let mut operands = vec![left];
            match operator {
                // A long chain of these is one node, so that it does not count as deep.
                Operator::And | Operator::Or | Operator::Sum => {
                    while infix(self.tokens.peek()).is_some_and(|next| next.0 == level) {
                        operands.push(self.link_of_chain(level)?);
                    }
                }
                Operator::Conditional => {
                    self.tokens.advance();
                    operands.push(self.expression()?);
                    self.tokens.expect(":", "the `:` of `a ? b : c`")?;
                    operands.push(self.expression()?);
                }
                _ => {
                    self.tokens.advance();
                    let groups_right = matches!(operator, Operator::Implies | Operator::Power);
                    operands.push(self.binding_at_least(level + Level::from(!groups_right))?);
                }
            }
            left = self.applied(operator, operands, start)?;
        }
        Ok(left)
    }

    fn link_of_chain(&mut self, level: Level) -> Read<Expression> {
        let start = self.tokens.span().start;
        let is_subtracted = self.tokens.advance() == "-";
        let operand = self.binding_at_least(level + 1)?;
        if is_subtracted {
            self.applied(Operator::Negate, vec![operand], start)
        } else {
            Ok(operand)
        }
    }

    fn operand(&mut self) -> Read<Expression> {
        let (text, span) = (self.tokens.peek(), self.tokens.span());
        match (self.tokens.class(), text) {
            (Class::Sign, "!" | "-") => {
                self.tokens.advance();
                let (operator, level) =
                    if text == "!" { (Operator::Not, NEGATION) } else { (Operator::Negate, SIGN) };
                let operand = self.binding_at_least(level)?;
                self.applied(operator, vec![operand], span.start)
            }
            (Class::Sign, "(") => {
                self.tokens.advance();
                let inner = self.expression()?;
                self.tokens.expect(")", "an operator or `)`")?;
                Ok(inner)
            }
            (Class::Number, _) => {
                self.tokens.advance();
                let value = numeral(text).ok_or(ContentCause::TooManyDigits.at(span.clone()))?;
                let kind = if text.contains(['.', 'e', 'E']) { Type::Double } else { Type::Int };
                Ok(Term::leaf(Operator::Number(value), kind, span))
            }
            (Class::Word, "true" | "false") => {
                self.tokens.advance();
                Ok(Term::leaf(Operator::Truth(text == "true"), Type::Bool, span))
            }
            (Class::Word, _) if self.tokens.ahead(1) == "(" => self.call(),
            (Class::Quoted, _) => Err(self
                .tokens
                .unexpected("an expression")
                .with_help("only properties can use a label; within the model, use a `formula`")),
            (Class::Sign, "=" | "&" | "|") => Err(self
                .tokens
                .unexpected("an expression")
                .with_help("this language writes `=`, `&` and `|` with one character each")),
            _ => {
                let name = self.name("an expression")?;
                Ok(Term::leaf(Operator::Name(name.text), Type::Int, span))
            }
        }
    }

    /// `min(a, b)`, or in the older notation `func(min, a, b)`.
    fn call(&mut self) -> Read<Expression> {
        let start = self.tokens.span().start;
        let is_old = self.tokens.eat("func") && self.tokens.eat("(");
        let (span, name) = (self.tokens.span(), self.tokens.advance());
        let Some((operator, least, most)) = function(name) else {
            let help = "the functions are min, max, floor, ceil, round, pow, mod and log";
            return Err(undeclared("function", name, span).with_help(help));
        };
        self.tokens.expect(if is_old { "," } else { "(" }, "the operands of the function")?;
        let mut operands = vec![self.expression()?];
        while self.tokens.eat(",") {
            operands.push(self.expression()?);
        }
        self.tokens.expect(")", "`,` or `)`")?;
        if !(least..=most).contains(&operands.len()) {
            let count = match (least, most) {
                (1, 1) => "one operand",
                (2, 2) => "two operands",
                _ => "two or more operands",
            };
            return Err(inconsistent(format!("`{name}` takes {count}"), self.tokens.since(start)));
        }
        self.applied(operator, operands, start)
    }

    fn applied(
        &self,
        operator: Operator,
        operands: Vec<Expression>,
        start: usize,
    ) -> Read<Expression> {
        Term::apply(operator, operands, Type::Int, self.tokens.since(start))
    }
}
