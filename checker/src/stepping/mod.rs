//! Taking steps with the true values of the counters, for the engines that need no solver.
//!
//! There is one successor function. It runs in machine words where the numbers fit: a
//! [`Machine`](machine::Machine) is the model's rules compiled to a circuit, and a
//! [`Cursor`](cursor::Cursor) keeps that circuit evaluated while a configuration changes. Otherwise it
//! is [`Rule::successor`](crate::product::rule::Rule::successor), on integers of any size.
//! [`Configurations`](configurations::Configurations) picks between the two for each step.
//!
//! [`acceleration`] takes a loop many times at once.

pub(crate) mod acceleration;
pub(crate) mod cache;
pub(crate) mod configurations;
pub(crate) mod cursor;
pub(crate) mod initial;
pub(crate) mod machine;
mod varint;
