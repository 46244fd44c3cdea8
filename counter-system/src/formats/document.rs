//! What a model file holds.

use cltl_syntax::Span;

use crate::{ModelError, System};

/// A system, and the properties that its file states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// The system.
    pub system: System,
    /// The properties, in the order of the file. DOT and PNML have none.
    pub properties: Vec<ModelProperty>,
    /// The properties that cannot be read. Each is also among the system's warnings.
    pub refused: Vec<RefusedProperty>,
}

impl Document {
    pub(super) fn new(system: System, properties: Vec<ModelProperty>) -> Self {
        Self { system, properties, refused: Vec::new() }
    }
}

/// A property from a model's file or from the contest's XML, translated into a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelProperty {
    /// Its name, which no other property of the file has.
    pub name: String,
    /// What the file says about it.
    pub description: Option<String>,
    /// The formula, in flatmc's syntax.
    pub text: String,
    /// What is asked about the formula.
    pub question: Question,
    /// Where the file names it.
    pub span: Option<Span>,
}

/// What a [`ModelProperty`] asks about its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// The property has no quantifier of its own: whoever checks it chooses one.
    AsCommanded,
    /// Whether every run satisfies it.
    AllRuns,
    /// Whether some run satisfies it.
    SomeRun,
    /// The tightest value of its `?` for which every run satisfies it.
    Bound,
}

/// A property that cannot be translated. The others of its file can still be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RefusedProperty {
    /// Its name, which no other property of the file has.
    pub name: String,
    /// Why it is refused, with the place in the file.
    pub error: ModelError,
}
