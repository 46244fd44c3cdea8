//! The result of one check, in all its forms.

use std::fmt;
use std::time::Duration;

use flatmc_checker::{Bound, Outcome, Proof, ReachedFault, Verdict, Witness};

use super::Answer;
use crate::json::Record;
use crate::model::Reading;
use crate::{Picture, Property, Style, Warning, json_line, render};

/// The result of checking one property. It displays as the command line prints it.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) property: Property,
    pub(crate) answer: Answer,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) reading: Reading,
    pub(crate) fault: Option<Box<ReachedFault>>,
    /// The engines, as the user named them.
    pub(crate) engines: String,
    /// Whether the text begins with the property's name.
    pub(crate) is_labelled: bool,
}

impl Report {
    /// The property that was checked.
    pub fn property(&self) -> &Property {
        &self.property
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.answer.verdict()
    }

    /// The run behind `found` or `violated`. For a bound, it is one that beats the next tighter value.
    pub fn witness(&self) -> Option<&Witness> {
        self.answer.witness()
    }

    /// The proof behind `holds` or `none`. For a bound, it is that of the tightest value proved.
    pub fn proof(&self) -> Option<&Proof> {
        self.answer.proof()
    }

    /// All that the checker has said, unless a bound was asked for.
    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.answer {
            Answer::Check(outcome) => Some(outcome),
            Answer::Bound(_) => None,
        }
    }

    /// All that the checker has said, if a bound was asked for.
    pub fn bound(&self) -> Option<&Bound> {
        match &self.answer {
            Answer::Check(_) => None,
            Answer::Bound(bound) => Some(bound),
        }
    }

    /// The run on which a PRISM model leaves a range or takes an undefined step, if one was found.
    pub fn fault(&self) -> Option<&ReachedFault> {
        self.fault.as_deref()
    }

    /// How long the check took.
    pub fn elapsed(&self) -> Duration {
        self.answer.elapsed()
    }

    /// The warnings about the question, the model, the formula and the result, in this order. The
    /// text does not have them, and the JSON does.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The verdict, its reason, and the witness as a table with an explanation.
    pub fn text(&self, style: Style) -> String {
        render::report(self, style)
    }

    /// The facts and the invariants on which the proof rests, if there is one.
    pub fn grounds(&self) -> Option<String> {
        self.proof().map(render::grounds)
    }

    /// One line of JSON, with its line break. A [`Replay`](crate::Replay) reads it back.
    pub fn to_json(&self) -> String {
        json_line(&Record::new(self))
    }

    /// The witness drawn for Graphviz, if there is one. A [`Picture`] can hold several.
    pub fn to_dot(&self) -> Option<String> {
        let mut picture = Picture::new();
        picture.add(self);
        picture.to_dot()
    }

    /// A piece of HTML with its own style: the verdict, the warnings, and the witness as a plot and a
    /// table. [`html_page`](crate::html_page) makes a page of several.
    pub fn to_html(&self) -> String {
        render::html(self)
    }

    /// Whether the witness comes with a way to beat every value of the `?`.
    pub(crate) fn is_pumped(&self) -> bool {
        self.bound().is_some_and(|bound| bound.pump.is_some())
    }

    /// The property that the witness is about: of a bound, the instance that fails.
    pub(crate) fn witnessed_property(&self) -> Property {
        match self.bound().and_then(|bound| bound.fails_at.as_ref()) {
            Some(value) => self.property.at(value),
            None => self.property.clone(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text(Style::new()).trim_end())
    }
}
