//! The warnings that go with a result.

use std::sync::OnceLock;

use flatmc_checker::{Batch, Caveat, Vacuity, Verdict};

use super::{Answer, faults};
use crate::text::start_of;
use crate::{Message, Model, Property, Warning, WarningLevel};

/// How much of a subformula a warning quotes.
const QUOTED: usize = 120;

/// A model with its batch, which `sat` lacks.
type Subject<'a> = Option<&'a (Model, Batch<'static>)>;

pub(super) struct Caveats {
    level: WarningLevel,
    of_question: Vec<Warning>,
    of_model: OnceLock<Vec<Warning>>,
    /// Looked for after the first proof, which it could make misleading.
    deep_dead_end: OnceLock<Vec<Warning>>,
}

impl Caveats {
    pub(super) fn new(of_question: Vec<Warning>) -> Self {
        let level = WarningLevel::default();
        Self { level, of_question, of_model: OnceLock::new(), deep_dead_end: OnceLock::new() }
    }

    pub(super) fn set_level(&mut self, level: WarningLevel) {
        (self.level, self.of_model) = (level, OnceLock::new());
    }

    fn may_search(&self) -> bool {
        self.level != WarningLevel::Quiet
    }

    /// Those that hold for every property.
    pub(super) fn in_common(&self, model: Subject<'_>) -> impl Iterator<Item = &Warning> {
        let of_model = self.of_model.get_or_init(|| match model {
            Some((model, batch)) if self.may_search() => {
                model.locate(&batch.warnings(), self.level)
            }
            _ => Vec::new(),
        });
        self.of_question.iter().chain(of_model)
    }

    /// Those that only the result can tell.
    pub(super) fn of_answer(
        &self,
        model: Subject<'_>,
        property: &Property,
        answer: &Answer,
    ) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for failure in answer.failures() {
            let message = Message::new(failure).with_help("the check went on without it");
            warnings.push(Warning::new("backend_failed", message));
        }
        if let Some((model, batch)) = model {
            let relies = answer.proof().is_some_and(|proof| proof.assumes_no_fault);
            warnings.extend(faults::of_faults(model, &batch.faults(), relies));
            let violation = answer.witness().filter(|_| answer.verdict() != Verdict::Found);
            if let Some(witness) = violation.filter(|_| self.may_search()) {
                warnings.extend(faults::of_violation(model, witness));
            }
        }
        if let Some((proof, (model, batch))) = answer.proof().zip(model) {
            if self.may_search() && !model.system().stutters_when_blocked() {
                let search = || model.locate(batch.deep_dead_end().as_slice(), self.level);
                warnings.extend_from_slice(self.deep_dead_end.get_or_init(search));
            }
            warnings.extend(vacuity(proof.vacuity, answer.verdict(), model));
            if let (Answer::Check(outcome), true) = (answer, self.may_search()) {
                let caveats = batch.caveats(property.formula(), outcome).into_iter();
                warnings.extend(caveats.filter_map(|it| weakness(it, property, outcome.verdict)));
            }
        }
        warnings
    }
}

fn weakness(caveat: Caveat, property: &Property, verdict: Verdict) -> Option<Warning> {
    let quote = |node| start_of(property.formula().display(node), QUOTED);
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

fn vacuity(vacuity: Vacuity, verdict: Verdict, model: &Model) -> Option<Warning> {
    let sort = if model.system().fair_propositions().is_empty() { "infinite" } else { "fair" };
    let (kind, text) = match vacuity {
        Vacuity::HasRun => return None,
        Vacuity::NoRun => (Warning::NO_RUN, format!("the model has no {sort} run, so")),
        _ => ("no_run_found", format!("no {sort} run was found; with none,")),
    };
    let help = "look for dead ends, and for guards that end every loop; --stutter lets a run stay \
                in a state without edges, and --stutter=all wherever it is blocked";
    Some(Warning::new(kind, Message::new(format!("{text} `{verdict}` is vacuous")).with_help(help)))
}
