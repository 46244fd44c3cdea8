//! The `flatmc` command: arguments, streams, signals and exit codes. All else is in `flatmc-report`.
//!
//! It is a library only so that the Python package can hold the same command.

mod announcer;
mod args;
mod commands;
mod console;
mod exit;
mod input;
mod output_file;
mod signals;

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::{CommandFactory, FromArgMatches};
use flatmc_report::Question;
use flatmc_report::checker::Cancel;
use flatmc_report::checker::backends::memory;

use args::{Cli, Command};
pub use commands::replay::query_writer;
use console::Console;
use exit::{Exit, Stop};
use signals::Signals;

/// Runs the command, whose first argument is its own name. It takes over the signals and ends the
/// process, which should have [`memory::Allocator`] as its global allocator.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ! {
    let matches = Cli::command().get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    memory::exit_when_exhausted("unknown: flatmc has run out of memory\n", Exit::Unknown as i32);
    let console = Console::new(cli.quiet, cli.verbose);
    let signals = Signals::watch(&console);
    let flags = matches.subcommand().map_or(&matches, |it| it.1);
    let run = || run(cli.command, flags, &signals.cancel, &console);
    let exit = match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(exit)) => exit,
        Ok(Err(stop)) => {
            stop.messages.iter().for_each(|message| console.error(message));
            stop.exit
        }
        Err(_) => Exit::Failure,
    };
    signals.end_process(exit)
}

fn run(
    command: Command,
    matches: &clap::ArgMatches,
    cancel: &Cancel,
    console: &Console,
) -> Result<Exit, Stop> {
    let check = |question, model, mut options: args::Check| {
        options.properties.note_order(matches);
        commands::check::run(question, model, &options, cancel, console)
    };
    match command {
        Command::Find { model, check: options } => check(Question::Find, Some(&model), options),
        Command::Verify { model, check: options } => check(Question::Verify, Some(&model), options),
        Command::Bound { model, check: options } => check(Question::Bound, Some(&model), options),
        Command::Sat { check: options } => check(Question::Sat, None, options),
        Command::Replay(options) => commands::replay::run(&options, cancel, console),
        Command::Encode(options) => commands::encode::run(&options, console),
        Command::Info { model, json } => commands::info::run(&model, json, console),
        Command::Backends { backend, json } => commands::backends::run(&backend, json, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "flatmc", &mut script);
            console.result(&String::from_utf8_lossy(&script)).map(|()| Exit::Success)
        }
    }
}
