//! The texts of a model's `guards` and `when`.

use super::cursor::{Cursor, Sums, counter, is_name, list};
use crate::lexer::{Token, Words};
use crate::{Comparison, SyntaxCause, SyntaxError, descend, limits};

type Parsed<T> = Result<T, SyntaxError>;

/// A guard: comparisons, joined by conjunctions and disjunctions. Negations have been moved into
/// the comparisons.
///
/// ```
/// let guard = cltl_syntax::GuardTree::parse("x > 0 && !(y = 1 || z < 2)")?;
/// let text = guard.fold(
///     &mut |it| format!("{} {} {}", it.terms[0].1, it.relation, it.bound),
///     |all| all.join(" and "),
///     |any| any.join(" or "),
/// );
/// assert_eq!(text, "x > 0 and y != 1 and z >= 2");
/// # Ok::<(), cltl_syntax::SyntaxError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GuardTree(Tree);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Tree {
    Leaf(Comparison<String>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl GuardTree {
    /// Reads comparisons with `!`, `&&`, `||` and parentheses. As in [`parse_guards`], commas join
    /// them more loosely, and brackets hold alternatives.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let alternatives =
            alternatives(text, |cursor| Parser { cursor, depth: 0 }.disjunction(false))?;
        Ok(Self(Tree::Any(alternatives.into_iter().map(Tree::All).collect())))
    }

    /// Builds a value from the leaves up, in the order of the text.
    pub fn fold<T>(
        &self,
        leaf: &mut dyn FnMut(&Comparison<String>) -> T,
        all: fn(Vec<T>) -> T,
        any: fn(Vec<T>) -> T,
    ) -> T {
        self.0.fold(leaf, all, any)
    }
}

impl Tree {
    fn fold<T>(
        &self,
        leaf: &mut dyn FnMut(&Comparison<String>) -> T,
        all: fn(Vec<T>) -> T,
        any: fn(Vec<T>) -> T,
    ) -> T {
        let (operands, join) = match self {
            Self::Leaf(comparison) => return leaf(comparison),
            Self::All(operands) => (operands, all),
            Self::Any(operands) => (operands, any),
        };
        descend(|| join(operands.iter().map(|operand| operand.fold(leaf, all, any)).collect()))
    }

    fn joined(needs_all: bool, mut operands: Vec<Self>) -> Self {
        match operands.len() {
            1 => operands.swap_remove(0),
            _ if needs_all => Self::All(operands),
            _ => Self::Any(operands),
        }
    }
}

/// Each method gives the opposite of what it reads if that stands under a negation.
struct Parser<'a, 'text> {
    cursor: &'a mut Cursor<'text>,
    depth: usize,
}

impl Parser<'_, '_> {
    fn disjunction(&mut self, negated: bool) -> Parsed<Tree> {
        let mut operands = vec![self.conjunction(negated)?];
        while self.cursor.eat(&Token::Or) {
            operands.push(self.conjunction(negated)?);
        }
        Ok(Tree::joined(negated, operands))
    }

    fn conjunction(&mut self, negated: bool) -> Parsed<Tree> {
        let mut operands = vec![self.operand(negated)?];
        while self.cursor.eat(&Token::And) {
            operands.push(self.operand(negated)?);
        }
        Ok(Tree::joined(!negated, operands))
    }

    fn operand(&mut self, mut negated: bool) -> Parsed<Tree> {
        while self.cursor.eat(&Token::Not) {
            negated = !negated;
        }
        if *self.cursor.peek() == Token::Open {
            return self.parenthesised(negated);
        }
        if let Some(truth) = self.constant() {
            return Ok(Tree::joined(truth != negated, Vec::new()));
        }
        let comparison = self.cursor.comparison(is_name, counter)?;
        Ok(Tree::Leaf(if negated { comparison.negated() } else { comparison }))
    }

    fn parenthesised(&mut self, negated: bool) -> Parsed<Tree> {
        if self.depth == limits::GUARD_NESTING {
            return Err(self.cursor.error(SyntaxCause::GuardTooDeep));
        }
        self.cursor.advance();
        self.depth += 1;
        let inner = descend(|| self.disjunction(negated))?;
        self.depth -= 1;
        self.cursor.expect(&Token::Close, "`&&`, `||` or `)`")?;
        Ok(inner)
    }

    /// `true` and `false` are names of counters wherever a comparison goes on after them.
    fn constant(&mut self) -> Option<bool> {
        use Token::{Minus, Plus, Relation, Times};
        let truth = self.cursor.current().parse().ok()?;
        if matches!(self.cursor.ahead(1), Relation(_) | Plus | Minus | Times) {
            return None;
        }
        self.cursor.advance();
        Some(truth)
    }
}

/// Reads `[x >= 0], [y = 1, x < 0]` as alternatives, each a conjunction. A single conjunction
/// needs no brackets, so a blank text is one empty conjunction: it always holds.
///
/// [`GuardTree::parse`] reads every guard.
pub fn parse_guards(text: &str) -> Result<Vec<Vec<Comparison<String>>>, SyntaxError> {
    alternatives(text, |cursor| cursor.comparison(is_name, counter))
}

fn alternatives<T>(text: &str, item: fn(&mut Cursor<'_>) -> Parsed<T>) -> Parsed<Vec<Vec<T>>> {
    let cursor = &mut Cursor::new(text, Words::Names)?;
    let alternatives = if matches!(cursor.peek(), Token::OpenBracket | Token::Always) {
        list(cursor, &Token::End, |cursor| {
            // `[]` is one token, SPIN's always.
            if cursor.eat(&Token::Always) {
                return Ok(Vec::new());
            }
            cursor.expect(&Token::OpenBracket, "`[`")?;
            list(cursor, &Token::CloseBracket, item)
        })
    } else {
        list(cursor, &Token::End, item).map(|only| vec![only])
    };
    let help = "`[x>=0, y<3], [x=7]` means: both of the first two comparisons, or else the third";
    alternatives.map_err(|error| if error.help().is_some() { error } else { error.with_help(help) })
}
