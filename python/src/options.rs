//! The library's options, from the classes of the same names in `flatmc._options`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bytesize::ByteSize;
use flatmc_report::checker::backends::{Backend, built_in, from_spec};
use flatmc_report::checker::{encoding, limits};
use flatmc_report::{Checker, Format, ModelOptions, Properties, Stutter};
use pyo3::prelude::*;

use crate::error::Failure;

#[derive(FromPyObject)]
pub(crate) struct Reading {
    format: Option<String>,
    constants: Vec<(String, String)>,
    initial: Option<String>,
    stutter: Option<String>,
    fair_modules: bool,
    fair: Vec<String>,
}

impl Reading {
    pub(crate) fn options(self) -> Result<ModelOptions, Failure> {
        let mut options = ModelOptions::new();
        if let Some(name) = self.format {
            options = options.format(name.parse::<Format>().map_err(Failure::of_option)?);
        }
        if let Some(state) = self.initial {
            options = options.initial(state);
        }
        if let Some(place) = self.stutter {
            options = options.stutter(if place == "all" { Stutter::All } else { Stutter::Ends });
        }
        if self.fair_modules {
            options = options.fair();
        }
        for (name, value) in self.constants {
            options = options.set(&name, value);
        }
        Ok(self.fair.into_iter().fold(options, ModelOptions::fair_to))
    }
}

#[derive(FromPyObject)]
pub(crate) struct Selection {
    formulas: Vec<String>,
    files: Vec<PathBuf>,
    only: Vec<String>,
    shard: Option<(usize, usize)>,
    allow_unknown: bool,
    keep_going: bool,
}

impl Selection {
    pub(crate) fn properties(self) -> Properties {
        let mut properties = Properties::new()
            .only(self.only)
            .allow_unknown(self.allow_unknown)
            .keep_going(self.keep_going);
        if let Some((index, count)) = self.shard {
            properties = properties.shard(index, count);
        }
        let properties = self.formulas.into_iter().fold(properties, Properties::formula);
        self.files.into_iter().fold(properties, Properties::file)
    }
}

#[derive(FromPyObject)]
pub(crate) struct Search {
    engines: Vec<String>,
    backends: Vec<String>,
    timeout: f64,
    depth: Option<usize>,
    max_depth: Option<usize>,
    jobs: Option<usize>,
    memory: Option<String>,
    minimal: bool,
    confirm: bool,
    certify: bool,
    reductions: bool,
}

impl Search {
    pub(crate) fn checker(self) -> Result<Checker, Failure> {
        let mut checker = Checker::new()
            .engines(self.engines)
            .map_err(Failure::of_option)?
            .backends(backends(&self.backends)?)
            .timeout(duration(self.timeout))
            .minimal(self.minimal)
            .confirm(self.confirm)
            .certify(self.certify)
            .reductions(self.reductions);
        if let Some(depth) = self.depth {
            checker = checker.depth(at_most("depth", depth, encoding::limits::DEPTH)?);
        }
        if let Some(depth) = self.max_depth {
            checker = checker.max_depth(at_most("max_depth", depth, encoding::limits::DEPTH)?);
        }
        if let Some(jobs) = self.jobs {
            checker = checker.jobs(at_most("jobs", jobs, limits::JOBS)?);
        }
        if let Some(size) = self.memory {
            // Less is probably a number without its unit.
            let size = size.parse().ok().filter(|&size: &ByteSize| size >= ByteSize::mb(1));
            let expected = "memory must be a size of at least 1M, such as '500M', '8G' or 8 << 30";
            let size = size.ok_or_else(|| Failure::of_option(expected))?;
            checker = checker.memory(usize::try_from(size.as_u64()).unwrap_or(usize::MAX));
        }
        Ok(checker)
    }
}

/// With no names, those that are built in.
pub(crate) fn backends(names: &[String]) -> Result<Vec<Arc<dyn Backend>>, Failure> {
    if names.is_empty() {
        return Ok(built_in());
    }
    names.iter().map(|name| from_spec(name).map_err(Failure::of_option)).collect()
}

/// `seconds` is positive, and may be infinite.
pub(crate) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

pub(crate) fn at_most(keyword: &str, value: usize, most: usize) -> Result<usize, Failure> {
    if value > most {
        return Err(Failure::of_option(format!("{keyword} must be at most {most}")));
    }
    Ok(value)
}
