//! One property that is ready to be checked.

use cltl_syntax::{Formula, Int, Span, SyntaxError, Template};
use counter_system::formats::Question as Quantifier;
use flatmc_checker::Mode;

use super::candidates::{Candidate, Content};
use crate::{Message, Question, Source, Warning};

/// A formula with its name, and what is asked about it.
#[derive(Clone, Debug)]
pub struct Property {
    name: String,
    /// Whether the user gave the name.
    named: bool,
    description: Option<String>,
    pub(super) formula: Formula,
    template: Option<Template>,
    /// What takes the place of the text in the source, which may have comments in it.
    text: Option<String>,
    asked: Question,
    /// A quantifier of its own, which takes the place of what is `asked`.
    own_question: Option<Question>,
    pub(super) warnings: Vec<Warning>,
    pub(super) source: Source,
    span: Span,
}

impl Property {
    pub(super) fn new(candidate: Candidate, asked: Question) -> Result<Self, Message> {
        let Candidate { name, named, description, content, source, span } = candidate;
        let located = |error: SyntaxError| source.message(&error);
        let at_zero = |template: Template| (template.instantiate(&Int::ZERO), Some(template));
        let ((formula, template), own_question, text) = match (content, asked) {
            (Content::Refused(error), _) => return Err(source.message(&error)),
            (Content::Template(template, text), _) => (at_zero(template), None, text),
            (Content::Translated(Quantifier::Bound), Question::Bound) => {
                (at_zero(Template::parse(source.text()).map_err(located)?), None, None)
            }
            (_, Question::Bound) => {
                let message =
                    Message::new(format!("property `{name}` has no `?` to find a value for"));
                let help =
                    "write `?` for one constant, as in `G[req - ack > ?] false`; or use `verify`";
                return Err(source.locate(message.with_help(help), span));
            }
            (Content::Parsed(formula, text), _) => ((formula, None), None, text),
            (Content::Translated(quantifier), _) => {
                let own_question = own_question(quantifier, &name)?;
                ((Formula::parse(source.text()).map_err(located)?, None), own_question, None)
            }
        };
        Ok(Self {
            name,
            description,
            formula,
            template,
            text,
            named,
            asked,
            own_question,
            warnings: Vec::new(),
            source,
            span,
        })
    }

    /// The name that it was given, or else its place among all properties, counted from 0.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its file says about it.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// The formula as the user wrote it, or as a reader has translated it.
    pub fn text(&self) -> &str {
        self.text.as_deref().unwrap_or(&self.source.text()[self.span.clone()])
    }

    /// The formula. If it has a `?`, this is the instance with 0 in its place.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The formula with its `?`, if a bound is asked for.
    pub fn template(&self) -> Option<&Template> {
        self.template.as_ref()
    }

    /// What is asked about it. A property from the contest's XML keeps its own quantifier.
    pub fn question(&self) -> Question {
        self.own_question.unwrap_or(self.asked)
    }

    /// What is odd about its text.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn is_named(&self) -> bool {
        self.named
    }

    pub(crate) fn has_own_quantifier(&self) -> bool {
        self.own_question.is_some()
    }

    pub(crate) fn mode(&self) -> Mode {
        match self.question() {
            Question::Verify | Question::Bound => Mode::Verify,
            Question::Find | Question::Sat => Mode::Find,
        }
    }

    /// The property with `value` for its `?`.
    pub(crate) fn at(&self, value: &Int) -> Self {
        let mut instance = self.clone();
        if let Some(template) = instance.template.take() {
            instance.formula = template.instantiate(value);
            instance.text = Some(template.text(value));
        }
        instance
    }

    /// `message`, pointing at the formula.
    pub(crate) fn locate(&self, message: Message) -> Message {
        self.source.locate(message, self.span.clone())
    }
}

fn own_question(quantifier: Quantifier, name: &str) -> Result<Option<Question>, Message> {
    match quantifier {
        Quantifier::AsCommanded => Ok(None),
        Quantifier::AllRuns => Ok(Some(Question::Verify)),
        Quantifier::SomeRun => Ok(Some(Question::Find)),
        _ => Err(Message::new(format!("property `{name}` asks for a bound, not for a verdict"))
            .with_help("use `flatmc bound` for it")),
    }
}
