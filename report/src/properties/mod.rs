//! The properties to check: read, named, selected and checked against the model's names.

mod candidates;
mod property;

use std::collections::HashSet;
use std::fmt::Display;
use std::path::PathBuf;

use cltl_syntax::Diagnostic;
use counter_system::System;
pub use property::Property;

use self::candidates::{Candidate, Candidates};
use crate::{Error, Message, Model, Question, Source, Warning};

/// Finding a place takes a pass over the file, so later errors and warnings go without.
const MOST_PLACES: usize = 1000;

/// Which properties to check: formulas and files in the order in which they are added, or with
/// neither, those that the model's file states. They are read when [`Checks`](crate::Checks) are made.
#[derive(Clone, Debug, Default)]
pub struct Properties {
    inputs: Vec<Input>,
    only: Vec<String>,
    shard: Option<(usize, usize)>,
    allow_unknown: bool,
    keep_going: bool,
}

#[derive(Clone, Debug)]
enum Input {
    Formula(String),
    File(PathBuf),
    Source(Source),
}

/// The properties that are left after `only` and `shard`.
pub(crate) struct Selection {
    pub(crate) properties: Vec<Property>,
    /// How many there were before.
    pub(crate) given: usize,
    pub(crate) are_the_models: bool,
    /// What is wrong with those that are left out.
    pub(crate) refused: Vec<Message>,
    pub(crate) left_out: usize,
}

impl Properties {
    /// The model's own properties, until others are added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a formula.
    #[must_use]
    pub fn formula(mut self, text: impl Into<String>) -> Self {
        self.inputs.push(Input::Formula(text.into()));
        self
    }

    /// Adds a file of formulas, or of the Model Checking Contest's XML.
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(Input::File(path.into()));
        self
    }

    /// Adds the text of such a file.
    #[must_use]
    pub fn source(mut self, source: Source) -> Self {
        self.inputs.push(Input::Source(source));
        self
    }

    /// Keeps only the properties with these names. No names keep all.
    #[must_use]
    pub fn only(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only.extend(names.into_iter().map(Into::into));
        self
    }

    /// Of those, keeps one in every `count`, starting with number `index`, counted from 1. Shard 0
    /// is the same as shard `count`.
    #[must_use]
    pub fn shard(mut self, index: usize, count: usize) -> Self {
        self.shard = Some((index, count));
        self
    }

    /// Sets whether a name that the model lacks is a warning. By default it is an error, as a typo
    /// can make a property hold.
    #[must_use]
    pub fn allow_unknown(mut self, allow: bool) -> Self {
        self.allow_unknown = allow;
        self
    }

    /// Sets whether the good properties of files are checked when others are bad. The errors are then
    /// in [`Checks::refused`](crate::Checks::refused). By default, and whenever a
    /// [`formula`](Self::formula) is added, one bad property stops all checks.
    #[must_use]
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.keep_going = keep_going;
        self
    }

    /// Reports at once all that is wrong with the selected properties. Without a model, only plain
    /// propositions mean anything.
    pub(crate) fn select(
        &self,
        model: Option<&Model>,
        asked: Question,
    ) -> Result<Selection, Error> {
        let mut candidates = Candidates::gather(&self.inputs, model, asked == Question::Bound)?;
        let given = candidates.all.len();
        candidates.number().map_err(Error::property)?;
        candidates.select(self).map_err(Error::property)?;
        let mut examiner = Examiner {
            system: model.map(|model| &**model.system()),
            declared: &candidates.declared,
            allows_unknown: self.allow_unknown && model.is_some(),
            asked,
            errors: Vec::new(),
            places: 0,
        };
        let selected = candidates.all.len();
        let properties: Vec<_> =
            candidates.all.into_iter().filter_map(|it| examiner.examine(it)).collect();
        let mut errors = examiner.errors;
        let mut causes = HashSet::new();
        errors.retain(|error| causes.insert(error.cause().to_owned()));
        let has_formula = self.inputs.iter().any(|input| matches!(input, Input::Formula(_)));
        let goes_on = self.keep_going && !has_formula && !properties.is_empty();
        if !errors.is_empty() && !goes_on {
            return Err(Error::Properties(errors));
        }
        Ok(Selection {
            left_out: selected - properties.len(),
            properties,
            given,
            are_the_models: self.inputs.is_empty(),
            refused: errors,
        })
    }
}

/// Collects the errors of all properties, and gives each its warnings.
struct Examiner<'a> {
    system: Option<&'a System>,
    declared: &'a [String],
    allows_unknown: bool,
    asked: Question,
    errors: Vec<Message>,
    /// How many messages have got a place.
    places: usize,
}

impl Examiner<'_> {
    fn examine(&mut self, candidate: Candidate) -> Option<Property> {
        let mut property =
            Property::new(candidate, self.asked).map_err(|error| self.errors.push(error)).ok()?;
        let all_words;
        let (system, declared) = match self.system {
            Some(system) => (system, self.declared),
            None => {
                all_words = System::universal(&property.formula);
                (&all_words, &[][..])
            }
        };
        let earlier_errors = self.errors.len();
        for error in system.unknown_names(&property.formula, declared) {
            let message = self.message(&property.source, &error);
            if self.allows_unknown && error.cause().is_absence() {
                property.warnings.push(Warning::new("unknown_name", message));
            } else {
                self.errors.push(message);
            }
        }
        for warning in system.formula_warnings(&property.formula) {
            let message = self.message(&property.source, &warning);
            property.warnings.push(Warning::new(warning.cause().kind(), message));
        }
        property.formula = system.resolve_truth_values(&property.formula);
        (self.errors.len() == earlier_errors).then_some(property)
    }

    fn message(&mut self, source: &Source, diagnostic: &Diagnostic<impl Display>) -> Message {
        self.places += 1;
        if self.places <= MOST_PLACES {
            source.message(diagnostic)
        } else {
            Message::new(diagnostic)
        }
    }
}
