//! The model of a command, and the flags that give its file a meaning.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::formats::{Document, Format, ModelProperty};
use counter_system::{ParameterError, System};

use crate::args::{self, Stutter};
use crate::console::Console;
use crate::render::Message;
use crate::saved::Claim;
use crate::source::Source;
use crate::warning::{self, Warning};

/// Every line of JSON repeats the model's warnings, so it has only this many of each kind.
const MOST_WARNINGS: usize = 20;

pub(crate) struct Model {
    pub(crate) source: Source,
    pub(crate) reading: Reading,
    pub(crate) system: Arc<System>,
    /// Those that the file itself states.
    pub(crate) properties: Vec<ModelProperty>,
}

/// How a file is read. A saved result records it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    pub(crate) format: Format,
    /// Whether `--format` named it.
    pub(crate) format_is_given: bool,
    pub(crate) initial: Option<String>,
    pub(crate) stutter: Option<Stutter>,
    pub(crate) set: BTreeMap<String, Int>,
}

impl Model {
    pub(crate) fn load(options: &args::Model) -> Result<Self, Message> {
        let (reading, source) = (Reading::new(options)?, Source::read(&options.path)?);
        let (system, properties) = reading.read(&source)?;
        Ok(Self { source, reading, system: system.into(), properties })
    }

    /// The first warnings of each kind, with their places, and one more that counts the rest.
    pub(crate) fn locate(
        &self,
        all: &[counter_system::Warning],
        console: &Console,
    ) -> Vec<Warning> {
        let most = MOST_WARNINGS.max(warning::most_shown(console));
        let (mut counts, mut warnings) = (HashMap::<_, usize>::new(), Vec::new());
        for warning in all {
            let kind = warning.cause().kind();
            let count = counts.entry(kind).or_default();
            *count += 1;
            if *count <= most {
                warnings.push(Warning::new(kind, self.source.message(warning)));
            }
        }
        if all.len() > warnings.len() {
            let text =
                format!("the model has {} warnings; `flatmc info --json` lists all", all.len());
            warnings.push(Warning::new(warning::MORE, Message::new(text)));
        }
        warnings
    }
}

impl Reading {
    pub(crate) fn new(options: &args::Model) -> Result<Self, Message> {
        let mut set = BTreeMap::new();
        for (name, value) in &options.set {
            if set.insert(name.clone(), value.clone()).is_some_and(|earlier| earlier != *value) {
                return Err(Message::new(format!("--set gives `{name}` two values")));
            }
        }
        Ok(Self {
            format: options.format.or_else(|| format_of(&options.path)).unwrap_or_default(),
            format_is_given: options.format.is_some(),
            initial: options.initial.clone(),
            stutter: options.stutter,
            set,
        })
    }

    /// This reading, with what `claim` records wherever no flag says otherwise.
    pub(crate) fn completed_by(&self, claim: &Claim) -> Result<Self, Message> {
        let format = match claim.format.as_deref().filter(|_| !self.format_is_given) {
            None => self.format,
            Some(name) => Format::of_extension(name).ok_or_else(|| {
                Message::new(format!("result `{}` is of the unknown format `{name}`", claim.name))
            })?,
        };
        let stutter = match (claim.stutter_all, claim.stutter) {
            (true, _) => Some(Stutter::All),
            (false, plain) => plain.then_some(Stutter::Ends),
        };
        Ok(Self {
            format,
            format_is_given: self.format_is_given,
            initial: self.initial.clone().or_else(|| claim.initial.clone()),
            stutter: self.stutter.or(stutter),
            set: claim.set.clone().into_iter().chain(self.set.clone()).collect(),
        })
    }

    pub(crate) fn read(&self, source: &Source) -> Result<(System, Vec<ModelProperty>), Message> {
        let (mut system, properties) = self.parse(source)?;
        for (name, value) in &self.set {
            system =
                system.with_parameter(name, value).map_err(|error| not_set(&error, &self.set))?;
        }
        let system = match self.stutter {
            None => system,
            Some(Stutter::Ends) => system.with_stutter(),
            Some(Stutter::All) => system.with_stutter_all(),
        };
        Ok((system, properties))
    }

    fn parse(&self, source: &Source) -> Result<(System, Vec<ModelProperty>), Message> {
        let parsed = match (&self.initial, self.format) {
            (None, format) => format
                .read(&source.text)
                .map(|Document { system, properties, .. }| (system, properties)),
            (Some(name), Format::Dot) => {
                System::from_dot_starting_at(&source.text, name).map(|it| (it, Vec::new()))
            }
            (Some(_), _) => {
                let message = Message::new("--initial names a state of a model in DOT");
                return Err(message.with_help("to fix the first value of a counter, use --set"));
            }
        };
        parsed.map_err(|error| match source.message(&error) {
            message if self.format == Format::Dot && is_plainly_not_dot(&source.text) => message
                .with_help(
                    "this was read as DOT; for another format use --format pnml, spec, ta or eta",
                ),
            message => message,
        })
    }
}

fn format_of(path: &Path) -> Option<Format> {
    Format::of_extension(path.extension()?.to_str()?)
}

fn is_plainly_not_dot(text: &str) -> bool {
    let has_keyword = text.as_bytes().windows(7).any(|it| it.eq_ignore_ascii_case(b"digraph"));
    text.trim_start().starts_with('<')
        || !has_keyword && ["vars", "rules"].iter().any(|it| text.contains(it))
}

fn not_set(error: &ParameterError, set: &BTreeMap<String, Int>) -> Message {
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
