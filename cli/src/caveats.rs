//! The warnings that follow a result. Each is given once in a batch.

use std::collections::HashSet;

use flatmc_checker::{Batch, Evidence, Outcome, Vacuity, Verdict};

use crate::console::Console;
use crate::model::Model;
use crate::render::Message;

pub(crate) struct Caveats<'a> {
    console: &'a Console,
    /// Until the first proof, which a dead end could make misleading.
    unexamined: Option<(&'a Model, &'a Batch<'a>)>,
    failed_backends: HashSet<String>,
}

impl<'a> Caveats<'a> {
    pub(crate) fn new(console: &'a Console, model: Option<(&'a Model, &'a Batch<'a>)>) -> Self {
        Self { console, unexamined: model, failed_backends: HashSet::new() }
    }

    pub(crate) fn follow(&mut self, outcome: &Outcome) {
        for failure in &outcome.failures {
            if self.failed_backends.insert(failure.backend.clone()) {
                self.console
                    .warning(&Message::new(failure).with_help("the check went on without it"));
            }
        }
        if let Evidence::Proof(proof) = &outcome.evidence
            && let Some((model, batch)) = self.unexamined.take()
        {
            if !self.console.is_quiet() {
                model.warn(batch.deep_dead_end().as_slice(), self.console);
            }
            self.vacuity(proof.vacuity, outcome.verdict);
        }
    }

    fn vacuity(&self, vacuity: Vacuity, verdict: Verdict) {
        let help = "look for dead ends, and for guards that end every loop; --stutter lets a run \
                    stay in a state without edges";
        match vacuity {
            Vacuity::HasRun => {}
            Vacuity::NoRun => {
                let text = format!("the model has no infinite run, so `{verdict}` is vacuous");
                self.console.alarm(&Message::new(text).with_help(help));
            }
            _ => {
                let text = format!("no infinite run was found; with none, `{verdict}` is vacuous");
                self.console.warning(&Message::new(text).with_help(help));
            }
        }
    }
}
