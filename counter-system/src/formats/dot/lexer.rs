//! The tokens of DOT. They borrow from the text, and are made one at a time.

use std::borrow::Cow;

use cltl_syntax::Span;

use super::{ModelCause, ModelError};
use crate::system::Place;

/// How an identifier is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Bare,
    Quoted,
    Html,
}

/// A name or a value, without its quotes and escapes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Id<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) form: Form,
    pub(super) place: Place,
}

impl Id<'_> {
    /// Whether this begins as a number and goes on as something else.
    pub(super) fn is_broken_numeral(&self) -> bool {
        if self.form != Form::Bare
            || !self.text.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '.')
        {
            return false;
        }
        let digits = self.text.strip_prefix('-').unwrap_or(&self.text).replacen('.', "", 1);
        digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// The offset in `source` of the byte at `offset` in the identifier's text.
    pub(super) fn source_offset(&self, source: &str, offset: usize) -> usize {
        let start = self.place.span().start;
        if self.form != Form::Quoted {
            return start + offset + usize::from(self.form == Form::Html);
        }
        let (mut found, mut passed) = (start, 0);
        let mut lexer = Lexer { source, at: start };
        let _: Result<_, _> = lexer.quoted(|piece| {
            if passed <= offset {
                found = piece.start + (offset - passed).min(piece.len());
            }
            passed += piece.len();
        });
        found
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Id(Id<'a>),
    Keyword(&'static str),
    Arrow,
    UndirectedEdge,
    Sign(u8),
    End,
}

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

pub(super) struct Lexer<'a> {
    source: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self { source, at: 0 }
    }

    pub(super) fn next(&mut self) -> Result<(Token<'a>, Span), ModelError> {
        self.skip_blanks()?;
        let (source, start) = (self.source, self.at);
        let id = |text, form, end| Token::Id(Id { text, form, place: Place::new(start..end) });
        let token = match source.as_bytes()[start..] {
            [] => return Ok((Token::End, source.trim_end().len()..source.trim_end().len())),
            [b'-', second @ (b'>' | b'-'), ..] => {
                self.at += 2;
                if second == b'>' { Token::Arrow } else { Token::UndirectedEdge }
            }
            [b'"', ..] => {
                let mut text = Cow::Borrowed("");
                self.quoted(|piece| text += &source[piece])?;
                id(text, Form::Quoted, self.at)
            }
            [b'<', ..] => id(self.html()?.into(), Form::Html, self.at),
            [b'-' | b'.', b'0'..=b'9', ..] | [b'-', b'.', ..] | [b'0'..=b'9', ..] => {
                self.at += 1;
                self.skip(|c| c == '.' || in_word(c));
                id(source[start..self.at].into(), Form::Bare, self.at)
            }
            [first, ..] if first.is_ascii() && !in_word(first.into()) => {
                self.at += 1;
                Token::Sign(first)
            }
            _ => {
                self.skip(is_wide_blank);
                let letters = self.at;
                self.skip(in_word);
                let word = &source[letters..self.at];
                match KEYWORDS.iter().find(|keyword| word.eq_ignore_ascii_case(keyword)) {
                    Some(keyword) => Token::Keyword(keyword),
                    None => {
                        self.skip(|c| in_word(c) || is_wide_blank(c));
                        id(source[start..self.at].into(), Form::Bare, self.at)
                    }
                }
            }
        };
        Ok((token, start..self.at))
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip(&mut self, wanted: impl Fn(char) -> bool) {
        self.at += self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len());
    }

    fn skip_blanks(&mut self) -> Result<(), ModelError> {
        loop {
            let start = self.at;
            self.skip(is_blank);
            let blanks = &self.source[start..self.at];
            // For Graphviz a no-break space is a letter. Only as indentation, which text from a
            // web page often has, is it not taken as the start of a name.
            if !blanks.is_ascii()
                && start > 0
                && !blanks.contains('\n')
                && self.rest().starts_with(in_word)
            {
                self.at = start + blanks.trim_end_matches(is_wide_blank).len();
            }
            match self.rest().as_bytes() {
                [b'/', b'/', ..] | [b'#', ..] => self.skip(|c| c != '\n'),
                [b'/', b'*', ..] => {
                    let length = self.rest()[2..].find("*/").ok_or(unclosed("comment", self.at))?;
                    self.at += length + 4;
                }
                _ => return Ok(()),
            }
        }
    }

    /// Reads `"…"` or `"…" + "…"`, and reports the stretches of the source that make up its text.
    /// As in Graphviz, a backslash escapes only a quote and the end of a line.
    fn quoted(&mut self, mut piece: impl FnMut(Span)) -> Result<(), ModelError> {
        let bytes = self.source.as_bytes();
        loop {
            let opening = self.at;
            self.at += 1;
            let mut from = self.at;
            loop {
                let (dropped, kept) = match bytes[self.at..] {
                    [] => return Err(unclosed("quote", opening)),
                    [b'"', ..] => break,
                    [b'\\', b'\\', ..] => (0, 2),
                    [b'\\', b'"', ..] => (1, 1),
                    [b'\\', b'\n', ..] => (2, 0),
                    [b'\\', b'\r', b'\n', ..] => (3, 0),
                    _ => (0, 1),
                };
                if dropped > 0 {
                    piece(from..self.at);
                    from = self.at + dropped;
                }
                self.at += dropped + kept;
            }
            piece(from..self.at);
            self.at += 1;
            if !self.continues() {
                return Ok(());
            }
        }
    }

    /// Moves to the next quote if `+` joins another string to this one.
    fn continues(&mut self) -> bool {
        let mut ahead = Self { source: self.source, at: self.at };
        let mut next_is = |sign, then| {
            let found = ahead.skip_blanks().is_ok() && ahead.rest().starts_with(sign);
            ahead.at += usize::from(found && then);
            found
        };
        let joined = next_is('+', true) && next_is('"', false);
        if joined {
            self.at = ahead.at;
        }
        joined
    }

    fn html(&mut self) -> Result<&'a str, ModelError> {
        let (start, mut depth) = (self.at, 0_usize);
        for (offset, byte) in self.rest().bytes().enumerate() {
            depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
            if depth == 0 {
                self.at += offset + 1;
                return Ok(&self.source[start + 1..start + offset]);
            }
        }
        Err(unclosed("`<`", start))
    }
}

pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}' || character == '\u{200b}'
}

fn is_wide_blank(character: char) -> bool {
    !character.is_ascii() && is_blank(character)
}

fn in_word(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || !character.is_ascii() && !is_blank(character)
}

fn unclosed(what: &'static str, at: usize) -> ModelError {
    ModelError::new(ModelCause::Unclosed(what)).at(at..at + 1)
}
