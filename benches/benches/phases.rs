//! The phases of a check that need no solver: parsing, encoding and the evaluator.

use criterion::{Criterion, Throughput};
use flatmc_benches::families;
use flatmc_checker::encoding::Encoder;
use flatmc_checker::model::Trace;
use flatmc_checker::{Checker, Evidence};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let checker = Checker::new();
    for problem in families() {
        let (system, formula) = problem.parse();
        let mut group = criterion.benchmark_group("parse");
        group.throughput(Throughput::Bytes((problem.dot.len() + problem.formula.len()) as u64));
        group.bench_function(&problem.name, |bencher| bencher.iter(|| problem.parse()));
        group.finish();

        let encoder = Encoder::new(system.clone(), formula.normal_form());
        criterion.bench_function(&format!("encode/{}", problem.name), |bencher| {
            bencher.iter(|| encoder.encode(problem.depth).expect("within the limits"));
        });

        let mut outcome = None;
        criterion.bench_function(&format!("evaluate/{}", problem.name), |bencher| {
            let outcome = outcome.get_or_insert_with(|| {
                checker.batch(system.clone()).find(&formula).expect("the check runs")
            });
            let Evidence::Witness(witness) = &outcome.evidence else {
                panic!("{}: no witness", problem.name)
            };
            bencher
                .iter(|| Trace::new(&system, witness.run()).map(|trace| trace.satisfies(&formula)));
        });
    }
    criterion.final_summary();
}
