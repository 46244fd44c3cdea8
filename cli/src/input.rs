//! From the arguments to the library's inputs. Only here does `-` mean standard input.

use std::io;
use std::path::Path;

use flatmc_report::{Error, Message, Model, ModelOptions, Properties, Source, Stutter};

use crate::args;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Standard input can be read only once.
pub(crate) fn check_distinct<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Message> {
    match paths.into_iter().filter(|path| is_standard_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Message::new("only one input can come from standard input")
            .with_help("give the other as a file")),
    }
}

pub(crate) fn read(path: &Path) -> Result<Source, Error> {
    if is_standard_stream(path) {
        Source::from_reader("<stdin>", io::stdin())
    } else {
        Source::read(path)
    }
}

pub(crate) fn model(arguments: &args::Model) -> Result<Model, Error> {
    Model::new(read(&arguments.path)?, &model_options(arguments))
}

pub(crate) fn model_options(arguments: &args::Model) -> ModelOptions {
    let mut options = ModelOptions::new();
    if let Some(format) = arguments.format {
        options = options.format(format);
    }
    if let Some(state) = &arguments.initial {
        options = options.initial(state);
    }
    if let Some(stutter) = arguments.stutter {
        options = options.stutter(match stutter {
            args::Stutter::Ends => Stutter::Ends,
            args::Stutter::All => Stutter::All,
        });
    }
    for name in &arguments.fair {
        options =
            if name == args::EVERY_MODULE { options.fair() } else { options.fair_to(name.trim()) };
    }
    for (name, value) in &arguments.set {
        options = options.set(name, value);
    }
    options
}

/// Those of `-f` and `-F`, in the order given.
pub(crate) fn properties(arguments: &args::Properties) -> Result<Properties, Error> {
    let args::Properties { formulas, files, order, .. } = arguments;
    let mut inputs: Vec<_> = (0..formulas.len() + files.len()).collect();
    inputs.sort_by_key(|&input| order.get(input));
    let mut properties =
        Properties::new().only(&arguments.only).allow_unknown(arguments.allow_unknown);
    for input in inputs {
        properties = match input.checked_sub(formulas.len()).map(|file| &files[file]) {
            None => properties.formula(&formulas[input]),
            Some(path) if is_standard_stream(path) => properties.source(read(path)?),
            Some(path) => properties.file(path),
        };
    }
    if let Some((index, count)) = arguments.shard {
        properties = properties.shard(index, count);
    }
    Ok(properties)
}
