//! Recursive descent over the tokens: formulas, and the guards and updates of a model.

mod atoms;
mod bounds;
mod cursor;
mod formula;
mod guards;
mod operators;
mod updates;

pub(crate) use formula::{Hole, parse_formula, parse_with_hole};
pub use guards::{GuardTree, parse_guards};
pub use updates::{
    Assignment, LinearUpdate, StartUpdates, parse_linear_updates, parse_start_updates,
    parse_updates,
};
