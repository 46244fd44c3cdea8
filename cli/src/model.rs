//! The model of a command.

use std::sync::Arc;

use counter_system::{System, Warning};

use crate::args;
use crate::console::Console;
use crate::render::Message;
use crate::source::Source;

pub(crate) struct Model {
    pub(crate) source: Source,
    pub(crate) system: Arc<System>,
}

impl Model {
    pub(crate) fn load(options: &args::Model) -> Result<Self, Message> {
        let source = Source::read(&options.path)?;
        let system = parse(&source, options.initial.as_deref(), options.stutter)?;
        Ok(Self { source, system: system.into() })
    }

    /// Shows the first few warnings of each kind; `-v` shows many more.
    pub(crate) fn warn(&self, warnings: &[Warning], console: &Console) {
        let most = if console.is_verbose() { 200 } else { 3 };
        let (mut kinds, mut hidden) = (Vec::new(), 0);
        for warning in warnings {
            let kind = std::mem::discriminant(warning.cause());
            if kinds.iter().filter(|&&it| it == kind).count() < most {
                kinds.push(kind);
                console.warning(&self.source.message(warning));
            } else {
                hidden += 1;
            }
        }
        if hidden > 0 {
            console.warning(&Message::new(format!(
                "{hidden} more like these; `flatmc info --json` lists all"
            )));
        }
    }
}

pub(crate) fn parse(
    source: &Source,
    initial: Option<&str>,
    stutter: bool,
) -> Result<System, Message> {
    let system = match initial {
        Some(name) => System::from_dot_starting_at(&source.text, name),
        None => System::from_dot(&source.text),
    };
    let system = system.map_err(|error| source.message(&error))?;
    Ok(if stutter { system.with_stutter() } else { system })
}
