//! On a flat model, one depth must be enough for every run.
#![cfg(feature = "z3")]

use std::sync::Arc;
use std::time::Duration;

use flatmc_checker::backends::{Answer, Backend, BackendError, Query, from_spec};
use flatmc_checker::model::{EdgeId, Repeat, Run, Segment, Trace};
use flatmc_checker::{Cancel, Checker, Engine, Evidence, Formula, Method, System};
use flatmc_testkit::{Language, Problem, Rng, formula, run, seeds};

/// A check that takes longer shows nothing either way.
const PATIENCE: Duration = Duration::from_millis(500);

fn complete() -> Checker {
    Checker::new().engines(["complete"]).unwrap().allow_unknown(true).jobs(1)
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Cycles in a row, as DOT; `k` counts the rounds, and the last cycle has `end`. Where `rounds` are given, guards allow exactly so many of each cycle but
/// the last, so that the solver cannot turn to a simpler run.
fn chain(rng: &mut Rng, lengths: &[usize], rounds: Option<&[usize]>) -> String {
    let (mut lines, mut entry) = (Vec::new(), 0);
    for (cycle, &length) in lengths.iter().enumerate() {
        let limit = rounds.and_then(|it| it.get(cycle));
        for step in 0..length {
            let (state, props) = (entry + step, pick(rng, &["", "p", "p", "q", "p,q"]));
            let holder = if rng.bool() { "" } else { props };
            lines.push(format!("{state} [props=\"{holder}\"]"));
            let mut updates =
                pick(rng, &["", "x+=1", "x+=1", "x-=1", "x+=2,y+=1", "y-=1", "y:=1", "m:=1"])
                    .to_owned();
            let mut guards = String::new();
            if step == 0 {
                updates += if updates.is_empty() { "k+=1" } else { ",k+=1" };
            }
            if let (0, Some(limit)) = (step, limit) {
                guards = if rng.bool() {
                    format!("[k<=2],[k>2,k<={limit}]")
                } else {
                    format!("[k<={limit}]")
                };
            }
            let target = entry + (step + 1) % length;
            let marks = [props, if cycle + 1 == lengths.len() { "end" } else { "" }];
            let props = marks.join(",").trim_matches(',').to_owned();
            lines.push(format!(
                "{state} -> {target} [props=\"{props}\", updates=\"{updates}\", guards=\"{guards}\"]"
            ));
        }
        if cycle + 1 < lengths.len() {
            let (exit, attributes) = match limit {
                Some(limit) => (entry, format!("when=\"[k={limit}]\", updates=\"k:=0\"")),
                None => (entry + rng.usize(..length), String::new()),
            };
            lines.push(format!("{exit} -> {} [{attributes}]", entry + length));
        }
        entry += length;
    }
    format!("digraph {{ {} }}", lines.join("; "))
}

fn lengths(rng: &mut Rng) -> Vec<usize> {
    (0..rng.usize(2..=3)).map(|_| [1, 1, 2, 2, 3][rng.usize(..5)]).collect()
}

/// The one run of a chain with fixed rounds.
fn only_run(system: &System, lengths: &[usize], rounds: &[usize]) -> Run {
    let (mut edges, mut segments) = (system.edge_ids(), Vec::new());
    for (cycle, &length) in lengths.iter().enumerate() {
        let round: Vec<EdgeId> = edges.by_ref().take(length).collect();
        let repeat = rounds.get(cycle).map_or(Repeat::Forever, |&it| Repeat::Times(it.into()));
        segments.push(Segment::new(round, repeat));
        segments.extend(edges.next().map(|exit| Segment::new([exit], Repeat::ONCE)));
    }
    Run::new(0, segments)
}

/// Fails if the engine proves that there is no witness; tells whether it found one.
fn finds_known_witness(problem: &Problem) -> bool {
    let outcome = complete().timeout(PATIENCE).batch(problem.system.clone()).find(&problem.formula);
    match outcome.unwrap_or_else(|error| panic!("{error}\n{problem}")).evidence {
        Evidence::Proof(_) => panic!("a witness was lost: {problem}"),
        evidence => matches!(evidence, Evidence::Witness(_)),
    }
}

#[test]
fn the_depth_is_enough_to_count_where_a_formula_holds() {
    let mut found = 0;
    for mut rng in seeds(25) {
        let lengths = lengths(&mut rng);
        let rounds: Vec<_> = lengths[1..].iter().map(|_| rng.usize(3..=30)).collect();
        let dot = chain(&mut rng, &lengths, Some(&rounds));
        let (depth, system) = (rng.usize(1..=2), System::from_dot(&dot).unwrap());
        let counted = formula(&mut rng, depth, Language::FULL);
        let run = only_run(&system, &lengths, &rounds);
        let trace = Trace::new(&system, &run).unwrap_or_else(|error| panic!("{error}: {dot}"));

        // To show both bounds on the count, a schema needs the true label at every position.
        let goal = pick(&mut rng, &["end", "end", "(end & k >= 15)"]);
        let until = |relation, count| format!("(!{goal} U[({counted}) {relation} {count}] {goal})");
        let holds = |text: String| trace.satisfies(&Formula::parse(&text).unwrap());
        let count = (0..).find(|&count| holds(until("<=", count))).unwrap();
        let exactly = format!("{} & {}", until("<=", count), until(">=", count));
        found += usize::from(finds_known_witness(&Problem::new(&dot, &exactly)));
    }
    println!("{found} found");
    assert!(found > 0);
}

#[test]
fn no_run_is_lost_under_any_formula() {
    let mut found = 0;
    for mut rng in seeds(50) {
        // Some of the general problems are flat, and they have guards, parameters and deadlocks.
        let general = (0..).map(|_| Problem::program(&mut rng)).find(|it| it.system.is_flat());
        let (lengths, depth) = (lengths(&mut rng), rng.usize(1..=3));
        let dot = chain(&mut rng, &lengths, None);
        let plain = Problem::new(&dot, &formula(&mut rng, depth, Language::FULL));
        let mut problem = general.filter(|_| rng.bool()).unwrap_or(plain);
        let runs = (0..20).filter_map(|_| run(&mut rng, &problem.system, 20));
        let mut truths =
            runs.filter_map(|run| Trace::new(&problem.system, &run).ok()?.truth(&problem.formula));
        match truths.next() {
            Some(true) => {}
            Some(false) => problem.formula = format!("!({})", problem.formula).parse().unwrap(),
            None => continue,
        }
        found += usize::from(finds_known_witness(&problem));
    }
    println!("{found} found");
    assert!(found > 0);
}

/// The witness needs 30 rounds that no loop of the query can stand for, far more than the depth.
#[test]
fn a_cycle_with_a_general_assignment_is_declined() {
    let dot = r#"digraph { __start -> 0 [updates="x:=1"]; 0 -> 0 [updates="x:=2x"];
                           0 -> 1 [guards="x > 1000000000"]; 1 -> 1; 1 [props=q] }"#;
    assert!(!finds_known_witness(&Problem::new(dot, "F q")));
}

/// `p` holds at 10^9 + 1 positions, and `F[p >= 300] q` at all but 299 of them.
fn count_of_counts(checker: &Checker, count: u64) -> Evidence {
    let dot = r#"digraph {
        0 [props=p]; 1 [props=q]
        0 -> 0 [updates="x+=1", guards="[x<=1000000000]"]
        0 -> 1 [guards="[x=1000000000]"]
        1 -> 1
    }"#;
    let formula = Formula::parse(&format!("F[(F[p >= 300] q) >= {count}] q")).unwrap();
    checker.batch(System::from_dot(dot).unwrap()).find(&formula).unwrap().evidence
}

const MOST: u64 = 1_000_000_001 - 299;

fn solvers_of(evidence: Evidence) -> Vec<String> {
    let Evidence::Proof(proof) = evidence else { panic!("{evidence:?}") };
    assert!(matches!(proof.method, Method::FlatModel { .. }), "{proof}");
    proof.solvers
}

fn z3() -> Arc<dyn Backend> {
    from_spec("z3").unwrap()
}

#[test]
fn counted_formulas_are_counted_exactly() {
    let checker = complete().backends([z3()]);
    assert!(matches!(count_of_counts(&checker, MOST), Evidence::Witness(_)));
    assert_eq!(solvers_of(count_of_counts(&checker, MOST + 1)), ["z3"]);
}

#[test]
fn the_flat_search_still_proves_nothing() {
    let checker = Checker::new().engine(Engine::Flat).timeout(2 * PATIENCE);
    assert!(matches!(count_of_counts(&checker, MOST + 1), Evidence::Undecided(_)));
}

/// z3 under another name, or else a solver that refutes everything.
struct Other {
    is_honest: bool,
}

impl Backend for Other {
    fn name(&self) -> String {
        "other".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok("0".to_owned())
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        if self.is_honest { z3().check(query, 0, cancel) } else { Ok(Answer::Unsat) }
    }
}

#[test]
fn confirming_takes_two_solvers() {
    let confirming = |others: &[bool]| {
        let others = others.iter().map(|&is_honest| Arc::new(Other { is_honest }) as _);
        complete().confirm(true).backends(others.chain([z3()]))
    };
    let mut solvers = solvers_of(count_of_counts(&confirming(&[true]), MOST + 1));
    solvers.sort();
    assert_eq!(solvers, ["other", "z3"]);
    assert!(matches!(count_of_counts(&confirming(&[]), MOST + 1), Evidence::Undecided(_)));
    assert!(matches!(count_of_counts(&confirming(&[false]), MOST), Evidence::Witness(_)));
}
