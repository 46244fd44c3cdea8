//! A run that the evaluator has accepted.

use std::sync::Arc;

use counter_system::{Run, System, Trace};
use flatmc_backends::Cancel;

use crate::pipeline::Problem;
use crate::{CheckError, shrink};

/// A run of the user's system that satisfies the formula or, for `verify`, violates it.
#[derive(Clone, Debug)]
pub struct Witness {
    system: Arc<System>,
    run: Run,
    origin: Option<Origin>,
    pub(crate) least: Option<bool>,
}

/// The job of the flat search that found a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The backend's name.
    pub backend: String,
    /// The depth of the query.
    pub depth: usize,
}

impl Witness {
    /// The only way to make one. The run is checked, and then made simpler for as long as `cancel`
    /// allows; each simpler run is checked again.
    pub(crate) fn accept(
        problem: &Problem,
        run: &Run,
        origin: Option<Origin>,
        cancel: &Cancel,
    ) -> Result<Self, CheckError> {
        let run = run.folded(&problem.system);
        let fault = match problem.is_witness(&run) {
            Ok(true) => {
                let run = shrink::shrink(problem, run, cancel);
                return Ok(Self { system: Arc::clone(&problem.system), run, origin, least: None });
            }
            Ok(false) => "the formula has the wrong truth value on it".to_owned(),
            Err(error) => error.to_string(),
        };
        Err(CheckError::Internal(format!("the evaluator rejected a witness: {fault}")))
    }

    /// The system that the run belongs to. For `sat` it is the one of all words.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The run.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The run with its counter values, ready to evaluate and explain formulas.
    pub fn trace(&self) -> Trace<'_> {
        Trace::new(&self.system, &self.run).expect("the same call passed when the witness was made")
    }

    /// The solver and the depth, unless exploration found the run.
    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// If the least depth was asked for, whether this one is known to be the least.
    pub fn is_least(&self) -> Option<bool> {
        self.least
    }
}
