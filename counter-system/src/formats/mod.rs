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
pub(crate) mod prism;
mod spec;
mod ta;

use std::str::FromStr;

pub use cause::ContentCause;
pub(crate) use common::descend;
pub use document::{Document, ModelProperty, Question, RefusedProperty};
pub use dot::{ModelCause, ModelError};
pub use pnml::{is_contest_xml, read_contest_properties};
pub use prism::{
    Branch, ConstantValue, Constants, Fault, FaultKind, NotAValue, Participant, PrismModel,
    Transition, Variable,
};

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
    /// The modelling language of PRISM, without its probabilities.
    Prism,
}

impl Format {
    /// The format of files with this extension, which has no dot and may be in either case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Some(Self::Dot),
            "pnml" | "tapn" => Some(Self::Pnml),
            "spec" => Some(Self::Spec),
            "ta" | "eta" => Some(Self::ThresholdAutomaton),
            "prism" | "pm" | "nm" | "sm" => Some(Self::Prism),
            _ => None,
        }
    }

    /// The format of a text that shows it whatever its file is called: XML is a net in PNML.
    pub fn of_text(text: &str) -> Option<Self> {
        is_contest_xml(text).then_some(Self::Pnml)
    }

    /// The usual extension, which also parses as the format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dot => "dot",
            Self::Pnml => "pnml",
            Self::Spec => "spec",
            Self::ThresholdAutomaton => "ta",
            Self::Prism => "prism",
        }
    }

    /// Reads a model with its own properties. Spans are offsets into `text`.
    pub fn read(self, text: &str) -> Result<Document, ModelError> {
        check_size(text)?;
        match self {
            Self::Dot => Ok(Document::new(System::from_dot(text)?, Vec::new())),
            Self::Pnml => pnml::read(text),
            Self::Spec => spec::read(text),
            Self::ThresholdAutomaton => ta::read(text),
            Self::Prism => prism::read(text, &Constants::new()),
        }
    }
}

/// Reads a model in PRISM's language, with values for some of its constants. These take the place of
/// any that the file gives. An integer constant that is left without a value is a parameter.
///
/// ```
/// use counter_system::formats::{Constants, read_prism};
///
/// let text = "const int N; const double loss;
///             module sender
///                 sent : [0..N];
///                 [send] sent < N -> loss : true + 1 - loss : (sent' = sent + 1);
///             endmodule";
/// let constants = Constants::from([("loss".to_owned(), "0.1".parse()?)]);
/// let system = read_prism(text, &constants)?.system;
/// assert_eq!(system.parameters(), [system.counter("N").unwrap()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_prism(text: &str, constants: &Constants) -> Result<Document, ModelError> {
    check_size(text)?;
    prism::read(text, constants)
}

/// A word that is the name of no [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no format; the formats are dot, prism, pnml, spec and ta")]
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
