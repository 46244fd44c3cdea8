//! Every engine, alone and with all others, on random problems of every family: no proof may coexist
//! with a witness, whether an engine or brute force finds it. `FLATMC_CASES` makes this the long run.

use std::collections::BTreeMap;
use std::time::Duration;

use flatmc_checker::model::Trace;
use flatmc_checker::{Checker, Evidence, engine_names};
use flatmc_testkit::{Problem, schemas, seeds};

/// An engine that can only find witnesses uses all its time on a problem that has none.
const PATIENCE: Duration = Duration::from_millis(40);

fn has_small_witness(Problem { system, formula, .. }: &Problem) -> bool {
    let steps = if system.edge_ids().len() > 4 * system.states().len() { 3 } else { 4 };
    schemas(system, steps, &[2, 3, 7])
        .iter()
        .any(|run| Trace::new(system, run).unwrap().satisfies(formula))
}

#[test]
fn no_proof_coexists_with_a_witness() {
    let patience = std::env::var("FLATMC_PATIENCE_MS").ok().and_then(|it| it.parse().ok());
    let names = std::env::var("FLATMC_ENGINES").unwrap_or_else(|_| engine_names().join(","));
    let checker = |name| {
        let checker = Checker::new().engines([name]).unwrap().allow_unknown(true).jobs(1);
        (name, checker.timeout(patience.map_or(PATIENCE, Duration::from_millis)))
    };
    // The group `flat` only repeats its engines, and `words` takes no model.
    let takes_part = |name: &&str| !["flat", "words"].contains(name);
    let checkers: Vec<_> = names.split(',').filter(takes_part).map(checker).collect();
    let mut decided = BTreeMap::<_, [usize; 2]>::new();
    for mut rng in seeds(300) {
        let problem = Problem::of_any_family(&mut rng);
        let (mut finders, mut provers) = (Vec::new(), Vec::new());
        finders.extend(has_small_witness(&problem).then_some("brute force"));
        for &(name, ref checker) in &checkers {
            let outcome = checker.batch(problem.system.clone()).find(&problem.formula);
            match outcome.unwrap_or_else(|error| panic!("{name}: {error}\n{problem}")).evidence {
                Evidence::Witness(_) => finders.push(name),
                Evidence::Proof(_) => provers.push(name),
                Evidence::Undecided(_) => {}
            }
        }
        assert!(
            finders.is_empty() || provers.is_empty(),
            "{provers:?} against {finders:?}\n{problem}"
        );
        finders.iter().for_each(|&name| decided.entry(name).or_default()[0] += 1);
        provers.iter().for_each(|&name| decided.entry(name).or_default()[1] += 1);
    }
    println!("witnesses and proofs: {decided:?}");
    for (name, _) in &checkers {
        assert!(decided.contains_key(name), "{name} decided nothing");
    }
}
