//! The exact truth of a formula on a run.
//!
//! The evaluator reads the formula as written and the guards as written, so it shares neither the
//! normal form nor any other logic with the engines that it checks. It never unrolls a loop: from
//! one round to the next a linear term moves by a constant, so a truth value flips at most once at
//! each step, and the loop is split there.
//!
//! After a finite run anything may follow. There each subformula has two truths: where it surely
//! holds, and where it possibly does. Every operator is monotone or antitone in each operand, so the
//! truth on any continuation lies between the two. The same two truths bound what cannot be
//! worked out for loops inside loops; see [`margins`].

mod atoms;
mod block;
mod explain;
mod guards;
mod margins;
mod path;
mod ramp;
mod scope;
mod shape;
mod signal;
mod trace;
mod truth;
mod until;
mod values;

pub use explain::Finding;
pub use path::RunError;
pub use scope::Scope;
pub use trace::Trace;
pub use values::SegmentValues;
