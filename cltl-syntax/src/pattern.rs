//! Names of propositions, with wildcards.

use std::borrow::Cow;
use std::fmt;

use crate::canonical_name;
use crate::lexer::is_plain_name;

/// A proposition of a formula: a name, in which each `*` stands for any text.
/// It may also be `enabled(t)`, and then the name is that of `t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// The text around the wildcards; never empty.
    pieces: Vec<String>,
    enabledness: bool,
}

impl Pattern {
    pub(crate) fn new(pieces: Vec<String>) -> Self {
        Self { pieces, enabledness: false }
    }

    /// The proposition `name`, in which a `*` is a character like any other.
    pub fn named(name: &str) -> Self {
        Self::new(vec![canonical_name(name).into_owned()])
    }

    /// `enabled(t)`, for this as `t`.
    pub(crate) fn into_enabledness(self) -> Self {
        Self { enabledness: true, ..self }
    }

    /// Whether this is `enabled(t)`: some edge with the proposition `t` can be taken here.
    /// The other methods speak of `t`.
    pub fn is_enabledness(&self) -> bool {
        self.enabledness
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
        if self.enabledness { write!(f, "enabled({spelling})") } else { f.write_str(&spelling) }
    }
}

/// `name` as a formula spells it: in quotes, unless it is a plain word.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) { name.into() } else { format!("\"{}\"", escape(name)).into() }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('*', "\\*")
}
