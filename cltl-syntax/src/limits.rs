//! Bounds on the text of a formula. Past one, parsing fails with an error that names it.

/// Operators and parentheses inside one another. A chain of `&` or `|` is one level.
pub const NESTING: usize = 10_000;

/// Parentheses inside one another in a guard of a model.
pub const GUARD_NESTING: usize = 1_000;

/// Digits of one number.
pub const DIGITS: usize = 10_000;

/// Bytes of one formula.
pub const FORMULA_BYTES: usize = 16 << 20;

/// Steps of one formula that are written out as `X`: the `n` of `X[n]`, and the `m` of `[m..n]`.
pub const STEPS: usize = 10_000;
