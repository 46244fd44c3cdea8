//! Checking saved results again, from the model and their JSON alone.
//!
//! `claim` reads what a line says, `replayer` turns the names in its witness back into a run, and
//! `judge` asks the evaluator whether that run supports the verdict. `certificates` hands a
//! certificate to its checker. No engine takes part.

mod certificates;
mod claim;
mod commands;
mod judge;
mod replayer;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, vec};

use counter_system::Format;
use flatmc_backends::{Backend, Cancel};
use flatmc_certificate::Coverage;

use self::certificates::Examiner;
use self::claim::Claim;
use self::replayer::Replayer;
use crate::model::Reading;
use crate::text::{Page, Tone, printable};
use crate::{Error, Message, Model, ModelOptions, Question, Source, Stutter, Style};

/// Saved results, which are checked one at a time as this is iterated.
///
/// Each result records the options that its model was read with. They apply again, wherever the
/// options that are given here do not say otherwise.
pub struct Replay {
    claims: vec::IntoIter<Claim>,
    model: Option<(Source, Reading)>,
    /// The model under each of the readings that the results have asked for.
    replayers: HashMap<Reading, Replayer>,
    examiner: Examiner,
}

/// What has become of one saved result. It displays as a line of `flatmc replay`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replayed {
    /// The name of its property.
    pub name: String,
    /// The verdict that it claims.
    pub verdict: String,
    /// Whether its evidence supports that verdict.
    pub status: Status,
    /// What its certificate has shown, if it has one that was accepted.
    pub certified: Option<Coverage>,
    has_witness: bool,
    /// What the line itself has chosen for an accepted certificate.
    assumptions: Vec<String>,
}

/// Whether the evidence in a saved result supports its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It does.
    Confirmed,
    /// The verdict comes with nothing to check, as `unknown` does, and `holds` without a certificate.
    Skipped,
    /// It does not, for this reason.
    Failed(String),
    /// The check of its certificate could not be finished, for this reason.
    Unchecked(String),
}

impl Model {
    /// Replays saved results against this model's file.
    pub fn replay(&self, results: &Source) -> Result<Replay, Error> {
        let model = (self.source().clone(), self.reading().clone());
        Ok(Replay { model: Some(model), ..Replay::new(results)? })
    }
}

impl Replay {
    /// Reads JSON Lines, of which there must be at least one. Only the results of `sat` can be
    /// replayed without [a model](Self::against).
    pub fn new(results: &Source) -> Result<Self, Error> {
        let claims = Claim::read_all(results.text())
            .map_err(|error| Error::Results(results.message(&error)))?;
        if claims.is_empty() {
            let message = Message::new(format!("{} has no results", results.name()));
            return Err(Error::Results(message));
        }
        let (replayers, examiner) = Default::default();
        Ok(Self { claims: claims.into_iter(), model: None, replayers, examiner })
    }

    /// Sets the model. It is parsed only when a result has said how, so it needs no options.
    pub fn against(self, model: Source, options: &ModelOptions) -> Result<Self, Error> {
        let reading = Reading::new(options, &model).map_err(Error::Model)?;
        Ok(Self { model: Some((model, reading)), replayers: HashMap::new(), ..self })
    }

    /// Sets the solvers that check certificates. Each must refute every query. By default it is the first
    /// that is built in. Witnesses need none.
    #[must_use]
    pub fn backends(mut self, backends: impl IntoIterator<Item = Arc<dyn Backend>>) -> Self {
        self.examiner.backends = backends.into_iter().collect();
        self
    }

    /// Sets the time for each certificate, which by default is a minute.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.examiner.timeout = timeout;
        self
    }

    /// Sets a token that ends the check of a certificate, and of all later ones.
    #[must_use]
    pub fn cancel_token(mut self, cancel: Cancel) -> Self {
        self.examiner.cancel = cancel;
        self
    }

    /// Sets a function that gets each query of a certificate as a script of SMT-LIB, which must be
    /// `unsat`. If it fails, that is the error of the result.
    #[must_use]
    pub fn on_query(
        mut self,
        write: impl FnMut(&str) -> Result<(), Message> + Send + Sync + 'static,
    ) -> Self {
        self.examiner.writer = Some(Box::new(write));
        self
    }

    fn replay(&mut self, claim: Claim) -> Result<Replayed, Error> {
        let replayer = match claim.question {
            Question::Sat => &Replayer::for_words(&claim),
            _ => self.replayer_for(&claim)?,
        };
        let (mut status, mut certified, system) =
            (replayer.replay(&claim), None, Arc::clone(&replayer.system));
        if let Some(saved) =
            claim.certificate.as_ref().filter(|_| !matches!(status, Status::Failed(_)))
        {
            (status, certified) =
                self.examiner.examine(&claim, saved, &system).map_err(Error::Results)?;
        }
        let has_witness = claim.witness.is_some();
        let assumptions = certified.map(|_| claim.assumptions(&system)).unwrap_or_default();
        let Claim { name, verdict, .. } = claim;
        Ok(Replayed { name, verdict, status, certified, has_witness, assumptions })
    }

    fn replayer_for(&mut self, claim: &Claim) -> Result<&Replayer, Error> {
        let Some((source, given)) = &self.model else {
            let text = format!("result `{}` is about a model, and none is given", claim.name);
            return Err(Error::Results(Message::new(text)));
        };
        let reading = completed(given, claim).map_err(Error::Results)?;
        let unknown = match self.replayers.entry(reading) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(unknown) => unknown,
        };
        let format = unknown.key().format;
        match unknown.key().read(source) {
            Ok((system, _)) => {
                let set = unknown.key().set.clone();
                Ok(unknown.insert(Replayer::new(system, set)))
            }
            Err(message) if format == given.format => Err(Error::Model(message)),
            Err(message) => {
                let help = format!("the results are of a model in the format `{}`", format.name());
                Err(Error::Model(message.with_help(help)))
            }
        }
    }
}

impl Iterator for Replay {
    type Item = Result<Replayed, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let claim = self.claims.next()?;
        Some(self.replay(claim))
    }
}

impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("remaining", &self.claims.len()).finish_non_exhaustive()
    }
}

/// The `given` reading, with what `claim` records wherever that does not say otherwise.
fn completed(given: &Reading, claim: &Claim) -> Result<Reading, Message> {
    let format = match claim.format.as_deref().filter(|_| !given.format_is_given) {
        None => given.format,
        Some(name) => Format::of_extension(name).ok_or_else(|| {
            Message::new(format!("result `{}` is of the unknown format `{name}`", claim.name))
        })?,
    };
    let stutter = match (claim.stutter_all, claim.stutter) {
        (true, _) => Some(Stutter::All),
        (false, plain) => plain.then_some(Stutter::Ends),
    };
    Ok(Reading {
        format,
        format_is_given: given.format_is_given,
        initial: given.initial.clone().or_else(|| claim.initial.clone()),
        stutter: given.stutter.or(stutter),
        set: claim.set.clone().into_iter().chain(given.set.clone()).collect(),
        fair_modules: given.fair_modules,
        fair: claim.fair.iter().chain(&given.fair).cloned().collect(),
    })
}

impl Replayed {
    fn confirmation(&self) -> String {
        let verdict = &self.verdict;
        let mut text = match (self.has_witness, self.certified) {
            (_, None) => format!("the witness for `{verdict}` replays"),
            (true, Some(_)) => {
                format!("the witness for `{verdict}` replays, and its certificate is valid")
            }
            (false, Some(_)) => format!("the certificate for `{verdict}` is valid"),
        };
        if self.certified == Some(Coverage::UnlessFaulty) {
            text += ", provided that every step is defined and stays in range";
        }
        if !self.assumptions.is_empty() {
            text += &format!(" (given: {})", self.assumptions.join("; "));
        }
        text
    }

    /// The name, the status and its reason, for people.
    pub fn text(&self, style: Style) -> String {
        let verdict = &self.verdict;
        let (word, tone, reason) = match &self.status {
            Status::Confirmed => ("ok", Tone::Good, self.confirmation()),
            Status::Skipped => {
                ("skipped", Tone::Faint, format!("`{verdict}` has no witness and no certificate"))
            }
            Status::Unchecked(reason) => ("unchecked", Tone::Doubtful, reason.clone()),
            Status::Failed(fault) => ("FAILED", Tone::Bad, fault.clone()),
        };
        let (name, word) = (printable(&self.name), style.paint(tone, word));
        let mut page = Page::default();
        page.wrap("", "  ", &format!("{name}: {word}: {}", printable(&reason)));
        page.into()
    }
}

impl fmt::Display for Replayed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text(Style::new()).trim_end())
    }
}
