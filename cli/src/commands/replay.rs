//! `replay`.

use std::path::Path;

use flatmc_report::{Message, Replay, Status};

use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::{args, input};

pub(crate) fn run(options: &args::Model, results: &Path, console: &Console) -> Result<Exit, Stop> {
    input::check_distinct([options.path.as_path(), results])?;
    let (model, saved) = (input::read(&options.path)?, input::read(results)?);
    let (mut exit, mut checked_any) = (Exit::Success, false);
    for replayed in Replay::new(&saved)?.against(model, &input::model_options(options))? {
        let replayed = replayed?;
        checked_any |= replayed.status != Status::Skipped;
        if matches!(replayed.status, Status::Failed(_)) {
            exit = Exit::Negative;
        }
        console.result(&replayed.text(console.style))?;
    }
    if !checked_any {
        let text = format!("{} has no witness, so nothing was checked", saved.name());
        console.warning(&Message::new(text));
    }
    Ok(exit)
}
