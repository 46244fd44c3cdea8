//! The evaluator, against naive unrolling and on counts that no one could unroll.

use cltl_syntax::{Constraint, Formula, Int, Node, Template};
use counter_system::{
    Action, Affine, Guard, Pump, Repeat, Run, RunError, Segment, System, SystemBuilder, Trace,
};
use flatmc_testkit::{NoWord, Problem, Word, run, seeds, trace_and_word};

fn problems(cases: u64) -> impl Iterator<Item = (Problem, Run)> {
    seeds(cases).filter_map(|mut rng| {
        let families = [Problem::random, Problem::of_any_family, Problem::with_assignments];
        let problem = families[rng.usize(..3)](&mut rng);
        run(&mut rng, &problem.system, 9).map(|run| (problem, run))
    })
}

#[test]
fn it_agrees_with_unrolling_on_guards_values_and_every_subformula() {
    let mut seen = [0; 3];
    for (problem, run) in problems(9000) {
        let formula = &problem.formula;
        let (trace, word) = match trace_and_word(&problem, &run) {
            Ok(both) => both,
            Err(why) => {
                seen[2] += usize::from(why == NoWord::Blocked);
                continue;
            }
        };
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

/// A system of one state with a loop for each list of attributes, after a start edge with `first`.
fn loops(first: &str, edges: &[&str]) -> System {
    let edges: Vec<_> = edges.iter().map(|attributes| format!("0 -> 0 [{attributes}]")).collect();
    let dot = format!(r#"digraph {{ __start -> 0 [updates="{first}"]; {} }}"#, edges.join("; "));
    System::from_dot(&dot).unwrap()
}

/// Each edge in turn so many times, and the one after them for ever.
fn in_turn(system: &System, counts: &[Int]) -> Run {
    let repeats = counts.iter().cloned().map(Repeat::Times).chain([Repeat::Forever]);
    let segments =
        system.edge_ids().zip(repeats).map(|(edge, repeat)| Segment::new([edge], repeat));
    Run::new(0, segments.collect())
}

/// The truth of `formula` after so many `rounds` of a loop with these `updates`.
fn after_rounds(updates: &str, rounds: &Int, formula: &str) -> Result<bool, RunError> {
    let system = loops("x:=1, y:=2, z:=3", &[&format!(r#"updates="{updates}""#), "props=end"]);
    let run = in_turn(&system, std::slice::from_ref(rounds));
    Ok(Trace::new(&system, &run)?.satisfies(&format!("F (end & {formula})").parse().unwrap()))
}

#[test]
fn a_loop_that_is_linear_after_some_rounds_or_periodic_is_never_unrolled() {
    let n = Int::from(10).pow(30);
    for (updates, formula) in [
        ("z:=y, y:=x, x+=5", format!("z = {} & x - y = 5", 5 * &n - 9)),
        ("x+=y", format!("x = {}", 2 * &n + 1)),
        ("x:=x+y, y:=z, z:=0", "x = 6".to_owned()),
        ("x:=y, y:=x", "x = 1 & y = 2".to_owned()),
        ("x:=y+1, y:=x", format!("x = {} & y = x + 1", &n / 2 + 1)),
        ("x:=y, y:=z, z:=x", "x = 2 & y = 3 & z = 1".to_owned()),
    ] {
        assert_eq!(after_rounds(updates, &n, &formula), Ok(true), "{updates}");
        assert_eq!(after_rounds(updates, &n, &format!("!({formula})")), Ok(false), "{updates}");
    }
}

#[test]
fn any_other_loop_is_written_out_or_left_open() {
    let power = format!("x = {}", Int::ONE << 1000);
    assert_eq!(after_rounds("x:=2x", &1000.into(), &power), Ok(true));
    assert_eq!(after_rounds("x+=y, y+=1", &100_000.into(), "x = 5000150001"), Ok(true));
    let open = Err(RunError::Undecided { segment: 0, step: 0 });
    assert_eq!(after_rounds("x+=y, y+=1", &Int::from(10).pow(30), "true"), open);
    assert_eq!(after_rounds("x:=2x", &1_000_000.into(), "true"), open);

    let system = loops("x:=1", &[r#"updates="x:=2x", when="x < 100""#]);
    let error = Trace::new(&system, &in_turn(&system, &[])).unwrap_err();
    assert_eq!(error, RunError::Guard { segment: 0, step: 0, round: 8.into() });
}

#[test]
fn folding_keeps_a_run_that_the_evaluator_could_not_judge_as_a_loop() {
    // Cycles of 7 and of 11 counters come round together only after 77 rounds.
    let rotate = |name: &str, length: usize| {
        let copies = (0..length).map(|it| format!("{name}{it}:={name}{}", (it + 1) % length));
        copies.collect::<Vec<_>>().join(",")
    };
    let system =
        loops("a0:=1, b0:=1", &[&format!(r#"updates="{},{}""#, rotate("a", 7), rotate("b", 11))]);
    let run = Run::new(
        0,
        vec![Segment::new(system.edge_ids().collect::<Vec<_>>().repeat(77), Repeat::Forever)],
    );
    let formula = "G F (a0 = 1 & b3 = 1)".parse().unwrap();
    assert!(Trace::new(&system, &run.folded(&system)).unwrap().satisfies(&formula));
}

#[test]
fn a_guard_is_never_multiplied_out() {
    let holes = |last: usize| (1..=last).map(|it| format!("(x != {} || y > {it})", 2 * it + 1));
    let guard = holes(200).collect::<Vec<_>>().join(" && ");
    let even = loops("x:=0", &[&format!(r#"props=t, updates="x+=2", when="{guard}""#)]);
    let run = in_turn(&even, &[]);
    assert!(Trace::new(&even, &run).unwrap().satisfies(&"G enabled(t)".parse().unwrap()));

    let odd = loops("x:=-1000001", &[&format!(r#"updates="x+=2", when="{guard}""#)]);
    let error = Trace::new(&odd, &in_turn(&odd, &[])).unwrap_err();
    assert_eq!(error, RunError::Guard { segment: 0, step: 0, round: 500_003.into() });
}

#[test]
fn a_pump_is_accepted_only_where_the_counters_are_linear_in_it() {
    let beats_all = |second_loop: &str, pumped: &[usize]| {
        let second_loop = format!(r#"updates="{second_loop}""#);
        let system = loops("x:=0, y:=0", &[r#"updates="y+=1""#, &second_loop, ""]);
        let pump = Pump::new(pumped.iter().map(|&it| (it, Int::ONE)).collect(), Vec::new());
        let template = Template::parse("G x <= ?").unwrap();
        pump.beats_every_value(&system, &in_turn(&system, &[1.into(), 3.into()]), &template)
    };
    assert!(beats_all("x:=y", &[0]) && beats_all("x+=y", &[1]) && beats_all("x:=y+1, y:=x", &[1]));
    assert!(!beats_all("x:=y", &[1]) && !beats_all("x:=y, y:=x", &[1]));
    // This is a product, of which one large instance shows nothing.
    assert!(!beats_all("x+=y", &[0, 1]));
}

#[test]
fn fixing_a_parameter_reaches_the_assignments_that_read_it() {
    let mut builder = SystemBuilder::new();
    let [n, k, x] = ["n", "k", "x"].map(|name| builder.counter(name));
    let at_least_ten =
        Guard::any([vec![Constraint { terms: vec![(Int::ONE, x)], bound: 10.into() }]]);
    let sum = Affine::new(vec![(2.into(), n), (Int::ONE, k)], Int::ZERO);
    let state = builder.state("0", []);
    let action = Action::default().with_assignment(x, sum).with_guard(at_least_ten);
    builder.start_with_parameters(state, [n, k], action);
    let system = builder.build().with_parameter("n", &4.into()).unwrap();
    let first = |value: i32| system.first_values_with(&system.starts()[0], &[(k, value.into())]);
    assert_eq!(first(1), None);
    assert_eq!(
        [n, k, x].map(|it| first(3).unwrap()[it.index()].clone()),
        [4, 3, 11].map(Int::from)
    );
    assert!(system.with_parameter("k", &1.into()).is_err());
}
