//! The names that a mist file or a threshold automaton declares.

use rustc_hash::FxHashMap;

use super::sum::Sum;
use super::tokens::Word;
use crate::formats::cause::{Read, declared_twice, undeclared, unexpected};
use crate::{CounterId, ModelError, nearest};

/// What a declared name stands for.
#[derive(Clone)]
pub(crate) enum Meaning {
    Counter(CounterId),
    Macro(Sum),
    /// A macro whose text begins at this offset. It may use names that are declared after it, so it
    /// is read when it is first needed.
    UnreadMacro(usize),
    /// A macro whose text is being read, so that a use of it now would be circular.
    OpenMacro,
    /// A local variable of a process, which only labels locations.
    Local,
}

#[derive(Default)]
pub(crate) struct Names<'a>(FxHashMap<&'a str, Meaning>);

impl<'a> Names<'a> {
    pub(crate) fn declare(&mut self, name: &Word<'a>, meaning: Meaning) -> Read {
        if matches!(name.text, "true" | "false") {
            return Err(unexpected("a name", name.text, name.span.clone()));
        }
        match self.0.insert(name.text, meaning) {
            Some(_) => Err(declared_twice(name.text, name.span.clone())),
            None => Ok(()),
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Meaning> {
        self.0.get(name)
    }

    pub(super) fn redefine(&mut self, name: &'a str, meaning: Meaning) {
        self.0.insert(name, meaning);
    }

    /// The counter that `name` stands for. Errors call it a `kind`.
    pub(crate) fn counter(&self, name: &Word<'_>, kind: &'static str) -> Read<CounterId> {
        match self.get(name.text) {
            Some(Meaning::Counter(counter)) => Ok(*counter),
            _ => Err(self.undeclared(name, kind)),
        }
    }

    pub(super) fn undeclared(&self, name: &Word<'_>, kind: &'static str) -> ModelError {
        let error = undeclared(kind, name.text, name.span.clone());
        match nearest(name.text, self.0.keys().copied().filter(|other| *other != name.text)) {
            Some(other) => error.with_help(format!("did you mean `{other}`?")),
            None => error,
        }
    }
}
