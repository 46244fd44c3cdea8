//! A model checker for counting LTL over counter systems.
//!
//! A [`Checker`] asks whether some run of a [`System`] satisfies a [`Formula`], or whether all do.
//! It races engines that search for such a run, by walks, exploration and SMT solvers, with others
//! that prove that there is none. Every witness has passed the exact evaluator.
//!
//! ```
//! use flatmc_checker::{Checker, Evidence, Formula, System, Verdict};
//!
//! let system = System::from_dot(r#"digraph { 0 -> 0 [updates="x+=2"] }"#)?;
//! let checker = Checker::new();
//! let batch = checker.batch(system);
//! assert_eq!(batch.verify(&Formula::parse("G x >= 0")?)?.verdict, Verdict::Holds);
//!
//! let outcome = batch.verify(&Formula::parse("G x < 1000")?)?;
//! assert_eq!(outcome.verdict, Verdict::Violated);
//! if let Evidence::Witness(witness) = &outcome.evidence {
//!     println!("{:?}", witness.run());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate installs no signal handler and keeps no global state. The features `z3` (on by
//! default) and `cvc5` link those solvers.

mod batch;
mod bound;
mod budget;
mod caveats;
mod certifying;
mod checker;
mod dead_ends;
mod engine;
mod engines;
mod error;
mod evidence;
mod faults;
pub mod limits;
mod lookahead;
mod pipeline;
mod pool;
mod portfolio;
mod problem;
mod product;
mod reduction;
mod settings;
mod shares;
mod stepping;

pub use aps_encoding as encoding;
pub use batch::Batch;
pub use bound::Bound;
pub use caveats::Caveat;
pub use checker::Checker;
pub use cltl_syntax::{self as syntax, Formula};
pub use counter_system::{self as model, System};
pub use engines::engine_names;
pub use error::{CheckError, Failure, UnknownEngine};
pub use evidence::{
    Evidence, Invariant, Method, Origin, Outcome, Proof, Reason, Undecided, Vacuity, Verdict,
    Witness,
};
pub use faults::{Faults, ReachedFault};
pub use flatmc_backends::{self as backends, Cancel};
pub use flatmc_certificate::{self as certificate, Certificate};
pub use problem::Mode;
pub use settings::{Engine, Progress};

type Table<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
