//! Results as text and pictures. Whatever the user wrote passes through [`crate::printable`].
//!
//! A witness is first folded (`folding`) and laid out as a list of steps and loops (`outline`). A
//! `view` adds the counter values that are worth showing. `table`, `picture` and `html` draw from that.

mod bound;
mod commands;
mod explanation;
mod folding;
mod html;
mod outcome;
mod outline;
mod picture;
mod steps;
mod table;
mod view;

pub use html::html_page;
pub(crate) use html::report as html;
pub use outcome::summary;
pub(crate) use outcome::{grounds, report, run_to};
pub use picture::Picture;
