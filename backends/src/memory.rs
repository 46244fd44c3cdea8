//! How much memory solvers may use, and how much they do.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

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

/// The bytes that a process holds in memory, apart from its code; 0 where there is no `/proc`.
pub(crate) fn resident(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = |field: &str| {
        let line = status.lines().find_map(|line| line.strip_prefix(field))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    };
    kilobytes("RssAnon:").or_else(|| kilobytes("VmRSS:")).unwrap_or(0) << 10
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
