//! Things that are allowed, but probably not meant.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::message::Message;

/// Something about a model, a formula or a result that is probably a mistake.
#[derive(Clone, Debug)]
pub struct Warning {
    kind: &'static str,
    message: Message,
}

impl Warning {
    /// The kind which says that the model has no run, so that a proof about it is vacuous.
    pub const NO_RUN: &str = "no_run";

    pub(crate) fn new(kind: &'static str, message: Message) -> Self {
        Self { kind, message }
    }

    /// A name for programs, such as `dead_end`, which stays the same when the wording changes.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// Whether it makes verdicts worthless: the model has no run, or it has an error that a run reaches.
    pub fn is_alarm(&self) -> bool {
        [Self::NO_RUN, "out_of_range", "undefined", "negative_weight"].contains(&self.kind)
    }

    /// What it says, and where.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Warning", 2)?;
        fields.serialize_field("kind", self.kind)?;
        fields.serialize_field("message", self.message.cause())?;
        fields.end()
    }
}

/// How much work goes into warnings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningLevel {
    /// Only those that cost no search. That a model has no run is among them.
    Quiet,
    /// All, but only 20 of each kind about the model, as every line of JSON repeats those.
    #[default]
    Normal,
    /// The same, with 200 of each kind.
    Verbose,
}

impl WarningLevel {
    pub(crate) fn most_of_a_kind(self) -> usize {
        if self == Self::Verbose { 200 } else { 20 }
    }
}
