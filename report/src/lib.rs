//! What the `flatmc` command does, as a library.
//!
//! A [`Model`] is a file in any of the formats, read under some [`ModelOptions`]. [`Properties`] say
//! which formulas to check on it. [`Checks`] go through them and give a [`Report`] for each, which
//! has the verdict with its witness or proof, and writes itself as text, JSON, HTML or a picture.
//! A [`Replay`] checks saved JSON again.
//!
//! ```
//! # #[cfg(feature = "z3")] {
//! use flatmc_report::{Checker, Model, ModelOptions, Properties, Source, Status, Verdict};
//!
//! let source = Source::new("even.dot", r#"digraph { 0 -> 0 [updates="x+=2"] }"#);
//! let model = Model::new(source, &ModelOptions::new())?;
//! for report in model.verify(Checker::new(), &Properties::new().formula("G x < 1000"))? {
//!     let report = report?;
//!     assert_eq!(report.verdict(), Verdict::Violated);
//!     println!("{report}");
//!
//!     let saved = Source::new("results", report.to_json());
//!     for replayed in model.replay(&saved)? {
//!         assert_eq!(replayed?.status, Status::Confirmed);
//!     }
//! }
//! # }
//! # Ok::<(), flatmc_report::Error>(())
//! ```
//!
//! The crate prints nothing and writes no file. Models, checks, reports and replays own what they
//! need, so each can be kept or sent to another thread.
//!
//! The features `z3` (on by default) and `cvc5` link those solvers, and `checker` gives the engines
//! with no linked solver. With none of them, models and replay remain: a saved result is judged by
//! code that cannot reach the code that found it.
#![cfg_attr(not(feature = "checker"), allow(dead_code, reason = "only reports use some helpers"))]

mod error;
mod json;
mod message;
mod model;
mod question;
mod replay;
mod source;
mod term;
mod text;
mod warning;

#[cfg(feature = "checker")]
mod check;
#[cfg(feature = "checker")]
mod counters;
#[cfg(feature = "checker")]
mod info;
#[cfg(feature = "checker")]
mod properties;
#[cfg(feature = "checker")]
mod render;

pub use cltl_syntax::{self as syntax, Int};
pub use counter_system::{self as system, Format};
pub use error::Error;
pub use message::{Location, Message, Severity};
pub use model::{Model, ModelOptions, Stutter};
pub use question::Question;
pub use replay::{Replay, Replayed, Status};
pub use source::Source;
pub use text::{Style, json_line, printable};
pub use warning::{Warning, WarningLevel};
#[cfg(feature = "checker")]
pub use {
    check::{Checks, Report},
    flatmc_checker::{self as checker, Checker, Verdict},
    info::Info,
    properties::{Properties, Property},
    render::{Picture, html_page, summary},
};
pub use {flatmc_backends as backends, flatmc_certificate as certificate};

#[cfg(all(doctest, feature = "z3"))]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
