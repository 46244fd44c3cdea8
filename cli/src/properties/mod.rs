//! The properties of a command: read, named, selected and checked against the model's names.

mod candidates;

use std::collections::HashSet;
use std::fmt::Display;
use std::rc::Rc;

use cltl_syntax::{Diagnostic, Formula, Int, Span, SyntaxError, Template};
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

/// What a command wants to know of its properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Asked {
    Verdicts,
    Bounds,
}

pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    /// Of a template, the formula at some value.
    pub(crate) formula: Formula,
    pub(crate) template: Option<Template>,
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
    fn new(candidate: Candidate, asked: Asked) -> Result<Self, Message> {
        let Candidate { name, named, description, content, source, span } = candidate;
        let located = |error: SyntaxError| source.message(&error);
        let at_zero = |template: Template| (template.instantiate(&Int::ZERO), Some(template));
        let ((formula, template), mode, text) = match (content, asked) {
            (Content::Refused(error), _) => return Err(source.message(&error)),
            (Content::Template(template, text), _) => (at_zero(template), None, text),
            (Content::Translated(Question::Bound), Asked::Bounds) => {
                (at_zero(Template::parse(&source.text).map_err(located)?), None, None)
            }
            (_, Asked::Bounds) => {
                let message =
                    Message::new(format!("property `{name}` has no `?` to find a value for"));
                let help =
                    "write `?` for one constant, as in `G[req - ack > ?] false`; or use `verify`";
                return Err(message.with_help(help).at(&source.name, &source.text, Some(span)));
            }
            (Content::Parsed(formula, text), _) => ((formula, None), None, text),
            (Content::Translated(question), _) => {
                let mode = own_mode(question, &name)?;
                ((Formula::parse(&source.text).map_err(located)?, None), mode, None)
            }
        };
        Ok(Self {
            name,
            description,
            formula,
            template,
            text,
            named,
            mode,
            warnings: Vec::new(),
            source,
            span,
        })
    }

    /// The property with `value` for its `?`.
    pub(crate) fn at(&self, value: &Int) -> Self {
        let template = self.template.as_ref();
        Self {
            name: self.name.clone(),
            description: self.description.clone(),
            formula: template.map_or_else(|| self.formula.clone(), |it| it.instantiate(value)),
            template: None,
            text: template.map(|it| it.text(value)),
            warnings: Vec::new(),
            source: Rc::clone(&self.source),
            span: self.span.clone(),
            ..*self
        }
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
        asked: Asked,
        console: &Console,
    ) -> Result<Self, Stop> {
        let mut candidates = Candidates::gather(options, model, asked)?;
        let given = candidates.all.len();
        candidates.number()?;
        candidates.select(options)?;
        let mut examiner = Examiner {
            system: model.map(|it| &*it.system),
            declared: &candidates.declared,
            allows_unknown: options.allow_unknown && model.is_some(),
            asked,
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
    asked: Asked,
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
