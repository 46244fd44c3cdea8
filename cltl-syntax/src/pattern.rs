//! Names of propositions, with wildcards.

use std::borrow::Cow;
use std::fmt;

use crate::lexer::is_plain_name;

/// A proposition of a formula: a name, in which each `*` stands for any text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// The text around the wildcards; never empty.
    pieces: Vec<String>,
}

impl Pattern {
    pub(crate) fn new(pieces: Vec<String>) -> Self {
        Self { pieces }
    }

    /// The name, if there is no wildcard in it.
    pub fn name(&self) -> Option<&str> {
        match self.pieces.as_slice() {
            [name] => Some(name),
            _ => None,
        }
    }

    /// The text with `*` for each wildcard and nothing escaped.
    pub fn text(&self) -> String {
        self.pieces.join("*")
    }

    /// Whether the proposition `name` is one that the pattern stands for.
    pub fn matches(&self, name: &str) -> bool {
        let [first, middle @ .., last] = self.pieces.as_slice() else {
            return self.name() == Some(name);
        };
        let inside =
            name.strip_prefix(first.as_str()).and_then(|it| it.strip_suffix(last.as_str()));
        let skip =
            |rest: &'_ str, piece: &String| rest.find(piece.as_str()).map(|at| at + piece.len());
        inside
            .and_then(|all| middle.iter().try_fold(all, |rest, it| Some(&rest[skip(rest, it)?..])))
            .is_some()
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.name() {
            return f.write_str(&quote_name(name));
        }
        let pieces: Vec<_> = self.pieces.iter().map(|piece| escape(piece)).collect();
        write!(f, "\"{}\"", pieces.join("*"))
    }
}

/// `name` as a formula spells it: in quotes, unless it is a plain word.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) { name.into() } else { format!("\"{}\"", escape(name)).into() }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('*', "\\*")
}
