//! What is asked about a formula.

use serde::{Deserialize, Serialize};

/// What is asked about a formula. Each has the name of its command, and is the `mode` in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Question {
    /// Does some run of the model satisfy it?
    Find,
    /// Do all runs of the model satisfy it?
    Verify,
    /// Does any word satisfy it? There is no model.
    Sat,
    /// What is the tightest value of its `?` for which all runs satisfy it?
    Bound,
}
