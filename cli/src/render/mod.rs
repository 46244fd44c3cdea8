//! Results and messages as text and pictures. Whatever the user wrote passes through [`printable`].

mod bound;
mod explanation;
mod message;
mod outcome;
mod picture;
mod steps;
mod story;
mod text;
mod witness;

pub(crate) use message::Message;
pub(crate) use outcome::{answer, grounds, summary};
pub(crate) use picture::Picture;
pub(crate) use text::{Page, Palette, Tone, counted, json_line, printable, start_of};
