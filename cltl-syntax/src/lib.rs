//! Formulas of counting LTL (CLTL): parser, printer, normal form and property files.
//!
//! A [`Formula`] keeps the operators that its author wrote. Its [`NormalForm`] has only the
//! operators of the paper's grammar. Both store each subformula once, operands first, so a loop
//! over the nodes replaces recursion.
//!
//! ```
//! use cltl_syntax::Formula;
//!
//! let formula = Formula::parse("G(req -> F[tick<=5]ack)")?;
//! assert_eq!(formula.to_string(), "G (req -> F[tick <= 5] ack)");
//! assert!(formula.normal_form().counts());
//!
//! let error = Formula::parse("pU[p>3]q").unwrap_err();
//! assert_eq!(error.help(), Some("write `p U`, with a space"));
//! # Ok::<(), cltl_syntax::SyntaxError>(())
//! ```

mod ambiguity;
mod builder;
mod derived;
mod diagnostic;
mod encoding;
mod error;
mod formula;
mod lexer;
pub mod limits;
mod linear;
mod normal;
mod parser;
mod pattern;
mod printer;
mod properties;
mod template;
mod words;

pub use ambiguity::{Ambiguity, Grouping, SpinReading};
pub use builder::FormulaBuilder;
/// An integer of any size.
pub use dashu_int::IBig as Int;
pub use diagnostic::{Diagnostic, Span};
pub use encoding::{DeclaredEncoding, EncodingError, canonical_name, decode};
pub use error::{SyntaxCause, SyntaxError};
pub use formula::{Formula, Mention, Node, NodeId};
pub use linear::{Comparison, Constraint, Counting, Relation, div_ceil, gcd, write_sum};
pub use normal::{Core, Literal, NormalForm, NormalFormBuilder};
pub use parser::{
    Assignment, GuardTree, LinearUpdate, StartUpdates, parse_guards, parse_linear_updates,
    parse_start_updates, parse_updates,
};
pub use pattern::{Pattern, quote_name};
pub use properties::{DistinctNames, Property, PropertyEntries, PropertyFile, RefusedFormula};
pub use template::{Direction, Template};

/// Runs `recursion` with enough stack for one more level of a nested formula.
fn descend<T>(recursion: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, recursion)
}
