//! Recursive descent over the tokens: formulas, and the guards and updates of a model.

mod atoms;
mod attributes;
mod bounds;
mod cursor;
mod formula;
mod operators;

pub use attributes::{Assignment, StartUpdates, parse_guards, parse_start_updates, parse_updates};
pub(crate) use formula::{Hole, parse_formula, parse_with_hole};
