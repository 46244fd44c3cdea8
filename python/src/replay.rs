//! Checking saved results again.

use flatmc_report::{Replay, Source, Status};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::model::Model;
use crate::worker;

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
) -> PyResult<Vec<ReplayedFields>> {
    let (model, results) = (model.map(|model| model.get().0.clone()), Source::new(name, text));
    worker::run(py, move |cancel| {
        let replay = match model {
            Some(model) => model.replay(&results)?,
            None => Replay::new(&results)?,
        };
        let mut all = Vec::new();
        for replayed in replay {
            let replayed = replayed?;
            if cancel.is_cancelled() {
                return Err(Failure::of_check("the replay was stopped"));
            }
            let status = match replayed.status {
                Status::Confirmed => "confirmed",
                Status::Skipped => "skipped",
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
