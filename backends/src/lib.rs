//! SMT solvers behind one interface: z3 and cvc5 in process, and any SMT-LIB solver as a process.
//!
//! A [`Backend`] answers a [`Query`] and stops when its [`Cancel`] token says so. Implement the
//! trait to add a solver. A [`Session`] answers many questions about one growing query.
//! The features `z3` (on by default) and `cvc5` link those libraries.
//!
//! ```
//! use aps_encoding::Query;
//! use cltl_syntax::Constraint;
//! use flatmc_backends::{Answer, Cancel, built_in};
//!
//! let mut query = Query::default();
//! let x = query.integer();
//! let large = query.at_least(Constraint { terms: vec![(2.into(), x)], bound: 7.into() });
//! query.assert(large);
//! for backend in built_in() {
//!     let Answer::Sat(model) = backend.check(&query, 0, &Cancel::new())? else { panic!() };
//!     assert!(query.is_satisfied_by(&model));
//! }
//! # Ok::<(), flatmc_backends::BackendError>(())
//! ```

mod backend;
mod cancel;
#[cfg(feature = "cvc5")]
mod cvc5;
pub mod memory;
mod registry;
mod session;
mod smtlib;
#[cfg(feature = "z3")]
mod z3;

pub use aps_encoding::{Model, Query};
pub use backend::{Answer, Backend, BackendError, Unknown};
pub use cancel::Cancel;
pub use registry::{SpecError, built_in, from_spec};
pub use session::{Session, open_session};
pub use smtlib::{SmtLib, read_answer};
