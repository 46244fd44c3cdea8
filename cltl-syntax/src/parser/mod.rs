//! Recursive descent over the tokens: formulas, and the guards and updates of a model.

mod attributes;
mod cursor;
mod formula;

pub use attributes::{Assignment, parse_guards, parse_updates};
pub(crate) use formula::parse_formula;
