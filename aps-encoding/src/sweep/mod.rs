//! Sweeps: flat schemas whose loops are fixed and whose counts are open.
//!
//! A *move* is an edge, or a cycle of edges. A *sweep* takes the moves of a [`Plan`] in order, each
//! any number of times or not at all: `t1^k1 t2^k2 … tn^kn`. A witness is some sweeps in a row, of
//! which the last few may be the last loop. No edge is selected at any position, and a counter gets
//! a new value only where a move changes it, so a sweep costs what its edges touch.

mod configuration;
mod decoding;
mod demands;
mod encoding;
mod firing;
mod guide;
mod labels;
mod last_loop;
mod plan;

pub use decoding::SweptRun;
pub use encoding::Sweeps;
pub use guide::Guide;
pub use plan::Plan;
