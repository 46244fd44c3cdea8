//! The exact truth of a formula on a run.
//!
//! The evaluator reads the formula as written and the guards as written, so it shares neither the
//! normal form nor any other logic with the engines that it checks. It never unrolls a loop: from
//! one round to the next a linear term moves by a constant, so a truth value flips at most once at
//! each step, and the loop is split there.

mod explain;
mod ramp;
mod scope;
mod signal;
mod trace;
mod truth;
mod until;

pub use explain::Finding;
pub use scope::Scope;
pub use trace::{RunError, SegmentValues, Trace};
