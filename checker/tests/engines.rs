//! Every engine, alone and with all others, on random problems of every family: no proof may coexist
//! with a witness, whether an engine or brute force finds it. `FLATMC_CASES` makes this the long run,
//! and `FLATMC_ENGINES=a,b` keeps it to some engines.

use std::collections::BTreeMap;
use std::time::Duration;

use flatmc_checker::model::Trace;
use flatmc_checker::{Checker, Evidence, engine_names};
use flatmc_testkit::{Problem, Rng, schemas, seeds};

/// An engine that cannot decide a problem may use all its time on it.
const PATIENCE: Duration = Duration::from_millis(25);
/// A walk finds what it finds at once, so it is the second oracle, and cheap.
const PATIENCE_OF_THE_ORACLE: Duration = Duration::from_millis(2);
/// Each engine must have decided something, however slow the machine.
const PATIENCE_UNTIL_FIRST_VERDICT: Duration = Duration::from_millis(300);

fn has_small_witness(Problem { system, formula, .. }: &Problem) -> bool {
    // The paths multiply with each step.
    let steps = match system.edge_ids().len().div_ceil(system.states().len()) {
        ..=2 => 4,
        3..=6 => 3,
        _ => 2,
    };
    let is_witness = |run| Trace::new(system, run).is_ok_and(|it| it.truth(formula) == Some(true));
    schemas(system, steps, &[2, 7]).iter().any(is_witness)
}

/// Half of them have assignments and guard trees, and some of those are synchronising modules.
fn any_problem(rng: &mut Rng) -> Problem {
    match rng.u8(..8) {
        0..4 => Problem::of_any_family(rng),
        4..7 => Problem::with_assignments(rng),
        _ => Problem::of_modules(rng),
    }
}

fn checker(engine: &str, patience: Duration) -> Checker {
    Checker::new().engines([engine]).unwrap().allow_unknown(true).jobs(1).timeout(patience)
}

struct Contestant {
    name: String,
    /// With the reductions, without them, and with more time.
    checkers: [Checker; 3],
    witnesses: usize,
    proofs: usize,
}

impl Contestant {
    fn new(name: &str) -> Self {
        let checkers = [
            checker(name, PATIENCE),
            checker(name, PATIENCE).reductions(false),
            checker(name, PATIENCE_UNTIL_FIRST_VERDICT),
        ];
        Self { name: name.to_owned(), checkers, witnesses: 0, proofs: 0 }
    }

    /// Whether it finds that there is a witness, if it decides.
    fn decide(&mut self, problem: &Problem, rng: &mut Rng) -> Option<bool> {
        let way = if self.witnesses + self.proofs == 0 { 2 } else { usize::from(rng.u8(..4) == 0) };
        let outcome = self.checkers[way].batch(problem.system.clone()).find(&problem.formula);
        match outcome.unwrap_or_else(|error| panic!("{}: {error}\n{problem}", self.name)).evidence {
            Evidence::Witness(_) => self.witnesses += 1,
            Evidence::Proof(_) => {
                self.proofs += 1;
                return Some(false);
            }
            Evidence::Undecided(_) => return None,
        }
        Some(true)
    }
}

#[test]
fn brute_force_has_a_witness_for_many_problems() {
    let problems = (0..60).map(|seed| any_problem(&mut Rng::with_seed(seed)));
    assert!(problems.filter(has_small_witness).count() >= 15);
}

#[test]
fn no_proof_coexists_with_a_witness() {
    let names = std::env::var("FLATMC_ENGINES").unwrap_or_else(|_| engine_names().join(","));
    // The group `flat` only repeats its engines, and `words` takes no model and has a test of its own.
    let names = names.split(',').filter(|it| !["flat", "words"].contains(it));
    let mut contestants: Vec<_> = names.map(Contestant::new).collect();
    let walk = checker("walk", PATIENCE_OF_THE_ORACLE);
    for (turn, mut rng) in seeds(1500).enumerate() {
        let problem = any_problem(&mut rng);
        // They take turns, so that a long run sees many problems rather than the same ones often.
        let place = turn % contestants.len();
        let contestant = &mut contestants[place];
        // The evaluator has checked each witness already, so only a proof needs the oracles.
        if contestant.decide(&problem, &mut rng) == Some(false) {
            let walked = walk.batch(problem.system.clone()).find(&problem.formula).unwrap();
            let has_witness =
                matches!(walked.evidence, Evidence::Witness(_)) || has_small_witness(&problem);
            assert!(!has_witness, "{} has a proof\n{problem}", contestant.name);
        }
    }
    let counts: BTreeMap<_, _> =
        contestants.iter().map(|it| (&it.name, [it.witnesses, it.proofs])).collect();
    println!("witnesses and proofs: {counts:?}");
    assert!(counts.values().all(|it| *it != [0, 0]), "an engine decided nothing: {counts:?}");
}
