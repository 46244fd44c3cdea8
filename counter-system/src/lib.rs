//! Counter systems and Mealy machines, their runs, and the exact evaluator of a formula on a run.
//!
//! A [`System`] comes from a text in some [`Format`], or from a [`SystemBuilder`]. A [`Run`] is a
//! path schema with repeat counts. A [`Trace`] is a run that has been checked against its system;
//! it evaluates formulas in time that does not depend on the counts.
//!
//! ```
//! use cltl_syntax::{Formula, Int};
//! use counter_system::{Repeat, Run, Segment, System, Trace};
//!
//! let system = System::from_dot(
//!     r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 1 -> 1; 1 [props="done"] }"#,
//! )?;
//! let edges: Vec<_> = system.edge_ids().collect();
//! let run = Run::new(0, vec![
//!     Segment::new([edges[0]], Repeat::Times(Int::from(10).pow(30))),
//!     Segment::new([edges[1]], Repeat::ONCE),
//!     Segment::new([edges[2]], Repeat::Forever),
//! ]);
//! let trace = Trace::new(&system, &run)?;
//! assert!(trace.satisfies(&Formula::parse("F (done & x > 1000000)")?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod action;
mod affine;
mod alphabets;
mod builder;
mod condition;
mod defined_names;
mod enabledness;
mod evaluator;
mod fairness;
mod folding;
pub mod formats;
mod formula_lint;
pub mod graph;
mod guard;
mod ids;
pub mod limits;
mod lint;
mod names;
mod nesting;
mod parameters;
mod pump;
mod resolution;
mod run;
mod shape;
mod stutter;
mod system;

pub use action::{Action, Change};
pub use affine::Affine;
pub use builder::SystemBuilder;
pub use condition::Condition;
pub use evaluator::{Finding, RunError, Scope, SegmentValues, Trace};
pub use formats::{
    Document, Format, ModelCause, ModelError, ModelProperty, Question, RefusedProperty,
    is_contest_xml, read_contest_properties,
};
pub use formula_lint::{FormulaOddity, FormulaWarning};
pub use guard::Guard;
pub use ids::{ActionId, CounterId, EdgeId, LabelId, PropId, StateId};
pub use lint::{Oddity, Warning};
pub use names::{NameCause, NameError, nearest};
pub use nesting::InnerLoop;
pub use parameters::ParameterError;
pub use pump::Pump;
pub use run::{Repeat, Run, Segment, Step};
pub use system::{Edge, Kind, Start, System};
