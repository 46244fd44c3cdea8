//! A position in a list of tokens, and the linear sums that formulas and guards share.

use crate::ambiguity::doubtful_words;
use crate::lexer::{Token, Words, tokenize};
use crate::words::formula_tokens;
use crate::{Ambiguity, Comparison, Int, Span, SyntaxCause, SyntaxError};

pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    is_formula: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, words: Words) -> Result<Self, SyntaxError> {
        let tokens = match words {
            Words::Keywords => formula_tokens(text)?,
            _ => tokenize(text, words)?,
        };
        Ok(Self { text, tokens, next: 0, is_formula: words == Words::Keywords })
    }

    /// Where each `?` stands.
    pub(super) fn holes(&self) -> impl Iterator<Item = Span> {
        self.tokens.iter().filter(|it| it.0 == Token::Hole).map(|it| it.1.clone())
    }

    pub(super) fn doubtful_words(&self) -> Vec<(Ambiguity, Span)> {
        doubtful_words(self.text, &self.tokens)
    }

    /// The words from which `F`, `G` or `X` was split off, with up to three of those letters.
    pub(super) fn split_words(&self) -> impl Iterator<Item = Span> {
        let names = self.tokens.iter().filter(|(token, _)| is_name(token));
        let bare = names
            .map(|it| &it.1)
            .filter(|span| self.text[span.start..].starts_with(char::is_lowercase));
        bare.flat_map(|span| {
            let letters =
                self.text[..span.start].bytes().rev().take(3).take_while(|it| b"FGX".contains(it));
            (1..=letters.count()).rev().map(|count| span.start - count..span.end)
        })
    }

    pub(super) fn peek(&self) -> &Token {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> &Token {
        self.tokens.get(self.next + distance).map_or(&Token::End, |(token, _)| token)
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    /// The text of the token that was read last.
    pub(super) fn previous(&self) -> &'a str {
        self.next.checked_sub(1).map_or("", |last| &self.text[self.tokens[last].1.clone()])
    }

    pub(super) fn current(&self) -> &'a str {
        &self.text[self.span()]
    }

    pub(super) fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    pub(super) fn eat(&mut self, token: &Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, token: &Token, name: &'static str) -> Result<(), SyntaxError> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(name)) }
    }

    pub(super) fn error(&self, cause: SyntaxCause) -> SyntaxError {
        SyntaxError::new(cause).at(self.span())
    }

    pub(super) fn unexpected(&self, expected: &'static str) -> SyntaxError {
        let found = match self.peek() {
            Token::End => "the end".to_owned(),
            _ => format!("`{}`", self.current().chars().take(40).collect::<String>()),
        };
        self.error(match self.peek() {
            Token::Hole if self.is_formula => SyntaxCause::MisplacedHole(
                "here: it is the constant of a comparison or a count, or the end of a range",
            ),
            _ => SyntaxCause::Unexpected { expected, found },
        })
    }

    pub(super) fn number(&mut self) -> Option<Int> {
        let Token::Number(number) = self.peek().clone() else { return None };
        self.advance();
        Some(number)
    }

    /// The product of the signs that stand next, if there are any.
    pub(super) fn sign(&mut self) -> Option<i8> {
        let mut sign = None;
        while let token @ (Token::Plus | Token::Minus) = self.peek() {
            sign = Some(sign.unwrap_or(1) * if *token == Token::Minus { -1 } else { 1 });
            self.advance();
        }
        sign
    }
}

/// The summands that have been read.
pub(super) struct Sum<V> {
    pub(super) terms: Vec<(Int, V)>,
    pub(super) constant: Int,
    /// The sign and the place of a `?`.
    pub(super) hole: Option<(i8, Span)>,
}

impl<V> Default for Sum<V> {
    fn default() -> Self {
        Self { terms: Vec::new(), constant: Int::ZERO, hole: None }
    }
}

/// A parser that can read `sum relation sum`, given how to read one variable.
pub(super) trait Sums<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a>;

    /// Notes that the bound of the comparison being read has `?` in it, times `factor`.
    fn hole_in_bound(&mut self, _factor: i8) {}

    fn comparison<V>(
        &mut self,
        starts_variable: fn(&Token) -> bool,
        mut variable: impl FnMut(&mut Self) -> Result<V, SyntaxError>,
    ) -> Result<Comparison<V>, SyntaxError> {
        let mut difference = Sum::default();
        self.add_sum(&mut difference, 1, starts_variable, &mut variable)?;
        let &Token::Relation(relation) = self.cursor().peek() else {
            let error = self.cursor().unexpected("`+`, `-` or a relation such as `>=`");
            return Err(error.with_help(
                "a constraint looks like `2a - b >= 3`, with no parentheses around a sum",
            ));
        };
        self.cursor().advance();
        self.add_sum(&mut difference, -1, starts_variable, &mut variable)?;
        if let Some((factor, _)) = difference.hole {
            self.hole_in_bound(-factor);
        }
        Ok(Comparison { terms: difference.terms, relation, bound: -difference.constant })
    }

    /// Reads a sum, and adds `side` times that to `sum`.
    fn add_sum<V>(
        &mut self,
        sum: &mut Sum<V>,
        side: i8,
        starts_variable: fn(&Token) -> bool,
        variable: &mut impl FnMut(&mut Self) -> Result<V, SyntaxError>,
    ) -> Result<(), SyntaxError> {
        let mut sign = self.cursor().sign().or(Some(1));
        while let Some(direction) = sign {
            let (span, cursor) = (self.cursor().span(), self.cursor());
            if cursor.eat(&Token::Hole) {
                if *cursor.peek() == Token::Times || starts_variable(cursor.peek()) {
                    let cause = SyntaxCause::MisplacedHole("a factor: terms are linear");
                    return Err(SyntaxError::new(cause).at(span));
                }
                sum.hole = Some((side * direction, span));
                sign = cursor.sign();
                continue;
            }
            let number = cursor.number();
            let is_term =
                number.is_none() || cursor.eat(&Token::Times) || starts_variable(cursor.peek());
            let mut factor = number.unwrap_or(Int::ONE) * (side * direction);
            if is_term {
                let name = variable(self)?;
                if self.cursor().eat(&Token::Times) {
                    factor *= self.cursor().number().ok_or_else(|| {
                        let help = "terms are linear: one of two factors is a number";
                        self.cursor().unexpected("a number").with_help(help)
                    })?;
                }
                sum.terms.push((factor, name));
            } else {
                sum.constant += factor;
            }
            sign = self.cursor().sign();
        }
        Ok(())
    }
}

impl<'a> Sums<'a> for Cursor<'a> {
    fn cursor(&mut self) -> &mut Self {
        self
    }
}

pub(super) fn is_name(token: &Token) -> bool {
    matches!(token, Token::Name(_))
}

pub(super) fn counter(cursor: &mut Cursor<'_>) -> Result<String, SyntaxError> {
    let Token::Name(name) = cursor.peek() else {
        let (error, word) = (cursor.unexpected("a counter or a number"), cursor.current());
        if word.starts_with(char::is_alphabetic) {
            return Err(error.with_help(format!("if it is a counter, write `\"{word}\"`")));
        }
        return Err(error);
    };
    let name = name.text();
    cursor.advance();
    Ok(name)
}

/// Items between commas, up to and including `end`.
pub(super) fn list<T>(
    cursor: &mut Cursor<'_>,
    end: &Token,
    mut item: impl FnMut(&mut Cursor<'_>) -> Result<T, SyntaxError>,
) -> Result<Vec<T>, SyntaxError> {
    let mut items = Vec::new();
    while !cursor.eat(end) {
        items.push(item(cursor)?);
        if cursor.peek() != end {
            cursor.expect(&Token::Comma, if *end == Token::End { "`,`" } else { "`,` or `]`" })?;
        }
    }
    Ok(items)
}
