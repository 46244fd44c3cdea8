//! The properties that are given, before it is known which are asked for.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;

use cltl_syntax::{
    Diagnostic, DistinctNames, Formula, PropertyEntries, RefusedFormula, Span, Template,
};
use counter_system::formats::{
    ModelProperty, Question, RefusedProperty, is_contest_xml, read_contest_properties,
};
use counter_system::nearest;

use super::{Input, Properties};
use crate::{Error, Message, Model, Source};

pub(super) struct Candidate {
    pub(super) name: String,
    pub(super) named: bool,
    pub(super) description: Option<String>,
    pub(super) content: Content,
    pub(super) source: Source,
    pub(super) span: Span,
}

pub(super) enum Content {
    /// From a file, it has its text without the comments, so that `replay` can read it.
    Parsed(Formula, Option<String>),
    /// The same, with a `?`.
    Template(Template, Option<String>),
    /// The source is a reader's translation. It can be long, so it is parsed only if it is selected.
    Translated(Question),
    /// It cannot be read, which is an error only if it is selected.
    Refused(Diagnostic<String>),
}

impl Candidate {
    fn refused(name: String, named: bool, error: Diagnostic<impl Display>, file: &Source) -> Self {
        let span = error.span().unwrap_or_default();
        let content = Content::Refused(error.map(|cause| cause.to_string()));
        Self { name, named, description: None, content, source: file.clone(), span }
    }
}

#[derive(Default)]
pub(super) struct Candidates {
    /// Whether a `?` is read, and not refused.
    reads_templates: bool,
    pub(super) all: Vec<Candidate>,
    /// The propositions that a file declares, which the model need not have.
    pub(super) declared: Vec<String>,
}

impl Candidates {
    /// Those of the inputs in their order, or else the model's own.
    pub(super) fn gather(
        inputs: &[Input],
        model: Option<&Model>,
        reads_templates: bool,
    ) -> Result<Self, Error> {
        let mut candidates = Self { reads_templates, ..Self::default() };
        for input in inputs {
            let added = match input {
                Input::Formula(text) => candidates.add_formula(text),
                Input::File(path) => candidates.add_file(&read(path)?, model),
                Input::Source(source) => candidates.add_file(source, model),
            };
            added.map_err(Error::property)?;
        }
        if let Some(model) = model.filter(|_| inputs.is_empty()) {
            for property in model.properties() {
                candidates.add_translated(property.clone(), model.source());
            }
            for property in model.refused_properties() {
                candidates.add_untranslated(property.clone(), model.source());
            }
        }
        if candidates.all.is_empty() {
            let own = model.map(|it| format!(", and {} states none", it.source().name()));
            let message = Message::new(format!("no property is given{}", own.unwrap_or_default()));
            let help = "give one with -f FORMULA, or several with -F FILE";
            return Err(Error::property(message.with_help(help)));
        }
        Ok(candidates)
    }

    fn add_formula(&mut self, text: &str) -> Result<(), Message> {
        let source = Source::new("<formula>", text);
        let content = match self.reads_templates {
            true => Template::parse(text).map(|it| Content::Template(it, None)),
            false => Formula::parse(text).map(|it| Content::Parsed(it, None)),
        };
        let content = content.map_err(|error| match source.message(&error) {
            _ if is_prism_property(text) => no_prism_properties("this formula is"),
            message if Path::new(text).is_file() => message.with_help("that is a file; use -F"),
            message => message,
        })?;
        self.all.push(Candidate {
            name: String::new(),
            named: false,
            description: None,
            content,
            source,
            span: 0..text.len(),
        });
        Ok(())
    }

    fn add_file(&mut self, source: &Source, model: Option<&Model>) -> Result<(), Message> {
        let before = self.all.len();
        if is_contest_xml(source.text()) {
            self.add_contest_file(source, model)?;
        } else if source.text().lines().any(is_prism_property) {
            return Err(no_prism_properties(&format!("{} is", source.name())));
        } else {
            self.add_formula_file(source)?;
        }
        if self.all.len() == before {
            let message = Message::new(format!("{} has no formula", source.name()));
            return Err(message.with_help("write one formula a line; `#` starts a comment"));
        }
        Ok(())
    }

    fn add_contest_file(&mut self, source: &Source, model: Option<&Model>) -> Result<(), Message> {
        let Some(model) = model else {
            let message = Message::new(format!("the properties in {} need a net", source.name()));
            return Err(message.with_help("use `verify` with the model"));
        };
        let properties = read_contest_properties(source.text(), model.system());
        for property in properties.map_err(|error| source.message(&error))? {
            match property {
                Ok(property) => self.add_translated(property, source),
                Err(refused) => self.add_untranslated(refused, source),
            }
        }
        Ok(())
    }

    fn add_formula_file(&mut self, source: &Source) -> Result<(), Message> {
        let parse = if self.reads_templates {
            PropertyEntries::parse_with_templates
        } else {
            PropertyEntries::parse
        };
        let file = parse(source.text()).map_err(|error| source.message(&error))?;
        self.declared.extend(file.declared);
        for entry in file.entries {
            self.all.push(match entry {
                Ok(property) => Candidate {
                    name: property.name,
                    named: property.named,
                    description: property.description,
                    content: match property.template {
                        Some(template) => Content::Template(template, Some(property.text)),
                        None => Content::Parsed(property.formula, Some(property.text)),
                    },
                    source: source.clone(),
                    span: property.span,
                },
                Err(RefusedFormula { name, named, error, .. }) => {
                    Candidate::refused(name, named, error, source)
                }
            });
        }
        Ok(())
    }

    fn add_untranslated(&mut self, property: RefusedProperty, file: &Source) {
        self.all.push(Candidate::refused(property.name, true, property.error, file));
    }

    fn add_translated(&mut self, property: ModelProperty, file: &Source) {
        let ModelProperty { name, description, text, question, .. } = property;
        let (content, span) = (Content::Translated(question), 0..text.len());
        let source = Source::new(format!("<{name} in {}>", file.name()), text);
        self.all.push(Candidate { name, named: true, description, content, source, span });
    }

    /// A formula without a name gets its place, or the next number that no other has.
    pub(super) fn number(&mut self) -> Result<(), Message> {
        let mut taken = HashSet::new();
        for it in self.all.iter().filter(|it| it.named) {
            if !taken.insert(it.name.clone()) {
                let message = Message::new(format!("two properties are named `{}`", it.name));
                return Err(it.source.locate(message.with_help("rename one"), it.span.clone()));
            }
        }
        let mut next = 0;
        for (place, it) in self.all.iter_mut().enumerate().filter(|(_, it)| !it.named) {
            next = next.max(place);
            while taken.contains(&next.to_string()) {
                next += 1;
            }
            it.name = next.to_string();
            next += 1;
        }
        Ok(())
    }

    pub(super) fn select(&mut self, options: &Properties) -> Result<(), Message> {
        let only: Vec<_> = options.only.iter().map(|name| name.trim()).collect();
        let names = || self.all.iter().map(|it| it.name.as_str());
        if let Some(unknown) = only.iter().find(|&&name| !names().any(|it| it == name)) {
            let help = format!("did you mean `{}`?", nearest(unknown, names()).unwrap_or_default());
            return Err(
                Message::new(format!("--only: no property is named `{unknown}`")).with_help(help)
            );
        }
        let is_listed =
            |name: &str| only.contains(&name) || only.contains(&DistinctNames::original(name));
        self.all.retain(|it| only.is_empty() || is_listed(&it.name));
        // Shard 0 is shard N, so job arrays that count from 0 cover everything too.
        let (index, count) = options.shard.unwrap_or((1, 1));
        if count == 0 || index > count {
            return Err(Message::new(format!("there is no shard {index} of {count}")));
        }
        let mut places = 1..;
        self.all.retain(|_| places.next().is_some_and(|place| place % count == index % count));
        Ok(())
    }
}

fn read(path: &Path) -> Result<Source, Error> {
    Source::read(path).map_err(|error| match error {
        Error::Read(kind, message) if !path.exists() => {
            Error::Read(kind, message.with_help("-F takes a file, and -f a formula"))
        }
        error => error,
    })
}

/// Whether `line` starts as one of PRISM's properties does, such as `"late": Pmax=? [` or `P>=1 [`.
/// No formula does: there, a bracket follows only a temporal operator.
fn is_prism_property(line: &str) -> bool {
    let line: String = line.chars().filter(|character| !character.is_whitespace()).collect();
    let named = line.strip_prefix('"').and_then(|rest| rest.split_once("\":"));
    let line = named.map_or(&*line, |(_, property)| property);
    let line =
        line.strip_prefix("<<").and_then(|rest| rest.split_once(">>")).map_or(line, |it| it.1);
    let Some((operator, _)) = line.split_once('[') else { return false };
    let Some(rest) = operator.strip_prefix(['P', 'R', 'S', 'T']) else { return false };
    let rest = rest.strip_prefix('{').and_then(|rest| rest.split_once('}')).map_or(rest, |it| it.1);
    let rest = rest.trim_start_matches("min").trim_start_matches("max");
    let threshold = rest.strip_prefix(['<', '>']).map(|rest| rest.trim_start_matches('='));
    rest == "=?" || threshold.is_some_and(|number| number.parse::<f64>().is_ok())
}

fn no_prism_properties(subject: &str) -> Message {
    Message::new(format!(
        "flatmc does not support PRISM's properties, and {subject} in that language"
    ))
    .with_help("ask what can happen at worst: for `P>=1 [ F \"done\" ]`, verify `F done`")
}
