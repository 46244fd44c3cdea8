//! Time and memory for work that may not end by itself.

use std::cell::Cell;

use flatmc_backends::Cancel;

/// Why work stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The time is up; more time may help.
    Time,
    /// The problem is too large for this method, however much time it gets.
    Size,
}

pub(crate) type Bounded<T> = Result<T, Halt>;

#[derive(Debug)]
pub(crate) struct Budget {
    cancel: Cancel,
    bytes_left: Cell<usize>,
    work: Cell<usize>,
}

/// Units of work between two looks at the clock. A unit takes some nanoseconds.
const WORK_PER_LOOK: usize = 2048;

impl Budget {
    pub(crate) fn new(cancel: Cancel, bytes: usize) -> Self {
        Self { cancel, bytes_left: Cell::new(bytes), work: Cell::new(0) }
    }

    /// Gives more time, and no more memory.
    pub(crate) fn renew(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }

    pub(crate) fn work(&self, units: usize) -> Bounded<()> {
        self.work.set(self.work.get().saturating_add(units));
        if self.work.get() < WORK_PER_LOOK {
            return Ok(());
        }
        self.work.set(0);
        if self.cancel.is_cancelled() { Err(Halt::Time) } else { Ok(()) }
    }

    /// Accounts for memory that stays in use.
    pub(crate) fn keep(&self, bytes: usize) -> Bounded<()> {
        self.bytes_left.set(self.bytes_left.get().checked_sub(bytes).ok_or(Halt::Size)?);
        self.work(1 + bytes / 16)
    }
}
