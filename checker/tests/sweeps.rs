//! Sweeps against brute force, and against the paper's query.
#![cfg(feature = "z3")]

use aps_encoding::{Encoder, Guide, Plan, Sweeps, SweptRun};
use cltl_syntax::{Formula, Int};
use counter_system::{Repeat, Run, Segment, Trace};
use flatmc_backends::{Answer, Cancel, Session, from_spec, open_session};
use flatmc_testkit::{Language, Problem, Rng, formula, least_small_witness, seeds};

fn session() -> Box<dyn Session> {
    open_session(&from_spec("z3").unwrap(), 0)
}

fn problem(rng: &mut Rng) -> Problem {
    if rng.u8(..5) < 2 { Problem::with_assignments(rng) } else { Problem::of_any_family(rng) }
}

fn encoder(problem: &Problem) -> Encoder {
    Encoder::new(problem.system.clone(), problem.formula.normal_form())
}

/// The first witness among these numbers of sweeps, in one live solver. It must pass the evaluator.
fn solve(problem: &Problem, plan: Plan, sizes: &[usize]) -> Option<SweptRun> {
    let (mut session, mut sweeps) = (session(), Sweeps::new(plan));
    for &size in sizes {
        sweeps = sweeps.grown_to(size, &|_| false).unwrap();
        let model = match session.solve(sweeps.query(), &[sweeps.goal()], &Cancel::new()).unwrap() {
            Answer::Sat(model) => model,
            Answer::Unsat => continue,
            Answer::Unknown(reason) => panic!("{reason:?}: {problem}"),
        };
        let found = sweeps.decode(&model).unwrap();
        let trace = Trace::new(&problem.system, &found.run)
            .unwrap_or_else(|error| panic!("{error}: {problem}\n{found:?}"));
        // The normal form can be settled by a finite run on which the formula as written is not.
        assert!(
            trace.truth(&problem.formula).unwrap_or(found.run.is_finite()),
            "{problem}\n{found:?}"
        );
        return Some(found);
    }
    None
}

/// A sweep can always be one step, so n sweeps cover the lassos of n positions.
#[test]
fn each_witness_replays_and_each_small_run_is_found() {
    let mut seen = [0; 2];
    for mut rng in seeds(400) {
        let problem = problem(&mut rng);
        let least = least_small_witness(&problem, 8);
        let found = solve(&problem, encoder(&problem).plan(), &[1, 2, least.unwrap_or(2)]);
        assert!(found.is_some() || least.is_none(), "{problem} --sweeps {least:?}");
        seen[usize::from(found.is_some())] += 1;
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn the_witnesses_with_bits_replay() {
    let mut found = 0;
    for mut rng in seeds(400) {
        let problem = problem(&mut rng);
        let plan = encoder(&problem).plan().with_bits();
        found += usize::from(plan.and_then(|plan| solve(&problem, plan, &[1, 3])).is_some());
    }
    assert!(found > 20, "{found}");
}

#[test]
fn the_papers_query_has_a_witness_at_the_depth_that_sweeps_name() {
    let mut compared = 0;
    for mut rng in seeds(300) {
        let problem = problem(&mut rng);
        let encoder = encoder(&problem);
        let Some(found) = solve(&problem, encoder.plan(), &[1, 2]).filter(|it| it.depth <= 12)
        else {
            continue;
        };
        let encoding = encoder.encode(found.depth).unwrap();
        let answer = session().solve(encoding.query(), &[], &Cancel::new()).unwrap();
        assert!(matches!(answer, Answer::Sat(_)), "{problem}\n{found:?}");
        compared += 1;
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn the_witnesses_of_a_suggested_plan_replay() {
    let mut found = 0;
    for mut rng in seeds(150) {
        let problem = problem(&mut rng);
        let mut guide = Guide::new(encoder(&problem).plan()).grown_to(2, &|_| false).unwrap();
        let answer = session().solve(guide.query(), &[guide.goal()], &Cancel::new()).unwrap();
        if let Answer::Sat(model) = answer {
            found +=
                usize::from(solve(&problem, guide.suggest(&model).unwrap(), &[1, 2]).is_some());
        }
    }
    assert!(found > 20, "{found}");
}

/// The system has one run, far longer than any sweep, so only a cycle with a count can spell it.
#[test]
fn of_a_formula_and_its_negation_the_true_one_is_found_on_a_long_run() {
    for mut rng in seeds(100) {
        let [first, second, last] = [(); 3].map(|()| ["", "p", "q", "p,q"][rng.usize(..4)]);
        let dot = format!(
            r#"digraph {{ 0 [props="{first}"]; 1 [props="{second}"]; 2 [props="{last}"];
               0 -> 1 [updates="n+=1,x+=1"]; 1 -> 0 [guards="n<1000000"];
               1 -> 2 [guards="n=1000000"]; 2 -> 2 [updates="y+=1"] }}"#
        );
        let mut problem = Problem::new(&dot, &formula(&mut rng, 1, Language::FULL));
        let edges: Vec<_> = problem.system.edge_ids().collect();
        let segments = vec![
            Segment::new([edges[0], edges[1]], Repeat::Times(999_999.into())),
            Segment::new([edges[0], edges[2]], Repeat::ONCE),
            Segment::new([edges[3]], Repeat::Forever),
        ];
        if !Trace::new(&problem.system, &Run::new(0, segments)).unwrap().satisfies(&problem.formula)
        {
            problem.formula = Formula::parse(&format!("!({})", problem.formula)).unwrap();
        }
        assert!(solve(&problem, encoder(&problem).plan(), &[2, 4, 8, 16]).is_some(), "{problem}");
    }
}

/// A net of one state, from its first values and `name: guards / updates` for each transition.
fn net(first: &str, transitions: &[&str], formula: &str) -> Problem {
    let mut dot = format!(r#"digraph {{ __start -> 0 [updates="{first}"]; "#);
    for transition in transitions {
        let (name, action) = transition.split_once(": ").unwrap();
        let (when, updates) = action.split_once(" / ").unwrap();
        dot += &format!(r#"0 -> 0 [props={name}, when="{when}", updates="{updates}"]; "#);
    }
    Problem::new(&(dot + "}"), formula).stuttering()
}

fn swept(problem: &Problem, sweeps: usize) -> Option<Run> {
    solve(problem, encoder(problem).plan(), &[sweeps]).map(|it| it.run)
}

#[test]
fn one_sweep_follows_the_tokens_whatever_the_order_of_the_file() {
    let backwards = ["w: c>=1 / c-=1,d+=1", "v: b>=1 / b-=1,c+=1", "u: a>=1 / a-=1,b+=1"];
    let run = swept(&net("a:=1000000000000", &backwards, "F d = 1000000000000"), 1).unwrap();
    assert_eq!(run.prefix_length(), Int::from(3_000_000_000_000_u64));
    assert_eq!(swept(&net("a:=1000000000000", &backwards, "F d > 1000000000000"), 3), None);
}

#[test]
fn a_last_loop_can_balance_one_step_against_many() {
    let bucket = ["tick: x<=0 / x+=500", "send: x>=1 / x-=1"];
    let run = swept(&net("x:=0", &bucket, "G F tick"), 1).unwrap();
    assert_eq!(run.segments.last().unwrap().steps.len(), 501);
    assert_eq!(swept(&net("x:=0", &bucket, "F G send"), 3), None);
}

#[test]
fn a_counted_until_sums_the_counts_of_its_moves() {
    let buffer = ["put: room>=1 / room-=1,full+=1", "get: full>=1 / full-=1,room+=1"];
    for (formula, truth) in [
        ("F[put - get >= 70000] true", true),
        ("F[put - get > 70000] true", false),
        ("F[get >= 1000000000000] put", true),
        ("G[put - get > 5] false & G F room = 69995", true),
        ("G[put - get > 5] false & F room = 69994", false),
    ] {
        assert_eq!(swept(&net("room:=70000", &buffer, formula), 3).is_some(), truth, "{formula}");
    }
}

/// One worker moves the items one by one, so its two steps must take turns a million times.
#[test]
fn the_guide_drops_idle_edges_and_makes_a_cycle_of_those_that_take_turns() {
    let transitions = [
        "take: idle>=1,todo>=1 / idle-=1,todo-=1,busy+=1",
        "drop: busy>=1 / busy-=1,idle+=1,done+=1",
        "waste: todo>=1 / todo-=1",
    ];
    let problem = net("idle:=1,todo:=1000000", &transitions, "F done = 1000000");
    assert_eq!(swept(&problem, 3), None);
    let mut guide = Guide::new(encoder(&problem).plan()).grown_to(1, &|_| false).unwrap();
    let Ok(Answer::Sat(model)) = session().solve(guide.query(), &[guide.goal()], &Cancel::new())
    else {
        panic!("the flow equation has a solution");
    };
    let plan = guide.suggest(&model).unwrap();
    assert_eq!(plan.moves(), 3);
    assert!(solve(&problem, plan, &[1]).is_some());
    let again = session().solve(guide.query(), &[guide.goal()], &Cancel::new());
    assert_eq!(again.unwrap(), Answer::Unsat);
}

#[test]
fn sweeps_of_the_system_of_all_words_choose_their_propositions() {
    for (formula, truth) in
        [("G (p -> X !p) & G F p & F[q >= 1000] G !q", true), ("G F p & F G !p", false)]
    {
        let mut problem = Problem::new("digraph { 0 -> 0 }", formula);
        problem.system = counter_system::System::universal(&problem.formula);
        assert_eq!(swept(&problem, 4).is_some(), truth, "{formula}");
    }
}

#[test]
fn one_sweep_follows_copies_and_transfers() {
    let broadcast = ["all: b>=1 / c:=c+b,b:=0", "one: a>=1 / a-=1,b+=1,last:=b"];
    let reaches = |goal| swept(&net("a:=1000000000,last:=-1", &broadcast, goal), 2).is_some();
    assert!(reaches("F (c = 1000000000 & last = 999999999)"));
    assert!(!reaches("F c > 1000000000") && !reaches("F (b > 0 & last != b - 1)"));
}

#[test]
fn a_copy_drifts_with_its_source_on_the_last_loop() {
    let window = ["send: next<=base / next+=1", "ack: next>base / base:=next"];
    assert!(swept(&net("base:=0", &window, "G F ack & G next - base <= 1"), 1).is_some());
    assert_eq!(swept(&net("base:=0", &window, "G F ack & G base < 1000"), 3), None);
}
