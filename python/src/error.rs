//! Errors and warnings, as the values from which `flatmc._errors` makes its classes.

use std::fmt::Display;

use flatmc_report::checker::CheckError;
use flatmc_report::{Error, Message, Warning};
use pyo3::prelude::*;

/// The fields of `flatmc.Message`.
#[derive(IntoPyObject)]
pub(crate) struct MessageFields {
    cause: String,
    text: String,
    help: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
}

impl From<&Message> for MessageFields {
    fn from(message: &Message) -> Self {
        let location = message.location();
        let (line, column) = location.and_then(|location| location.line_and_column).unzip();
        Self {
            cause: message.cause().to_owned(),
            text: message.to_string(),
            help: message.help().map(str::to_owned),
            file: location.map(|location| location.file.clone()),
            line,
            column,
        }
    }
}

/// Its kind, whether it is an alarm, and what it says.
pub(crate) type WarningFields = (&'static str, bool, MessageFields);

pub(crate) fn warning_fields<'a>(all: impl IntoIterator<Item = &'a Warning>) -> Vec<WarningFields> {
    let fields = |warning: &Warning| (warning.kind(), warning.is_alarm(), warning.message().into());
    all.into_iter().map(fields).collect()
}

/// An exception that is yet to be raised. Making it does not need the interpreter's lock.
pub(crate) struct Failure {
    /// The name of a subclass of `flatmc.Error`.
    class: &'static str,
    messages: Vec<Message>,
}

impl Failure {
    pub(crate) fn of_option(cause: impl Display) -> Self {
        Self { class: "OptionError", messages: vec![Message::new(cause)] }
    }

    pub(crate) fn of_check(cause: impl Display) -> Self {
        Self { class: "CheckError", messages: vec![Message::new(cause)] }
    }

    pub(crate) fn raise(self, py: Python<'_>) -> PyErr {
        let messages: Vec<_> = self.messages.iter().map(MessageFields::from).collect();
        let made = py
            .import("flatmc._errors")
            .and_then(|module| module.call_method1("error_from_fields", (self.class, messages)));
        made.map_or_else(|error| error, PyErr::from_value)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let class = match error {
            Error::Read(..) => "ReadError",
            Error::Model(_) => "ModelError",
            Error::Properties(_) | Error::Check(CheckError::Name(_)) => "PropertyError",
            Error::Results(_) => "ResultsError",
            Error::Check(CheckError::Encode(_)) => "OptionError",
            _ => "CheckError",
        };
        Self { class, messages: error.messages() }
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        Error::Check(error).into()
    }
}
