//! How much memory this process and its solvers may use, and how much they do.
//!
//! A failed allocation ends a program, so flatmc keeps away from the limits of its process. A check
//! plans with a part of what is [`available`]. If the process comes near a limit all the same, the
//! built-in solvers answer [`OutOfMemory`](crate::Unknown::OutOfMemory), and once the memory
//! [`is_nearly_exhausted`] the whole check stops. [`exit_when_exhausted`] is the last resort.

mod cgroup;
mod headroom;
mod heap;
mod last_resort;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[cfg(any(feature = "z3", feature = "cvc5"))]
pub(crate) use headroom::is_scarce;
pub use headroom::{available, available_for_stacks, is_nearly_exhausted};
pub use last_resort::{Allocator, exit_when_exhausted};

/// A number of bytes, at first without end. Clones are the same limit.
#[derive(Clone, Debug)]
pub(crate) struct MemoryLimit(Arc<AtomicU64>);

impl Default for MemoryLimit {
    fn default() -> Self {
        Self(Arc::new(AtomicU64::new(u64::MAX)))
    }
}

impl MemoryLimit {
    pub(crate) fn set(&self, bytes: u64) {
        self.0.store(bytes, Ordering::Relaxed);
    }

    /// Measures only if a limit has been set.
    pub(crate) fn is_exceeded_by(&self, measure: impl FnOnce() -> u64) -> bool {
        let limit = self.0.load(Ordering::Relaxed);
        limit != u64::MAX && measure() > limit
    }
}

/// The bytes that a process uses, as each kind of limit counts them; 0 where there is no `/proc`.
struct Usage {
    address_space: u64,
    data: u64,
    /// Without its code, which the system can drop and read again.
    resident: u64,
}

impl Usage {
    fn of(process: u32) -> Self {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        let bytes = |field: &str| Some(number_after(&status, field)? << 10);
        Self {
            address_space: bytes("VmSize:").unwrap_or(0),
            data: bytes("VmData:").unwrap_or(0),
            resident: bytes("RssAnon:").or_else(|| bytes("VmRSS:")).unwrap_or(0),
        }
    }
}

/// The first number in the row with this name, in a table of `/proc`.
fn number_after(table: &str, name: &str) -> Option<u64> {
    let row = table.lines().find_map(|row| row.strip_prefix(name))?;
    row.split_whitespace().next()?.parse().ok()
}

/// The bytes that a process holds in memory, apart from its code.
pub(crate) fn resident(process: u32) -> u64 {
    Usage::of(process).resident
}

/// The same for a process and all that it has started.
pub(crate) fn resident_with_descendants(root: u32) -> u64 {
    let (mut total, mut open) = (0, vec![root]);
    while let Some(process) = open.pop() {
        total += resident(process);
        let threads = std::fs::read_dir(format!("/proc/{process}/task"));
        for thread in threads.into_iter().flatten().flatten() {
            let children = std::fs::read_to_string(thread.path().join("children"));
            let children = children.unwrap_or_default();
            open.extend(children.split_whitespace().filter_map(|it| it.parse::<u32>().ok()));
        }
    }
    total
}
