//! Results as JSON Lines: written by `--json`, and read back by `replay`.
//!
//! The writer and the reader have separate types. The reader asks only for what it needs, so it
//! opens the results of any release.

mod claim;
mod judge;
mod record;
mod replayer;
mod witness;

pub(crate) use claim::{Claim, Question};
pub(crate) use record::Record;
pub(crate) use replayer::Replayer;
