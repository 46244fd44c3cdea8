//! Runs with loops inside loops, against the same runs written out, and on huge counts.

use cltl_syntax::{Formula, Int};
use counter_system::{InnerLoop, Kind, Repeat, Run, RunError, Segment, System, Trace};
use flatmc_testkit::{
    Language, NoWord, Problem, Rng, formula, nested_run, seeds, trace_and_word, without_inner_loops,
};

fn problems(cases: u64, most: usize) -> impl Iterator<Item = (Problem, Run, Rng)> {
    seeds(cases).filter_map(move |mut rng| {
        let problem = if rng.bool() {
            Problem::random(&mut rng)
        } else {
            Problem::assigning_program(&mut rng)
        };
        nested_run(&mut rng, &problem.system, most).map(|run| (problem, run, rng))
    })
}

/// The formula, and formulas that look at it in other positions or count where it holds.
fn probes(formula: &Formula, rng: &mut Rng, most: usize) -> Vec<Formula> {
    let texts = [
        format!("{formula}"),
        format!("{}({formula})", "X ".repeat(rng.usize(1..40))),
        format!("G F ({formula})"),
        format!("F[true >= {0}] (({formula}) & F[true <= {0}] q)", rng.usize(..most)),
        format!("F[2({formula}) - true >= {}] true", rng.usize(..most)),
        format!("F[true - 2({formula}) >= {}] true", rng.usize(..most)),
    ];
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

/// If the formula changes its truth only so often, formulas that one wrong position would tip over.
fn tight_probes(formula: &Formula, trace: &Trace<'_>) -> Vec<Formula> {
    let mut probes = Vec::new();
    for counted in [format!("({formula})"), format!("(!({formula}))")] {
        let at_least = |bound: &Int| format!("F[{counted} >= {bound}] true").parse().unwrap();
        let findings = trace.explain(&at_least(&Int::from(10).pow(40)));
        if let Some(scope) = findings[0].scope.as_ref().filter(|_| !findings[0].met) {
            probes.extend([at_least(&scope.value), at_least(&(&scope.value + 1))]);
        }
    }
    probes
}

#[test]
fn small_counts_are_judged_as_the_definition_says() {
    let mut seen = [0; 3];
    for (problem, run, _) in problems(3000, 3) {
        let formula = &problem.formula;
        let (trace, word) = match trace_and_word(&problem, &run) {
            Ok(both) => both,
            Err(why) => {
                seen[2] += usize::from(why == NoWord::Blocked);
                continue;
            }
        };
        if word.positions.len() < 200 {
            assert_eq!(trace.truth(formula), Some(word.satisfies()), "{problem}\n{run:?}");
            seen[usize::from(word.satisfies())] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn values_errors_and_explanations_are_those_of_the_run_written_out() {
    let mut explained = 0;
    for (problem, run, mut rng) in problems(1200, 6) {
        let (system, flat) = (&problem.system, without_inner_loops(&run));
        assert_eq!(run.flattened(usize::MAX).as_ref(), Some(&flat));
        assert_eq!(run.prefix_length(), flat.prefix_length());
        match (Trace::new(system, &run), Trace::new(system, &flat)) {
            (Ok(nested), Ok(flat)) => {
                assert_eq!(nested.segment_values(), flat.segment_values(), "{problem}\n{run:?}");
                for formula in probes(&problem.formula, &mut rng, 100) {
                    assert_eq!(nested.truth(&formula), flat.truth(&formula), "{problem}\n{run:?}");
                    assert_eq!(
                        nested.explain(&formula),
                        flat.explain(&formula),
                        "{problem}\n{run:?}"
                    );
                    explained += 1;
                }
            }
            (Err(RunError::Guard { segment, round, .. }), Err(RunError::Guard { .. })) => {
                // The run up to the round that is named has a guard that fails.
                let mut segments = flat.segments[..=segment].to_vec();
                segments[segment].repeat = Repeat::Times(round);
                segments
                    .extend(flat.segments[(segment + 1).min(flat.segments.len() - 1)..].to_vec());
                let error = Trace::new(system, &flat.with_segments(segments)).unwrap_err();
                let is_there =
                    matches!(error, RunError::Guard { segment: it, .. } if it == segment);
                assert!(is_there, "{problem}\n{run:?}");
            }
            (Err(RunError::Start), Err(RunError::Start)) => {}
            (Err(RunError::Undecided { .. }), Err(RunError::Undecided { .. })) => {}
            other => panic!("{other:?}\n{problem}"),
        }
    }
    assert!(explained > 1000);
}

/// Flat runs are judged exactly whatever their counts, so the outer ones can be huge.
#[test]
fn with_long_staircases_it_is_right_or_cannot_tell() {
    let (mut judged, mut open, mut runs, mut undecided) = (0, 0, 0, 0);
    for (problem, mut run, mut rng) in problems(1200, 2) {
        for segment in &mut run.segments {
            if let Repeat::Times(count) = &mut segment.repeat {
                *count += (&*count - 1) * Int::from(10).pow(rng.usize(..12));
            }
            if let Some(it) = rng.choice(&mut segment.inner) {
                it.repeat = rng.usize(400..1000).into();
            }
        }
        let Some(flat) = run.flattened(4000) else { continue };
        let (nested, flat) =
            (Trace::new(&problem.system, &run), Trace::new(&problem.system, &flat));
        // A loop that never moves linearly is open in either form.
        if matches!(flat, Err(RunError::Undecided { .. })) {
            continue;
        }
        runs += 1;
        if matches!(nested, Err(RunError::Undecided { .. })) {
            undecided += 1;
            continue;
        }
        assert_eq!(nested.is_ok(), flat.is_ok(), "{problem}\n{run:?}");
        let (Ok(nested), Ok(flat)) = (nested, flat) else { continue };
        let tight = tight_probes(&problem.formula, &flat);
        for formula in probes(&problem.formula, &mut rng, 100_000).into_iter().chain(tight) {
            let truth = nested.truth(&formula);
            assert!(
                truth.is_none() || truth == flat.truth(&formula),
                "{formula}: {problem}\n{run:?}"
            );
            *(if truth.is_some() { &mut judged } else { &mut open }) += 1;
        }
    }
    println!("{undecided} of {runs} runs undecided; {open} formulas open and {judged} judged");
    assert!(judged > 1000 && open * 50 < judged && undecided * 50 < runs);
}

#[test]
fn folding_keeps_every_position() {
    let positions = |run: &Run| {
        let rounds =
            |it: &Segment| it.repeat.times().map_or(400, |count| usize::try_from(count).unwrap());
        let segments = without_inner_loops(run).segments;
        let steps = segments
            .iter()
            .flat_map(|it| it.steps.iter().cycle().take(it.steps.len() * rounds(it)));
        steps.take(400).map(|step| step.edge).collect::<Vec<_>>()
    };
    let dot = r#"digraph { 0 -> 0 [label="a/x"]; 0 -> 1 [label="b/x"]; 1 -> 0 [label="a/x"] }"#;
    let mealy = System::from_dot(dot).unwrap();
    let of_mealy =
        seeds(2000).filter_map(|mut rng| Some((mealy.clone(), nested_run(&mut rng, &mealy, 4)?)));
    for (system, run) in problems(2000, 4).map(|it| (it.0.system, it.1)).chain(of_mealy) {
        let folded = run.folded(&system);
        assert_eq!(positions(&folded), positions(&run), "{run:?}\n{folded:?}");
        assert_eq!(Trace::new(&system, &folded).is_ok(), Trace::new(&system, &run).is_ok());
        for Segment { steps, inner, .. } in &folded.segments {
            let ends = inner.iter().flat_map(|it| [it.from, it.to]);
            let at_inputs = ends.chain([steps.len()]).all(|it| it % 2 == 0);
            assert!(system.kind() != Kind::Mealy || at_inputs, "{run:?}\n{folded:?}");
        }
    }
}

/// `(up^ups over down^downs back)^ω`, where `x` goes up and down.
fn saw(guard: &str, ups: &Int, downs: &Int) -> (System, Run) {
    let dot = format!(
        r#"digraph {{ 0 -> 0 [updates="x+=1", guards="{guard}"]; 0 -> 1; 1 -> 1 [updates="x-=1"];
                      1 -> 0; 0 [props=p]; 1 [props=q] }}"#
    );
    let system = System::from_dot(&dot).unwrap();
    let inner = [InnerLoop::new(0, 1, ups.clone()), InnerLoop::new(2, 3, downs.clone())];
    let run = Run::new(0, vec![Segment::new(system.edge_ids(), Repeat::Forever).with_inner(inner)]);
    (system, run)
}

/// A saw that gains or loses a little in each round crosses a bound in very many of them.
#[test]
fn on_a_saw_that_drifts_it_is_right_or_cannot_tell() {
    let (mut judged, mut open) = (0, 0);
    for mut rng in seeds(12) {
        let ups = rng.i32(450..700);
        let (system, run) = saw("x > -10000", &ups.into(), &(ups + rng.i32(-1..=1)).into());
        let mut rounds = run.segments[0].clone();
        rounds.repeat = Repeat::Times(rng.usize(500..1000).into());
        let rest = [(1, Repeat::ONCE), (2, Repeat::Forever)];
        let rest = rest.map(|(step, repeat)| Segment::new([rounds.steps[step].clone()], repeat));
        let run = run.with_segments([&[rounds][..], &rest].concat());
        let flat = run.flattened(usize::MAX).unwrap();
        let (nested, flat) =
            (Trace::new(&system, &run).unwrap(), Trace::new(&system, &flat).unwrap());
        let counted = format!("x > {0} | F[p - q > {0}] !p", rng.i32(0..ups));
        let texts = [formula(&mut rng, 2, Language::FULL), counted];
        for formula in texts.iter().map(|it| it.parse().unwrap()) {
            let before_the_rest = format!("({formula}) & F p").parse().unwrap();
            for probe in tight_probes(&before_the_rest, &flat).into_iter().chain([formula]) {
                let truth = nested.truth(&probe);
                assert!(truth.is_none() || truth == flat.truth(&probe), "{probe}\n{run:?}");
                *(if truth.is_some() { &mut judged } else { &mut open }) += 1;
            }
        }
    }
    println!("on saws, {open} formulas open and {judged} judged");
    assert!(open > 0 && judged > open);
}

#[test]
fn huge_inner_counts_are_exact_to_the_last_step() {
    let huge = Int::from(10).pow(30);
    let (system, run) = saw(&format!("x <= {huge}"), &huge, &huge);
    let trace = Trace::new(&system, &run).unwrap();
    let truth = |text: String| trace.truth(&text.parse().unwrap());
    assert_eq!(truth(format!("G F (p U[p > {huge}] q) & G F x = {huge}")), Some(true));
    assert_eq!(truth(format!("F (p U[p > {}] q) | F x > {huge}", &huge + 1)), Some(false));
    assert_eq!(trace.values_at(&((&huge + 1) * 2 * &huge + 7)), [7.into()]);

    let (system, run) = saw(&format!("x <= {}", &huge * 2), &huge, &(&huge - 1));
    let passes = |rounds: Int| {
        let mut rounds_of_saw = run.segments[0].clone();
        rounds_of_saw.repeat = Repeat::Times(rounds);
        let steps = &run.segments[0].steps;
        let rest = [(1, Repeat::ONCE), (2, Repeat::Forever)];
        let rest = rest.map(|(step, repeat)| Segment::new([steps[step].clone()], repeat));
        Trace::new(&system, &Run::new(0, [&[rounds_of_saw][..], &rest].concat())).is_ok()
    };
    assert!(passes(&huge + 1) && !passes(&huge + 2));
    assert!(matches!(Trace::new(&system, &run), Err(RunError::Guard { segment: 0, step: 0, .. })));
}

#[test]
fn a_long_staircase_leaves_open_only_what_rests_on_it() {
    let huge = Int::from(10).pow(30);
    let (system, run) = saw("x > 0", &huge, &(&huge - 1));
    let trace = Trace::new(&system, &run).unwrap();
    let truth = |text: String| trace.truth(&text.parse().unwrap());
    assert_eq!(truth(format!("F G x > {huge} & F x < {huge}")), Some(true));
    // About `huge` rounds have `huge` such positions on average.
    assert_eq!(truth(format!("F[(x < {huge}) > {}] true", &huge * &huge)), None);
    assert_eq!(truth(format!("F[(x < {huge}) > {}] true", &huge * &huge * 3)), Some(false));
}

#[test]
fn a_guard_whose_alternatives_take_turns_is_decided_or_said_to_be_open() {
    let huge = Int::from(10).pow(30);
    let check = |guard: &str, downs: &Int| {
        let (system, run) = saw(guard, &huge, downs);
        Trace::new(&system, &run).map(drop)
    };
    assert_eq!(check("[x <= 5], [x > 5]", &huge), Ok(()));
    assert!(matches!(check("x != 5", &huge), Err(RunError::Guard { .. })));
    let far = Int::from(10).pow(20);
    let open = check(&format!("[x <= {far}], [x > {far}]"), &(&huge - 1));
    assert_eq!(open, Err(RunError::Undecided { segment: 0, step: 0 }));
}

#[test]
fn malformed_inner_loops_are_refused() {
    let (system, run) = saw("x > 0", &5.into(), &5.into());
    let error = |inner: &[(usize, usize, i32)]| {
        let inner = inner.iter().map(|&(from, to, count)| InnerLoop::new(from, to, count.into()));
        let run = run.with_segments(vec![run.segments[0].clone().with_inner(inner)]);
        let error = Trace::new(&system, &run).unwrap_err();
        assert!(Trace::new(&system, &run.folded(&system)).is_err());
        error
    };
    let too_deep = [(0, 1, 2); counter_system::limits::LOOP_NESTING + 1];
    for inner in [&[(1, 1, 2)][..], &[(3, 5, 2)], &[(0, 1, 0)], &[(0, 3, 2), (2, 4, 2)], &too_deep]
    {
        assert_eq!(error(inner), RunError::InnerLoop { segment: 0 });
    }
    assert_eq!(error(&[(0, 2, 2)]), RunError::Disconnected { segment: 0, step: 1 });
}
