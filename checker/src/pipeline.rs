//! The stages of one check: the presolve, the reductions, the race, a second opinion on a refuted
//! depth that came from outside, and the search for a certificate.

use std::sync::Arc;

use aps_encoding::EncodeError;
use flatmc_backends::Cancel;

use crate::certifying::certify;
use crate::engine::{Job, Report, Slice, Task};
use crate::engines;
use crate::error::{CheckError, Failure};
use crate::evidence::{Evidence, Proof, Reason, Witness};
use crate::pool::Pool;
use crate::portfolio::{Ending, Race};
use crate::problem::Problem;
use crate::settings::{Engine, Settings};
use crate::shares;

/// The evaluator cannot be interrupted, so only formulas up to this size are presolved on the thread
/// that keeps the deadline.
const MOST_NODES_FOR_PRESOLVE: usize = 2_000;

pub(crate) fn decide(
    problem: &Problem,
    settings: &Settings,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<(Evidence, Vec<Failure>), CheckError> {
    match search(problem, settings, pool, deadline)? {
        (Evidence::Proof(proof), failures) if settings.certify => {
            Ok((certify(problem, proof, settings, pool, deadline)?, failures))
        }
        decided => Ok(decided),
    }
}

fn search(
    problem: &Problem,
    settings: &Settings,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<(Evidence, Vec<Failure>), CheckError> {
    let mut depths = settings.depth.iter().chain(&settings.max_depth);
    if depths.any(|depth| !(1..=aps_encoding::limits::DEPTH).contains(depth)) {
        return Err(EncodeError::Depth.into());
    }
    // A proof for all runs covers the fair ones, but a witness is judged again.
    if let Some(plain) = problem.without_needless_fairness() {
        match search(&plain, settings, pool, deadline)? {
            (Evidence::Witness(witness), _) if !problem.is_witness(witness.run()) => {}
            decided => return Ok(decided),
        }
    }
    let unreduced =
        if settings.reduces { problem.unreduced() } else { problem.unreduced().unsliced() };
    let unreduced = Task::new(problem, unreduced.into(), settings);
    let mut witness = match presolve(&unreduced, deadline)? {
        Some(Evidence::Witness(witness)) if settings.minimal => Some(witness),
        Some(evidence) => return Ok((evidence, Vec::new())),
        None => None,
    };

    let (cancel, reduces) = (deadline.clone(), settings.reduces);
    let reduce = move || {
        if reduces {
            unreduced.problem.reduce(&unreduced.reduced, &cancel).map(Arc::new)
        } else {
            Some(Arc::clone(&unreduced.reduced))
        }
    };
    let Some(reduced) = pool.run(deadline, reduce)?.flatten() else {
        witness.iter_mut().for_each(|witness| witness.least = Some(false));
        return Ok((
            witness.map_or(Evidence::undecided(Reason::Timeout), Evidence::Witness),
            Vec::new(),
        ));
    };
    let task = Task::new(problem, reduced, settings);
    let ending = race(&task, witness, pool, deadline)?;
    if let Some((refuter, refuted)) = &ending.refuter {
        second_opinion(
            &task,
            refuter,
            *refuted,
            pool,
            &deadline.child(shares::time::SECOND_OPINION),
        )?;
    }
    Ok((ending.evidence, ending.failures))
}

/// Most easy problems are decided here, before any thread or solver starts.
fn presolve(task: &Arc<Task>, deadline: &Cancel) -> Result<Option<Evidence>, CheckError> {
    let is_small = task.problem.formula.nodes().len() <= MOST_NODES_FOR_PRESOLVE;
    // An engine that runs alone has no others to get ahead of, and is the better for the reductions.
    let is_a_race = task.settings.engines.len() > 1;
    for entry in engines::chosen(&task.settings).filter(|_| is_small && is_a_race) {
        let slice = Slice { time: (entry.presolve)(task), stop: deadline.clone() };
        if slice.time.is_zero() || deadline.is_cancelled() {
            continue;
        }
        match (entry.start)(task).work(Job::default(), &slice) {
            Report::Witness(mut witness) => {
                witness.found_by = entry.name;
                return Ok(Some(Evidence::Witness(*witness)));
            }
            Report::Proof(proof) => {
                return Ok(Some(Evidence::Proof(Proof { proved_by: entry.name, ..*proof })));
            }
            Report::Fatal(error) => return Err(error),
            Report::Advanced | Report::Halted(_) | Report::Failed(_) => {}
        }
    }
    Ok(None)
}

fn race(
    task: &Arc<Task>,
    witness: Option<Witness>,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<Ending, CheckError> {
    let shared = Arc::clone(task);
    let start =
        move || engines::chosen(&shared.settings).map(|it| (it, (it.start)(&shared))).collect();
    let engines = pool.run(deadline, start)?.unwrap_or_default();
    Race::new(Arc::clone(task), engines, witness, pool).run(deadline)
}

/// A refutation cannot be checked as a witness can. If the result cites a depth that a solver from
/// outside has refuted, the other solvers get a moment to contradict it.
fn second_opinion(
    task: &Task,
    refuter: &str,
    refuted: usize,
    pool: &Pool,
    patience: &Cancel,
) -> Result<(), CheckError> {
    let mut others = task.settings.clone();
    (others.engines, others.max_depth, others.minimal) =
        (engines::of_group(Engine::Flat), Some(refuted), false);
    others.backends.retain(|backend| backend.name() != refuter);
    if others.backends.is_empty()
        || flatmc_backends::built_in().iter().any(|it| it.name() == refuter)
    {
        return Ok(());
    }
    let task = Task::new(&task.problem, Arc::clone(&task.reduced), &others);
    match race(&task, None, pool, patience).map(|ending| ending.evidence) {
        Ok(Evidence::Witness(witness)) => witness.origin().map_or(Ok(()), |origin| {
            let (refuter, finder, found) =
                (refuter.to_owned(), origin.backend.clone(), origin.depth);
            Err(CheckError::Contradiction { refuter, refuted, finder, found })
        }),
        Ok(_) | Err(CheckError::NoBackend(_)) => Ok(()),
        Err(error) => Err(error),
    }
}
