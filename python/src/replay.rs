//! Checking saved results again.

use std::path::PathBuf;

use flatmc_report::{Replay, Source, Status};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::model::Model;
use crate::{options, worker};

/// The fields of `flatmc.Replayed`.
#[derive(IntoPyObject)]
pub(crate) struct ReplayedFields {
    name: String,
    verdict: String,
    status: &'static str,
    text: String,
}

/// `text` has the lines of JSON, and `name` is what errors call it.
#[pyfunction]
pub(crate) fn replay(
    py: Python<'_>,
    model: Option<&Bound<'_, Model>>,
    name: String,
    text: String,
    backends: Vec<String>,
    timeout: f64,
    smtlib: Option<PathBuf>,
) -> PyResult<Vec<ReplayedFields>> {
    let (model, results) = (model.map(|model| model.get().0.clone()), Source::new(name, text));
    worker::run(py, move |cancel| {
        let replay = match model {
            Some(model) => model.replay(&results)?,
            None => Replay::new(&results)?,
        };
        let mut replay = replay.timeout(options::duration(timeout)).cancel_token(cancel.clone());
        if !backends.is_empty() {
            replay = replay.backends(options::backends(&backends)?);
        }
        if let Some(folder) = smtlib {
            replay = replay.on_query(flatmc::query_writer(&folder).map_err(Failure::of_option)?);
        }
        let mut all = Vec::new();
        for replayed in replay {
            let replayed = replayed?;
            if cancel.is_cancelled() {
                return Err(Failure::of_check("the replay was stopped"));
            }
            let status = match replayed.status {
                Status::Confirmed => "confirmed",
                Status::Skipped => "skipped",
                // Neither does a certificate pass whose check could not be finished.
                _ => "failed",
            };
            let text = replayed.to_string();
            all.push(ReplayedFields {
                name: replayed.name,
                verdict: replayed.verdict,
                status,
                text,
            });
        }
        Ok(all)
    })
}
