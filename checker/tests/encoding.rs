//! The encoding against brute force, and each correction to the paper. These need a solver, which
//! the encoding's own crate does not link.
#![cfg(feature = "z3")]

use aps_encoding::{Encoder, Schema};
use cltl_syntax::{Formula, Int};
use counter_system::{Action, Affine, Repeat, Run, Segment, SystemBuilder, Trace};
use flatmc_backends::{Answer, Cancel, from_spec};
use flatmc_testkit::{Language, Problem, Rng, formula, least_small_witness, seeds};

/// The schema that the solver finds. Its run must pass the evaluator as it is.
fn solve(problem: &Problem, depth: usize) -> Option<Schema> {
    let encoding =
        Encoder::new(problem.system.clone(), problem.formula.normal_form()).encode(depth).unwrap();
    let model = match from_spec("z3").unwrap().check(encoding.query(), 0, &Cancel::new()).unwrap() {
        Answer::Sat(model) => model,
        Answer::Unsat => return None,
        Answer::Unknown(reason) => panic!("{reason:?}: {problem}"),
    };
    let schema = encoding.decode(&model).unwrap();
    let run = schema.run();
    let trace = Trace::new(&problem.system, &run)
        .unwrap_or_else(|error| panic!("{error}: {problem}\n{run:?}"));
    // The normal form can be settled by a finite run on which the formula as written is not.
    let truth = trace.truth(&problem.formula);
    assert!(truth.unwrap_or(run.is_finite()), "{problem} --depth {depth}\n{run:?}");
    Some(schema)
}

fn has_witness(dot: &str, formula: &str, depth: usize) -> bool {
    solve(&Problem::new(&format!("digraph {{ {dot} }}"), formula), depth).is_some()
}

fn problem(rng: &mut Rng) -> Problem {
    if rng.u8(..5) < 2 { Problem::with_assignments(rng) } else { Problem::of_any_family(rng) }
}

#[test]
fn each_witness_replays_and_each_small_run_is_found() {
    let mut seen = [0; 2];
    for mut rng in seeds(500) {
        let problem = problem(&mut rng);
        let least = least_small_witness(&problem, 10);
        let depth = least.unwrap_or_else(|| rng.usize(1..=5));
        let found = solve(&problem, depth);
        assert!(found.is_some() || least.is_none(), "{problem} --depth {}", depth);
        seen[usize::from(found.is_some())] += 1;
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn a_witness_at_one_depth_gives_one_at_the_next() {
    for mut rng in seeds(150) {
        let (problem, depth) = (problem(&mut rng), rng.usize(1..=4));
        if solve(&problem, depth).is_some() {
            assert!(solve(&problem, depth + 1).is_some(), "{problem} --depth {depth}");
        }
    }
}

/// The system has one run, far longer than the depth, so only folded loops can spell it.
#[test]
fn of_a_formula_and_its_negation_the_true_one_is_found_on_a_long_run() {
    for mut rng in seeds(60) {
        let mut props = || ["", "p", "q", "p,q"][rng.usize(..4)];
        let dot = format!(
            r#"digraph {{ 0 [props="{}"]; 1 [props="{}"]; 2 [props="{}"]; 0 -> 1 [updates="n+=1,x+=1"];
               1 -> 0 [guards="n<1000000"]; 1 -> 2 [guards="n=1000000"]; 2 -> 2 [updates="y+=1"] }}"#,
            props(),
            props(),
            props()
        );
        let mut problem = Problem::new(&dot, &formula(&mut rng, 1, Language::FULL));
        let edges: Vec<_> = problem.system.edge_ids().collect();
        let parts = [
            (vec![edges[0], edges[1]], Repeat::Times(999_999.into())),
            (vec![edges[0], edges[2]], Repeat::ONCE),
            (vec![edges[3]], Repeat::Forever),
        ];
        let run = Run::new(
            0,
            parts.into_iter().map(|(steps, repeat)| Segment::new(steps, repeat)).collect(),
        );
        if !Trace::new(&problem.system, &run).unwrap().satisfies(&problem.formula) {
            problem.formula = Formula::parse(&format!("!({})", problem.formula)).unwrap();
        }
        assert!([4, 8, 14, 24].iter().any(|&depth| solve(&problem, depth).is_some()), "{problem}");
    }
}

const RISING: &str =
    r#"0 [props=p]; 1 [props=q]; 0 -> 0 [updates="x+=1"]; 0 -> 1 [guards="x>=10"]; 1 -> 1"#;

#[test]
fn correction_1_a_false_comparison_fails_at_both_ends_of_a_loop() {
    assert!(!has_witness(RISING, "F q & !F (p & x >= 5)", 5));
    assert!(!has_witness(RISING, "F q & !F (p & x <= 5)", 5));
    assert!(has_witness(RISING, "F q & !F (p & x >= 11)", 2));
}

#[test]
fn correction_2_the_slope_of_a_term_decides_the_last_loop() {
    let diverging = |updates| format!(r#"0 -> 0 [updates="{updates}", guards="x - y >= -100"]"#);
    assert!(!has_witness(&diverging("x+=1,y+=2"), "true", 4));
    assert!(has_witness(&diverging("x+=2,y+=1"), "G x - 2y = 0", 1));
}

#[test]
fn correction_3_an_until_that_a_last_loop_pumps_is_never_false() {
    let pump = "0 [props=p]; 1 [props=q]; 0 -> 1 -> 0";
    assert!(!has_witness(pump, "!F[p >= 100] q", 6));
    assert!(has_witness(pump, "F[p >= 100] q", 2));
}

#[test]
fn correction_4_a_row_counts_once_and_a_loop_at_least_twice() {
    let chain = r#"0 -> 0 [updates="x+=1"]; 0 -> 1 [updates="y+=1"]; 1 -> 2 [updates="y+=1"]; 2 -> 2; 1 [props=p]; 2 [props=q]"#;
    assert!(!has_witness(chain, "F y > 2 | F[p >= 2] true | q", 5));
    let problem = Problem::new(&format!("digraph {{ {chain} }}"), "F (q & x = 7)");
    let schema = solve(&problem, 3).unwrap();
    let loops: Vec<_> =
        schema.loops.iter().map(|it| (it.positions.clone(), it.visits.clone())).collect();
    assert_eq!(loops, [(0..1, Repeat::Times(Int::from(8))), (2..3, Repeat::Forever)]);
    let lines = schema.describe(&problem.system, &problem.formula.normal_form());
    assert!(
        lines[0].starts_with("0 (loop 0..=0 ×8) 0:") && lines[2].contains("(x >= 7)"),
        "{lines:?}"
    );
}

#[test]
fn correction_5_no_round_of_a_loop_is_left_out_of_a_count() {
    let exactly =
        r#"0 [props=p]; 1 [props=q]; 0 -> 0 [updates="x+=1"]; 0 -> 1 [guards="x=1000"]; 1 -> 1"#;
    // `X` has the until labelled at more than position 0, which brings in the auxiliary track.
    for (formula, truth) in [
        ("F[p >= 1001] q", true),
        ("F[p >= 1002] q", false),
        ("X F[p >= 1000] q", true),
        ("X F[p >= 1001] q", false),
    ] {
        assert_eq!(has_witness(exactly, &format!("F q & {formula}"), 5), truth, "{formula}");
        assert_eq!(has_witness(exactly, &format!("F q & !{formula}"), 5), !truth, "!{formula}");
    }
}

#[test]
fn correction_6_parallel_edges_resets_and_alternatives() {
    let end = "9 [props=q]; 9 -> 9";
    let parallel = format!(
        r#"0 -> 0 [updates="x+=1"]; 0 -> 0 [updates="y+=1"]; 0 -> 9 [guards="x=500,y=700"]; {end}"#
    );
    assert!(has_witness(&parallel, "F q", 4));
    let reset = |guard| {
        format!(
            r#"0 -> 1 [updates="x+=1"]; 1 -> 0 [updates="x:=5,n+=1", when="{guard}"]; 0 -> 9 [guards="n>=100"]; {end}"#
        )
    };
    assert!(!has_witness(&reset("x<=1"), "F q", 7));
    assert!(has_witness(&reset("x<=6"), "F q", 7));
    let gap = format!(
        r#"0 -> 0 [updates="x+=1", guards="[x<=5],[x>=10]"]; 0 -> 9 [guards="x=20"]; {end}"#
    );
    assert!(!has_witness(&gap, "F q", 5));
}

/// `fill` while `x < n`, and then `drain` once.
fn tank(formula: &str) -> Problem {
    let dot = r#"digraph { __start -> 0 [updates="n:=?", guards="n>=1000"];
        0 -> 0 [props=fill, when="x<n", updates="x+=1"];
        0 -> 0 [props=drain, when="x>=n, done<=0", updates="done+=1"] }"#;
    Problem::new(dot, formula).stuttering()
}

#[test]
fn the_last_visit_of_a_loop_has_the_propositions_of_the_edge_that_leaves_it() {
    assert!(solve(&tank("fill U drain"), 3).is_some());
    assert!(solve(&tank("G fill"), 5).is_none());
    assert!(solve(&tank("F drain & F[drain >= 2] true"), 5).is_none());
    assert!(solve(&tank("n = 2000 & F[fill >= 2000] drain"), 4).is_some());
    assert!(solve(&tank("n = 2000 & F[fill >= 2001] true"), 5).is_none());
}

#[test]
fn a_deadlock_loop_is_taken_only_where_all_else_is_blocked() {
    assert!(solve(&tank("F G deadlock"), 3).is_some());
    assert!(solve(&tank("!drain U deadlock"), 5).is_none());
    assert!(solve(&tank("F (deadlock & (enabled(fill) | enabled(drain)))"), 5).is_none());
}

#[test]
fn a_finite_run_is_a_witness_only_if_it_settles_the_formula() {
    let schema = solve(&tank("F (x = 5000 & enabled(fill))"), 2).unwrap();
    assert!(schema.run().is_finite() && schema.parameters[0].1 > Int::from(5000));
    assert!(solve(&tank("n < 1000"), 2).is_none());
    for unsettled in ["X true & X x = 0", "G x = 0", "!fill", "!F[fill >= 3] true"] {
        assert!(solve(&tank(unsettled), 1).is_none(), "{unsettled}");
    }
}

#[test]
fn an_inner_loop_changes_a_counter_or_adds_to_a_count() {
    let dot = "digraph { 0 -> 0 -> 1 -> 1 -> 2 -> 2; 1 [props=p]; 2 [props=q] }";
    let schema = solve(&Problem::new(dot, "F[p >= 100] q"), 8).unwrap();
    let inner: Vec<_> = schema.loops.iter().filter(|it| it.visits != Repeat::Forever).collect();
    assert!(!inner.is_empty());
    assert!(inner.iter().all(|it| schema.positions[it.positions.start].state.index() == 1));
}

/// Whether a loop with these `updates`, from `x = 1, y = 2, z = 3`, can leave a state in which `goal`
/// holds. `n` counts its rounds.
fn loop_reaches(updates: &str, goal: &str, depth: usize) -> bool {
    let dot = format!(
        r#"__start -> 0 [updates="x:=1, y:=2, z:=3"]; 0 -> 0 [updates="n+=1, {updates}"];
           0 -> 1 -> 1; 1 [props=q]"#
    );
    has_witness(&dot, &format!("F (q & {goal})"), depth)
}

#[test]
fn a_loop_with_assignments_is_accelerated_where_it_moves_linearly() {
    for (updates, goal, wrong) in [
        ("y:=x, x+=1000", "y = 999999001", "x - y != 1000"),
        ("z:=y, y:=x, x+=1", "z = 999999", "z != n - 1"),
        ("x+=z", "x = 3000001", "x != 3n + 1"),
        ("x:=x+y, y:=1", "x = 1000002", "x != n + 2"),
        ("x:=y, y:=x", "x = 1", "x = y"),
    ] {
        assert!(loop_reaches(updates, &format!("n = 1000000 & {goal}"), 5), "{updates}");
        assert!(!loop_reaches(updates, &format!("n > 2 & {wrong}"), 5), "{updates}");
    }
}

#[test]
fn a_slope_may_be_the_sum_of_the_constants_along_a_chain_of_copies() {
    let dot = r#"0 -> 1 [updates="x:=y+10"]; 1 -> 0 [updates="y:=x+7"]"#;
    assert!(has_witness(dot, "F y = 17000000", 6) && !has_witness(dot, "F y = 17000001", 6));
}

#[test]
fn a_loop_that_is_not_linear_is_written_out() {
    assert!(loop_reaches("x:=2x", "x = 16", 6));
    assert!(!loop_reaches("x:=2x", "x > 2 & x < 16 & x != 4 & x != 8", 6));
    assert!(!loop_reaches("x+=y, y+=1", "n = 3 & x != 10", 6));
}

#[test]
fn on_the_last_loop_an_assigned_counter_may_have_any_slope() {
    let dot = r#"__start -> 0 [updates="r:=?", guards="r >= 77"]; 0 -> 0 [props=p, updates="x+=r, y:=x"]"#;
    assert!(has_witness(dot, "G x >= y & F[p >= 1000] y > 0", 3));
    assert!(!has_witness(dot, "G y < 1000000", 3));
}

#[test]
fn the_query_grows_with_a_guard_tree_and_not_with_its_alternatives() {
    let holes: Vec<_> = (0..60).map(|it| format!("(x != {} || y > {it})", -it - 1)).collect();
    let dot = format!(r#"0 -> 0 [updates="x+=1", when="{}"]"#, holes.join(" && "));
    assert!(has_witness(&dot, "F x = 1000000", 3));
    assert!(!has_witness(&format!(r#"__start -> 0 [updates="x:=-70"]; {dot}"#), "true", 3));
}

#[test]
fn a_start_may_assign_a_term_over_its_parameters() {
    let mut builder = SystemBuilder::new();
    let ([n, x], state) = (["n", "x"].map(|name| builder.counter(name)), builder.state("0", []));
    let action = Action::default()
        .with_assignment(x, Affine::new(vec![(3.into(), n)], Int::ONE))
        .with_assignment(n, Affine::new(vec![(Int::NEG_ONE, n), (Int::ONE, x)], Int::ZERO));
    builder.start_with_parameters(state, [n], action);
    builder.edge(state, state, Action::default());
    let system = builder.build();
    for (formula, truth) in [("x = 22 & n = -7", true), ("x = 21", false), ("x + 3n != 1", false)] {
        let mut problem = Problem::new("digraph { 0 -> 0 }", formula);
        problem.system = system.clone();
        assert_eq!(solve(&problem, 1).is_some(), truth, "{formula}");
    }
}
