//! PRISM's modelling language: modules of guarded commands that synchronise on actions.
//!
//! The probabilities are dropped, so every branch whose probability is above 0 is a possible step.
//! The result is a system with one state, a counter for each variable and open constant, and one
//! edge for each way in which commands can fire together. Reading takes these steps:
//!
//! 1. [`parser`] turns the text into a [`syntax`] tree.
//! 2. [`scope`] looks up the names, expands formulas and renamed modules, and checks the types.
//! 3. [`start`] works out the ranges and the initial states.
//! 4. [`commands`] turns each command into choices, each a linear guard with linear assignments.
//!    For that, [`translation`] splits all other arithmetic into cases.
//! 5. [`composition`] combines the choices of the modules that share an action into edges.
//!
//! What the system cannot say by itself is kept beside it in a [`PrismModel`]. That includes the
//! [`definitions`] of labels, formulas and rewards, which are translated when a property uses them.

mod chance;
mod commands;
mod composition;
mod constants;
pub(crate) mod definitions;
mod disabled;
mod expression;
mod facts;
mod lexer;
mod linear;
mod model;
mod parser;
mod scope;
mod start;
mod syntax;
mod translation;

pub use constants::{ConstantValue, Constants, NotAValue};
pub use model::{Branch, Fault, FaultKind, Participant, PrismModel, Transition, Variable};

use super::Document;
use super::common::Read;

pub(super) fn read(text: &str, constants: &Constants) -> Read<Document> {
    let file = parser::parse(text)?;
    let program = scope::check(&file, constants)?;
    Ok(Document::new(composition::compose(program)?, Vec::new()))
}
