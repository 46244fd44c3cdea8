//! Whole checks with each backend, with their portfolio, and with the default engine.
//!
//! - `FLATMC_MODEL` and `FLATMC_PROPERTIES`: your own files, to verify in place of the families.
//! - `FLATMC_BACKENDS`: the backends, separated by `;`. The default is the built-in ones.
//! - `FLATMC_TIMEOUT`: seconds a check, 10 by default. A check that ends `unknown` is not timed.

use std::env::var;
use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use flatmc_benches::families;
use flatmc_checker::backends::{built_in, from_spec};
use flatmc_checker::syntax::{PropertyFile, decode};
use flatmc_checker::{Checker, Engine, Formula, Mode, System, Verdict};

type Fallible<T> = Result<T, Box<dyn Error>>;
type Task = (String, Arc<System>, Mode, Formula);

fn read(path: &str) -> Fallible<String> {
    Ok(decode(std::fs::read(path).map_err(|error| format!("{path}: {error}"))?)?)
}

fn tasks() -> Fallible<Vec<Task>> {
    let Ok(model) = var("FLATMC_MODEL") else {
        let task = |problem: flatmc_benches::Problem| {
            let (system, formula) = problem.parse();
            (problem.name, system.into(), Mode::Find, formula)
        };
        return Ok(families().into_iter().map(task).collect());
    };
    let system = Arc::new(System::from_dot(&read(&model)?)?);
    let file = PropertyFile::parse(&read(
        &var("FLATMC_PROPERTIES").map_err(|_| "set FLATMC_PROPERTIES too")?,
    )?)?;
    if let Some(error) = file
        .properties
        .iter()
        .flat_map(|it| system.unknown_names(&it.formula, &file.declared))
        .next()
    {
        return Err(error.into());
    }
    Ok(file
        .properties
        .into_iter()
        .map(|it| (it.name, system.clone(), Mode::Verify, it.formula))
        .collect())
}

fn contestants() -> Fallible<Vec<(String, Checker)>> {
    let backends = match var("FLATMC_BACKENDS") {
        Ok(specs) => specs.split(';').map(from_spec).collect::<Result<_, _>>()?,
        Err(_) => built_in(),
    };
    let timeout =
        Duration::try_from_secs_f64(var("FLATMC_TIMEOUT").map_or(Ok(10.0), |it| it.parse())?)?;
    let checker = |engine, backends: &[_]| {
        Checker::new()
            .engine(engine)
            .backends(backends.to_vec())
            .timeout(timeout)
            .allow_unknown(true)
    };
    let mut all: Vec<_> =
        backends.chunks(1).map(|one| (one[0].name(), checker(Engine::Flat, one))).collect();
    all.push(("portfolio".to_owned(), checker(Engine::Flat, &backends)));
    all.push(("auto".to_owned(), checker(Engine::Auto, &backends)));
    Ok(all)
}

fn main() -> Fallible<()> {
    let (quick, contestants) = (Duration::from_millis(500), contestants()?);
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(quick)
        .measurement_time(4 * quick)
        .configure_from_args();
    for (name, system, mode, formula) in tasks()? {
        let mut group = criterion.benchmark_group(format!("solve/{name}"));
        group.sampling_mode(SamplingMode::Flat);
        for (contestant, checker) in &contestants {
            let check = || checker.batch(system.clone()).check(mode, &formula);
            if check()?.verdict == Verdict::Unknown {
                println!("solve/{name}/{contestant}: unknown");
            } else {
                group.bench_function(contestant, |bencher| bencher.iter(check));
            }
        }
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
