//! The stages of one check: a glance at the configurations, the reduction, the race, and a second
//! opinion on a refutation that came from outside.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{EncodeError, Encoder};
use cltl_syntax::{Formula, NormalForm};
use counter_system::{Run, RunError, System, Trace};
use flatmc_backends::Cancel;

use crate::budget::Halt;
use crate::checker::Settings;
use crate::exploration::{Decision, Explorer, Prospect};
use crate::pool::Pool;
use crate::portfolio::{Race, Search};
use crate::proof::Prover;
use crate::reduction::Reduced;
use crate::{CheckError, Engine, Evidence, Failure, Mode, Reason, Undecided, Witness};

/// Most finite models are decided within this, before any thread or solver starts.
const GLANCE: Duration = Duration::from_millis(5);
const GLANCE_IF_CERTAIN: Duration = Duration::from_millis(200);
/// The evaluator cannot be interrupted. Up to this many steps × subformulas it need not be.
const QUICK_EVALUATION: usize = 1_000_000;
const SECOND_OPINION: Duration = Duration::from_secs(1);

/// Every check is a search for a run: `verify` looks for one on which the formula fails.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) system: Arc<System>,
    /// As the user wrote it, for the evaluator.
    pub(crate) formula: Formula,
    mode: Mode,
    /// What a witness satisfies, for the engines.
    pub(crate) sought: Arc<NormalForm>,
}

impl Problem {
    pub(crate) fn new(system: &Arc<System>, formula: &Formula, mode: Mode) -> Self {
        let formula = system.resolve(formula);
        let normal = formula.normal_form();
        let sought = Arc::new(if mode == Mode::Verify { normal.negated() } else { normal });
        Self { system: Arc::clone(system), formula, mode, sought }
    }

    pub(crate) fn is_witness(&self, run: &Run) -> Result<bool, RunError> {
        Ok(Trace::new(&self.system, run)?.satisfies(&self.formula) == (self.mode == Mode::Find))
    }
}

pub(crate) fn decide(
    problem: &Problem,
    settings: &Settings,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<(Evidence, Vec<Failure>), CheckError> {
    let mut depths = settings.depth.iter().chain(&settings.max_depth);
    if depths.any(|depth| !(1..=aps_encoding::limits::DEPTH).contains(depth)) {
        return Err(EncodeError::Depth.into());
    }
    let auto = settings.engine == Engine::Auto && !deadline.is_cancelled();
    let mut explorer = auto.then(|| Explorer::new(problem));
    let mut witness = None;
    let glance = |explorer: &mut Explorer| {
        let time = if explorer.prospect == Prospect::Certain { GLANCE_IF_CERTAIN } else { GLANCE };
        explorer.resume(&deadline.child(time))
    };
    match explorer.as_mut().map(glance) {
        Some(Ok(Decision::Proof(proof))) => return Ok((Evidence::Proof(proof), Vec::new())),
        Some(Ok(Decision::Run(run))) => match accept(problem, run, pool, deadline)? {
            Some(found) if !settings.minimal => return Ok((Evidence::Witness(found), Vec::new())),
            found => (witness, explorer) = (found, None),
        },
        Some(Err(Halt::Size)) => explorer = None,
        Some(Err(Halt::Time)) | None => {}
    }

    let Some(search) = prepare(problem, pool, deadline)? else {
        let undecided =
            Evidence::Undecided(Undecided { reason: Reason::Timeout, refuted_depth: 0 });
        witness.iter_mut().for_each(|witness| witness.least = Some(false));
        return Ok((witness.map_or(undecided, Evidence::Witness), Vec::new()));
    };
    let prover =
        (auto && witness.is_none()).then(|| Prover::new(&search.reduced.folded, &problem.sought));
    let race = Race::new(search.clone(), settings, pool)
        .with_provers(explorer, prover)
        .with_witness(witness);
    let ending = race.run(deadline)?;
    if let Some((refuter, refuted)) = &ending.refuter {
        second_opinion(
            search,
            settings,
            pool,
            (refuter, *refuted),
            &deadline.child(SECOND_OPINION),
        )?;
    }
    Ok((ending.evidence, ending.failures))
}

fn accept(
    problem: &Problem,
    run: Run,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<Option<Witness>, CheckError> {
    if run.written_steps() * problem.formula.nodes().len() <= QUICK_EVALUATION {
        return Witness::accept(problem, &run, None, deadline).map(Some);
    }
    let (problem, cancel) = (problem.clone(), deadline.clone());
    pool.run(deadline, move || Witness::accept(&problem, &run, None, &cancel))?.transpose()
}

fn prepare(
    problem: &Problem,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<Option<Search>, CheckError> {
    let (problem, cancel) = (problem.clone(), deadline.clone());
    let search = pool.run(deadline, move || {
        let reduced = Arc::new(Reduced::new(&problem.system, &problem.sought, &cancel)?);
        let encoder = Encoder::new(Arc::clone(&reduced.merged), NormalForm::clone(&problem.sought));
        Some(Search { problem, reduced, encoder: encoder.into() })
    })?;
    Ok(search.flatten())
}

/// A refutation cannot be checked as a witness can. If the result rests on one from a solver that is
/// not built in, the other solvers get a moment to contradict it.
fn second_opinion(
    search: Search,
    settings: &Settings,
    pool: &Pool,
    (refuter, refuted): (&str, usize),
    patience: &Cancel,
) -> Result<(), CheckError> {
    let mut others = Settings { max_depth: Some(refuted), minimal: false, ..settings.clone() };
    others.backends.retain(|backend| backend.name() != refuter);
    if others.backends.is_empty()
        || flatmc_backends::built_in().iter().any(|it| it.name() == refuter)
    {
        return Ok(());
    }
    let found = Race::new(search, &others, pool).run(patience).map(|ending| ending.evidence);
    match found {
        Ok(Evidence::Witness(witness)) => witness.origin().map_or(Ok(()), |origin| {
            let (refuter, finder, found) =
                (refuter.to_owned(), origin.backend.clone(), origin.depth);
            Err(CheckError::Contradiction { refuter, refuted, finder, found })
        }),
        Ok(_) | Err(CheckError::NoBackend(_)) => Ok(()),
        Err(error) => Err(error),
    }
}
