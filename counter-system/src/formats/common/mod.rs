//! What the readers of nets, mist files and threshold automata share.
//!
//! All three describe a system with one state, counters over the natural numbers, and one guarded
//! loop for each transition or rule.

mod alternatives;
mod condition;
mod expression;
mod first_values;
mod loops;
mod parser;
mod sum;
mod tokens;

pub(super) use alternatives::Conjunction;
pub(super) use condition::Condition;
pub(super) use loops::{Loops, Updates, at_least, at_most};
pub(super) use parser::{Meaning, Parser};
pub(super) use sum::{Sum, natural_number};
pub(super) use tokens::{Comments, Word};

/// The result of reading a part of a file.
pub(super) type Read<T = ()> = Result<T, crate::ModelError>;

/// Runs `recursion` with enough stack for one more level of a nested expression.
pub(crate) fn descend<T>(recursion: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, recursion)
}
