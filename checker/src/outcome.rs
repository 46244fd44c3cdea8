//! What a check is asked, and what it answers.

use std::fmt;
use std::time::Duration;

use crate::{Failure, Witness};

/// The question that a check answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Does some run satisfy the formula?
    Find,
    /// Do all runs satisfy it?
    Verify,
}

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
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Found => "found",
            Self::None => "none",
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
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

/// Why there is no witness. Displayed, it says so in a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The kind of argument.
    pub method: Method,
    /// What holds at the states of the model, along any run that could still become a witness.
    /// `#(t)` is the value so far of the counting term `t`.
    pub invariants: Vec<Invariant>,
    /// Terms that are bounded from below and that some cycle lowers, so that it must end.
    pub rankings: Vec<String>,
    /// Whether the proof says anything about the formula.
    pub vacuity: Vacuity,
}

impl Proof {
    pub(crate) fn new(method: Method) -> Self {
        Self { method, invariants: Vec::new(), rankings: Vec::new(), vacuity: Vacuity::Open }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.method, self.rankings.as_slice()) {
            _ if self.vacuity == Vacuity::NoRun => f.write_str("the model has no infinite run"),
            (Method::Exhaustive { configurations: 1 }, _) => {
                f.write_str("the one configuration that matters was explored")
            }
            (Method::Exhaustive { configurations }, _) => {
                write!(f, "all {configurations} configurations that matter were explored")
            }
            (Method::ControlGraph, _) => {
                f.write_str("no path of the control graph is a witness, whatever the counts")
            }
            (Method::Invariants, []) => f.write_str("inductive invariants rule out every witness"),
            (Method::Invariants, terms) => write!(
                f,
                "invariants leave only cycles that must end, as they lower a bounded term: {}",
                terms.join(", ")
            ),
        }
    }
}

/// The kind of argument in a [`Proof`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Every reachable configuration that could lead to a witness was visited.
    #[non_exhaustive]
    Exhaustive {
        /// How many those are.
        configurations: usize,
    },
    /// The states and edges suffice, with no reasoning about numbers.
    ControlGraph,
    /// Invariants, and perhaps ranking terms.
    Invariants,
}

/// What is true of the counters whenever a run is at one state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// The state's name.
    pub state: String,
    /// Alternatives, each a conjunction of comparisons.
    pub cases: Vec<Vec<String>>,
}

/// Whether the model has an infinite run. If it has none, every property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vacuity {
    /// It has one.
    HasRun,
    /// It has none.
    NoRun,
    /// Neither was shown in the time allowed.
    Open,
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
    /// The solvers gave up on every query that was left.
    GaveUp,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time ran out",
            Self::Cancelled => "the check was cancelled",
            Self::Depth => "the greatest allowed depth was reached",
            Self::Size => "deeper queries would be too large",
            Self::NoCycle => "the model has no cycle for a run to end in",
            Self::GaveUp => "the solvers gave up",
        })
    }
}
