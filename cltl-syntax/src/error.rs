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
    /// See [`limits::GUARD_NESTING`].
    #[error("the guard nests deeper than the limit of {} levels", limits::GUARD_NESTING)]
    GuardTooDeep,
    /// See [`limits::DIGITS`].
    #[error("the number is longer than the limit of {} digits", limits::DIGITS)]
    TooManyDigits,
    /// See [`limits::FORMULA_BYTES`].
    #[error("the formula is larger than the limit of {} MiB", limits::FORMULA_BYTES >> 20)]
    TooLarge,
    /// A past operator such as `O` or `S`.
    #[error("`{0}` reads as a past operator, and past operators are not supported")]
    Past(String),
    /// A path quantifier such as `AG`.
    #[error("`{0}` reads as CTL, which is not supported: a formula speaks of one run")]
    Branching(String),
    /// A range of steps whose end is before its start.
    #[error("this range of steps is empty")]
    EmptyRange,
    /// See [`limits::STEPS`].
    #[error(
        "`X[n]` and the starts of ranges add up to more than the limit of {} steps",
        limits::STEPS
    )]
    TooManySteps,
    /// A `?` in a formula that is no [`Template`](crate::Template).
    #[error(
        "`?` stands for the constant that `flatmc bound` looks for, and belongs to that command"
    )]
    Hole,
    /// A template without a `?`.
    #[error("the formula has no `?` for the constant to look for")]
    NoHole,
    /// A template with two `?`.
    #[error("the formula has a second `?`, and only one constant can be looked for")]
    SecondHole,
    /// A `?` that is not the constant of a comparison or of a counting constraint.
    #[error("`?` cannot be {0}")]
    MisplacedHole(&'static str),
    /// A template that neither only gains nor only loses runs as its `?` grows.
    #[error("the formula is not monotone in `?`, so no value is the tightest: {0}")]
    NotMonotone(&'static str),
    /// A formula in the file form of a tool that would group its operators another way.
    #[error("{0} groups these operators another way than flatmc")]
    ForeignGrouping(&'static str),
    /// `#define` in a file of SPIN's.
    #[error("the macros of SPIN are not supported")]
    Macro,
    /// A comment or a block of a property file that has no end.
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    /// Two properties of a file share a name.
    #[error("two properties are named `{0}`")]
    DuplicateName(String),
}
