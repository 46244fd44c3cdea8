//! The properties of a command: read, named, selected and checked against the model's names.

mod candidates;

use std::collections::HashSet;
use std::fmt::Display;
use std::rc::Rc;

use cltl_syntax::{Diagnostic, Formula, Span};
use counter_system::System;
use counter_system::formats::Question;
use flatmc_checker::Mode;

use self::candidates::{Candidate, Candidates, Content};
use crate::args;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Model;
use crate::render::Message;
use crate::source::Source;
use crate::warning::Warning;

/// Finding a place takes a pass over the file, so later errors and warnings go without.
const MOST_PLACES: usize = 1000;

pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    pub(crate) formula: Formula,
    /// What takes the place of the text in the source, which may have comments in it.
    text: Option<String>,
    /// Whether the user gave the name.
    pub(crate) named: bool,
    /// A quantifier of its own, which takes the place of the command's.
    pub(crate) mode: Option<Mode>,
    /// What is odd about its text.
    pub(crate) warnings: Vec<Warning>,
    source: Rc<Source>,
    span: Span,
}

impl Property {
    fn new(candidate: Candidate) -> Result<Self, Message> {
        let Candidate { name, named, description, content, source, span } = candidate;
        let (formula, mode, text) = match content {
            Content::Parsed(formula, text) => (formula, None, text),
            Content::Refused(error) => return Err(source.message(&error)),
            Content::Translated(question) => {
                let mode = own_mode(question, &name)?;
                (Formula::parse(&source.text).map_err(|error| source.message(&error))?, mode, None)
            }
        };
        Ok(Self {
            name,
            description,
            formula,
            text,
            named,
            mode,
            warnings: Vec::new(),
            source,
            span,
        })
    }

    /// The formula as the user wrote it, or as a reader has translated it.
    pub(crate) fn text(&self) -> &str {
        self.text.as_deref().unwrap_or(&self.source.text[self.span.clone()])
    }

    /// `message`, pointing at the formula.
    pub(crate) fn locate(&self, message: Message) -> Message {
        message.at(&self.source.name, &self.source.text, Some(self.span.clone()))
    }
}

fn own_mode(question: Question, name: &str) -> Result<Option<Mode>, Message> {
    match question {
        Question::AsCommanded => Ok(None),
        Question::AllRuns => Ok(Some(Mode::Verify)),
        Question::SomeRun => Ok(Some(Mode::Find)),
        _ => Err(Message::new(format!("property `{name}` asks for a bound, not for a verdict"))
            .with_help("use `flatmc bound` for it")),
    }
}

pub(crate) struct Properties {
    pub(crate) selected: Vec<Property>,
    /// How many there were before the selection.
    pub(crate) given: usize,
}

impl Properties {
    /// Reports at once all that is wrong with the selected properties. Without a model, only plain
    /// propositions mean anything.
    pub(crate) fn load(
        options: &args::Properties,
        model: Option<&Model>,
        console: &Console,
    ) -> Result<Self, Stop> {
        let mut candidates = Candidates::gather(options, model)?;
        let given = candidates.all.len();
        candidates.number()?;
        candidates.select(options)?;
        let mut examiner = Examiner {
            system: model.map(|it| &*it.system),
            declared: &candidates.declared,
            allows_unknown: options.allow_unknown && model.is_some(),
            errors: Vec::new(),
            places: 0,
        };
        let selected = candidates.all.into_iter().filter_map(|it| examiner.examine(it)).collect();
        if examiner.errors.is_empty() {
            return Ok(Self { selected, given });
        }
        let mut reported = HashSet::new();
        let distinct = examiner.errors.iter().filter(|it| reported.insert(it.cause()));
        distinct.for_each(|it| console.error(it));
        Err(Stop { exit: Exit::BadInput, message: None })
    }
}

/// Collects the errors of all properties, and gives each its warnings.
struct Examiner<'a> {
    system: Option<&'a System>,
    declared: &'a [String],
    allows_unknown: bool,
    errors: Vec<Message>,
    /// How many messages have got a place.
    places: usize,
}

impl Examiner<'_> {
    fn examine(&mut self, candidate: Candidate) -> Option<Property> {
        let mut property =
            Property::new(candidate).map_err(|error| self.errors.push(error)).ok()?;
        let all_words;
        let (system, declared) = match self.system {
            Some(system) => (system, self.declared),
            None => {
                all_words = System::universal(&property.formula);
                (&all_words, &[][..])
            }
        };
        for error in system.unknown_names(&property.formula, declared) {
            let message = self.message(&property.source, &error);
            if self.allows_unknown {
                property.warnings.push(Warning::new("unknown_name", message));
            } else {
                self.errors.push(message);
            }
        }
        for warning in system.formula_warnings(&property.formula) {
            let message = self.message(&property.source, &warning);
            property.warnings.push(Warning::new(warning.cause().kind(), message));
        }
        property.formula = system.resolve(&property.formula);
        Some(property)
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
