//! Warnings on standard error.

use std::collections::{HashMap, HashSet};

use flatmc_report::{Message, Warning};

use crate::console::Console;

/// How many warnings of one kind standard error shows, without and with `-v`.
const MOST_SHOWN: usize = 3;
const MOST_SHOWN_VERBOSELY: usize = 200;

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
        let most = if self.console.is_verbose() { MOST_SHOWN_VERBOSELY } else { MOST_SHOWN };
        for warning in warnings {
            let (kind, message) = (warning.kind(), warning.message());
            if !self.known.insert(message.cause().to_owned()) {
                continue;
            }
            let shown = self.shown.entry(kind).or_default();
            *shown += 1;
            if *shown > most {
                self.hidden += 1;
            } else if warning.is_alarm() {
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
