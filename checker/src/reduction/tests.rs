//! The way back from a reduced system.

use std::sync::Arc;

use counter_system::Trace;
use flatmc_backends::Cancel;
use flatmc_testkit::{nested_run, seeds};

use crate::problem::{Mode, Problem};

#[test]
fn a_run_with_inner_loops_keeps_its_truth_on_the_way_back() {
    let mut unrolled = 0;
    for mut rng in seeds(3000) {
        let random = flatmc_testkit::Problem::random(&mut rng);
        let problem = Problem::new(&Arc::new(random.system.clone()), &random.formula, Mode::Find);
        let reduced = problem.reduce(&problem.unreduced(), &Cancel::new());
        let merged = reduced.unwrap().merged;
        if merged.system.starts().is_empty() {
            continue;
        }
        let Some(run) = nested_run(&mut rng, &merged.system, 7) else { continue };
        let lifted = merged.lift(run.clone()).unwrap();
        let flat = merged.lift(run.flattened(usize::MAX).unwrap()).unwrap();
        let judged =
            |run| Trace::new(&problem.system, run).ok().map(|it| it.truth(&random.formula));
        assert_eq!(judged(&lifted), judged(&flat), "{random}\n{run:?}");
        assert_eq!(lifted.prefix_length(), flat.prefix_length(), "{random}\n{run:?}");
        unrolled += usize::from(lifted.written_steps() > run.written_steps());
    }
    assert!(unrolled > 20, "{unrolled}");
}
