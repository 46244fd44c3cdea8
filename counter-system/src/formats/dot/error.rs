//! What can be wrong with a model file.

use cltl_syntax::{Diagnostic, SyntaxCause};

use crate::limits;

/// An error in the text of a model, with its place.
pub type ModelError = Diagnostic<ModelCause>;

/// The cause of a [`ModelError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelCause {
    /// The text breaks the grammar of its format.
    #[error("expected {expected}, found {found}")]
    Unexpected {
        /// What could stand here.
        expected: &'static str,
        /// What stands here.
        found: String,
    },
    /// A string or a comment has no end.
    #[error("this {0} is never closed")]
    Unclosed(&'static str),
    /// `graph` or `--`.
    #[error("the graph is undirected, but the edges of a model have a direction")]
    Undirected,
    /// The text of `updates`, `guards` or `when` is malformed.
    #[error("in `{attribute}`: {cause}")]
    Attribute {
        /// The attribute.
        attribute: &'static str,
        /// What is wrong with its text.
        cause: SyntaxCause,
    },
    /// An attribute that is nearly one with a meaning.
    #[error("unknown attribute `{0}`")]
    NearMiss(String),
    /// An attribute of nodes on an edge, or the reverse.
    #[error("`{attribute}` belongs on {owner}")]
    Misplaced {
        /// The attribute.
        attribute: &'static str,
        /// What it can stand on.
        owner: &'static str,
    },
    /// An attribute given twice in one statement.
    #[error("`{0}` is given twice")]
    RepeatedAttribute(&'static str),
    /// Two updates of one counter on one edge.
    #[error("counter `{0}` is updated twice on this edge")]
    UpdatedTwice(String),
    /// Nothing marks an initial state.
    #[error("the model has no initial state")]
    NoInitialState,
    /// The initial state that was asked for is not in the model.
    #[error("the model has no state `{0}` to start in")]
    UnknownInitialState(String),
    /// An edge into a `__start` node, or `props` on one.
    #[error("`{0}` marks initial states and is no state itself")]
    StartIsNoState(String),
    /// Mealy labels together with `props`, `updates`, `guards` or `when`.
    #[error("this label is a Mealy move, but the file also has `{0}`, as a counter system does")]
    MixedKinds(&'static str),
    /// An edge of a Mealy machine without an input and an output.
    #[error("this edge of a Mealy machine has no label `input / output`")]
    NoMove,
    /// `n:=?` on an edge between states.
    #[error("`{0}:=?` makes a parameter, and only a start edge can do that")]
    LateParameter(String),
    /// In a subgraph of a `strict` graph, an edge whose ends another edge has, with another key.
    #[error(
        "the graph is strict and has this edge with another key, so it is unclear what is meant"
    )]
    StrictKey,
    /// See [`limits::FILE_BYTES`].
    #[error("the model is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    /// See [`limits::EDGES`].
    #[error("the model has more than the limit of {} edges", limits::EDGES)]
    TooManyEdges,
    /// See [`limits::SUBGRAPH_NESTING`].
    #[error("subgraphs nest deeper than the limit of {}", limits::SUBGRAPH_NESTING)]
    TooDeep,
    /// No reader gives this: guards are kept as trees, however many alternatives they have.
    #[error(
        "the guards of this edge expand beyond the limit of {} alternatives or {} comparisons",
        limits::ALTERNATIVES,
        limits::COMPARISONS
    )]
    TooManyAlternatives,
    /// A fault that only the other formats can have.
    #[error(transparent)]
    Content(crate::formats::ContentCause),
}
