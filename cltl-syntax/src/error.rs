//! What can be wrong with a formula or a property file.

use crate::{Diagnostic, limits};

/// An error in a formula or a property file, with its place.
pub type SyntaxError = Diagnostic<SyntaxCause>;

/// The cause of a [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SyntaxCause {
    /// A character that starts no token.
    #[error("unexpected character `{0}`")]
    Character(char),
    /// `1_000`, `0xff` or `1e3`.
    #[error("a number is written with all its decimal digits and nothing else, as in 1000")]
    Numeral,
    /// A quoted name without its closing quote.
    #[error("this quote is never closed")]
    OpenQuote,
    /// A token that the grammar does not allow here.
    #[error("expected {expected}, found {found}")]
    Unexpected {
        /// What could stand here.
        expected: &'static str,
        /// What stands here.
        found: String,
    },
    /// `=` or `!=` in a counting constraint.
    #[error(
        "a counting constraint cannot use `=` or `!=`: CLTL has one bound to an until, and two \
         bounds need not be met at the same position"
    )]
    CountedEquality,
    /// A frequency that is no fraction between 0 and 1, or stands on another operator than `U`.
    #[error("a frequency is a fraction from 0/1 to 1/1, and only `U` takes one")]
    Frequency,
    /// See [`limits::NESTING`].
    #[error("the formula nests deeper than the limit of {} levels", limits::NESTING)]
    TooDeep,
    /// See [`limits::DIGITS`].
    #[error("the number is longer than the limit of {} digits", limits::DIGITS)]
    TooManyDigits,
    /// See [`limits::FORMULA_BYTES`].
    #[error("the formula is larger than the limit of {} MiB", limits::FORMULA_BYTES >> 20)]
    TooLarge,
    /// Two properties of a file share a name.
    #[error("two properties are named `{0}`")]
    DuplicateName(String),
}
