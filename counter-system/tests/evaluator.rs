//! The evaluator, against naive unrolling and on counts that no one could unroll.

use cltl_syntax::{Formula, Int, Node};
use counter_system::{Repeat, Run, RunError, Segment, System, Trace};
use flatmc_testkit::{Problem, Word, run, seeds};

fn problems(cases: u64) -> impl Iterator<Item = (Problem, Run)> {
    seeds(cases).filter_map(|mut rng| {
        let problem =
            if rng.bool() { Problem::random(&mut rng) } else { Problem::of_any_family(&mut rng) };
        run(&mut rng, &problem.system, 9).map(|run| (problem, run))
    })
}

#[test]
fn it_agrees_with_unrolling_on_guards_values_and_every_subformula() {
    let mut seen = [0; 3];
    for (problem, run) in problems(6000) {
        let Problem { system, formula, .. } = &problem;
        let (trace, word) = (Trace::new(system, &run), Word::unroll(system, &run, formula));
        assert_eq!(trace.is_ok(), word.is_some(), "{problem}\n{run:?}");
        let (Ok(trace), Some(word)) = (trace, word) else {
            seen[2] += 1;
            continue;
        };
        for (position, (_, values)) in word.positions.iter().enumerate() {
            assert_eq!(&trace.values_at(&position.into()), values, "{problem}\n{run:?}");
        }
        let truths = &word.truths()[formula.root().index()];
        for position in (0..truths.len()).step_by(1 + truths.len() / 6) {
            let later = Formula::parse(&format!("{}({formula})", "X ".repeat(position))).unwrap();
            assert_eq!(
                trace.satisfies(&later),
                truths[position],
                "at {position}: {problem}\n{run:?}"
            );
        }
        seen[usize::from(truths[0])] += 1;
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn what_a_finite_run_settles_is_true_of_its_continuations() {
    let mut settled = [0; 3];
    for (problem, run) in problems(20_000).filter(|(it, _)| it.system.is_never_stuck()) {
        let Problem { system, formula, .. } = &problem;
        let Some(word) = Word::unroll(system, &run, formula) else { continue };
        let mut segments = run.segments.clone();
        segments.last_mut().unwrap().repeat = Repeat::Times(3.into());
        for length in 0..=segments.len() {
            let prefix = run.with_segments(segments[..length].to_vec());
            let truth = Trace::new(system, &prefix).unwrap().truth(formula);
            assert!(truth.is_none_or(|it| it == word.satisfies()), "{problem}\n{prefix:?}");
            settled[truth.map_or(2, usize::from)] += 1;
        }
    }
    assert!(settled.iter().all(|&count| count > 100), "{settled:?}");
}

#[test]
fn explanations_are_true_and_their_scopes_add_up() {
    let mut scopes = 0;
    for (problem, run) in problems(4000) {
        let Problem { system, formula, .. } = &problem;
        let Some(word) = Word::unroll(system, &run, formula) else { continue };
        let (truths, index) = (word.truths(), |it: &Int| usize::try_from(it).unwrap());
        for finding in Trace::new(system, &run).unwrap().explain(formula) {
            let start = index(&finding.position);
            assert_eq!(finding.holds, truths[finding.node.index()][word.wrap(start)], "{problem}");
            let (Node::Eventually(Some(counting), goal) | Node::Until(_, Some(counting), goal)) =
                &formula.nodes()[finding.node.index()]
            else {
                continue;
            };
            assert_eq!(finding.met, finding.holds, "{problem}");
            let Some(scope) = finding.scope else { continue };
            let count = |node: usize| {
                (start..index(&scope.end)).filter(|&it| truths[node][word.wrap(it)]).count()
            };
            let sum: Int = counting
                .comparison()
                .terms
                .iter()
                .map(|(factor, it)| factor * count(it.index()))
                .sum();
            assert_eq!(sum, scope.value, "{problem}\n{run:?}");
            assert!(truths[goal.index()][word.wrap(index(&scope.end))], "{problem}");
            scopes += 1;
        }
    }
    assert!(scopes > 100);
}

#[test]
fn folding_keeps_every_position_and_never_writes_more() {
    let positions = |run: &Run| {
        let rounds =
            |it: &Segment| it.repeat.times().map_or(400, |count| usize::try_from(count).unwrap());
        let steps = run
            .segments
            .iter()
            .flat_map(|it| it.steps.iter().cycle().take(it.steps.len() * rounds(it)));
        steps.take(400).map(|step| step.edge).collect::<Vec<_>>()
    };
    let mealy = System::from_dot(
        r#"digraph { 0 -> 0 [label="a/x"]; 0 -> 1 [label="b/x"]; 1 -> 0 [label="a/x"] }"#,
    )
    .unwrap();
    let of_mealy =
        seeds(3000).filter_map(|mut rng| Some((mealy.clone(), run(&mut rng, &mealy, 4)?)));
    for (system, run) in problems(3000).map(|(problem, run)| (problem.system, run)).chain(of_mealy)
    {
        let folded = run.folded(&system);
        assert_eq!(positions(&folded), positions(&run), "{run:?}\n{folded:?}");
        assert_eq!(Trace::new(&system, &folded).is_ok(), Trace::new(&system, &run).is_ok());
        if system.kind() == counter_system::Kind::Mealy {
            assert!(folded.segments.iter().all(|it| it.steps.len() % 2 == 0), "{folded:?}");
        } else {
            assert!(folded.written_steps() <= 2 * run.written_steps(), "{run:?}\n{folded:?}");
        }
    }
}

fn fill(count: Int) -> (System, Run) {
    let dot = r#"digraph { 0 -> 0 [updates="x+=1", guards="x <= 1000000000000000000000000000000"]; 0 -> 1 -> 1; 0 [props=p]; 1 [props=q] }"#;
    let system = System::from_dot(dot).unwrap();
    let repeats = [Repeat::Times(count), Repeat::ONCE, Repeat::Forever];
    let run = Run::new(
        0,
        system.edge_ids().zip(repeats).map(|(edge, repeat)| Segment::new([edge], repeat)).collect(),
    );
    (system, run)
}

#[test]
fn huge_counts_are_exact_to_the_last_step() {
    let huge = Int::from(10).pow(30);
    let (system, run) = fill(huge.clone());
    let trace = Trace::new(&system, &run).unwrap();
    let holds = |text: String| trace.satisfies(&Formula::parse(&text).unwrap());
    assert!(holds(format!("F[p > {huge}] q & !F[p > {}] q", &huge + 1)));
    assert!(holds(format!("F[(F[p >= 1000] q) >= {}] q", &huge - 998)));
    assert!(!holds(format!("F[(F[p >= 1000] q) >= {}] q", &huge - 997)));

    let (system, run) = fill(&huge + 1);
    assert_eq!(
        Trace::new(&system, &run).unwrap_err(),
        RunError::Guard { segment: 0, step: 0, round: huge + 1 }
    );
}

#[test]
fn malformed_runs_are_refused() {
    let (system, run) = fill(5.into());
    let error = |change: &dyn Fn(&mut Run)| {
        let mut run = run.clone();
        change(&mut run);
        Trace::new(&system, &run).unwrap_err()
    };
    assert_eq!(error(&|run| run.start = 1), RunError::Start);
    assert_eq!(error(&|run| run.segments.truncate(2)), RunError::Shape);
    assert_eq!(error(&|run| run.segments[0].repeat = Repeat::Times(0.into())), RunError::Shape);
    assert_eq!(
        error(&|run| drop(run.segments.remove(1))),
        RunError::Disconnected { segment: 0, step: 0 }
    );
    assert_eq!(
        error(&|run| run.segments[1].repeat = Repeat::Times(2.into())),
        RunError::Disconnected { segment: 1, step: 0 }
    );
}
