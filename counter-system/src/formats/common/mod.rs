//! What the readers of nets, mist files and threshold automata share.
//!
//! All three describe a system with one state, counters over the natural numbers, and one guarded
//! loop for each transition or rule.
//!
//! The modules form two chains, in which each uses only earlier ones. `tokens`, `ltl`, `sum`, `names`
//! and `parser` read expressions. `naturals`, `first_values` and `loops` make a system of them.

mod first_values;
mod loops;
mod ltl;
mod names;
mod naturals;
mod parser;
mod sum;
mod tokens;

pub(super) use loops::{Loops, Updates};
pub(super) use ltl::Ltl;
pub(crate) use ltl::descend;
pub(super) use names::Meaning;
pub(super) use naturals::{at_least, at_most};
pub(super) use parser::Parser;
pub(super) use sum::{Sum, mirrored, natural_number};
pub(super) use tokens::{Comments, Word};

pub(super) use super::cause::Read;
