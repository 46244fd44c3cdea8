//! The state of reading a mist file or a threshold automaton: its tokens and declared names.

use cltl_syntax::{Int, Span};
use rustc_hash::FxHashMap;

use super::alternatives::{Expansion, TermBudget};
use super::tokens::Tokens;
use super::{Comments, Condition, Conjunction, Read, Sum, Word};
use crate::formats::cause::{declared_twice, undeclared, unexpected, unsupported};
use crate::{Change, CounterId, ModelError, nearest};

/// What a declared name stands for.
pub(crate) enum Meaning {
    Counter(CounterId),
    Macro(Sum),
    /// A local variable of a process, which only labels locations.
    Local,
}

/// Reads expressions over the names that have been declared.
pub(crate) struct Parser<'a> {
    pub(crate) tokens: Tokens<'a>,
    pub(super) names: FxHashMap<&'a str, Meaning>,
    pub(super) budget: TermBudget,
    pub(super) depth: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, comments: Comments) -> Read<Self> {
        let tokens = Tokens::new(text, comments)?;
        Ok(Self { tokens, names: FxHashMap::default(), budget: TermBudget::new(), depth: 0 })
    }

    pub(crate) fn declare(&mut self, name: &Word<'a>, meaning: Meaning) -> Read {
        if matches!(name.text, "true" | "false") {
            return Err(unexpected("a name", name.text, name.span.clone()));
        }
        match self.names.insert(name.text, meaning) {
            Some(_) => Err(declared_twice(name.text, name.span.clone())),
            None => Ok(()),
        }
    }

    /// The counter that `name` stands for. Errors call it a `kind`.
    pub(crate) fn counter(&self, name: &Word<'_>, kind: &'static str) -> Read<CounterId> {
        match self.names.get(name.text) {
            Some(Meaning::Counter(counter)) => Ok(*counter),
            _ => Err(self.undeclared(name, kind)),
        }
    }

    pub(super) fn undeclared(&self, name: &Word<'_>, kind: &'static str) -> ModelError {
        let error = undeclared(kind, name.text, name.span.clone());
        match nearest(name.text, self.names.keys().copied().filter(|it| *it != name.text)) {
            Some(other) => error.with_help(format!("did you mean `{other}`?")),
            None => error,
        }
    }

    /// Reads what follows `name`, the name of `counter`, in an update such as `x' = x + 1`.
    pub(crate) fn change(&mut self, name: &Word<'_>, counter: CounterId) -> Read<Change> {
        self.tokens.expect("'", "`'`, as in `x' = x + 1`")?;
        if !(self.tokens.eat("=")? || self.tokens.eat("==")? || self.tokens.eat(":=")?) {
            return Err(self.tokens.unexpected("`=` or `==`"));
        }
        let value = self.sum()?;
        let span = self.tokens.since(name.span.start);
        match value.as_change_of(counter) {
            Some(Change::Reset(constant)) if constant < Int::ZERO => {
                Err(unsupported("negative values of a variable", span))
            }
            Some(change) => Ok(change),
            None => {
                let reads_others = value.terms().iter().any(|term| term.1 != counter);
                let what = if reads_others { "a transfer" } else { "multiplying a variable" };
                let error =
                    unsupported(format!("{what}, as in this update of `{}`", name.text), span);
                Err(error.with_help("an update adds a constant to a variable, or sets it to one"))
            }
        }
    }

    /// The alternatives of the condition that stands at `span`.
    pub(crate) fn expand(&mut self, condition: &Condition, span: Span) -> Read<Vec<Conjunction>> {
        Expansion { budget: &mut self.budget, span }.of(condition, true)
    }
}
