//! The expressions of mist files and threshold automata.
//!
//! From loosest to tightest: `->`, `||`, `&&`, the prefixes `!` `[]` `<>`, comparisons, `+` and
//! `-`, `*` and `/`. Parentheses may hold a number or a condition, so one grammar reads both and
//! each operator checks what it was given.

use cltl_syntax::{Int, Relation, Span};

use super::ltl::{Ltl, descend};
use super::names::{Meaning, Names};
use super::naturals::condition_of;
use super::sum::{Sum, natural_number};
use super::tokens::{Comments, Tokens, Word};
use crate::formats::cause::{ContentCause, Read, inconsistent, unexpected, unsupported};
use crate::{Affine, Condition, Oddity, Warning, limits};

enum Value {
    Number(Sum),
    Truth(Ltl),
}

struct Expression {
    value: Value,
    span: Span,
}

/// Reads expressions over the names that have been declared.
pub(crate) struct Parser<'a> {
    pub(crate) tokens: Tokens<'a>,
    pub(crate) names: Names<'a>,
    /// Where another tool would group the operators in another way.
    pub(crate) warnings: Vec<Warning>,
    /// How many more terms the macros of the file may expand to.
    terms_left: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, comments: Comments) -> Read<Self> {
        Ok(Self {
            tokens: Tokens::new(text, comments)?,
            names: Names::default(),
            warnings: Vec::new(),
            terms_left: limits::EXPANDED_TERMS,
            depth: 0,
        })
    }

    /// Reads a formula, which may be temporal.
    pub(crate) fn formula(&mut self) -> Read<Ltl> {
        let expression = self.implication()?;
        self.as_condition(expression)
    }

    /// Reads a formula up to the next `->` outside parentheses, which in a mist file ends a guard.
    pub(crate) fn formula_before_arrow(&mut self) -> Read<Ltl> {
        let expression = self.disjunction()?;
        self.as_condition(expression)
    }

    /// Reads a formula that speaks of one configuration.
    pub(crate) fn condition(&mut self, read: fn(&mut Self) -> Read<Ltl>) -> Read<Condition> {
        let start = self.tokens.position();
        let formula = read(self)?;
        condition_of(&formula, true, &self.tokens.since(start))
    }

    /// Reads what follows `name` in an update such as `x' = x + y`, and gives the new value.
    pub(crate) fn new_value(&mut self, name: &Word<'_>) -> Read<Affine> {
        self.tokens.expect("'", "`'`, as in `x' = x + 1`")?;
        if !(self.tokens.eat("=")? || self.tokens.eat("==")? || self.tokens.eat(":=")?) {
            return Err(self.tokens.unexpected("`=` or `==`"));
        }
        let value = self.sum()?;
        if value.as_constant().is_some_and(|constant| *constant < Int::ZERO) {
            let span = self.tokens.since(name.span.start);
            return Err(unsupported("negative values of a variable", span));
        }
        Ok(value.into_affine())
    }

    /// Reads the text of the macro `name`, unless that has been done.
    pub(crate) fn read_macro(&mut self, name: &Word<'a>) -> Read {
        let Some(&Meaning::UnreadMacro(start)) = self.names.get(name.text) else { return Ok(()) };
        let here = self.tokens.clone();
        self.tokens.seek(start)?;
        self.names.redefine(name.text, Meaning::OpenMacro);
        let value = self.nested(Self::macro_text);
        self.tokens = here;
        let meaning = value.clone().map_or(Meaning::UnreadMacro(start), Meaning::Macro);
        self.names.redefine(name.text, meaning);
        value.map(drop)
    }

    fn macro_text(&mut self) -> Read<Sum> {
        let value = self.sum()?;
        self.tokens.expect(";", "`;`")?;
        Ok(value)
    }

    fn spend(&mut self, terms: usize, span: Span) -> Read {
        let left = self.terms_left.checked_sub(terms);
        self.terms_left = left.ok_or_else(|| ContentCause::TooManyTerms.at(span))?;
        Ok(())
    }

    /// Reads a linear expression.
    fn sum(&mut self) -> Read<Sum> {
        let expression = self.additive()?;
        self.as_sum(expression)
    }

    /// Takes the next token if it is a relation.
    fn relation(&mut self) -> Read<Option<Relation>> {
        let relation = match self.tokens.peek() {
            "<" => Relation::Less,
            "<=" => Relation::AtMost,
            "=" | "==" => Relation::Equal,
            "!=" | "=!" => Relation::Unequal,
            ">=" => Relation::AtLeast,
            ">" => Relation::Greater,
            _ => return Ok(None),
        };
        self.tokens.advance()?;
        Ok(Some(relation))
    }

    fn as_condition(&self, Expression { value, span }: Expression) -> Read<Ltl> {
        match value {
            Value::Truth(condition) => Ok(condition),
            // ByMC's own output has `when (1)`.
            Value::Number(_) => match self.tokens.source(span.clone()).trim_matches(is_wrapping) {
                "1" => Ok(Ltl::Constant(true)),
                "0" => Ok(Ltl::Constant(false)),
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

    fn nested<T>(&mut self, inner: fn(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(self.tokens.advance()?.span));
        }
        self.depth += 1;
        let expression = descend(|| inner(self));
        self.depth -= 1;
        expression
    }

    fn implication(&mut self) -> Read<Expression> {
        self.implication_after(false)
    }

    fn implication_after(&mut self, follows_arrow: bool) -> Read<Expression> {
        let start = self.tokens.position();
        let first = self.conjunction()?;
        let follows_or = self.tokens.peek() == "||";
        let left = self.chain(first, "||", Ltl::Any, Self::conjunction)?;
        if self.tokens.peek() != "->" {
            return Ok(left);
        }
        let arrow = self.tokens.advance()?.span;
        // The file does not say which tool it is for, so neither reading can be taken for granted.
        if follows_arrow {
            self.warn_of_grouping("ByMC", "a -> (b -> c)", "(a -> b) -> c", &arrow);
        }
        if follows_or {
            self.warn_of_grouping("TACO", "(a || b) -> c", "a || (b -> c)", &arrow);
        }
        let right = self.nested(|this| this.implication_after(true))?;
        let (left, right) = (self.as_condition(left)?, self.as_condition(right)?);
        Ok(self.since(start, Value::Truth(Ltl::Implies(left.into(), right.into()))))
    }

    fn warn_of_grouping(
        &mut self,
        tool: &'static str,
        ours: &'static str,
        theirs: &'static str,
        span: &Span,
    ) {
        let warning = Warning::new(Oddity::ForeignGrouping { tool, ours, theirs });
        self.warnings
            .push(warning.at(span.clone()).with_help("add parentheses to say which you mean"));
    }

    fn disjunction(&mut self) -> Read<Expression> {
        let first = self.conjunction()?;
        self.chain(first, "||", Ltl::Any, Self::conjunction)
    }

    fn conjunction(&mut self) -> Read<Expression> {
        let first = self.prefixed()?;
        self.chain(first, "&&", Ltl::All, Self::prefixed)
    }

    fn chain(
        &mut self,
        first: Expression,
        operator: &str,
        join: fn(Vec<Ltl>) -> Ltl,
        operand: fn(&mut Self) -> Read<Expression>,
    ) -> Read<Expression> {
        let start = first.span.start;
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
            "!" => Ltl::Not,
            "[]" => Ltl::Always,
            "<>" => Ltl::Eventually,
            _ => return self.comparison(),
        };
        let start = self.tokens.advance()?.span.start;
        let operand = self.nested(Self::prefixed)?;
        Ok(self.since(start, Value::Truth(operator(self.as_condition(operand)?.into()))))
    }

    fn comparison(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let left = self.additive()?;
        if matches!(left.value, Value::Number(_)) && self.tokens.eat("in")? {
            let range = self.range(self.as_sum(left)?, start)?;
            return Ok(self.since(start, Value::Truth(range)));
        }
        let Some(relation) = self.relation()? else { return Ok(left) };
        let (left, right) = (self.as_sum(left)?, self.sum()?);
        let comparison = left.compared(relation, right, self.tokens.since(start))?;
        Ok(self.since(start, Value::Truth(comparison)))
    }

    /// Reads the brackets of `x in [1, 3]`, which begins at `start`.
    fn range(&mut self, value: Sum, start: usize) -> Read<Ltl> {
        self.tokens.expect("[", "`[`")?;
        let lowest = self.sum()?;
        self.tokens.expect(",", "`,`")?;
        let highest = self.sum()?;
        self.tokens.expect("]", "`]`")?;
        let span = self.tokens.since(start);
        Ok(Ltl::All(vec![
            value.clone().compared(Relation::AtLeast, lowest, span.clone())?,
            value.compared(Relation::AtMost, highest, span)?,
        ]))
    }

    fn additive(&mut self) -> Read<Expression> {
        let start = self.tokens.position();
        let mut left = self.multiplicative()?;
        while let sign @ ("+" | "-") = self.tokens.peek() {
            self.tokens.advance()?;
            let right = self.multiplicative()?;
            let (a, b) = (self.as_sum(left)?, self.as_sum(right)?);
            self.spend(b.term_count(), self.tokens.since(start))?;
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
            self.spend(a.term_count() + b.term_count(), span.clone())?;
            let result = if sign == "*" { a.product(b, span) } else { quotient(a, &b, span) };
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
        self.read_macro(&name)?;
        match self.names.get(name.text) {
            Some(Meaning::Counter(counter)) => Ok(Value::Number(Sum::counter(*counter))),
            Some(Meaning::Macro(sum)) => {
                let sum = sum.clone();
                self.spend(sum.term_count(), name.span)?;
                Ok(Value::Number(sum))
            }
            Some(Meaning::UnreadMacro(_) | Meaning::OpenMacro) => {
                Err(inconsistent(format!("`{}` is defined by itself", name.text), name.span))
            }
            Some(Meaning::Local) => {
                let error = unsupported("local variables in expressions", name.span);
                Err(error.with_help("speak of the number of processes in a location"))
            }
            None if name.text == "true" => Ok(Value::Truth(Ltl::Constant(true))),
            None if name.text == "false" => Ok(Value::Truth(Ltl::Constant(false))),
            None => Err(self.names.undeclared(&name, "variable")),
        }
    }
}

fn is_wrapping(character: char) -> bool {
    matches!(character, '(' | ')') || character.is_whitespace()
}

/// A division with a remainder could mean a fraction or a rounded number, and a threshold differs
/// by one between the two. So neither is guessed.
fn quotient(dividend: Sum, divisor: &Sum, span: Span) -> Read<Sum> {
    divisor.as_constant().and_then(|divisor| dividend.divided_exactly(divisor)).ok_or_else(|| {
        unsupported("a division that can leave a remainder", span)
            .with_help("multiply both sides: write `2 * x > n + t` for `x > (n + t) / 2`")
    })
}
