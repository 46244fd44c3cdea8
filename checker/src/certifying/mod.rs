//! The search for a certificate, once the engines have found that there is no witness.
//!
//! The engines work on a reduced problem, and a certificate has to be about the problem as the user posed
//! it. So the proof is looked for again, by several *strategies* that share the threads. Nothing here is
//! trusted: an argument counts only once the crate `flatmc_certificate` has accepted it.

mod deduction;
mod flow;
mod laws;
mod polyhedra;
mod strategy;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;
use flatmc_certificate::format::{self, Argument};
use flatmc_certificate::{Certificate, Problem as Claim};

use crate::budget::Halt;
use crate::error::CheckError;
use crate::evidence::{Evidence, Method, Proof, Reason};
use crate::pool::{Pool, receive};
use crate::problem::{Mode, Problem};
use crate::settings::Settings;
use crate::shares;
use strategy::{Strategy, Subject};

/// The `proof` with a certificate, or else no verdict.
pub(crate) fn certify(
    problem: &Problem,
    mut proof: Proof,
    settings: &Settings,
    pool: &Pool,
    deadline: &Cancel,
) -> Result<Evidence, CheckError> {
    let (began, search) = (Instant::now(), Search { settings, pool, method: proof.method });
    // The race has left the solvers only what the engines did not need.
    for backend in &settings.backends {
        backend.limit_memory(settings.bytes(shares::memory::SOLVERS) as u64);
    }
    let fair = problem.needs_fairness && problem.without_needless_fairness().is_none();
    let Problem { system, formula, mode, .. } = problem.clone();
    let claims = move || {
        (Claim::new(&system, &formula, mode == Mode::Verify, fair), Claim::of_faults(&system))
    };
    let uncertified = Evidence::undecided(Reason::Uncertified);
    let Some((no_witness, no_fault)) = pool.run(deadline, claims)? else { return Ok(uncertified) };
    let Some(witnesses) = search.argument(no_witness, deadline)? else { return Ok(uncertified) };
    let mut faults = None;
    if let Some(no_fault) = no_fault {
        let patience = shares::time::FAULTS_AFTER_PROOF.max(2 * began.elapsed());
        faults = search.argument(no_fault, &deadline.child(patience))?;
        proof.assumes_no_fault = faults.is_none();
    }
    proof.certificate =
        Some(Certificate { version: format::VERSION, fair, witnesses, faults }.into());
    Ok(Evidence::Proof(proof))
}

struct Search<'a> {
    settings: &'a Settings,
    pool: &'a Pool,
    /// How the engines proved it, which hints at the best strategy.
    method: Method,
}

impl Search<'_> {
    /// The first argument for `claim` that passes its check.
    fn argument(&self, claim: Claim, deadline: &Cancel) -> Result<Option<Argument>, CheckError> {
        let stop = deadline.child(Duration::MAX);
        let argument = self.race(&Arc::new(Subject::new(claim, self.settings, &stop)), &stop);
        if stop.lacked_memory() {
            deadline.cancel_for_lack_of_memory();
        }
        stop.cancel();
        argument
    }

    /// The likeliest strategy keeps a thread if there are several. The others take turns, in slices
    /// that grow.
    fn race(&self, subject: &Arc<Subject>, stop: &Cancel) -> Result<Option<Argument>, CheckError> {
        let (jobs, (sender, results)) = (self.pool.jobs(), channel());
        let mut waiting = VecDeque::new();
        for strategy in Strategy::all(subject, self.method) {
            let keeps_its_thread = waiting.is_empty() && jobs > 1;
            let time = if keeps_its_thread { Duration::MAX } else { strategy.first_slice() };
            waiting.push_back((strategy, time));
        }
        let mut running = 0;
        while running + waiting.len() > 0 {
            let all_have_a_thread = running + waiting.len() <= jobs;
            while running < jobs
                && let Some((mut strategy, time)) = waiting.pop_front()
            {
                let (subject, clock) = (
                    Arc::clone(subject),
                    stop.child(if all_have_a_thread { Duration::MAX } else { time }),
                );
                self.pool
                    .spawn(&sender, time, move || (strategy.resume(&subject, &clock), strategy))?;
                running += 1;
            }
            let Some((time, result)) = receive(&results, stop) else { break };
            running -= 1;
            match result.map_err(CheckError::Internal)? {
                (Ok(argument), _) => return Ok(Some(argument)),
                (Err(_), _) if stop.is_cancelled() => break,
                (Err(Halt::Time), strategy) => {
                    waiting.push_back((
                        strategy,
                        time.saturating_mul(shares::time::SLICE_GROWTH as u32),
                    ));
                }
                (Err(_), _) => {}
            }
        }
        Ok(None)
    }
}
