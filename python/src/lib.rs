//! `flatmc._native`: the library, for the Python package in `python/flatmc`.
//!
//! Only text and plain values cross over. The package checks its keywords, and makes its classes from
//! the JSON of a result, so Python sees what the command line saves. All real work runs on a thread of
//! its own; see `worker`.

mod check;
mod error;
mod model;
mod options;
mod replay;
mod worker;

use flatmc_report::checker::backends::memory;
use pyo3::prelude::*;

// It serves this library alone, and gives a check that has run out of memory the time to stop.
#[global_allocator]
static ALLOCATOR: memory::Allocator = memory::Allocator;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::check::{Report, backends, check};
    #[pymodule_export]
    use crate::model::{Model, read};
    #[pymodule_export]
    use crate::replay::replay;
    #[pymodule_export]
    use crate::worker::stop_all;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn html_page(results: Vec<String>) -> String {
        flatmc_report::html_page(results)
    }

    /// The `flatmc` command. It takes over the signals and ends the process, so only `__main__` calls it.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) {
        py.detach::<(), _>(|| flatmc::main(arguments));
    }

    /// Lets the tests see what becomes of a panic.
    #[cfg(debug_assertions)]
    #[pyfunction]
    fn _panic(py: Python<'_>) -> PyResult<()> {
        crate::worker::run(py, |_| panic!("on purpose"))
    }
}
