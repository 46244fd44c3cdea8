//! Results as text and pictures. Whatever the user wrote passes through [`crate::printable`].

mod bound;
mod explanation;
mod outcome;
mod picture;
mod steps;
mod story;
mod witness;

pub use outcome::summary;
pub(crate) use outcome::{grounds, report};
pub use picture::Picture;
