//! `find`, `verify` and `sat`.

use std::collections::HashSet;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flatmc_checker::{
    Cancel, CheckError, Checker, Engine, Evidence, Failure, Mode, Outcome, Vacuity, Verdict,
};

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

    let mut report = Report {
        console,
        verdicts: Vec::new(),
        warned: HashSet::new(),
        picture: Picture::default(),
    };
    console.begin_progress(properties.selected.len());
    let mut check_all = || {
        for property in &properties.selected {
            console.show_property(report.verdicts.len(), &property.name);
            let mode = if question == Question::Verify { Mode::Verify } else { Mode::Find };
            let outcome = batch.as_ref().map_or_else(
                || checker.sat(&property.formula),
                |it| it.check(mode, &property.formula),
            );
            if let Err(CheckError::NoBackend(failures)) = &outcome {
                failures.iter().for_each(|failure| console.error(&Message::new(failure)));
            }
            let outcome = outcome?;
            if !cancel.is_cancelled() || outcome.verdict != Verdict::Unknown {
                let labelled = property.named || properties.given > 1;
                console.result(&if options.json {
                    Record::new(property, &outcome, question, options.engine, model_options).line()
                } else {
                    render::outcome(
                        property,
                        &outcome,
                        labelled,
                        console.is_verbose(),
                        console.palette,
                    )
                })?;
                report.add(property, &outcome, picture_file.is_some());
                if let Some((model, batch)) = model.as_ref().zip(batch.as_ref())
                    && matches!(outcome.evidence, Evidence::Proof(_))
                    && report.is_news(Topic::DeadEnd)
                {
                    model.warn(batch.deep_dead_end().as_slice(), console);
                }
            }
            if cancel.is_cancelled() {
                return Ok(Exit::Interrupted);
            }
        }
        Ok(Exit::of(&report.verdicts))
    };
    let ending = check_all();
    console.end_progress();
    match (picture_file, report.picture.finish()) {
        (Some(file), Some(text)) => file.write(&text)?,
        (Some(_), None) => {
            console.warning(&Message::new("there is no witness, so --dot writes nothing"))
        }
        (None, _) => {}
    }
    if properties.given > 1 && ending.is_ok() || cancel.is_cancelled() {
        console.note(&render::summary(
            &report.verdicts,
            properties.selected.len(),
            began.elapsed(),
        ));
    }
    ending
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

/// Warnings that would otherwise come again for each property.
#[derive(PartialEq, Eq, Hash)]
enum Topic {
    Backend(String),
    Vacuity,
    DeadEnd,
}

/// What is kept from one property to the next.
struct Report<'a> {
    console: &'a Console,
    verdicts: Vec<Verdict>,
    warned: HashSet<Topic>,
    picture: Picture,
}

impl Report<'_> {
    fn add(&mut self, property: &Property, outcome: &Outcome, draw: bool) {
        self.verdicts.push(outcome.verdict);
        for failure @ Failure { backend, .. } in &outcome.failures {
            if self.is_news(Topic::Backend(backend.clone())) {
                self.console
                    .warning(&Message::new(failure).with_help("the check went on without it"));
            }
        }
        match &outcome.evidence {
            Evidence::Witness(witness) if draw => {
                self.picture.add(property, outcome.verdict, witness)
            }
            Evidence::Proof(proof) => {
                if self.console.is_verbose() {
                    self.console.note(&render::invariants(proof));
                }
                if proof.vacuity != Vacuity::HasRun && self.is_news(Topic::Vacuity) {
                    self.warn_of_vacuity(proof.vacuity, outcome.verdict);
                }
            }
            _ => {}
        }
    }

    fn is_news(&mut self, topic: Topic) -> bool {
        self.warned.insert(topic)
    }

    fn warn_of_vacuity(&self, vacuity: Vacuity, verdict: Verdict) {
        let help = "look for dead ends and for guards that end every loop; --stutter lets a run stay \
                    in a state without edges";
        if vacuity == Vacuity::NoRun {
            let text = format!(
                "the model has no infinite run, so `{verdict}` is vacuous: it is the answer for every formula"
            );
            self.console.alarm(&Message::new(text).with_help(help));
        } else {
            let text = format!(
                "no infinite run of the model was found; if it has none, `{verdict}` is vacuous"
            );
            self.console.warning(&Message::new(text).with_help(help));
        }
    }
}
