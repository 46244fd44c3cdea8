//! What can go wrong, by the input that is at fault.

use std::{fmt, io};

#[cfg(feature = "checker")]
use flatmc_checker::CheckError;

use crate::message::Message;

/// Why there is no result. An `unknown` verdict and a witness that fails to replay are results.
///
/// It displays as the command line prints it: the cause, the line of the input, and a hint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or is not text.
    Read(io::ErrorKind, Message),
    /// The model is malformed, or its options do not fit it.
    Model(Message),
    /// The properties are malformed, or do not fit the model or the question. There is at least one
    /// message.
    Properties(Vec<Message>),
    /// The saved results are malformed, or of a later version.
    Results(Message),
    /// The input is sound, but a check could not be made.
    #[cfg(feature = "checker")]
    Check(CheckError),
}

impl Error {
    /// Each thing that is wrong, with its place if it has one.
    pub fn messages(&self) -> Vec<Message> {
        match self {
            Self::Read(_, message) | Self::Model(message) | Self::Results(message) => {
                vec![message.clone()]
            }
            Self::Properties(messages) => messages.clone(),
            #[cfg(feature = "checker")]
            Self::Check(error) => messages_of_check(error),
        }
    }

    pub(crate) fn property(message: Message) -> Self {
        Self::Properties(vec![message])
    }
}

#[cfg(feature = "checker")]
fn messages_of_check(error: &CheckError) -> Vec<Message> {
    let message = Message::new(error);
    match error {
        CheckError::Encode(_) => vec![message.with_help("use a smaller --depth")],
        CheckError::NoBackend(failures) => {
            let last = message.with_help("`flatmc backends` lists the solvers");
            failures.iter().map(Message::new).chain([last]).collect()
        }
        _ => vec![message],
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> = self.messages().iter().map(Message::to_string).collect();
        f.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for Error {}

#[cfg(feature = "checker")]
impl From<CheckError> for Error {
    fn from(error: CheckError) -> Self {
        Self::Check(error)
    }
}
