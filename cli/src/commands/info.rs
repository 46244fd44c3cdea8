//! `info`.

use std::mem::ManuallyDrop;

use flatmc_report::Checker;

use crate::announcer::Announcer;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::{args, input};

pub(crate) fn run(options: &args::Model, json: bool, console: &Console) -> Result<Exit, Stop> {
    let model = input::model(options)?;
    // The process ends next, so cancelled solvers are not waited for.
    let checker = ManuallyDrop::new(Checker::new());
    let info = model.info(&checker);
    console.result(&if json { info.to_json() } else { info.text(console.style) })?;
    let mut announcer = Announcer::new(console);
    announcer.show(&info.warnings(console.warning_level()));
    announcer.sum_up();
    Ok(Exit::Success)
}
