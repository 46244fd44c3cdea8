//! `encode`.

use std::path::PathBuf;

use flatmc_checker::{Checker, Mode};

use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Model;
use crate::properties::{Asked, Properties};
use crate::render::Message;
use crate::warning::Announcer;
use crate::{args, source};

pub(crate) fn run(options: &args::Encode, console: &Console) -> Result<Exit, Stop> {
    source::check_distinct(
        options.properties.files.iter().chain([&options.model.path]).map(PathBuf::as_path),
    )?;
    let model = Model::load(&options.model)?;
    let properties = Properties::load(&options.properties, Some(&model), Asked::Verdicts, console)?;
    let [property] = properties.selected.as_slice() else {
        let message = Message::new(format!(
            "encode takes one formula, and {} are given",
            properties.selected.len()
        ));
        return Err(message.with_help("pick one with --only NAME").into());
    };
    let checker = Checker::new().allow_unknown(true);
    let batch = checker.batch(model.system.clone());
    let mut announcer = Announcer::new(console);
    announcer.show(model.locate(&batch.warnings(), console).iter().chain(&property.warnings));
    announcer.sum_up();
    let mode = property.mode.unwrap_or(if options.negate { Mode::Verify } else { Mode::Find });
    let script = match (options.depth, options.sweeps) {
        (Some(depth), _) => batch.encode(mode, &property.formula, depth)?.query().to_smtlib(),
        (None, Some(sweeps)) => {
            batch.encode_sweeps(mode, &property.formula, sweeps)?.into_query().to_smtlib()
        }
        (None, None) => return Err(Message::new("encode needs --depth or --sweeps").into()),
    };
    console.result(&script).map(|()| Exit::Success)
}
