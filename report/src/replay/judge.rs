//! Whether a run supports what a saved result says.

use cltl_syntax::{Formula, Int};
use counter_system::{Pump, Run, System, Trace};

use super::claim::{Claim, Statement};
use crate::Question;

/// What is wrong with a witness.
pub(super) type Fault = String;

impl Claim {
    /// The verdicts that need a witness, and those that may go without.
    pub(super) fn verdicts(&self) -> [&'static [&'static str]; 2] {
        match self.question {
            Question::Verify => [&["violated"], &["unknown", "holds"]],
            Question::Find | Question::Sat => [&["found"], &["unknown", "none"]],
            Question::Bound => [&["bounded", "unbounded", "unknown"], &["unknown", "holds"]],
        }
    }

    /// The formula that the witness is about.
    pub(super) fn formula(&self) -> Result<Formula, Fault> {
        let template = match (&self.formula, self.question == Question::Bound) {
            (Statement::Formula(formula), false) => return Ok(formula.clone()),
            (Statement::Template(template), true) => template,
            _ => return Err("a formula has a `?` exactly if its `mode` is `bound`".to_owned()),
        };
        let fails_at = self.fails_at.as_ref().ok_or("a witness of `bound` needs `fails_at`")?;
        if self.verdict == "bounded"
            && self.bound != Some(fails_at + template.weakens().at(&Int::ONE))
        {
            return Err("`fails_at` is not the value next to `bound`".to_owned());
        }
        Ok(template.instantiate(fails_at))
    }

    pub(super) fn judge(&self, system: &System, run: &Run, trace: &Trace<'_>) -> Result<(), Fault> {
        let must_hold = matches!(self.question, Question::Find | Question::Sat);
        let fault = match trace.truth(&self.formula()?) {
            Some(holds) if holds == must_hold => match trace.is_fair() {
                Some(true) => return self.judge_pump(system, run),
                Some(false) => "the run is not fair",
                None => "the evaluator cannot tell whether the run is fair",
            },
            Some(true) => "the run satisfies the formula, so it is no violation",
            Some(false) => "the run does not satisfy the formula",
            None if run.is_finite() => {
                "the run is finite, and the truth of the formula depends on how it goes on"
            }
            None => {
                "the evaluator cannot tell the truth of the formula on these loops inside loops"
            }
        };
        Err(fault.to_owned())
    }

    fn judge_pump(&self, system: &System, run: &Run) -> Result<(), Fault> {
        let (Statement::Template(template), "unbounded") = (&self.formula, self.verdict.as_str())
        else {
            return Ok(());
        };
        let saved = self.pump.as_ref().ok_or("the verdict `unbounded` comes with no `pump`")?;
        let rounds =
            saved.rounds.iter().map(|(segment, it)| Some((segment.parse().ok()?, it.clone())));
        let parameters =
            saved.parameters.iter().map(|(name, it)| Some((system.counter(name)?, it.clone())));
        let pump = rounds
            .collect::<Option<_>>()
            .zip(parameters.collect::<Option<_>>())
            .map(|it| Pump::new(it.0, it.1));
        match pump.is_some_and(|it| it.beats_every_value(system, run, template)) {
            true => Ok(()),
            false => Err("the `pump` does not make the run beat every value".to_owned()),
        }
    }
}
