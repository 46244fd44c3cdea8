//! A model, and the options that give its file a meaning.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::formats::{
    ConstantValue, Constants, Document, Format, ModelProperty, RefusedProperty, read_prism,
};
use counter_system::{ParameterError, System};

use crate::{Error, Message, Source, Warning, WarningLevel};

/// A model in any format, with the properties that its file states. Clones share it.
#[derive(Clone, Debug)]
pub struct Model {
    source: Source,
    reading: Reading,
    system: Arc<System>,
    own: Arc<OwnProperties>,
}

/// The properties that a model's file states.
#[derive(Debug, Default)]
pub(crate) struct OwnProperties {
    read: Vec<ModelProperty>,
    refused: Vec<RefusedProperty>,
}

/// How to read a model. Each method does what the flag of its name does on the command line.
#[derive(Clone, Debug, Default)]
pub struct ModelOptions {
    format: Option<Format>,
    initial: Option<String>,
    stutter: Option<Stutter>,
    set: Vec<(String, String)>,
    fair_modules: bool,
    fair: BTreeSet<String>,
}

/// Where a run may stay for ever, though the model has no edge for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stutter {
    /// In states with no outgoing edge.
    Ends,
    /// Wherever all edges are blocked, with the proposition `deadlock`.
    All,
}

impl ModelOptions {
    /// The model as its file has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format. By default the file's extension decides; anything else is PNML if it is XML,
    /// and else DOT.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Has a model in DOT begin in this state, whatever the file says.
    #[must_use]
    pub fn initial(mut self, state: impl Into<String>) -> Self {
        self.initial = Some(state.into());
        self
    }

    /// Lets runs stay where they cannot go on.
    #[must_use]
    pub fn stutter(mut self, stutter: Stutter) -> Self {
        self.stutter = Some(stutter);
        self
    }

    /// Fixes a parameter to a whole number of any size, or its text. A constant of a PRISM model
    /// also takes values such as `0.7` and `true`.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.set.push((cltl_syntax::canonical_name(name).into_owned(), value.to_string()));
        self
    }

    /// Keeps only the runs that are weakly fair to every module of a PRISM model.
    #[must_use]
    pub fn fair(mut self) -> Self {
        self.fair_modules = true;
        self
    }

    /// Keeps only the runs that are weakly fair to this proposition of edges, as `--fair=NAME` does.
    #[must_use]
    pub fn fair_to(mut self, name: impl Into<String>) -> Self {
        self.fair.insert(name.into());
        self
    }
}

/// How a file is read. A saved result records it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    pub(crate) format: Format,
    /// Whether `--format` named it.
    pub(crate) format_is_given: bool,
    pub(crate) initial: Option<String>,
    pub(crate) stutter: Option<Stutter>,
    pub(crate) set: Constants,
    pub(crate) fair_modules: bool,
    pub(crate) fair: BTreeSet<String>,
}

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>, options: &ModelOptions) -> Result<Self, Error> {
        Self::new(Source::read(path)?, options)
    }

    /// Reads a model from its text.
    pub fn new(source: Source, options: &ModelOptions) -> Result<Self, Error> {
        let mut reading = Reading::new(options, &source).map_err(Error::Model)?;
        let (system, own) = reading.read(&source).map_err(Error::Model)?;
        // A saved result lists what is fair, however it was asked for.
        let fair = system.fair_propositions().iter().map(|&prop| system.proposition_name(prop));
        (reading.fair_modules, reading.fair) = (false, fair.map(str::to_owned).collect());
        Ok(Self { source, reading, system: system.into(), own: own.into() })
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        self.reading.format
    }

    /// Its states, edges and counters, with the options applied.
    pub fn system(&self) -> &Arc<System> {
        &self.system
    }

    /// The properties that the file itself states.
    pub fn properties(&self) -> &[ModelProperty] {
        &self.own.read
    }

    /// The properties that the file states and that cannot be read.
    pub fn refused_properties(&self) -> &[RefusedProperty] {
        &self.own.refused
    }

    pub(crate) fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The first warnings of each kind, with their places, and one more that counts the rest.
    pub(crate) fn locate(
        &self,
        all: &[counter_system::Warning],
        level: WarningLevel,
    ) -> Vec<Warning> {
        let (mut counts, mut warnings) = (HashMap::<_, usize>::new(), Vec::new());
        for warning in all {
            let kind = warning.cause().kind();
            let count = counts.entry(kind).or_default();
            *count += 1;
            if *count <= level.most_of_a_kind() {
                warnings.push(Warning::new(kind, self.source.message(warning)));
            }
        }
        if all.len() > warnings.len() {
            let text =
                format!("the model has {} warnings; `flatmc info --json` lists all", all.len());
            warnings.push(Warning::new("more", Message::new(text)));
        }
        warnings
    }
}

impl Reading {
    pub(crate) fn new(options: &ModelOptions, source: &Source) -> Result<Self, Message> {
        let mut set = BTreeMap::new();
        for (name, value) in &options.set {
            let value = constant_value(name, value)?;
            if set.insert(name.clone(), value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(Message::new(format!("--set gives `{name}` two values")));
            }
        }
        Ok(Self {
            format: options.format.or_else(|| format_of(source)).unwrap_or_default(),
            format_is_given: options.format.is_some(),
            initial: options.initial.clone(),
            stutter: options.stutter,
            set,
            fair_modules: options.fair_modules,
            fair: options.fair.clone(),
        })
    }

    pub(crate) fn read(&self, source: &Source) -> Result<(System, OwnProperties), Message> {
        let (mut system, properties) = self.parse(source)?;
        // A PRISM model has been read with its constants.
        for (name, value) in self.set.iter().filter(|_| self.format != Format::Prism) {
            let value = value.as_integer().ok_or_else(|| needs_whole_number(name))?;
            system =
                system.with_parameter(name, value).map_err(|error| not_set(&error, &self.set))?;
        }
        let system = match self.stutter {
            None => system,
            Some(Stutter::Ends) => system.with_stutter(),
            Some(Stutter::All) => system.with_stutter_all(),
        };
        Ok((self.with_fairness(system)?, properties))
    }

    fn with_fairness(&self, mut system: System) -> Result<System, Message> {
        if self.fair_modules {
            if system.prism().is_none() {
                let message = Message::new("--fair is about modules, which only PRISM models have");
                return Err(message.with_help("name propositions of edges, as in --fair=send,tick"));
            }
            system = system.with_fair_modules();
        }
        for name in &self.fair {
            system = system.with_fairness_to(name).map_err(|error| {
                let message = Message::new(format!("--fair: {error}"));
                error.help().into_iter().fold(message, Message::with_help)
            })?;
        }
        Ok(system)
    }

    fn parse(&self, source: &Source) -> Result<(System, OwnProperties), Message> {
        let split = |Document { system, properties, refused, .. }| {
            (system, OwnProperties { read: properties, refused })
        };
        let parsed = match (&self.initial, self.format) {
            (None, Format::Prism) => read_prism(source.text(), &self.set).map(split),
            (None, format) => format.read(source.text()).map(split),
            (Some(name), Format::Dot) => System::from_dot_starting_at(source.text(), name)
                .map(|it| (it, OwnProperties::default())),
            (Some(_), _) => {
                let message = Message::new("--initial names a state of a model in DOT");
                return Err(message.with_help("to fix the first value of a counter, use --set"));
            }
        };
        parsed.map_err(|error| match source.message(&error) {
            message if self.format == Format::Dot && is_plainly_not_dot(source.text()) => message
                .with_help(
                    "this was read as DOT; for another format use --format prism, pnml, spec, ta or eta",
                ),
            message => message,
        })
    }
}

fn constant_value(name: &str, value: &str) -> Result<ConstantValue, Message> {
    if value.len() > cltl_syntax::limits::DIGITS {
        return Err(Message::new(format!("--set: the value of `{name}` has too many digits")));
    }
    value.parse::<Int>().map(ConstantValue::from).or_else(|_| value.parse()).map_err(|_| {
        needs_whole_number(name)
            .with_help("a constant of a PRISM model may also be 0.7, 1/3 or true")
    })
}

fn needs_whole_number(name: &str) -> Message {
    Message::new(format!("--set: `{name}` needs a whole number, such as {name}=4"))
}

fn format_of(source: &Source) -> Option<Format> {
    let extension = Path::new(source.name()).extension().and_then(|it| it.to_str());
    let named = extension.and_then(Format::of_extension).filter(|&format| format != Format::Dot);
    named.or_else(|| Format::of_text(source.text()))
}

fn is_plainly_not_dot(text: &str) -> bool {
    let has_keyword = text.as_bytes().windows(7).any(|it| it.eq_ignore_ascii_case(b"digraph"));
    text.trim_start().starts_with('<')
        || !has_keyword && ["vars", "rules", "endmodule"].iter().any(|it| text.contains(it))
}

fn not_set(error: &ParameterError, set: &Constants) -> Message {
    let message = Message::new(format!("--set: {error}"));
    match error {
        ParameterError::Unknown { nearest: Some(name), .. } => {
            message.with_help(format!("did you mean `{name}`?"))
        }
        ParameterError::Unknown { .. } => {
            message.with_help("it has none; in DOT, `n:=?` on a start edge makes one")
        }
        ParameterError::NotAllowed(name, _) if set.keys().next() != Some(name) => {
            let earlier = set.iter().take_while(|it| it.0 != name);
            let earlier: Vec<_> =
                earlier.map(|(name, value)| format!("{name} = {value}")).collect();
            message.with_help(format!("that is, together with `{}`", earlier.join(", ")))
        }
        _ => message,
    }
}
