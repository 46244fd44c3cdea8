//! The one translation of a model and a formula into guarded transitions, which every engine reads.
//!
//! ```text
//! model   ──▶ TransitionSystem   a Rule on the counters for each edge ───────────┐
//!                                                                                ├─▶ Product ─▶ Program
//! formula ──▶ Automaton          a Rule on the balances for each transition ─────┘
//! ```
//!
//! A [`Rule`](rule::Rule) is a guard and simultaneous updates over numbered *variables*: first the
//! counters that matter, then one *balance* for each counted until, which holds its count so far.
//! The [`Product`] pairs the automaton's states with those of a [`StateSpace`]: either the control
//! graph, or the configurations themselves. Over the control graph, a [`Program`](program::Program)
//! joins the two rules of each arc into one.
//!
//! An update that is linear by cases, such as `x := min(x, y)`, needs nothing here: the reader makes an
//! edge for each case, as that of PRISM's language does. Any other is a new variant of
//! [`Update`](rule::Update), and each prover must then learn to do without
//! [`Rule::value_after`](rule::Rule::value_after) for it.

pub(crate) mod atoms;
pub(crate) mod automaton;
pub(crate) mod congruences;
pub(crate) mod conservation;
mod counts;
pub(crate) mod fairness;
mod graph;
pub(crate) mod intervals;
mod lasso;
mod nodes;
pub(crate) mod program;
pub(crate) mod rule;
pub(crate) mod state_space;
pub(crate) mod transition_system;

pub(crate) use graph::{Product, ProductArc};
pub(crate) use state_space::StateSpace;
