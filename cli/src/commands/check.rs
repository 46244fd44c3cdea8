//! `find`, `verify`, `sat` and `bound`.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flatmc_checker::{Batch, Bound, Cancel, CheckError, Checker, Mode, Verdict};

use super::misgivings;
use crate::answer::Answer;
use crate::caveats::Caveats;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::{Model, Reading};
use crate::picture_file::PictureFile;
use crate::properties::{Asked, Properties, Property};
use crate::render::{self, Message, Picture};
use crate::saved::{Question, Record};
use crate::warning::{Announcer, Warning};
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
    let model = ManuallyDrop::new(model_options.map(Model::load).transpose()?);
    let asked = if question == Question::Bound { Asked::Bounds } else { Asked::Verdicts };
    let properties = Properties::load(&options.properties, model.as_ref(), asked, console)?;
    let batch = model.as_ref().map(|model| checker.batch(model.system.clone()));
    if let Some(batch) = batch.as_ref().filter(|_| asked == Asked::Verdicts) {
        let commanded = if question == Question::Verify { Mode::Verify } else { Mode::Find };
        batch.expect(
            properties.selected.iter().map(|it| (it.mode.unwrap_or(commanded), &it.formula)),
        );
    }
    let mut reporter = Reporter {
        options,
        console,
        reading: model.as_ref().map(|it| it.reading.clone()).unwrap_or_default(),
        is_batch: properties.given > 1,
        misgivings: misgivings::of_command(question, options, &properties)?,
        caveats: Caveats::new(console, model.as_ref().zip(batch.as_ref()), options.json),
        announcer: Announcer::new(console),
    };
    reporter.announcer.show(reporter.misgivings.iter().chain(reporter.caveats.of_model()));
    reporter.announcer.show(properties.selected.iter().flat_map(|it| &it.warnings));
    reporter.announcer.sum_up();

    let (mut verdicts, mut picture) = (Vec::new(), Picture::default());
    console.begin_progress(properties.selected.len());
    let ending = properties.selected.iter().try_for_each(|property| {
        console.show_property(verdicts.len(), &property.name);
        let question = match property.mode {
            None => question,
            Some(Mode::Verify) => Question::Verify,
            Some(_) => Question::Find,
        };
        let answer = check(question, property, &checker, batch.as_ref(), console)?;
        if cancel.is_cancelled() && answer.verdict() == Verdict::Unknown {
            return Err(Stop { exit: Exit::Interrupted, message: None });
        }
        reporter.report(question, property, &answer)?;
        verdicts.push(answer.verdict());
        match (&answer, answer.witness().filter(|_| picture_file.is_some())) {
            (Answer::Bound(Bound { fails_at: Some(value), .. }), Some(witness)) => {
                picture.add(&property.at(value), Verdict::Violated, witness);
            }
            (_, Some(witness)) => picture.add(property, answer.verdict(), witness),
            (_, None) => {}
        }
        Ok(())
    });
    console.end_progress();
    reporter.announcer.sum_up();

    match (picture_file, picture.finish()) {
        (Some(file), Some(text)) => file.write(&text)?,
        (Some(_), None) => {
            console.warning(&Message::new("there is no witness, so --dot writes nothing"))
        }
        (None, _) => {}
    }
    if reporter.is_batch && ending.is_ok() || cancel.is_cancelled() {
        console.note(&render::summary(&verdicts, properties.selected.len(), began.elapsed()));
    }
    ending.map(|()| if cancel.is_cancelled() { Exit::Interrupted } else { Exit::of(&verdicts) })
}

fn check(
    question: Question,
    property: &Property,
    checker: &Checker,
    batch: Option<&Batch<'_>>,
    console: &Console,
) -> Result<Answer, CheckError> {
    let outcome = match (batch, &property.template) {
        (None, _) => checker.sat(&property.formula).map(Answer::Check),
        (Some(batch), Some(template)) => batch.bound(template).map(Answer::Bound),
        (Some(batch), _) if question == Question::Verify => {
            batch.verify(&property.formula).map(Answer::Check)
        }
        (Some(batch), _) => batch.find(&property.formula).map(Answer::Check),
    };
    if let Err(CheckError::NoBackend(failures)) = &outcome {
        failures.iter().for_each(|failure| console.error(&Message::new(failure)));
    }
    outcome
}

/// Prints each result with its warnings.
struct Reporter<'a> {
    options: &'a args::Check,
    console: &'a Console,
    reading: Reading,
    is_batch: bool,
    /// The warnings about the command itself.
    misgivings: Vec<Warning>,
    caveats: Caveats<'a>,
    announcer: Announcer<'a>,
}

impl Reporter<'_> {
    fn report(
        &mut self,
        question: Question,
        property: &Property,
        answer: &Answer,
    ) -> Result<(), Stop> {
        let console = self.console;
        // Looking for warnings can take a moment, and a person need not wait for that.
        if !self.options.json {
            let (labelled, whole) = (property.named || self.is_batch, console.is_verbose());
            console.result(&render::answer(property, answer, labelled, whole, console.palette))?;
        }
        let warnings = self.caveats.of_answer(property, answer);
        if self.options.json {
            console.result(&self.json(question, property, answer, &warnings))?;
        }
        if let Some(proof) = answer.proof().filter(|_| console.is_verbose()) {
            console.note(&render::grounds(proof));
        }
        self.announcer.show(&warnings);
        Ok(())
    }

    fn json(
        &self,
        question: Question,
        property: &Property,
        answer: &Answer,
        of_outcome: &[Warning],
    ) -> String {
        let common = self.misgivings.iter().chain(self.caveats.of_model());
        let warnings = common.chain(&property.warnings).chain(of_outcome);
        let engine = &self.options.engine.join(",");
        Record::new(property, answer, question, engine, &self.reading, warnings.collect()).line()
    }
}

fn checker(options: &args::Check, cancel: &Cancel, console: &Console) -> Result<Checker, Message> {
    let console = console.clone();
    let mut checker = Checker::new()
        .engines(&options.engine)
        .map_err(Message::new)?
        .confirm(options.confirm)
        .reductions(!options.no_reductions)
        .minimal(options.minimal)
        .timeout(options.timeout)
        .backends(super::backends::parse(&options.backend)?)
        .cancel_token(cancel.clone())
        // The names are checked beforehand, together with those that a property file declares.
        .allow_unknown(true)
        .on_progress(move |progress| console.show_progress(progress));
    checker = options.memory.into_iter().fold(checker, Checker::memory);
    checker = options.depth.into_iter().fold(checker, Checker::depth);
    checker = options.max_depth.into_iter().fold(checker, Checker::max_depth);
    Ok(options.jobs.into_iter().fold(checker, Checker::jobs))
}
