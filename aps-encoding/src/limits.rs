//! Bounds on a query. Past one, encoding fails with an error that names it.

/// Positions of a schema.
pub const DEPTH: usize = 100_000;

/// The size of a query, as [`Query::size`](crate::Query::size) counts it.
pub const QUERY_SIZE: usize = 20_000_000;

/// Sweeps in a row.
pub const SWEEPS: usize = 10_000;

/// The steps that one sweep of the last loop may repeat, as a witness has them written out. This
/// bounds the runs that a query covers, and is no error.
pub const STEPS_OF_A_LAST_SWEEP: usize = 20_000;
