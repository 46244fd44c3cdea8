//! One module for each command.

pub(crate) mod backends;
pub(crate) mod check;
pub(crate) mod encode;
pub(crate) mod info;
pub(crate) mod replay;
