//! Bounds on a model. Past one, reading fails with an error that names it.

/// Bytes of a model, or of a file of the contest's properties.
pub const FILE_BYTES: usize = 256 << 20;

/// Edges, after subgraphs and the moves of a Mealy machine are expanded.
pub const EDGES: usize = 20_000_000;

/// Subgraphs inside one another.
pub const SUBGRAPH_NESTING: usize = 200;

/// Cases of the condition on the first values of a `.spec` or `.ta` file that are searched one by one
/// for counters with only one value. Past this limit the file is still read, and such a counter may
/// stay a parameter.
pub const ALTERNATIVES: usize = 100_000;

/// Comparisons in all those cases together.
pub const COMPARISONS: usize = 1_000_000;

/// Operators and parentheses inside one another in a `.spec` or `.ta` file, and elements inside one
/// another in a formula of the contest.
pub const EXPRESSION_NESTING: usize = 1_000;

/// Summands that the macros of a `.ta` file expand to, or comparisons that the priorities of a net add
/// to its guards, all together.
pub const EXPANDED_TERMS: usize = 20_000_000;

/// Inner loops inside one another in a segment of a run.
pub const LOOP_NESTING: usize = 6;

/// Edges of a PRISM model: the combinations of commands, branches and cases that fire together.
pub const COMBINATIONS: usize = 100_000;

/// Terms into which one command, label or formula of a PRISM model is split, so that each is linear.
pub const CASE_TERMS: usize = 1_000_000;
