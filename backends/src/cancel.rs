//! Stopping work from another thread, or at a deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A token that tells work to stop. Clones are the same token.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    fired: AtomicBool,
    lacked_memory: AtomicBool,
    deadline: Option<Instant>,
    parent: Option<Cancel>,
}

impl Cancel {
    /// A token that fires only when told to.
    pub fn new() -> Self {
        Self::default()
    }

    /// A token that fires when this one does, when told to, or after `time`. Firing it leaves this
    /// one alone.
    #[must_use]
    pub fn child(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time);
        Self(Arc::new(Shared { deadline, parent: Some(self.clone()), ..Shared::default() }))
    }

    /// Fires the token.
    pub fn cancel(&self) {
        self.0.fired.store(true, Ordering::SeqCst);
    }

    /// Fires the token because the memory [is nearly exhausted](crate::memory::is_nearly_exhausted).
    pub fn cancel_for_lack_of_memory(&self) {
        self.0.lacked_memory.store(true, Ordering::SeqCst);
        self.cancel();
    }

    /// Whether this very token was fired by [`Self::cancel_for_lack_of_memory`].
    pub fn lacked_memory(&self) -> bool {
        self.0.lacked_memory.load(Ordering::SeqCst)
    }

    /// Whether the token has fired. Once it has, it stays so.
    pub fn is_cancelled(&self) -> bool {
        self.0.fired.load(Ordering::SeqCst)
            || self.0.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.0.parent.as_ref().is_some_and(Self::is_cancelled)
    }
}
