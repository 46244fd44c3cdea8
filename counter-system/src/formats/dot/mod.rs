//! Models in the DOT language: text, then a graph with attributes, then a system.

mod attributes;
mod automaton;
mod counters;
mod drawing;
mod error;
mod graph;
mod lexer;
mod mealy;
mod merging;
mod moves;
mod parser;
mod values;

pub use error::{ModelCause, ModelError};

use crate::system::Place;
use crate::{Oddity, System, Warning, limits};

impl System {
    /// Reads a counter system, a Mealy machine or a labelled automaton. Spans are offsets into `text`.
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
    let mut system = if mealy::is_mealy(&graph)? {
        mealy::read(&graph, &entries)?
    } else if automaton::is_automaton(&graph) {
        automaton::read(&graph, &entries)?
    } else {
        counters::read(&graph, &entries)?
    };
    system.replacements = graph.replacements;
    system.remarks.splice(..0, graph.remarks);
    Ok(system)
}

/// A generated file repeats a slip on thousands of edges, and a few of them show it as well.
const MOST_REMARKS: usize = 20;

/// Notes an oddity, unless it is noted already, or many of its kind are.
fn remark(remarks: &mut Vec<Warning>, oddity: Oddity, place: Place, help: &str) {
    let alike = remarks.iter().filter(|it| it.cause().kind() == oddity.kind());
    if alike.clone().count() < MOST_REMARKS && alike.clone().all(|it| *it.cause() != oddity) {
        remarks.push(Warning::new(oddity).at(place.span()).with_help(help));
    }
}
