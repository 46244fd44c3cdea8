//! Checking properties one after another, and gathering the warnings that go with each result.

mod answer;
mod caveats;
pub(crate) mod faults;
mod misgivings;
mod report;

use std::fmt;
use std::sync::Arc;

pub(crate) use answer::Answer;
use flatmc_checker::{Batch, Checker, Faults};
pub use report::Report;

use self::caveats::Caveats;
use crate::properties::Selection;
use crate::{Error, Message, Model, Properties, Property, Question, Warning, WarningLevel};

/// Properties that are ready to be checked. Each step of the iteration checks one, and takes at
/// most the time-out of the [`Checker`].
///
/// The checks share the checker's threads and what it has learned about the model, so one `Checks`
/// with many properties is faster than many with one.
pub struct Checks {
    checker: Arc<Checker>,
    /// `sat` has neither.
    model: Option<(Model, Batch<'static>)>,
    selection: Selection,
    done: usize,
    caveats: Caveats,
}

impl Model {
    /// Asks whether all runs satisfy each of the properties.
    pub fn verify(&self, checker: Checker, properties: &Properties) -> Result<Checks, Error> {
        Checks::new(checker, Some(self), Question::Verify, properties)
    }

    /// Asks whether some run satisfies each of the properties.
    pub fn find(&self, checker: Checker, properties: &Properties) -> Result<Checks, Error> {
        Checks::new(checker, Some(self), Question::Find, properties)
    }

    /// Asks for the tightest value of the `?` in each of the properties.
    pub fn bound(&self, checker: Checker, properties: &Properties) -> Result<Checks, Error> {
        Checks::new(checker, Some(self), Question::Bound, properties)
    }
}

impl Checks {
    /// Asks whether any word satisfies each of the properties.
    pub fn sat(checker: Checker, properties: &Properties) -> Result<Self, Error> {
        Self::new(checker, None, Question::Sat, properties)
    }

    /// Asks any question; all but [`Question::Sat`] take a model. The error has all that is wrong
    /// with the selected properties.
    pub fn new(
        checker: Checker,
        model: Option<&Model>,
        question: Question,
        properties: &Properties,
    ) -> Result<Self, Error> {
        if model.is_none() != (question == Question::Sat) {
            let message = Message::new("`sat` takes no model, and every other question takes one");
            return Err(Error::Model(message));
        }
        let selection = properties.select(model, question)?;
        // The selection has checked the names, together with those that a property file declares.
        let checker = Arc::new(checker.allow_unknown(true));
        let model = model.map(|model| {
            (model.clone(), Batch::owned(Arc::clone(&checker), Arc::clone(model.system())))
        });
        if let Some((_, batch)) = model.as_ref().filter(|_| question != Question::Bound) {
            let coming = selection.properties.iter();
            batch.expect(coming.map(|property| (property.mode(), property.formula())));
        }
        let caveats = Caveats::new(misgivings::of_question(question, &checker, &selection));
        Ok(Self { checker, model, selection, done: 0, caveats })
    }

    /// Sets how much work goes into warnings.
    #[must_use]
    pub fn warning_level(mut self, level: WarningLevel) -> Self {
        self.caveats.set_level(level);
        self
    }

    /// The selected properties that are still to be checked, in order.
    pub fn remaining(&self) -> &[Property] {
        &self.selection.properties[self.done..]
    }

    /// What is wrong with the properties that [`Properties::keep_going`] has left out. A cause that
    /// several of them share stands once.
    pub fn refused(&self) -> &[Message] {
        &self.selection.refused
    }

    /// How many properties those are.
    pub fn left_out(&self) -> usize {
        self.selection.left_out
    }

    /// Whether several properties were given, even if only one of them is selected.
    pub fn is_batch(&self) -> bool {
        self.selection.given > 1
    }

    /// The warnings that are known before any check: about the question, the model and the text of
    /// the formulas. Each report repeats those that concern it.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_formulas = self.selection.properties.iter().flat_map(Property::warnings);
        self.caveats.in_common(self.model.as_ref()).chain(of_formulas).cloned().collect()
    }

    /// The model's batch, which can also [encode](Batch::encode) a formula. `sat` has none.
    pub fn batch(&self) -> Option<&Batch<'static>> {
        self.model.as_ref().map(|(_, batch)| batch)
    }

    /// Like `next`, but shows the report to `preview` as soon as the verdict is known. The warnings
    /// about the result are added after that, as looking for them can take a moment.
    pub fn next_with(&mut self, preview: impl FnOnce(&Report)) -> Option<Result<Report, Error>> {
        let property = self.remaining().first()?.clone();
        self.done += 1;
        Some(self.check(property, preview))
    }

    fn check(&self, property: Property, preview: impl FnOnce(&Report)) -> Result<Report, Error> {
        let answer = match (self.batch(), property.template()) {
            (None, _) => Answer::Check(self.checker.sat(property.formula())?),
            (Some(batch), Some(template)) => Answer::Bound(batch.bound(template)?),
            (Some(batch), None) => Answer::Check(batch.check(property.mode(), property.formula())?),
        };
        let model = self.model.as_ref();
        let mut report = Report {
            warnings: self.caveats.in_common(model).chain(property.warnings()).cloned().collect(),
            reading: model.map(|(model, _)| model.reading().clone()).unwrap_or_default(),
            engines: self.checker.chosen_engines().join(","),
            is_labelled: property.is_named() || self.is_batch(),
            fault: match self.batch().map(Batch::faults) {
                Some(Faults::Reached(reached)) => Some(reached),
                _ => None,
            },
            property,
            answer,
        };
        preview(&report);
        report.warnings.extend(self.caveats.of_answer(model, &report.property, &report.answer));
        Ok(report)
    }
}

impl Iterator for Checks {
    type Item = Result<Report, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_with(|_| ())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining().len(), Some(self.remaining().len()))
    }
}

impl ExactSizeIterator for Checks {}

impl fmt::Debug for Checks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Checks");
        fields.field("checker", &self.checker).field("remaining", &self.len());
        fields.finish_non_exhaustive()
    }
}
