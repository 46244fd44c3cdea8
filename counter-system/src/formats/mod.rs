//! The readers of models, side by side.

mod dot;

pub use dot::{ModelCause, ModelError};
