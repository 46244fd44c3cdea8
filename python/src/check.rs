//! Checks, their progress and their reports.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use flatmc_report::checker::{Cancel, Progress};
use flatmc_report::{Checks, Error, Int, Message, Property, Question, Style};
use pyo3::prelude::*;

use crate::error::{Failure, MessageFields, WarningFields, warning_fields};
use crate::model::Model;
use crate::options::{self, Search, Selection};
use crate::worker::{self, lock};

#[pyclass(frozen, module = "flatmc._native")]
pub(crate) struct Report(Arc<flatmc_report::Report>);

#[pymethods]
impl Report {
    /// The report as `text`, `whole_text`, `html`, `dot` or `grounds`, if it has that form.
    fn render(&self, py: Python<'_>, form: String) -> PyResult<Option<String>> {
        let report = Arc::clone(&self.0);
        worker::run(py, move |_| match form.as_str() {
            "text" => Ok(Some(report.text(Style::new()))),
            "whole_text" => Ok(Some(report.text(Style::new().whole(true)))),
            "html" => Ok(Some(report.to_html())),
            "dot" => Ok(report.to_dot()),
            "grounds" => Ok(report.grounds()),
            _ => Err(Failure::of_option(format!("a report has no form `{form}`"))),
        })
    }
}

/// Each is a call of the listener's method of that name.
enum Event {
    /// The number of properties, what is wrong with those left out, and the warnings so far.
    Prepared(usize, Vec<MessageFields>, Vec<WarningFields>),
    Began(String),
    /// The report, its JSON and its warnings.
    Ended(Report, String, Vec<WarningFields>),
}

/// Checks the selected properties, and tells `listener` of each. With `single` there must be just one.
#[pyfunction]
pub(crate) fn check(
    model: Option<&Bound<'_, Model>>,
    question: &str,
    selection: Selection,
    search: Search,
    single: bool,
    listener: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let model = model.map(|model| model.get().0.clone());
    let asked = match question {
        "find" => Question::Find,
        "verify" => Question::Verify,
        "bound" => Question::Bound,
        "sat" => Question::Sat,
        _ => {
            return Err(Failure::of_option(format!("there is no question `{question}`"))
                .raise(listener.py()));
        }
    };
    let hint = format!("pick one with only=NAME, or use {question}_all");
    let progress = Arc::new(Mutex::new(Progress::default()));
    let latest = Arc::clone(&progress);

    let work = move |cancel: &Cancel, events: &Sender<Event>| {
        let noted = Arc::clone(&progress);
        let checker = search.checker()?.cancel_token(cancel.clone());
        let checker = checker.on_progress(move |progress| lock(&noted).clone_from(progress));
        let mut checks = Checks::new(checker, model.as_ref(), asked, &selection.properties())?;
        if single {
            only_one(&checks, &hint)?;
        }
        // The caller may have stopped waiting.
        let send = |event| drop(events.send(event));
        let refused = checks.refused().iter().map(MessageFields::from).collect();
        send(Event::Prepared(checks.len(), refused, warning_fields(&checks.warnings())));
        while let Some(property) = checks.remaining().first() {
            *lock(&progress) = Progress::default();
            send(Event::Began(property.name().to_owned()));
            let Some(report) = checks.next().transpose()? else { break };
            if cancel.is_cancelled() {
                return Err(Failure::of_check("the check was stopped"));
            }
            let (json, warnings) = (report.to_json(), warning_fields(report.warnings()));
            send(Event::Ended(Report(report.into()), json, warnings));
        }
        Ok(())
    };
    worker::run_with_events(listener.py(), work, |event| tell(listener, event, &latest).map(drop))
}

fn tell<'py>(
    listener: &Bound<'py, PyAny>,
    event: Option<Event>,
    progress: &Mutex<Progress>,
) -> PyResult<Bound<'py, PyAny>> {
    match event {
        Some(Event::Prepared(total, refused, warnings)) => {
            listener.call_method1("prepared", (total, refused, warnings))
        }
        Some(Event::Began(name)) => listener.call_method1("began", (name,)),
        Some(Event::Ended(report, json, warnings)) => {
            listener.call_method1("ended", (report, json, warnings))
        }
        None => {
            let Progress { depths, proving, refuted_depth, holds_at, fails_at, .. } =
                lock(progress).clone();
            let [holds_at, fails_at] =
                [holds_at, fails_at].map(|value| value.as_ref().map(Int::to_string));
            listener.call_method1("ticked", (depths, proving, refuted_depth, holds_at, fails_at))
        }
    }
}

pub(crate) fn only_one<'a>(checks: &'a Checks, hint: &str) -> Result<&'a Property, Error> {
    match checks.remaining() {
        [property] => Ok(property),
        all => {
            let text = format!("one property is expected, and {} are selected", all.len());
            Err(Error::Properties(vec![Message::new(text).with_help(hint)]))
        }
    }
}

/// The name and the version of each solver.
#[pyfunction]
pub(crate) fn backends(py: Python<'_>, names: Vec<String>) -> PyResult<Vec<(String, String)>> {
    worker::run(py, move |_| {
        let mut versions = Vec::new();
        for backend in options::backends(&names)? {
            let name = backend.name();
            let failed = |error| Failure::of_check(format!("backend `{name}` failed: {error}"));
            versions.push((name.to_string(), backend.version().map_err(failed)?));
        }
        Ok(versions)
    })
}
