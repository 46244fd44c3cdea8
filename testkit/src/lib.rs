//! Seeded random problems, and oracles that are too simple to be wrong.

mod agreement;
mod assignments;
mod brute;
mod families;
mod modules;
mod naive;
mod nested;
mod random;

pub use agreement::trace_and_word;
pub use brute::{lassos, least_small_witness, schemas};
pub use fastrand::Rng;
pub use modules::{Modules, Move};
pub use naive::{NoWord, Word, without_inner_loops};
pub use nested::nested_run;
pub use random::{Language, Problem, formula, run, system};

/// A generator for each of so many seeds. `FLATMC_CASES` overrides the number, and `FLATMC_SEED`
/// the first seed, for long runs outside CI.
pub fn seeds(cases: u64) -> impl Iterator<Item = Rng> {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse().ok());
    let first = setting("FLATMC_SEED").unwrap_or(0);
    (first..first + setting("FLATMC_CASES").unwrap_or(cases)).map(Rng::with_seed)
}

/// Runs the Rust code of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/architecture.md")]
struct Manual;
