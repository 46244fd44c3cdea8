//! Names of propositions, with wildcards.

use std::borrow::Cow;
use std::fmt;

use crate::canonical_name;
use crate::lexer::{is_plain_name, spelled_constant};

/// A proposition of a formula: a name, in which each `*` stands for any text.
/// It may also be `enabled(t)`, and then the name is that of `t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// The text around the wildcards; never empty.
    pieces: Vec<String>,
    role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Role {
    Name,
    Enabledness,
    /// A bare `TRUE` or `0`, which only a model can make a name.
    Constant(bool),
}

impl Pattern {
    pub(crate) fn new(pieces: Vec<String>) -> Self {
        Self { pieces, role: Role::Name }
    }

    /// The proposition `name`, in which a `*` is a character like any other.
    pub fn named(name: &str) -> Self {
        Self::new(vec![canonical_name(name).into_owned()])
    }

    /// The pattern in which each `*` of `text` stands for any text.
    pub fn with_wildcards(text: &str) -> Self {
        Self::new(canonical_name(text).split('*').map(str::to_owned).collect())
    }

    /// `enabled(t)`, for this as `t`.
    #[must_use]
    pub fn into_enabledness(self) -> Self {
        Self { role: Role::Enabledness, ..self }
    }

    /// What `word` stands for in a formula if it has no quotes.
    pub(crate) fn bare(word: &str) -> Self {
        Self {
            role: spelled_constant(word).map_or(Role::Name, Role::Constant),
            ..Self::named(word)
        }
    }

    /// The value of a bare `TRUE`, `True`, `1`, `FALSE`, `False` or `0`. It is that constant unless
    /// the model has a proposition of this name: see [`Formula::resolve`](crate::Formula::resolve).
    pub fn constant(&self) -> Option<bool> {
        if let Role::Constant(value) = self.role { Some(value) } else { None }
    }

    /// Whether this is `enabled(t)`: some edge with the proposition `t` can be taken here.
    /// The other methods speak of `t`.
    pub fn is_enabledness(&self) -> bool {
        self.role == Role::Enabledness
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
        let spelling = self.name().map(quote_name).unwrap_or_else(|| {
            let pieces: Vec<_> = self.pieces.iter().map(|piece| escape(piece)).collect();
            format!("\"{}\"", pieces.join("*")).into()
        });
        match self.role {
            Role::Name => f.write_str(&spelling),
            Role::Enabledness => write!(f, "enabled({spelling})"),
            Role::Constant(_) => f.write_str(&self.text()),
        }
    }
}

/// `name` as a formula spells it: in quotes, unless it is a plain word.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) { name.into() } else { format!("\"{}\"", escape(name)).into() }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('*', "\\*")
}
