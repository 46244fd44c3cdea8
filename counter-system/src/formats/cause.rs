//! What can be wrong with a Petri net, a mist file or a threshold automaton.

use cltl_syntax::Span;

use crate::{ModelCause, ModelError, limits};

/// The result of reading a part of a file.
pub(super) type Read<T = ()> = Result<T, ModelError>;

/// What is wrong with the content of a file in another format than DOT.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ContentCause {
    /// The text is not XML.
    #[error("malformed XML: {0}")]
    Xml(String),
    /// Something that the format has and flatmc cannot express.
    #[error("flatmc does not support {0}")]
    Unsupported(String),
    /// A name that nothing declares.
    #[error("there is no {kind} `{name}`")]
    Undeclared {
        /// What the name should stand for.
        kind: &'static str,
        /// The name.
        name: String,
    },
    /// A name that is declared twice.
    #[error("`{0}` is declared twice")]
    DeclaredTwice(String),
    /// An XML element without a part that it needs.
    #[error("`<{element}>` has no {part}")]
    Missing {
        /// The element's name.
        element: String,
        /// The attribute or child that it lacks.
        part: String,
    },
    /// Two parts of the file that cannot both be meant.
    #[error("{0}")]
    Inconsistent(String),
    /// See [`limits::EXPRESSION_NESTING`].
    #[error("this nests deeper than the limit of {} levels", limits::EXPRESSION_NESTING)]
    TooDeep,
    /// See [`limits::EXPANDED_TERMS`].
    #[error("macros or priorities expand beyond the limit of {} terms", limits::EXPANDED_TERMS)]
    TooManyTerms,
    /// See [`cltl_syntax::limits::DIGITS`].
    #[error("the number is longer than the limit of {} digits", cltl_syntax::limits::DIGITS)]
    TooManyDigits,
    /// See [`cltl_syntax::limits::FORMULA_BYTES`].
    #[error(
        "the property's formula is larger than the limit of {} MiB",
        cltl_syntax::limits::FORMULA_BYTES >> 20
    )]
    FormulaTooLarge,
    /// A constant that was given a value and that the model does not declare.
    #[error("the model has no constant `{0}` to set")]
    NoConstant(String),
    /// A constant that is left open where it cannot be.
    #[error("the constant `{name}` needs a value: {why}")]
    NeedsValue {
        /// The constant.
        name: String,
        /// Why it cannot be a parameter.
        why: String,
    },
    /// See [`limits::CASE_TERMS`].
    #[error("the cases of this expression exceed the limit of {} terms", limits::CASE_TERMS)]
    TooManyCases,
    /// See [`limits::COMBINATIONS`].
    #[error("with {0}, the model multiplies out beyond the limit of {limit} edges", limit = limits::COMBINATIONS)]
    TooManyCombinations(String),
}

impl ContentCause {
    pub(super) fn at(self, span: Span) -> ModelError {
        self.without_place().at(span)
    }

    pub(super) fn without_place(self) -> ModelError {
        ModelError::new(ModelCause::Content(self))
    }
}

pub(super) fn unsupported(what: impl Into<String>, span: Span) -> ModelError {
    ContentCause::Unsupported(what.into()).at(span)
}

pub(super) fn undeclared(kind: &'static str, name: &str, span: Span) -> ModelError {
    ContentCause::Undeclared { kind, name: name.to_owned() }.at(span)
}

pub(super) fn declared_twice(name: &str, span: Span) -> ModelError {
    ContentCause::DeclaredTwice(name.to_owned()).at(span)
}

pub(super) fn inconsistent(what: impl Into<String>, span: Span) -> ModelError {
    ContentCause::Inconsistent(what.into()).at(span)
}

/// The error for the text `found`, of which a long one is cut short.
pub(super) fn unexpected(expected: &'static str, found: &str, span: Span) -> ModelError {
    const SHOWN: usize = 40;
    let found = match found.char_indices().nth(SHOWN) {
        _ if found.is_empty() => "nothing".to_owned(),
        Some((end, _)) => format!("`{}…`", &found[..end]),
        None => format!("`{found}`"),
    };
    ModelError::new(ModelCause::Unexpected { expected, found }).at(span)
}
