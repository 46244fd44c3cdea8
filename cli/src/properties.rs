//! The properties of a command: read, named, selected and checked against the model's names.

use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;

use cltl_syntax::{Formula, PropertyFile, Span};
use counter_system::{System, nearest};

use crate::args;
use crate::console::Console;
use crate::render::Message;
use crate::source::Source;

pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) description: Option<String>,
    pub(crate) formula: Formula,
    /// Whether the user gave the name.
    pub(crate) named: bool,
    source: Rc<Source>,
    span: Span,
}

impl Property {
    /// The formula as the user wrote it.
    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }
}

#[derive(Default)]
pub(crate) struct Properties {
    pub(crate) selected: Vec<Property>,
    /// How many there were before the selection.
    pub(crate) given: usize,
    declared: Vec<String>,
}

impl Properties {
    pub(crate) fn load(options: &args::Properties) -> Result<Self, Message> {
        let mut inputs: Vec<_> = (0..options.formulas.len() + options.files.len()).collect();
        inputs.sort_by_key(|&input| options.order.get(input));
        let mut all = Self::default();
        for input in inputs {
            match input.checked_sub(options.formulas.len()) {
                None => all.add_formula(&options.formulas[input])?,
                Some(file) => all.add_file(&options.files[file])?,
            }
        }
        all.given = all.selected.len();
        all.number()?;
        all.select(options)?;
        Ok(all)
    }

    fn add_formula(&mut self, text: &str) -> Result<(), Message> {
        let source = Rc::new(Source { name: "<formula>".to_owned(), text: text.to_owned() });
        let formula = Formula::parse(text).map_err(|error| match source.message(&error) {
            message if Path::new(text).is_file() => message.with_help("that is a file; use -F"),
            message => message,
        })?;
        let (name, span) = (String::new(), 0..text.len());
        self.selected.push(Property {
            name,
            description: None,
            formula,
            named: false,
            source,
            span,
        });
        Ok(())
    }

    fn add_file(&mut self, path: &Path) -> Result<(), Message> {
        let source = Rc::new(Source::read(path).map_err(|message| {
            if path.exists() {
                message
            } else {
                message.with_help("-F takes a file, and -f a formula")
            }
        })?);
        let file = PropertyFile::parse(&source.text).map_err(|error| source.message(&error))?;
        if file.properties.is_empty() {
            let message = Message::new(format!("{} has no formula", source.name));
            return Err(message.with_help("write one formula a line; `#` starts a comment"));
        }
        self.declared.extend(file.declared);
        self.selected.extend(file.properties.into_iter().map(|it| Property {
            name: it.name,
            description: it.description,
            formula: it.formula,
            named: it.named,
            source: Rc::clone(&source),
            span: it.span,
        }));
        Ok(())
    }

    /// A formula without a name gets its place, or the next number that no other has.
    fn number(&mut self) -> Result<(), Message> {
        let mut taken = HashSet::new();
        for it in self.selected.iter().filter(|it| it.named) {
            if !taken.insert(it.name.clone()) {
                let message = Message::new(format!("two properties are named `{}`", it.name));
                return Err(message.with_help("rename one").at(
                    &it.source.name,
                    &it.source.text,
                    Some(it.span.clone()),
                ));
            }
        }
        let mut next = 0;
        for (place, it) in self.selected.iter_mut().enumerate().filter(|(_, it)| !it.named) {
            next = next.max(place);
            while taken.contains(&next.to_string()) {
                next += 1;
            }
            it.name = next.to_string();
            next += 1;
        }
        Ok(())
    }

    fn select(&mut self, options: &args::Properties) -> Result<(), Message> {
        let only: Vec<_> = options.only.iter().map(|name| name.trim()).collect();
        let names = || self.selected.iter().map(|it| it.name.as_str());
        if let Some(unknown) = only.iter().find(|&&name| !names().any(|it| it == name)) {
            let help = format!("did you mean `{}`?", nearest(unknown, names()).unwrap_or_default());
            return Err(
                Message::new(format!("--only: no property is named `{unknown}`")).with_help(help)
            );
        }
        self.selected.retain(|it| only.is_empty() || only.contains(&it.name.as_str()));
        // Shard 0 is shard N, so job arrays that count from 0 cover everything too.
        let (index, count) = options.shard.unwrap_or((1, 1));
        let mut places = 1..;
        self.selected.retain(|_| places.next().is_some_and(|place| place % count == index % count));
        Ok(())
    }

    /// Refuses, or else warns of, the names that `system` lacks.
    pub(crate) fn check_names(
        &self,
        system: &System,
        allow: bool,
        console: &Console,
    ) -> Result<(), Message> {
        let mut warned = HashSet::new();
        for it in &self.selected {
            for error in system.unknown_names(&it.formula, &self.declared) {
                if !allow {
                    return Err(it.source.message(&error));
                }
                if warned.len() < 20 && warned.insert(error.to_string()) {
                    console.warning(&it.source.message(&error));
                }
            }
        }
        Ok(())
    }

    /// Refuses counters and patterns, which mean nothing without a model.
    pub(crate) fn check_plain(&self) -> Result<(), Message> {
        self.selected.iter().try_for_each(|it| {
            let errors = System::universal(&it.formula).unknown_names(&it.formula, &[]);
            errors.first().map_or(Ok(()), |error| Err(it.source.message(error)))
        })
    }
}
