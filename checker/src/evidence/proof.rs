//! Why there is no witness.

use std::fmt;
use std::sync::Arc;

use flatmc_certificate::Certificate;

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
    /// The name of the engine that made it.
    pub proved_by: &'static str,
    /// The solvers whose refutations it rests on. Each of them made all those refutations.
    pub solvers: Vec<String>,
    /// What else it used, a line each, such as traps and invariants of the whole model.
    pub facts: Vec<String>,
    /// Whether it covers the model only if that reaches none of its [faults](crate::Faults).
    pub assumes_no_fault: bool,
    /// If one was [asked for](crate::Checker::certify): a certificate that has passed its check. It is
    /// found afresh, so it may argue in another way than `method`.
    pub certificate: Option<Arc<Certificate>>,
}

impl Proof {
    pub(crate) fn new(method: Method) -> Self {
        Self {
            method,
            invariants: Vec::new(),
            rankings: Vec::new(),
            vacuity: Vacuity::Open,
            proved_by: "",
            solvers: Vec::new(),
            facts: Vec::new(),
            assumes_no_fault: false,
            certificate: None,
        }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.assumes_no_fault {
            f.write_str("provided that every step is defined and stays in range, ")?;
        }
        match (self.method, self.rankings.as_slice()) {
            _ if self.vacuity == Vacuity::NoRun => f.write_str("the model has no infinite run"),
            (Method::Exhaustive { configurations: 1 }, _) => {
                f.write_str("the one configuration that matters was explored")
            }
            (Method::Exhaustive { configurations }, _) => {
                write!(f, "all {configurations} configurations that matter were explored")
            }
            (Method::ControlGraph, _) => f.write_str(
                "no path of the control graph is a witness, once dead parts are left out",
            ),
            (Method::Tableau { .. }, _) => {
                f.write_str("every way to unfold the formula fails, or puts an until off for ever")
            }
            (Method::Flow, _) => f.write_str("no counts of the edges add up to a witness"),
            (Method::LongestPaths, _) => {
                f.write_str("on no path can the count go as far as a witness needs")
            }
            (Method::Formula, _) => f.write_str("the formula alone rules out every witness"),
            (Method::FlatModel { depth }, _) => write!(
                f,
                "the model is flat, so depth {depth} covers all its runs, and has no witness"
            ),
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
    /// The flow equation, which a solver refuted.
    Flow,
    /// For `sat`: lemmas on the formula's tableau, which a SAT solver checked.
    #[non_exhaustive]
    Tableau {
        /// How many sets of subformulas the lemmas show to be unsatisfiable.
        sets: usize,
    },
    /// The best value that each count can have, on the states or the configurations.
    LongestPaths,
    /// No word at all is a witness, whatever the model.
    Formula,
    /// The model is flat, and a solver refuted a depth at which each of its runs has a schema.
    #[non_exhaustive]
    FlatModel {
        /// That depth.
        depth: usize,
    },
}

impl Method {
    /// The method in a word, as JSON results have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exhaustive { .. } => "exhaustive",
            Self::ControlGraph => "control-graph",
            Self::Invariants => "invariants",
            Self::Flow => "flow",
            Self::Tableau { .. } => "tableau",
            Self::LongestPaths => "longest-paths",
            Self::Formula => "formula",
            Self::FlatModel { .. } => "flat-model",
        }
    }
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
