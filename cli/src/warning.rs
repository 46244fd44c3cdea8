//! Warnings, as they go into JSON and to standard error.

use std::collections::{HashMap, HashSet};

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::console::Console;
use crate::render::Message;

/// How many warnings of one kind standard error shows, without and with `-v`.
const MOST_SHOWN: usize = 3;
const MOST_SHOWN_VERBOSELY: usize = 200;

/// The one kind that `-q` does not hide.
pub(crate) const NO_RUN: &str = "no_run";
/// The kind of the warning that stands for those that are left out of a list.
pub(crate) const MORE: &str = "more";

#[derive(Clone, Debug)]
pub(crate) struct Warning {
    /// A name for scripts, which stays the same when the wording changes.
    kind: &'static str,
    message: Message,
}

impl Warning {
    pub(crate) fn new(kind: &'static str, message: Message) -> Self {
        Self { kind, message }
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Warning", 2)?;
        fields.serialize_field("kind", self.kind)?;
        fields.serialize_field("message", self.message.cause())?;
        fields.end()
    }
}

/// How many warnings of one kind the console shows.
pub(crate) fn most_shown(console: &Console) -> usize {
    if console.is_verbose() { MOST_SHOWN_VERBOSELY } else { MOST_SHOWN }
}

/// Shows each warning once, and only the first few of each kind.
pub(crate) struct Announcer<'a> {
    console: &'a Console,
    known: HashSet<String>,
    shown: HashMap<&'static str, usize>,
    hidden: usize,
}

impl<'a> Announcer<'a> {
    pub(crate) fn new(console: &'a Console) -> Self {
        Self { console, known: HashSet::new(), shown: HashMap::new(), hidden: 0 }
    }

    pub(crate) fn show<'w>(&mut self, warnings: impl IntoIterator<Item = &'w Warning>) {
        for Warning { kind, message } in warnings {
            if !self.known.insert(message.cause().to_owned()) {
                continue;
            }
            let shown = self.shown.entry(kind).or_default();
            *shown += 1;
            if *shown > most_shown(self.console) {
                self.hidden += 1;
            } else if *kind == NO_RUN {
                self.console.alarm(message);
            } else {
                self.console.warning(message);
            }
        }
    }

    /// Says how many were not shown since the last call.
    pub(crate) fn sum_up(&mut self) {
        let hidden = std::mem::take(&mut self.hidden);
        if hidden > 0 {
            let text = format!("{hidden} more like these, which -v and --json show");
            self.console.warning(&Message::new(text));
        }
    }
}
