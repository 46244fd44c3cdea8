//! What the release of commit 7196e1f adds to the first.

mod backends;
mod checker;
mod encoding;
mod model;
mod syntax;
