//! Writing results as JSON Lines.
//!
//! The reader, in `replay`, has types of its own. It asks only for what it needs, so it opens the
//! results of any release.

#[cfg(feature = "checker")]
mod record;
#[cfg(feature = "checker")]
mod witness;

#[cfg(feature = "checker")]
pub(crate) use record::Record;
use serde::{Deserialize, Serialize};

/// The versions of the format. A line has the first that is enough to understand it.
pub(crate) const FIRST_VERSION: u64 = 1;
/// Parameters, finite runs, inner loops and `--stutter=all`.
#[cfg(feature = "checker")]
pub(crate) const SECOND_VERSION: u64 = 2;
/// PRISM's language and fairness.
pub(crate) const LATEST_VERSION: u64 = 3;

/// What follows the segments of a witness that has no last loop.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rest {
    Any,
}
