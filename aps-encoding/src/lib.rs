//! Flat model checking as a query in quantifier-free Presburger arithmetic (QF_LIA).
//!
//! For a system, a formula and a depth, an [`Encoder`] builds the query
//! `fmc = aps ∧ run ∧ consistency ∧ Φ at position 0` of Decker and Pirogov, "Flat Model Checking
//! for Counting LTL Using Quantifier-Free Presburger Arithmetic". A [`Model`] of the [`Query`]
//! decodes to a [`Schema`] and a run that satisfies the formula. No solver is linked.
//!
//! That query chooses an edge at each position. Where a state has hundreds, as in a Petri net,
//! [`Sweeps`] do better: their loops are fixed by a [`Plan`], and only the counts are open.
//!
//! ```
//! use aps_encoding::Encoder;
//! use cltl_syntax::Formula;
//! use counter_system::System;
//!
//! let system = System::from_dot(r#"digraph { 0 -> 0 -> 1 -> 1; 0 [props=p]; 1 [props=q] }"#)?;
//! let formula = Formula::parse("F[p >= 1000000] q")?;
//! let encoding = Encoder::new(system, formula.normal_form()).encode(3)?;
//! assert!(encoding.query().to_smtlib().contains("(set-logic QF_LIA)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aps;
mod cancellation;
mod choice;
mod consistency;
mod control_graph;
mod encoder;
mod encoding;
mod initial_state;
mod instance;
pub mod limits;
mod loop_heads;
mod query;
mod redundancy;
mod run;
mod schema;
mod sweep;
mod update;

pub use cancellation::EncodeError;
pub use control_graph::Usage;
pub use encoder::Encoder;
pub use encoding::Encoding;
pub use instance::needs_arithmetic;
pub use query::{Model, Query, Sort, Sum, Term, TermId, Value, Variable};
pub use schema::{Loop, Position, Schema};
pub use sweep::{Guide, Plan, Sweeps, SweptRun};
