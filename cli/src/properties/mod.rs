//! The properties of a command: read, named, selected and checked against the model's names.

mod candidates;

use std::collections::HashSet;
use std::rc::Rc;

use cltl_syntax::{Formula, Span};
use counter_system::formats::Question;
use counter_system::{NameError, System};
use flatmc_checker::Mode;

use self::candidates::{Candidate, Candidates, Content};
use crate::args;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Model;
use crate::render::Message;
use crate::source::Source;
use crate::warning::Warning;

/// Finding a place takes a pass over the file, so later unknown names go without.
const MOST_PLACES: usize = 200;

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
        let (mut selected, mut errors) = (Vec::new(), Vec::new());
        for candidate in candidates.all {
            match Property::new(candidate) {
                Ok(property) => selected.push(property),
                Err(message) => errors.push(message),
            }
        }
        let mut properties = Self { selected, given };
        let unknown = properties.unknown_names(model, &candidates.declared);
        if options.allow_unknown && model.is_some() {
            for (index, message) in unknown {
                properties.selected[index].warnings.push(Warning::new("unknown-name", message));
            }
        } else {
            errors.extend(unknown.into_iter().map(|(_, message)| message));
        }
        if errors.is_empty() {
            return Ok(properties);
        }
        let mut reported = HashSet::new();
        errors.iter().filter(|it| reported.insert(it.cause())).for_each(|it| console.error(it));
        Err(Stop { exit: Exit::BadInput, message: None })
    }

    /// Each name that means nothing, with the index of the property that has it.
    fn unknown_names(&self, model: Option<&Model>, declared: &[String]) -> Vec<(usize, Message)> {
        let errors = |formula| -> Vec<NameError> {
            match model {
                Some(model) => model.system.unknown_names(formula, declared),
                None => System::universal(formula).unknown_names(formula, &[]),
            }
        };
        let (mut unknown, mut placed) = (Vec::new(), HashSet::new());
        for (index, property) in self.selected.iter().enumerate() {
            for error in errors(&property.formula) {
                let is_placed = placed.len() < MOST_PLACES && placed.insert(error.to_string());
                let message =
                    if is_placed { property.source.message(&error) } else { Message::new(error) };
                unknown.push((index, message));
            }
        }
        unknown
    }
}
