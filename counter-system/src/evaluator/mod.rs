//! The exact truth of a formula on a run.
//!
//! The evaluator reads the formula as written and the guards as written, so it shares neither the
//! normal form nor any other logic with the engines that it checks. It works in three steps.
//!
//! 1. [`linearization`] rewrites the run so that every loop moves linearly: each counter at each
//!    step is then a linear term in the numbers of the rounds. Those terms are the [`history`].
//! 2. [`guards`] checks each guard for all rounds at once.
//! 3. [`truth`] works out a [`signal`] for each subformula. A linear term crosses a bound at most
//!    once, so a truth value flips at most once at each step of a loop, and the loop is split there.
//!
//! After a finite run anything may follow. There each subformula has two truths: where it surely
//! holds, and where it possibly does. Every operator is monotone or antitone in each operand, so the
//! truth on any continuation lies between the two. The same two truths bound what cannot be
//! worked out for loops inside loops; see [`margins`].

mod atoms;
mod block;
mod counts;
mod explain;
mod guards;
mod history;
mod linearization;
mod margins;
mod path;
mod ramp;
mod scope;
mod shape;
mod side;
mod signal;
mod trace;
mod truth;
mod until;
mod values;

pub use explain::Finding;
pub(crate) use linearization::{Extent, extent_when_pumped};
pub use path::RunError;
pub use scope::Scope;
pub use trace::Trace;
pub use values::SegmentValues;
