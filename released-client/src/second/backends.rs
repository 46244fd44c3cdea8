//! What is new in `flatmc-backends`.

use std::sync::Arc;

use aps_encoding::{Query, TermId};
use flatmc_backends::{Answer, Backend, BackendError, Cancel, Session, Unknown};

some_variants!(BackendError { TooOld { found: String, least: String } });

some_variants!(Unknown { OutOfMemory });

functions!(flatmc_backends {
    fn open_session(backend: &Arc<dyn Backend>, configuration: usize) -> Box<dyn Session>;
});

implements!(Box<dyn Session>: Send);
functions!(Backend {
    fn session(this: &dyn Backend, configuration: usize) -> Option<Box<dyn Session>>;
    fn limit_memory(this: &dyn Backend, bytes: u64);
});

/// A user's session, with only the methods that were required.
struct Undecided;

impl Session for Undecided {
    fn solve(&mut self, _: &Query, _: &[TermId], _: &Cancel) -> Result<Answer, BackendError> {
        Ok(Answer::Unknown(Unknown::OutOfMemory))
    }

    fn core(&self) -> Vec<TermId> {
        Vec::new()
    }

    fn push(&mut self, _: &Query) {}

    fn pop(&mut self, _: &Query) {}
}
