//! A run that the evaluator has accepted.

use std::sync::Arc;

use counter_system::{Repeat, Run, Segment, System, Trace};
use flatmc_backends::Cancel;

use super::shrink::{shorter_witness, shrink};
use crate::Table;
use crate::error::CheckError;
use crate::problem::Problem;

/// A run of the user's system that satisfies the formula or, for `verify`, violates it.
#[derive(Clone, Debug)]
pub struct Witness {
    system: Arc<System>,
    run: Run,
    origin: Option<Origin>,
    pub(crate) found_by: &'static str,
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
    /// allows; each simpler run is checked again. `None` if the evaluator cannot judge the run, as
    /// with a finite one that does not plainly settle the formula.
    pub(crate) fn accept(
        problem: &Problem,
        run: &Run,
        origin: Option<Origin>,
        cancel: &Cancel,
    ) -> Result<Option<Self>, CheckError> {
        let system = Arc::clone(&problem.system);
        let run = written_out(&system, run);
        let run = match shorter_witness(problem, &run) {
            Some(shorter) => shorter,
            None => {
                let run = run.folded(&system);
                match problem.judge(&run) {
                    Ok(Some(true)) => run,
                    Ok(None) => return Ok(None),
                    Ok(Some(false)) => {
                        return Err(rejected("the formula has the wrong truth value on it"));
                    }
                    Err(error) => return Err(rejected(&error.to_string())),
                }
            }
        };
        let run = shrink(problem, run, cancel);
        Ok(Some(Self { system, run, origin, found_by: "", least: None }))
    }

    /// The name of the engine that found it.
    pub fn found_by(&self) -> &'static str {
        self.found_by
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

    /// The solver and the depth, if the flat search found the run.
    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// If the least depth was asked for, whether this one is known to be the least.
    pub fn is_least(&self) -> Option<bool> {
        self.least
    }
}

fn rejected(fault: &str) -> CheckError {
    CheckError::Internal(format!("the evaluator rejected a witness: {fault}"))
}

/// The run with a value for each of its parameters, and with a last loop wherever one is to be had
/// for nothing. So a system that does not stutter when blocked never has a finite witness.
fn written_out(system: &System, run: &Run) -> Run {
    let Some(start) = system.starts().get(run.start) else { return run.clone() };
    let value = |counter| run.parameters.iter().find(|it| it.0 == counter).map(|it| it.1.clone());
    let parameters = start.parameters.iter().map(|&it| (it, value(it).unwrap_or_default()));
    let mut run = run.clone().with_parameters(parameters.collect());
    if run.is_finite() && !system.stutters_when_blocked() {
        let last = run.segments.iter().flat_map(|it| &it.steps).next_back();
        let mut state = last.map_or(start.state, |it| system.edge(it.edge).target);
        let (mut states, mut path) = (Table::default(), Vec::new());
        while let Some(edge) = system.unguarded_edge(state).filter(|_| states.insert(state)) {
            path.push(edge);
            state = system.edge(edge).target;
        }
        let cycle = path.split_off(states.get_index_of(&state).unwrap_or(0));
        run.segments
            .extend([Segment::new(path, Repeat::ONCE), Segment::new(cycle, Repeat::Forever)]);
        run = run.with_segments(run.segments.clone());
    }
    run
}
