//! Results as text and pictures. Whatever the user wrote passes through [`crate::printable`].
//!
//! A witness is first folded (`folding`) and laid out as a list of steps and loops (`outline`). A
//! `view` adds the counter values that are worth showing. `table` and `picture` both draw from that.

mod bound;
mod commands;
mod explanation;
mod folding;
mod outcome;
mod outline;
mod picture;
mod steps;
mod table;
mod view;

pub use outcome::summary;
pub(crate) use outcome::{grounds, report, run_to};
pub use picture::Picture;
pub(crate) use steps::term;
