//! Edge propositions, parameters, deadlocks and finite runs, on one small net.

use cltl_syntax::{Constraint, Formula, Int};
use counter_system::{
    Action, Change, Guard, ParameterError, Repeat, Run, RunError, Segment, System, SystemBuilder,
    Trace,
};

/// `take` moves one of `n >= 1` tokens to `done`.
fn net() -> System {
    let mut builder = SystemBuilder::new();
    let (n, done, take) =
        (builder.counter("n"), builder.counter("done"), builder.proposition("take"));
    let some = Guard::any([vec![Constraint { terms: vec![(Int::ONE, n)], bound: Int::ONE }]]);
    let only = builder.state("net", []);
    builder.start_with_parameters(only, [n], Action::default().with_guard(some.clone()));
    let action = Action::default()
        .with_when(some)
        .with_update(n, Change::Add(Int::NEG_ONE))
        .with_update(done, Change::Add(Int::ONE));
    builder.labelled_edge(only, only, action, [take]);
    builder.build()
}

/// With `n` tokens, so many are taken, and then the run ends or stutters.
fn run(system: &System, n: i32, taken: i32, stutters: bool) -> Run {
    let edges: Vec<_> = system.edge_ids().collect();
    let mut segments = vec![Segment::new([edges[0]], Repeat::Times(taken.into()))];
    segments.extend(stutters.then(|| Segment::new([edges[1]], Repeat::Forever)));
    let parameters = system.parameters().into_iter().map(|it| (it, n.into())).collect();
    Run::new(0, Vec::new()).with_parameters(parameters).with_segments(segments)
}

fn truth(system: &System, run: &Run, formula: &str) -> Option<bool> {
    Trace::new(system, run).unwrap().truth(&Formula::parse(formula).unwrap())
}

#[test]
fn a_run_stutters_only_where_every_edge_is_blocked() {
    let system = net().with_stutter_all();
    let whole = run(&system, 5, 5, true);
    assert_eq!(truth(&system, &whole, "take U[take >= 5] G (deadlock & done = 5)"), Some(true));
    assert_eq!(truth(&system, &whole, "G (enabled(take) <-> !deadlock)"), Some(true));
    assert_eq!(
        Trace::new(&system, &run(&system, 5, 4, true)).unwrap_err(),
        RunError::Guard { segment: 1, step: 0, round: Int::ONE }
    );
}

#[test]
fn a_finite_run_settles_only_what_every_continuation_does() {
    let system = net().with_stutter_all();
    let part = run(&system, 5, 3, false);
    for (formula, expected) in [
        ("F done = 3", Some(true)),
        ("G done < 3", Some(false)),
        ("F[take >= 4] true", Some(true)),
        ("F[take >= 5] true", None),
        ("F done = 4", None),
        ("G n >= 0", None),
        ("F deadlock", None),
        ("X X X (enabled(take) & !deadlock)", Some(true)),
    ] {
        assert_eq!(truth(&system, &part, formula), expected, "{formula}");
    }
    assert_eq!(truth(&system, &run(&system, 3, 3, false), "F deadlock"), Some(true));
    assert_eq!(Trace::new(&net(), &part).unwrap_err(), RunError::MayGetStuck);
}

#[test]
fn a_parameter_has_only_the_values_that_the_start_allows() {
    let system = net().with_stutter_all();
    assert_eq!(Trace::new(&system, &run(&system, 0, 1, false)).unwrap_err(), RunError::Start);
    let fixed = system.clone().with_parameter("n", &4.into()).unwrap();
    assert!(fixed.parameters().is_empty());
    assert_eq!(truth(&fixed, &run(&fixed, 0, 4, true), "n = 4 & F G done = 4"), Some(true));
    assert_eq!(Trace::new(&fixed, &run(&system, 9, 1, false)).unwrap_err(), RunError::Start);
    assert!(matches!(
        system.clone().with_parameter("n", &Int::ZERO),
        Err(ParameterError::NotAllowed(..))
    ));
    assert!(matches!(
        system.with_parameter("done", &Int::ONE),
        Err(ParameterError::Unknown { .. })
    ));
}
