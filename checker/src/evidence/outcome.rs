//! What a check answers.

use std::fmt;
use std::time::Duration;

use super::{Proof, Witness};
use crate::error::Failure;
use crate::problem::Mode;

/// The answer in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Some run satisfies the formula.
    Found,
    /// No run satisfies it.
    None,
    /// All runs satisfy it.
    Holds,
    /// Some run does not satisfy it.
    Violated,
    /// The check did not decide.
    Unknown,
    /// All runs satisfy a template from some value of its `?` on, and not before.
    Bounded,
    /// For each value of a template's `?`, some run does not satisfy it.
    Unbounded,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Found => "found",
            Self::None => "none",
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Bounded => "bounded",
            Self::Unbounded => "unbounded",
        })
    }
}

/// The result of one check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// What it rests on.
    pub evidence: Evidence,
    /// The wall time of the check.
    pub elapsed: Duration,
    /// The backends that failed on the way. The verdict does not depend on them.
    pub failures: Vec<Failure>,
}

/// What a [`Verdict`] rests on. The list is closed: a run is shown, or ruled out, or neither.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// For `found` and `violated`.
    Witness(Witness),
    /// For `none` and `holds`.
    Proof(Proof),
    /// For `unknown`.
    Undecided(Undecided),
}

impl Evidence {
    pub(crate) fn undecided(reason: Reason) -> Self {
        Self::Undecided(Undecided { reason, refuted_depth: 0 })
    }

    pub(crate) fn verdict(&self, mode: Mode) -> Verdict {
        match (self, mode) {
            (Self::Witness(_), Mode::Find) => Verdict::Found,
            (Self::Witness(_), Mode::Verify) => Verdict::Violated,
            (Self::Proof(_), Mode::Find) => Verdict::None,
            (Self::Proof(_), Mode::Verify) => Verdict::Holds,
            (Self::Undecided(_), _) => Verdict::Unknown,
        }
    }
}

/// How far a check got that did not decide.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Undecided {
    /// Why it stopped.
    pub reason: Reason,
    /// No schema of this depth or less is a witness; 0 if no depth was refuted.
    pub refuted_depth: usize,
}

/// Why a check stopped without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time ran out.
    Timeout,
    /// The caller's token fired.
    Cancelled,
    /// Every depth that was allowed is refuted.
    Depth,
    /// Deeper queries would pass [`limits::SEARCH_QUERY_SIZE`](crate::limits::SEARCH_QUERY_SIZE).
    Size,
    /// The control graph has no cycle for a run to end in. Only the flat engine stops for this.
    NoCycle,
    /// The engines, or their solvers, gave up on all that was left.
    GaveUp,
    /// An engine that could have decided the problem ran out of memory.
    Memory,
    /// None of the chosen engines applies to the problem.
    Inapplicable,
    /// The model can reach a step that has no meaning: see [`Batch::faults`](crate::Batch::faults).
    Fault,
    /// There is a proof, but no [certificate](crate::Checker::certify) was found for it.
    Uncertified,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time ran out",
            Self::Cancelled => "the check was cancelled",
            Self::Depth => "the greatest allowed depth was reached",
            Self::Size => "deeper queries would be too large",
            Self::NoCycle => "the model has no cycle for a run to end in",
            Self::GaveUp => "the engines and their solvers gave up",
            Self::Memory => "the memory ran out",
            Self::Inapplicable => "none of the chosen engines applies to this problem",
            Self::Uncertified => "there is a proof, but no certificate was found for it",
            Self::Fault => "the model can leave a range, or take another step that has no meaning",
        })
    }
}
