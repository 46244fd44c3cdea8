//! The labels of sweeps; see [`demands`](super::demands) for their kinds.
//!
//! The label of a proposition or a temporal operator at a boundary is a *promise*: a fresh variable,
//! to be kept by whatever is written next, be that a stretch or the end of the run. So sweeps can be
//! added to a query without changing what it has.

mod boundary;
mod counted;
mod ending;
mod stretch;
mod temporal;

pub(super) use ending::Ending;
pub(super) use temporal::Labels;
