//! `flatmc-backends` as released.

use std::fmt::Debug;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{Model, Query};
use flatmc_backends::{Answer, Backend, BackendError, Cancel, SmtLib, SpecError, Unknown};

use crate::AutoTraits;

implements!(Answer: Clone, Debug, Eq, AutoTraits);
all_variants!(Answer { Sat(Model), Unsat, Unknown(Unknown) });

implements!(BackendError: Send, Sync, Unpin, std::error::Error);
some_variants!(BackendError {
    Spawn { program: String, source: std::io::Error }, Crashed(String), Garbage(String),
    Reported(String),
});

implements!(Unknown: Clone, Debug, Eq, AutoTraits);
some_variants!(Unknown { Cancelled, GaveUp(String) });

implements!(Cancel: Clone, Debug, Default, AutoTraits);
functions!(Cancel {
    fn new() -> Cancel;
    fn child(this: &Cancel, time: Duration) -> Cancel;
    fn cancel(this: &Cancel);
    fn is_cancelled(this: &Cancel) -> bool;
});

implements!(SpecError: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(SpecError { Unknown(String), NotBuilt(String), Command });

implements!(SmtLib: Clone, Debug, Backend, AutoTraits);
functions!(SmtLib {
    fn new(command: &str) -> Result<SmtLib, SpecError>;
});

functions!(flatmc_backends {
    fn built_in() -> Vec<Arc<dyn Backend>>;
    fn from_spec(spec: &str) -> Result<Arc<dyn Backend>, SpecError>;
    fn read_answer(reply: impl Read, query: &Query) -> Result<Answer, BackendError>;
});

same_type!(flatmc_backends::Model, Model);
same_type!(flatmc_backends::Query, Query);

implements!(Arc<dyn Backend>: Send, Sync);
functions!(Backend {
    fn configurations(this: &dyn Backend) -> &[f64];
});

/// A user's backend, with only the methods that were required.
struct Undecided;

impl Backend for Undecided {
    fn name(&self) -> String {
        "undecided".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok("1".to_owned())
    }

    fn check(&self, _: &Query, _: usize, _: &Cancel) -> Result<Answer, BackendError> {
        Ok(Answer::Unknown(Unknown::Cancelled))
    }
}
