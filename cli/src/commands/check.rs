//! `find`, `verify` and `sat`.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flatmc_checker::{Cancel, CheckError, Checker, Engine, Evidence, Mode, Outcome, Verdict};

use crate::caveats::Caveats;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Model;
use crate::picture_file::PictureFile;
use crate::properties::{Properties, Property};
use crate::render::{self, Message, Picture};
use crate::saved::{Question, Record};
use crate::{args, source};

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
    source::check_distinct(inputs.iter().copied())?;
    let picture_file =
        options.dot.as_ref().map(|path| PictureFile::new(path, &inputs)).transpose()?;
    // The process ends next, so neither cancelled solvers nor the freeing of a model are waited for.
    let checker = ManuallyDrop::new(checker(options, cancel, console)?);
    let properties = Properties::load(&options.properties)?;
    let model = ManuallyDrop::new(model_options.map(Model::load).transpose()?);
    let batch = model.as_ref().map(|model| checker.batch(model.system.clone()));
    match model.as_ref().zip(batch.as_ref()) {
        Some((model, batch)) => {
            properties.check_names(&model.system, options.properties.allow_unknown, console)?;
            model.warn(&batch.warnings(), console);
        }
        None => properties.check_plain()?,
    }

    let mode = if question == Question::Verify { Mode::Verify } else { Mode::Find };
    let check =
        |formula| batch.as_ref().map_or_else(|| checker.sat(formula), |it| it.check(mode, formula));
    let text = |property: &Property, outcome: &Outcome| {
        if options.json {
            return Record::new(property, outcome, question, options.engine, model_options).line();
        }
        let labelled = property.named || properties.given > 1;
        render::outcome(property, outcome, labelled, console.is_verbose(), console.palette)
    };
    let (mut verdicts, mut picture) = (Vec::new(), Picture::default());
    let mut caveats = Caveats::new(console, model.as_ref().zip(batch.as_ref()));
    console.begin_progress(properties.selected.len());
    let ending = properties.selected.iter().try_for_each(|property| {
        console.show_property(verdicts.len(), &property.name);
        let outcome = check(&property.formula).inspect_err(|error| {
            if let CheckError::NoBackend(failures) = error {
                failures.iter().for_each(|failure| console.error(&Message::new(failure)));
            }
        })?;
        if cancel.is_cancelled() && outcome.verdict == Verdict::Unknown {
            return Err(Stop { exit: Exit::Interrupted, message: None });
        }
        console.result(&text(property, &outcome))?;
        verdicts.push(outcome.verdict);
        match &outcome.evidence {
            Evidence::Witness(it) if picture_file.is_some() => {
                picture.add(property, outcome.verdict, it)
            }
            Evidence::Proof(proof) if console.is_verbose() => {
                console.note(&render::invariants(proof))
            }
            _ => {}
        }
        caveats.follow(&outcome);
        Ok(())
    });
    console.end_progress();

    match (picture_file, picture.finish()) {
        (Some(file), Some(text)) => file.write(&text)?,
        (Some(_), None) => {
            console.warning(&Message::new("there is no witness, so --dot writes nothing"))
        }
        (None, _) => {}
    }
    if properties.given > 1 && ending.is_ok() || cancel.is_cancelled() {
        console.note(&render::summary(&verdicts, properties.selected.len(), began.elapsed()));
    }
    ending.map(|()| if cancel.is_cancelled() { Exit::Interrupted } else { Exit::of(&verdicts) })
}

fn checker(options: &args::Check, cancel: &Cancel, console: &Console) -> Result<Checker, Message> {
    let console = console.clone();
    let mut checker = Checker::new()
        .engine(if options.engine == args::Engine::Flat { Engine::Flat } else { Engine::Auto })
        .minimal(options.minimal)
        .timeout(options.timeout)
        .backends(super::backends::parse(&options.backend)?)
        .cancel_token(cancel.clone())
        // The names are checked beforehand, together with those that a property file declares.
        .allow_unknown(true)
        .on_progress(move |progress| console.show_progress(progress));
    checker = options.depth.into_iter().fold(checker, Checker::depth);
    checker = options.max_depth.into_iter().fold(checker, Checker::max_depth);
    Ok(options.jobs.into_iter().fold(checker, Checker::jobs))
}
