//! The readers of models, side by side.
//!
//! ```
//! use counter_system::formats::Format;
//!
//! let text = "vars idle busy
//!             rules idle >= 1 -> idle' = idle - 1, busy' = busy + 1;
//!             init idle >= 1, busy = 0
//!             target busy >= 2";
//! let document = Format::Spec.read(text)?;
//! assert_eq!(document.system.counters().len(), 2);
//! assert_eq!(document.properties[0].text, "G !(busy >= 2)");
//! # Ok::<(), counter_system::ModelError>(())
//! ```

mod cause;
mod common;
mod document;
mod dot;
mod pnml;
mod spec;
mod ta;

use std::str::FromStr;

pub use cause::ContentCause;
pub use document::{Document, ModelProperty, Question, RefusedProperty};
pub use dot::{ModelCause, ModelError};
pub use pnml::{is_contest_xml, read_contest_properties};

use crate::{System, limits};

/// A language in which models are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Graphviz's DOT: counter systems, Mealy machines and labelled automata.
    #[default]
    Dot,
    /// Place/transition nets in PNML.
    Pnml,
    /// The `.spec` files of mist.
    Spec,
    /// The `.ta` files of ByMC and the `.eta` files of TACO.
    ThresholdAutomaton,
}

impl Format {
    /// The format of files with this extension, which has no dot and may be in either case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Some(Self::Dot),
            "pnml" => Some(Self::Pnml),
            "spec" => Some(Self::Spec),
            "ta" | "eta" => Some(Self::ThresholdAutomaton),
            _ => None,
        }
    }

    /// The usual extension, which also parses as the format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dot => "dot",
            Self::Pnml => "pnml",
            Self::Spec => "spec",
            Self::ThresholdAutomaton => "ta",
        }
    }

    /// Reads a model with its own properties. Spans are offsets into `text`.
    pub fn read(self, text: &str) -> Result<Document, ModelError> {
        check_size(text)?;
        match self {
            Self::Dot => Ok(Document { system: System::from_dot(text)?, properties: Vec::new() }),
            Self::Pnml => pnml::read(text),
            Self::Spec => spec::read(text),
            Self::ThresholdAutomaton => ta::read(text),
        }
    }
}

/// A word that is the name of no [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no format; the formats are dot, pnml, spec and ta")]
pub struct UnknownFormat(String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        Self::of_extension(name).ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

fn check_size(text: &str) -> Result<(), ModelError> {
    if text.len() > limits::FILE_BYTES {
        return Err(ModelError::new(ModelCause::TooLarge));
    }
    Ok(())
}
