//! Bounds on what a check may use. Past one, that method gives up and the others go on.

/// Bytes for a whole check, unless [`Checker::memory`](crate::Checker::memory) sets them.
pub const MEMORY_BYTES: usize = 2_000_000_000;

/// Bytes for one reduction. They are fixed, so that a depth means the same with any memory.
pub const PRODUCT_BYTES: usize = 400 << 20;

/// The search tries no depth whose query is larger than this, as
/// [`Query::size`](aps_encoding::Query::size) counts it. A fixed depth may be larger.
pub const SEARCH_QUERY_SIZE: usize = 1_500_000;

/// Worker threads.
pub const JOBS: usize = 1024;
