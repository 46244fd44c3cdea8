//! An error together with its place in a text and a way to mend it.

use std::fmt;

/// A range of byte offsets into a text.
pub type Span = std::ops::Range<usize>;

/// A `Cause`, the place in the text that it concerns, and a suggestion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic<Cause>(Box<Parts<Cause>>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts<Cause> {
    cause: Cause,
    span: Option<Span>,
    help: Option<String>,
}

impl<Cause> Diagnostic<Cause> {
    /// A diagnostic that concerns no one place.
    pub fn new(cause: Cause) -> Self {
        Self(Box::new(Parts { cause, span: None, help: None }))
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    /// Sets the suggestion.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Moves the place, for a text that is part of a larger one.
    #[must_use]
    pub fn relocate(mut self, offset: impl Fn(usize) -> usize) -> Self {
        self.0.span = self.0.span.take().map(|span| offset(span.start)..offset(span.end));
        self
    }

    /// Wraps the cause in another type.
    pub fn map<Other>(self, wrap: impl FnOnce(Cause) -> Other) -> Diagnostic<Other> {
        let Parts { cause, span, help } = *self.0;
        Diagnostic(Box::new(Parts { cause: wrap(cause), span, help }))
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    /// Where it is wrong.
    pub fn span(&self) -> Option<Span> {
        self.0.span.clone()
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl<Cause: fmt::Display> fmt::Display for Diagnostic<Cause> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.cause.fmt(f)
    }
}

impl<Cause: fmt::Debug + fmt::Display> std::error::Error for Diagnostic<Cause> {}
