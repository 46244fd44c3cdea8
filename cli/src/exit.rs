//! Exit codes, and the reasons for which a command stops early.

use flatmc_report::checker::CheckError;
use flatmc_report::{Error, Message, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success = 0,
    /// Some `none`, `violated` or `unbounded`, or a witness or a certificate that fails.
    Negative = 1,
    BadInput = 2,
    Unknown = 3,
    Failure = 4,
    Interrupted = 130,
    /// What a shell reports for SIGPIPE.
    ClosedPipe = 141,
}

impl Exit {
    pub(crate) fn of(verdicts: &[Verdict]) -> Self {
        if verdicts
            .iter()
            .any(|it| matches!(it, Verdict::None | Verdict::Violated | Verdict::Unbounded))
        {
            Self::Negative
        } else if verdicts.contains(&Verdict::Unknown) {
            Self::Unknown
        } else {
            Self::Success
        }
    }

    /// Ends the process without running the solvers' static destructors, which can crash while a
    /// cancelled job is still winding down. All output is flushed as it is written.
    pub(crate) fn now(self) -> ! {
        signal_hook::low_level::exit(self as i32)
    }
}

#[derive(Debug)]
pub(crate) struct Stop {
    pub(crate) exit: Exit,
    pub(crate) messages: Vec<Message>,
}

impl Stop {
    pub(crate) fn new(exit: Exit, message: Message) -> Self {
        Self { exit, messages: vec![message] }
    }

    pub(crate) fn silent(exit: Exit) -> Self {
        Self { exit, messages: Vec::new() }
    }
}

impl From<Message> for Stop {
    fn from(message: Message) -> Self {
        Self::new(Exit::BadInput, message)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        let exit = match error {
            Error::Check(CheckError::Name(_) | CheckError::Encode(_)) => Exit::BadInput,
            Error::Check(_) => Exit::Failure,
            _ => Exit::BadInput,
        };
        Self { exit, messages: error.messages() }
    }
}

impl From<CheckError> for Stop {
    fn from(error: CheckError) -> Self {
        Error::Check(error).into()
    }
}
