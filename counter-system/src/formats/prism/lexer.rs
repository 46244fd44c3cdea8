//! The tokens of PRISM's language.

use cltl_syntax::Span;

use crate::formats::cause::unexpected;
use crate::formats::common::Read;
use crate::{ModelCause, ModelError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A name or a keyword.
    Word,
    Number,
    /// A name in double quotes.
    Quoted,
    Sign,
    End,
}

/// Longer signs come first. Any other character is a token by itself.
const SIGNS: [&str; 7] = ["<=>", "->", "=>", "<=", ">=", "!=", ".."];

/// The tokens of a text, and a position among them.
pub(super) struct Tokens<'a> {
    text: &'a str,
    /// The last one is of the class `End`.
    tokens: Vec<(Class, Span)>,
    next: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Read<Self> {
        let (mut tokens, mut end) = (Vec::new(), 0);
        loop {
            let start = skip_blanks(text, end)?;
            let Some((class, length)) = first_token(&text[start..]) else {
                tokens.push((Class::End, end..end));
                return Ok(Self { text, tokens, next: 0 });
            };
            if class == Class::Sign && text[start..].starts_with('"') {
                return Err(ModelError::new(ModelCause::Unclosed("quote")).at(start..start + 1));
            }
            end = start + length;
            tokens.push((class, start..end));
        }
    }

    /// The text of the next token, which is empty at the end.
    pub(super) fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.next + distance).map_or("", |(_, span)| &self.text[span.clone()])
    }

    pub(super) fn class(&self) -> Class {
        self.tokens[self.next].0
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    /// The place of all that was taken since the offset `start`.
    pub(super) fn since(&self, start: usize) -> Span {
        let end = self.next.checked_sub(1).map_or(0, |previous| self.tokens[previous].1.end);
        start..end.max(start)
    }

    pub(super) fn advance(&mut self) -> &'a str {
        let taken = self.peek();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        taken
    }

    /// Takes the next token if it is `token`.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, token: &str, expected: &'static str) -> Read {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// The error for a next token that is not what was `expected`.
    pub(super) fn unexpected(&self, expected: &'static str) -> ModelError {
        if self.class() == Class::End {
            let found = "the end of the file".to_owned();
            return ModelError::new(ModelCause::Unexpected { expected, found }).at(self.span());
        }
        unexpected(expected, self.peek(), self.span())
    }
}

fn skip_blanks(text: &str, from: usize) -> Read<usize> {
    let mut rest = &text[from..];
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let at = text.len() - rest.len();
        if rest.starts_with("//") {
            rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || ModelError::new(ModelCause::Unclosed("comment")).at(at..at + 2);
            rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
        } else {
            return Ok(at);
        }
    }
}

/// The class and the length of the token with which `text` starts.
fn first_token(text: &str) -> Option<(Class, usize)> {
    let first = text.chars().next()?;
    if first.is_ascii_alphabetic() || first == '_' {
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        return Some((Class::Word, end.unwrap_or(text.len())));
    }
    if let length @ 1.. = numeral_length(text) {
        return Some((Class::Number, length));
    }
    if first == '"'
        && let Some(end) = text[1..].find(['"', '\n'])
        && text[1 + end..].starts_with('"')
    {
        return Some((Class::Quoted, end + 2));
    }
    let sign = SIGNS.iter().find(|sign| text.starts_with(**sign));
    Some((Class::Sign, sign.map_or(first.len_utf8(), |sign| sign.len())))
}

/// The length of the numeral, such as `12`, `.5` or `1.5e-3`, with which `text` starts; else 0.
pub(super) fn numeral_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if end > 0 && matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits(exponent) > 0 {
            end = exponent + digits(exponent);
        }
    }
    end
}
