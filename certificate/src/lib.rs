//! Certificates that no run of a model is a witness for a formula, and the checker of those.
//!
//! A *witness* is a run that satisfies the *goal*: the formula, or for `verify` its negation. The
//! checker supposes that there is one, and follows the certificate to a contradiction. It assumes only
//! the steps of the model and the meaning of the operators, so a certificate cannot constrain the run.
//! A false one is rejected, and nothing that found it has to be trusted.
//!
//! | module | what it checks |
//! | --- | --- |
//! | [`format`](mod@format) | nothing: it is the data |
//! | `problem`, `model` | nothing: they restate the formula and the model over numbered variables |
//! | `position` | nothing: it has the meaning of the operators, from one position to the next |
//! | `lemmas` | that no word at all satisfies the goal |
//! | `automaton` | that the certificate's automaton accepts every witness |
//! | `graph` | where a path can stay for ever and be accepted |
//! | `enumeration` | that the automaton accepts no run, by visiting every configuration |
//! | `deduction` | the same by invariants, the flow equation and ranking terms |
//!
//! ```
//! use std::sync::Arc;
//!
//! use counter_system::System;
//! use flatmc_backends::{Cancel, built_in};
//! use flatmc_certificate::{Certificate, Context, Rejection, Solver};
//!
//! // The literal 4 says that the first until holds, and 7 that the second fails. The lemma claims
//! // that they never do so together, as the goal of the first would be put off for ever.
//! let certificate = Certificate::from_json(
//!     r#"{"version": 1, "witnesses": {"lemmas": [{"until": 4, "sets": [[4, 7]]}]}}"#,
//! )?;
//! for backend in built_in() {
//!     let check = |text: &str| {
//!         let formula = text.parse().unwrap();
//!         let (mut solver, cancel) = (Solver::new(&backend), Cancel::new());
//!         let mut context = Context::new(&mut solver, &cancel, 1 << 30);
//!         certificate.check(&Arc::new(System::universal(&formula)), &formula, false, &mut context)
//!     };
//!     assert!(check("F p & !(!p U p)").is_ok());
//!     assert!(matches!(check("F p & !F !p"), Err(Rejection::Unproved(_))));
//! }
//! # Ok::<(), Rejection>(())
//! ```

mod automaton;
mod context;
mod deduction;
mod enumeration;
pub mod format;
mod graph;
mod lemmas;
mod model;
mod position;
mod problem;

pub use context::{Context, Refuter, Rejection, Solver};
pub use deduction::{Derivation, Stretch};
pub use format::Certificate;
pub use graph::{Graph, ProductArc};
pub use problem::{Coverage, Problem};

type Table<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
type Checked<T = ()> = Result<T, Rejection>;
