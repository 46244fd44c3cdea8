//! Bounds on a model. Past one, reading fails with an error that names it.

/// Bytes of DOT text.
pub const FILE_BYTES: usize = 256 << 20;

/// Edges, after subgraphs and the moves of a Mealy machine are expanded.
pub const EDGES: usize = 20_000_000;

/// Subgraphs inside one another.
pub const SUBGRAPH_NESTING: usize = 200;

/// Alternatives of one edge, after `!=` is split and `when` is combined with `guards`.
pub const ALTERNATIVES: usize = 100_000;

/// Comparisons in all those alternatives together.
pub const COMPARISONS: usize = 1_000_000;
