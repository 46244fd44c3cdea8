//! Bounds on what a check may use. Past one, that method gives up and the others go on.

/// Bytes for a whole check, unless [`Checker::memory`](crate::Checker::memory) sets them or the
/// process [has not twice as many](flatmc_backends::memory::available).
pub const MEMORY_BYTES: usize = 2_000_000_000;

/// A check gets at most half of what the process has left. The rest is for the model, the stacks of
/// the threads, and what the engines do not count.
pub(crate) fn default_memory() -> usize {
    let half = flatmc_backends::memory::available().map_or(u64::MAX, |bytes| bytes / 2);
    half.min(MEMORY_BYTES as u64) as usize
}

/// Bytes for one reduction. They are fixed, so that a depth means the same with any memory.
pub const PRODUCT_BYTES: usize = 400 << 20;

/// The search tries no depth whose query is larger than this, as
/// [`Query::size`](aps_encoding::Query::size) counts it. A fixed depth may be larger.
pub const SEARCH_QUERY_SIZE: usize = 1_500_000;

/// Worker threads.
pub const JOBS: usize = 1024;
