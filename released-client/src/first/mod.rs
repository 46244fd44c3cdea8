//! The release of commit 0066ac9.

mod backends;
mod checker;
mod encoding;
mod model;
mod syntax;
