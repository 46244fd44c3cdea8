//! No proof may coexist with a witness. `FLATMC_CASES` makes this the long run.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{Encoder, Usage};
use counter_system::{Repeat, Run, Trace};
use flatmc_backends::{Answer, Cancel, built_in};
use flatmc_testkit::{Problem, schemas, seeds};

use super::{Advance, Prover};
use crate::budget::Halt;
use crate::exploration::{Decision, Explorer};
use crate::{Method, Mode, Proof, pipeline};

fn within(milliseconds: u64) -> Cancel {
    Cancel::new().child(Duration::from_millis(milliseconds))
}

/// The proof if there is one. Each narrowing on the way must keep every witness.
fn prove(problem: &Problem, witnesses: &[Run]) -> Option<Proof> {
    let mut prover =
        Prover::new(&problem.system.clone().into(), &problem.formula.normal_form().into());
    let patience = within(50);
    while let Ok(advance) = prover.resume(&patience) {
        let usage = match advance {
            Advance::Proved(proof) => return Some(proof),
            Advance::Narrowed(usage) => usage,
        };
        for segment in witnesses.iter().flat_map(|run| &run.segments) {
            let needed = if segment.repeat == Repeat::Forever { Usage::Any } else { Usage::Finite };
            assert!(
                segment.steps.iter().all(|step| usage[step.edge.index()] >= needed),
                "{problem}"
            );
        }
    }
    None
}

fn explore(problem: &Problem) -> Option<Proof> {
    let question =
        pipeline::Problem::new(&problem.system.clone().into(), &problem.formula, Mode::Find);
    let mut explorer = Explorer::new(&question);
    match explorer.resume(&within(1)) {
        Ok(Decision::Proof(proof)) => Some(proof),
        Ok(Decision::Run(run)) => {
            assert!(
                Trace::new(&problem.system, &run).unwrap().satisfies(&problem.formula),
                "{problem}"
            );
            None
        }
        Err(Halt::Time | Halt::Size) => None,
    }
}

fn flat_search_finds(problem: &Problem) -> bool {
    let encoder = Encoder::new(Arc::new(problem.system.clone()), problem.formula.normal_form());
    let encoding = encoder.encode(6).unwrap();
    let answer = built_in().first().map(|it| it.check(encoding.query(), 0, &within(100)).unwrap());
    matches!(answer, Some(Answer::Sat(_)))
}

#[test]
fn no_proof_coexists_with_a_witness() {
    let [mut witnessed, mut by_graph, mut by_invariants, mut by_ranking, mut explored, mut open] =
        [0; 6];
    for mut rng in seeds(800) {
        let problem = Problem::random(&mut rng);
        let mut witnesses = schemas(&problem.system, 4, &[2, 3, 7]);
        witnesses
            .retain(|run| Trace::new(&problem.system, run).unwrap().satisfies(&problem.formula));
        let (proof, exhausted) = (prove(&problem, &witnesses), explore(&problem).is_some());
        if proof.is_some() || exhausted {
            assert!(witnesses.is_empty(), "{problem}\n{:?}", witnesses[0]);
            assert!(!flat_search_finds(&problem), "{problem}");
        }
        *match proof {
            Some(proof) if proof.method == Method::ControlGraph => &mut by_graph,
            Some(proof) if proof.rankings.is_empty() => &mut by_invariants,
            Some(_) => &mut by_ranking,
            None if exhausted => &mut explored,
            None if witnesses.is_empty() => &mut open,
            None => &mut witnessed,
        } += 1;
    }
    println!(
        "{witnessed} with a small witness; proved: {by_graph} by the control graph, {by_invariants} by invariants, \
         {by_ranking} with rankings, {explored} by exploration alone; {open} neither"
    );
    assert!([witnessed, by_graph, by_invariants, by_ranking].iter().all(|&count| count > 10));
}
