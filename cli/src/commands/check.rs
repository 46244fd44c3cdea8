//! `find`, `verify`, `sat` and `bound`.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flatmc_report::checker::Cancel;
use flatmc_report::{
    Checker, Checks, Message, Picture, Question, Report, Verdict, WarningLevel, html_page, summary,
};

use crate::announcer::Announcer;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::output_file::OutputFile;
use crate::{args, input};

pub(crate) fn run(
    question: Question,
    model_options: Option<&args::Model>,
    options: &args::Check,
    cancel: &Cancel,
    console: &Console,
) -> Result<Exit, Stop> {
    let began = Instant::now();
    let inputs = model_options.map(|it| &it.path).into_iter().chain(&options.properties.files);
    let inputs: Vec<&Path> = inputs.map(PathBuf::as_path).collect();
    input::check_distinct(inputs.iter().copied())?;
    let [picture_file, page_file] = output_files(options, &inputs)?;
    let checker = checker(options, cancel, console)?;
    let model = model_options.map(input::model).transpose()?;
    let properties = input::properties(&options.properties)?.keep_going(true);
    // JSON has its warnings even if the console shows none.
    let level = if options.json && console.is_quiet() {
        WarningLevel::Normal
    } else {
        console.warning_level()
    };
    let checks = Checks::new(checker, model.as_ref(), question, &properties)?.warning_level(level);
    // The process ends next, so neither cancelled solvers nor the freeing of a model are waited for.
    let mut checks = ManuallyDrop::new(checks);
    let selected = checks.len();

    checks.refused().iter().for_each(|error| console.error(error));
    if checks.left_out() > 0 {
        let text = format!("not checked: {} of the selected properties", checks.left_out());
        console.warning(&Message::new(text));
    }
    let mut announcer = Announcer::new(console);
    announcer.show(&checks.warnings());
    announcer.sum_up();

    let (mut verdicts, mut picture, mut page) = (Vec::new(), Picture::new(), Vec::new());
    console.begin_progress(selected);
    let ending = loop {
        let Some(property) = checks.remaining().first() else { break Ok(()) };
        console.show_property(verdicts.len(), property.name());
        let report = match check_and_print(&mut checks, options.json, cancel, console) {
            Ok(Some(report)) => report,
            other => break other.map(drop),
        };
        announcer.show(report.warnings());
        verdicts.push(report.verdict());
        if picture_file.is_some() {
            picture.add(&report);
        }
        if page_file.is_some() {
            page.push(report.to_html());
        }
    };
    console.end_progress();
    announcer.sum_up();

    match (picture_file, picture.to_dot()) {
        (Some(file), Some(text)) => file.write(&text)?,
        (Some(_), None) => {
            console.warning(&Message::new("there is no witness, so --dot writes nothing"))
        }
        (None, _) => {}
    }
    if let Some(file) = page_file.filter(|_| !page.is_empty()) {
        file.write(&html_page(page))?;
    }
    if checks.is_batch() && ending.is_ok() || cancel.is_cancelled() {
        console.note(&summary(&verdicts, selected, began.elapsed()));
    }
    let exit = if checks.refused().is_empty() { Exit::of(&verdicts) } else { Exit::BadInput };
    ending.map(|()| if cancel.is_cancelled() { Exit::Interrupted } else { exit })
}

/// Those of `--dot` and `--html`.
fn output_files(
    options: &args::Check,
    inputs: &[&Path],
) -> Result<[Option<OutputFile>; 2], Message> {
    let open = |flag, path: Option<&Path>| path.map(|path| OutputFile::new(flag, path, inputs));
    let picture = open("--dot", options.dot.as_deref()).transpose()?;
    let page = open("--html", options.html.as_deref()).transpose()?;
    match (picture, page) {
        (Some(picture), Some(page)) if picture.is_same_as(&page) => {
            Err(Message::new("--dot and --html name the same file"))
        }
        (picture, page) => Ok([picture, page]),
    }
}

/// Checks the next property, if there is one, and prints its result.
fn check_and_print(
    checks: &mut Checks,
    json: bool,
    cancel: &Cancel,
    console: &Console,
) -> Result<Option<Report>, Stop> {
    let mut printed = Ok(());
    // A person need not wait for the warnings, but a line of JSON has them.
    let print_text = |report: &Report| {
        if cancel.is_cancelled() && report.verdict() == Verdict::Unknown {
            printed = Err(Stop::silent(Exit::Interrupted));
        } else if !json {
            printed = console.result(&report.text(console.style));
        }
    };
    let Some(report) = checks.next_with(print_text).transpose()? else { return Ok(None) };
    printed?;
    if json {
        console.result(&report.to_json())?;
    }
    if console.is_verbose() {
        console.note(&report.grounds().unwrap_or_default());
    }
    Ok(Some(report))
}

fn checker(options: &args::Check, cancel: &Cancel, console: &Console) -> Result<Checker, Message> {
    let console = console.clone();
    let mut checker = Checker::new()
        .engines(&options.engine)
        .map_err(Message::new)?
        .confirm(options.confirm)
        .certify(options.certify)
        .reductions(!options.no_reductions)
        .minimal(options.minimal)
        .timeout(options.timeout)
        .backends(super::backends::parse(&options.backend)?)
        .cancel_token(cancel.clone())
        .on_progress(move |progress| console.show_progress(progress));
    checker = options.memory.into_iter().fold(checker, Checker::memory);
    checker = options.depth.into_iter().fold(checker, Checker::depth);
    checker = options.max_depth.into_iter().fold(checker, Checker::max_depth);
    Ok(options.jobs.into_iter().fold(checker, Checker::jobs))
}
