//! What a verdict rests on: a witness that the evaluator has accepted, a proof, or neither.

mod outcome;
mod proof;
mod shrink;
mod witness;

pub use outcome::{Evidence, Outcome, Reason, Undecided, Verdict};
pub use proof::{Invariant, Method, Proof, Vacuity};
pub use witness::{Origin, Witness};
