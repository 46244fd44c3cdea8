//! Models, and what is asked of one without a check.

use std::path::PathBuf;

use flatmc_report::checker::{Mode, encoding};
use flatmc_report::{Checker, Checks, Question, Source, Style, WarningLevel};
use pyo3::prelude::*;

use crate::check::only_one;
use crate::error::{Failure, WarningFields, warning_fields};
use crate::options::{Reading, Selection, at_most};
use crate::worker;

/// The name and the text of a file, in any of the encodings that editors save.
#[pyfunction]
pub(crate) fn read(py: Python<'_>, path: PathBuf) -> PyResult<(String, String)> {
    let source = worker::run(py, |_| Ok(Source::read(path)?))?;
    Ok((source.name().to_owned(), source.text().to_owned()))
}

#[pyclass(frozen, module = "flatmc._native")]
pub(crate) struct Model(pub(crate) flatmc_report::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, name: String, text: String, reading: Reading) -> PyResult<Self> {
        let source = Source::new(name, text);
        worker::run(py, |_| Ok(Self(flatmc_report::Model::new(source, &reading.options()?)?)))
    }

    fn format(&self) -> &'static str {
        self.0.format().name()
    }

    /// As JSON and as text, with the warnings.
    fn info(&self, py: Python<'_>) -> PyResult<(String, String, Vec<WarningFields>)> {
        let model = self.0.clone();
        worker::run(py, move |cancel| {
            let info = model.info(&Checker::new().cancel_token(cancel.clone()));
            let warnings = warning_fields(&info.warnings(WarningLevel::Normal));
            Ok((info.to_json(), info.text(Style::new()), warnings))
        })
    }

    /// The query for so many positions or sweeps as SMT-LIB, with the warnings.
    fn encode(
        &self,
        py: Python<'_>,
        selection: Selection,
        negate: bool,
        size: usize,
        by_sweeps: bool,
    ) -> PyResult<(String, Vec<WarningFields>)> {
        let model = self.0.clone();
        worker::run(py, move |cancel| {
            let question = if negate { Question::Verify } else { Question::Find };
            // One job, so that no check starts ahead of time.
            let checker = Checker::new().jobs(1).cancel_token(cancel.clone());
            let checks = Checks::new(checker, Some(&model), question, &selection.properties())?;
            let property = only_one(&checks, "pick one with only=NAME")?;
            let batch = checks.batch().ok_or_else(|| Failure::of_check("there is no model"))?;
            let mode =
                if property.question() == Question::Verify { Mode::Verify } else { Mode::Find };
            let script = if by_sweeps {
                let sweeps = at_most("sweeps", size, encoding::limits::SWEEPS)?;
                let encoded = batch.encode_sweeps(mode, property.formula(), sweeps);
                encoded?.into_query().to_smtlib()
            } else {
                batch.encode(mode, property.formula(), size)?.query().to_smtlib()
            };
            // That warning is about `find`.
            let warnings = checks.warnings();
            Ok((
                script,
                warning_fields(warnings.iter().filter(|warning| warning.kind() != "own_property")),
            ))
        })
    }
}
