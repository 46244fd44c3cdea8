//! The paper's query against sweeps: writing and solving each at a size that has a witness, with
//! each built-in backend. A query that takes more than ten seconds is not timed.

use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use flatmc_benches::families;
use flatmc_checker::Cancel;
use flatmc_checker::backends::{Answer, Backend, built_in};
use flatmc_checker::encoding::{Encoder, Query, Sweeps};

const TIMEOUT: Duration = Duration::from_secs(10);
const SWEEPS: [usize; 5] = [1, 2, 3, 5, 8];

fn is_solved(backend: &Arc<dyn Backend>, query: &Query) -> bool {
    let answer = backend.check(query, 0, &Cancel::new().child(TIMEOUT));
    matches!(answer.expect("a built-in backend works"), Answer::Sat(_))
}

fn by_schema(backend: &Arc<dyn Backend>, encoder: &Encoder, depth: usize) -> bool {
    is_solved(backend, encoder.encode(depth).expect("within the limits").query())
}

fn by_sweeps(backend: &Arc<dyn Backend>, encoder: &Encoder, sweeps: usize) -> bool {
    let sweeps = Sweeps::new(encoder.plan()).grown_to(sweeps, &|_| false);
    is_solved(backend, &sweeps.expect("within the limits").into_query())
}

fn main() {
    let quick = Duration::from_millis(500);
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(quick)
        .measurement_time(4 * quick)
        .configure_from_args();
    for problem in families() {
        let (system, formula) = problem.parse();
        let encoder = Encoder::new(system, formula.normal_form());
        let name = format!("encodings/{}", problem.name);
        let mut group = criterion.benchmark_group(&name);
        group.sampling_mode(SamplingMode::Flat);
        for backend in built_in() {
            let contestants: [(_, fn(&_, &_, _) -> _, &[_]); 2] =
                [("schema", by_schema, &[problem.depth]), ("sweeps", by_sweeps, &SWEEPS)];
            for (encoding, solve, sizes) in contestants {
                let contestant = format!("{encoding}/{}", backend.name());
                match sizes.iter().find(|&&size| solve(&backend, &encoder, size)) {
                    Some(&size) => {
                        group.bench_function(contestant, |it| {
                            it.iter(|| solve(&backend, &encoder, size))
                        });
                    }
                    None => println!("{name}/{contestant}: unknown"),
                }
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
