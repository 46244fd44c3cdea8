//! Bounds on a query. Past one, encoding fails with an error that names it.

/// Positions of a schema.
pub const DEPTH: usize = 100_000;

/// The size of a query, as [`Query::size`](crate::Query::size) counts it.
pub const QUERY_SIZE: usize = 20_000_000;
