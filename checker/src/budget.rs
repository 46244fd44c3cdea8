//! Time and memory for work that may not end by itself.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use flatmc_backends::{Cancel, Unknown};

use crate::shares;

/// Why work stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The time is up. The work can go on later.
    Time,
    /// More memory may help.
    OutOfMemory,
    /// The method does not apply to such a problem, or not to one of this size.
    Inapplicable,
    /// It has tried all that it knows.
    OutOfIdeas,
}

pub(crate) type Bounded<T> = Result<T, Halt>;

impl Halt {
    /// Why a solver that was to stop at `clock` gave no answer.
    pub(crate) fn of_solver(unknown: &Unknown, clock: &Cancel) -> Self {
        match unknown {
            Unknown::Cancelled if clock.is_cancelled() => Self::Time,
            Unknown::OutOfMemory => Self::OutOfMemory,
            _ => Self::OutOfIdeas,
        }
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "paused",
            Self::OutOfMemory => "out of memory",
            Self::Inapplicable => "does not apply",
            Self::OutOfIdeas => "out of ideas",
        })
    }
}

/// The bytes that the engines of one batch hold together.
#[derive(Clone, Debug, Default)]
pub(crate) struct MemoryPool(Arc<AtomicUsize>);

impl MemoryPool {
    pub(crate) fn used(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

/// What one piece of work may still use. Its memory goes back to the pool when it is dropped, so it
/// should live as long as the data that it accounts for.
#[derive(Debug)]
pub(crate) struct Budget {
    cancel: Cancel,
    work: Cell<usize>,
    pool: MemoryPool,
    /// In bytes: what the pool may hand out in all, and to this budget; and what this is sure to get.
    capacity: usize,
    most: usize,
    guaranteed: usize,
    /// In bytes: what is in use, and what has been drawn from the pool for that.
    used: Cell<usize>,
    drawn: Cell<usize>,
}

/// Units of work between two looks at the clock. A unit takes some nanoseconds.
const WORK_PER_LOOK: usize = 2048;
/// The pool is shared between threads, so memory is drawn from it in pieces of this size.
const BYTES_PER_DRAW: usize = 1 << 16;

impl Budget {
    /// With `bytes` of its own, outside any pool.
    pub(crate) fn new(cancel: Cancel, bytes: usize) -> Self {
        let (work, pool, used, drawn) = Default::default();
        Self { cancel, work, pool, capacity: bytes, most: bytes, guaranteed: bytes, used, drawn }
    }

    /// With up to `percent` of a check's `memory`, as far as the pool has that left.
    pub(crate) fn in_pool(
        cancel: Cancel,
        pool: &MemoryPool,
        memory: usize,
        percent: usize,
    ) -> Self {
        let bytes = |percent| memory / 100 * percent;
        let mut budget = Self::new(cancel, bytes(percent));
        budget.pool = pool.clone();
        budget.capacity = bytes(shares::memory::POOL);
        budget.guaranteed = bytes(shares::memory::GUARANTEED);
        budget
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
        self.hold(self.used.get().saturating_add(bytes))?;
        self.work(1 + bytes / 16)
    }

    /// Accounts for so many bytes in all.
    pub(crate) fn hold(&self, used: usize) -> Bounded<()> {
        if used > self.most {
            return Err(Halt::OutOfMemory);
        }
        if used > self.drawn.get() {
            let more = (used - self.drawn.get()).max(BYTES_PER_DRAW);
            if used > self.guaranteed && self.pool.used().saturating_add(more) > self.capacity {
                return Err(Halt::OutOfMemory);
            }
            self.pool.0.fetch_add(more, Ordering::Relaxed);
            self.drawn.set(self.drawn.get().saturating_add(more));
        }
        self.used.set(used);
        Ok(())
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        self.pool.0.fetch_sub(self.drawn.get(), Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEGABYTE: usize = 1_000_000;

    #[test]
    fn memory_that_one_budget_gives_back_is_free_for_another() {
        let pool = MemoryPool::default();
        let budget = |percent| Budget::in_pool(Cancel::new(), &pool, 100 * MEGABYTE, percent);
        let (first, second) = (budget(80), budget(80));
        assert_eq!(first.keep(80 * MEGABYTE), Ok(()));
        assert_eq!(second.keep(MEGABYTE), Ok(()), "a little is guaranteed");
        assert_eq!(second.keep(MEGABYTE), Err(Halt::OutOfMemory));
        drop(first);
        assert_eq!(second.keep(70 * MEGABYTE), Ok(()));
        assert_eq!(budget(5).keep(6 * MEGABYTE), Err(Halt::OutOfMemory), "its own limit holds too");
    }
}
