//! The tokens of mist files and threshold automata.

use cltl_syntax::Span;

use crate::formats::cause::{Read, unexpected};
use crate::{ModelCause, ModelError};

/// How a format writes its comments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comments {
    /// From `#` to the end of the line.
    Hash,
    /// `/* … */`, and from `//` to the end of the line.
    Slashes,
}

/// The text of a token, and its place.
#[derive(Clone, Debug)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

/// Any other character that is no part of a name or number is a token by itself.
const PAIRS: [&str; 11] = ["->", "==", "!=", "=!", "<=", ">=", ":=", "&&", "||", "[]", "<>"];

/// A text that is read token by token.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    comments: Comments,
    /// Empty at the end of the text.
    next: Span,
    previous_end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, comments: Comments) -> Read<Self> {
        let mut tokens = Self { text, comments, next: 0..0, previous_end: 0 };
        tokens.advance()?;
        Ok(tokens)
    }

    /// The next token, which is empty at the end of the text.
    pub(crate) fn peek(&self) -> &'a str {
        &self.text[self.next.clone()]
    }

    /// Where the next token starts.
    pub(crate) fn position(&self) -> usize {
        self.next.start
    }

    /// The place of all that was taken since `start`.
    pub(crate) fn since(&self, start: usize) -> Span {
        start..self.previous_end.max(start)
    }

    pub(crate) fn source(&self, span: Span) -> &'a str {
        &self.text[span]
    }

    pub(crate) fn at_name(&self) -> bool {
        self.peek().starts_with(|first: char| is_in_word(first) && !first.is_ascii_digit())
    }

    pub(crate) fn at_number(&self) -> bool {
        self.peek().starts_with(|first: char| first.is_ascii_digit())
    }

    /// Takes the next token.
    pub(crate) fn advance(&mut self) -> Read<Word<'a>> {
        let taken = Word { text: self.peek(), span: self.next.clone() };
        self.previous_end = self.next.end;
        let start = self.skip_blanks(self.next.end)?;
        let rest = &self.text[start..];
        self.next = match rest.chars().next() {
            None => self.previous_end..self.previous_end,
            Some(first) if is_in_word(first) => {
                start..start + rest.find(|it| !is_in_word(it)).unwrap_or(rest.len())
            }
            Some(_) if PAIRS.iter().any(|pair| rest.starts_with(pair)) => start..start + 2,
            Some(first) => start..start + first.len_utf8(),
        };
        Ok(taken)
    }

    /// Goes on at the token that starts at `position`.
    pub(crate) fn seek(&mut self, position: usize) -> Read {
        self.next = position..position;
        self.advance().map(drop)
    }

    /// Drops all tokens before the next `;` or `}`.
    pub(crate) fn skip_statement(&mut self) -> Read {
        while !self.at_end_of_statement() {
            self.advance()?;
        }
        Ok(())
    }

    pub(crate) fn at_end_of_statement(&self) -> bool {
        matches!(self.peek(), ";" | "}" | "")
    }

    fn skip_blanks(&self, from: usize) -> Read<usize> {
        let line_comment = if self.comments == Comments::Hash { "#" } else { "//" };
        let mut rest = &self.text[from..];
        loop {
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
            let at = self.text.len() - rest.len();
            if rest.starts_with(line_comment) {
                rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
            } else if self.comments == Comments::Slashes && rest.starts_with("/*") {
                let unclosed = || ModelError::new(ModelCause::Unclosed("comment")).at(at..at + 2);
                rest = rest[2..].split_once("*/").ok_or_else(unclosed)?.1;
            } else {
                return Ok(at);
            }
        }
    }

    /// Takes the next token if it is `token`.
    pub(crate) fn eat(&mut self, token: &str) -> Read<bool> {
        let found = self.peek() == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub(crate) fn expect(&mut self, token: &str, expected: &'static str) -> Read {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub(crate) fn name(&mut self, expected: &'static str) -> Read<Word<'a>> {
        if self.at_name() { self.advance() } else { Err(self.unexpected(expected)) }
    }

    /// The error for a next token that is not what was `expected`.
    pub(crate) fn unexpected(&self, expected: &'static str) -> ModelError {
        if self.next.is_empty() {
            let found = "the end of the file".to_owned();
            let cause = ModelCause::Unexpected { expected, found };
            return ModelError::new(cause).at(self.next.clone());
        }
        unexpected(expected, self.peek(), self.next.clone())
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
