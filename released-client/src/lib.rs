//! A client that uses every public item of every release. If it no longer compiles, a user's program
//! may not either: undo the change, and leave this crate as it is.
//!
//! There is a folder for each release, with a module for each crate. Nothing here runs.
#![allow(dead_code, deprecated, reason = "it only has to compile")]

#[macro_use]
mod uses;

mod first;
mod second;

use std::panic::{RefUnwindSafe, UnwindSafe};

/// The traits that a type loses silently when it gets the wrong private field.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}
