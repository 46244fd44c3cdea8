//! Models in the DOT language: text, then a graph with attributes, then a system.

mod attributes;
mod counters;
mod error;
mod graph;
mod lexer;
mod mealy;
mod parser;

pub use error::{ModelCause, ModelError};

use crate::{System, limits};

impl System {
    /// Reads a counter system or a Mealy machine. Spans are offsets into `text`.
    pub fn from_dot(text: &str) -> Result<Self, ModelError> {
        read(text, None)
    }

    /// Like [`from_dot`](Self::from_dot), but runs begin at the state named `initial`, with all
    /// counters 0, whatever the text says.
    pub fn from_dot_starting_at(text: &str, initial: &str) -> Result<Self, ModelError> {
        read(text, Some(initial))
    }
}

fn read(text: &str, initial: Option<&str>) -> Result<System, ModelError> {
    if text.len() > limits::FILE_BYTES {
        return Err(ModelError::new(ModelCause::TooLarge));
    }
    let graph = parser::parse(text)?;
    let entries = graph.entries(initial)?;
    let read = if mealy::is_mealy(&graph)? { mealy::read } else { counters::read };
    let system = read(&graph, &entries)?;
    Ok(System { replacements: graph.replacements, ..system })
}
