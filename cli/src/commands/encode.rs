//! `encode`.

use std::path::PathBuf;

use flatmc_report::checker::Mode;
use flatmc_report::{Checker, Checks, Message, Question};

use crate::announcer::Announcer;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::{args, input};

pub(crate) fn run(options: &args::Encode, console: &Console) -> Result<Exit, Stop> {
    input::check_distinct(
        options.properties.files.iter().chain([&options.model.path]).map(PathBuf::as_path),
    )?;
    let (model, properties) =
        (input::model(&options.model)?, input::properties(&options.properties)?);
    let question = if options.negate { Question::Verify } else { Question::Find };
    // One job, so that no check starts ahead of time.
    let checks = Checks::new(Checker::new().jobs(1), Some(&model), question, &properties)?
        .warning_level(console.warning_level());
    let ([property], Some(batch)) = (checks.remaining(), checks.batch()) else {
        let text = format!("encode takes one formula, and {} are given", checks.len());
        return Err(Message::new(text).with_help("pick one with --only NAME").into());
    };
    let mut announcer = Announcer::new(console);
    // That warning is about the command `find`.
    announcer.show(checks.warnings().iter().filter(|warning| warning.kind() != "own_property"));
    announcer.sum_up();

    let mode = if property.question() == Question::Verify { Mode::Verify } else { Mode::Find };
    let script = match (options.depth, options.sweeps) {
        (Some(depth), _) => batch.encode(mode, property.formula(), depth)?.query().to_smtlib(),
        (None, Some(sweeps)) => {
            batch.encode_sweeps(mode, property.formula(), sweeps)?.into_query().to_smtlib()
        }
        (None, None) => return Err(Message::new("encode needs --depth or --sweeps").into()),
    };
    console.result(&script).map(|()| Exit::Success)
}
