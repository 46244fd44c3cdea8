//! The warnings that go with a result.

use std::cell::OnceCell;

use flatmc_checker::{Batch, Caveat, Vacuity, Verdict};

use crate::answer::Answer;
use crate::console::Console;
use crate::model::Model;
use crate::properties::Property;
use crate::render::{Message, start_of};
use crate::warning::{self, Warning};

/// How much of a subformula a warning quotes.
const QUOTED: usize = 120;

pub(crate) struct Caveats<'a> {
    console: &'a Console,
    model: Option<(&'a Model, &'a Batch<'a>)>,
    /// Whether anyone reads the warnings. If not, those that take a search are left out.
    are_read: bool,
    of_model: Vec<Warning>,
    /// Looked for after the first proof, which it could make misleading.
    deep_dead_end: OnceCell<Vec<Warning>>,
}

impl<'a> Caveats<'a> {
    pub(crate) fn new(
        console: &'a Console,
        model: Option<(&'a Model, &'a Batch<'a>)>,
        json: bool,
    ) -> Self {
        let are_read = json || !console.is_quiet();
        let of_model = model
            .filter(|_| are_read)
            .map(|(model, batch)| model.locate(&batch.warnings(), console));
        let of_model = of_model.unwrap_or_default();
        Self { console, model, are_read, of_model, deep_dead_end: OnceCell::new() }
    }

    /// Those that hold for every property.
    pub(crate) fn of_model(&self) -> &[Warning] {
        &self.of_model
    }

    /// Those that only the result can tell.
    pub(crate) fn of_answer(&self, property: &Property, answer: &Answer) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for failure in answer.failures() {
            let message = Message::new(failure).with_help("the check went on without it");
            warnings.push(Warning::new("backend_failed", message));
        }
        if let Some((proof, (model, batch))) = answer.proof().zip(self.model) {
            if self.are_read && !model.system.stutters_when_blocked() {
                let search = || model.locate(batch.deep_dead_end().as_slice(), self.console);
                warnings.extend_from_slice(self.deep_dead_end.get_or_init(search));
            }
            warnings.extend(vacuity(proof.vacuity, answer.verdict()));
            if let (Answer::Check(outcome), true) = (answer, self.are_read) {
                let caveats = batch.caveats(&property.formula, outcome).into_iter();
                warnings.extend(caveats.filter_map(|it| weakness(it, property, outcome.verdict)));
            }
        }
        warnings
    }
}

fn weakness(caveat: Caveat, property: &Property, verdict: Verdict) -> Option<Warning> {
    let quote = |node| start_of(property.formula.display(node), QUOTED);
    let empty = "the implication is true whatever it concludes; check the premise, and that the \
                 model can get there";
    let (kind, text, help) = match caveat {
        Caveat::PremiseNeverHolds(premise) => (
            "empty_premise",
            format!("the premise `{}` never holds on any run", quote(premise)),
            empty,
        ),
        Caveat::PremiseNeverHoldsAtStart(premise) => (
            "empty_premise",
            format!("the premise `{}` never holds at the start of a run", quote(premise)),
            "outside a temporal operator, an implication speaks of position 0 alone; `G (a -> b)` \
             speaks of all",
        ),
        Caveat::Irrelevant(part) => (
            "irrelevant",
            format!(
                "`{}` does not matter: with anything in its place the verdict is `{verdict}`",
                quote(part)
            ),
            "the model may do less, or the formula ask less, than you meant",
        ),
        _ => return None,
    };
    Some(Warning::new(kind, property.locate(Message::new(text).with_help(help))))
}

fn vacuity(vacuity: Vacuity, verdict: Verdict) -> Option<Warning> {
    let (kind, text) = match vacuity {
        Vacuity::HasRun => return None,
        Vacuity::NoRun => (warning::NO_RUN, "the model has no infinite run, so"),
        _ => ("no_run_found", "no infinite run was found; with none,"),
    };
    let help = "look for dead ends, and for guards that end every loop; --stutter lets a run stay \
                in a state without edges, and --stutter=all wherever it is blocked";
    Some(Warning::new(kind, Message::new(format!("{text} `{verdict}` is vacuous")).with_help(help)))
}
