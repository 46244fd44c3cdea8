//! `replay`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use flatmc_report::checker::Cancel;
use flatmc_report::{Message, Replay, Status};

use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::{args, input};

pub(crate) fn run(
    options: &args::Replay,
    cancel: &Cancel,
    console: &Console,
) -> Result<Exit, Stop> {
    // With a single file, that is the results.
    let (model, saved) = match &options.results {
        Some(results) => {
            input::check_distinct([options.model.path.as_path(), results])?;
            (Some(input::read(&options.model.path)?), input::read(results)?)
        }
        None => (None, input::read(&options.model.path)?),
    };
    let mut replay = Replay::new(&saved)?.timeout(options.timeout).cancel_token(cancel.clone());
    if let Some(model) = model {
        replay = replay.against(model, &input::model_options(&options.model))?;
    }
    if !options.backend.is_empty() {
        replay = replay.backends(super::backends::parse(&options.backend)?);
    }
    if let Some(folder) = &options.smtlib {
        replay = replay.on_query(query_writer(folder)?);
    }
    let (mut exit, mut checked_any) = (Exit::Success, false);
    for replayed in replay {
        let replayed = replayed?;
        if cancel.is_cancelled() {
            return Ok(Exit::Interrupted);
        }
        checked_any |= replayed.status != Status::Skipped;
        match replayed.status {
            Status::Failed(_) => exit = Exit::Negative,
            Status::Unchecked(_) if exit == Exit::Success => exit = Exit::Unknown,
            _ => {}
        }
        console.result(&replayed.text(console.style))?;
    }
    if !checked_any {
        let text =
            format!("{} has no witness and no certificate, so nothing was checked", saved.name());
        console.warning(&Message::new(text));
    }
    Ok(exit)
}

/// Writes each query to a new file. Old files in the folder could pass for queries, so it must be empty.
pub fn query_writer(
    folder: &Path,
) -> Result<impl FnMut(&str) -> Result<(), Message> + use<>, Message> {
    let failure = |path: &Path, error: io::Error| {
        Message::new(format!("cannot write {}: {error}", path.display()))
    };
    let entries = fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder));
    if entries.map_err(|error| failure(folder, error))?.next().is_some() {
        let message = Message::new(format!("the folder {} is not empty", folder.display()));
        return Err(message.with_help("give --smtlib a new or an empty folder"));
    }
    let (folder, mut written) = (folder.to_owned(), 0);
    Ok(move |script: &str| {
        written += 1;
        let path = folder.join(format!("{written:06}.smt2"));
        let mut file = File::create_new(&path).map_err(|error| failure(&path, error))?;
        file.write_all(script.as_bytes()).map_err(|error| {
            // A part of a query must not be taken for the whole. If it stays, the error still tells.
            let _ = fs::remove_file(&path);
            failure(&path, error)
        })
    })
}
