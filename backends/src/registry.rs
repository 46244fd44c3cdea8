//! Backends by name.

use std::sync::Arc;

use crate::{Backend, SmtLib};

/// Why a text names no backend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpecError {
    /// No backend has this name.
    #[error("unknown backend `{0}`; use `z3`, `cvc5`, `yices` or `smtlib:COMMAND`")]
    Unknown(String),
    /// The backend's feature was off when this program was built.
    #[error("this build has no `{0}`; build it with that feature, or run it as `smtlib:COMMAND`")]
    NotBuilt(String),
    /// The command of `smtlib:` is empty or has an open quote.
    #[error("`smtlib:` needs a command whose quotes are closed, such as `smtlib:yices-smt2`")]
    Command,
}

/// The solvers that are linked into this program.
pub fn built_in() -> Vec<Arc<dyn Backend>> {
    vec![
        #[cfg(feature = "z3")]
        Arc::new(crate::z3::Z3::default()),
        #[cfg(feature = "cvc5")]
        Arc::new(crate::cvc5::Cvc5::default()),
    ]
}

/// The backend that `spec` names: `z3`, `cvc5`, `smtlib:COMMAND`, or `yices`, which runs the
/// `yices-smt2` on the `PATH`.
pub fn from_spec(spec: &str) -> Result<Arc<dyn Backend>, SpecError> {
    if let Some(command) = spec.strip_prefix("smtlib:") {
        return Ok(Arc::new(SmtLib::new(command)?));
    }
    if spec == "yices" {
        return Ok(Arc::new(SmtLib::new("yices-smt2")?.named(spec)));
    }
    built_in().into_iter().find(|backend| backend.name() == spec).ok_or_else(|| match spec {
        "z3" | "cvc5" => SpecError::NotBuilt(spec.to_owned()),
        _ => SpecError::Unknown(spec.to_owned()),
    })
}
