//! The tightest value of a `?`: checks at single values, chosen by what the engines know.
//!
//! Here a value is a *level*: the `?` counted in the direction in which the formula gets weaker. So a
//! formula that holds at one level holds at all above, and one that fails does so at all below.

mod estimate;
mod levels;
mod stretching;

use std::sync::Arc;
use std::time::{Duration, Instant};

use cltl_syntax::{Formula, Int, Template};
use counter_system::{Pump, System};
use flatmc_backends::Cancel;

use crate::checker::Checker;
use crate::error::{CheckError, Failure};
use crate::evidence::{Evidence, Proof, Reason, Verdict, Witness};
use crate::problem::{Mode, Problem, Shared};
use crate::settings::{Progress, Settings};
use levels::Levels;
use stretching::{Stretched, Stretcher};

/// The result of [`Batch::bound`](crate::Batch::bound).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bound {
    /// `bounded`, `holds` (for every value), `unbounded` or `unknown`.
    pub verdict: Verdict,
    /// The tightest value at which the formula is known to hold: for `bounded`, the bound.
    pub holds_at: Option<Int>,
    /// The proof at that value; for `holds`, at all of them.
    pub proof: Option<Proof>,
    /// The loosest value at which it is known to fail: for `bounded`, the one next to the bound.
    pub fails_at: Option<Int>,
    /// A run that violates the formula at that value.
    pub witness: Option<Witness>,
    /// For `unbounded`, what to add to the witness again and again to beat any value.
    pub pump: Option<Pump>,
    /// For `unknown`, why the search stopped.
    pub reason: Option<Reason>,
    /// The wall time of the whole search.
    pub elapsed: Duration,
    /// The backends that failed on the way. The verdict does not depend on them.
    pub failures: Vec<Failure>,
}

/// Verifies a formula on a system, with these settings and until the token fires.
type Verify<'a> = &'a dyn Fn(
    &Arc<System>,
    &Formula,
    &Settings,
    &Cancel,
) -> Result<(Evidence, Vec<Failure>), CheckError>;

pub(crate) fn search(
    checker: &Checker,
    system: &Arc<System>,
    template: &Template,
    shared: &Arc<Shared>,
    verify: Verify<'_>,
) -> Result<Bound, CheckError> {
    let (began, deadline) = (Instant::now(), checker.cancel.child(checker.timeout));
    let (levels, proof, witness, pump, failures) = Default::default();
    let mut search = Search {
        checker,
        system,
        template,
        verify,
        began,
        deadline,
        levels,
        proof,
        witness,
        pump,
        failures,
        witnesses: 0,
        reason: Reason::Timeout,
        shared: Arc::clone(shared),
    };
    let verdict = search.run()?;
    let value = |level: &Option<Int>| level.as_ref().map(|it| template.weakens().at(it));
    Ok(Bound {
        verdict,
        holds_at: value(&search.levels.holds).filter(|_| verdict != Verdict::Holds),
        proof: search.proof,
        fails_at: value(&search.levels.fails),
        witness: search.witness,
        pump: search.pump,
        reason: (verdict == Verdict::Unknown).then_some(search.reason),
        elapsed: began.elapsed(),
        failures: search.failures,
    })
}

struct Search<'a> {
    checker: &'a Checker,
    system: &'a Arc<System>,
    shared: Arc<Shared>,
    template: &'a Template,
    verify: Verify<'a>,
    began: Instant,
    deadline: Cancel,
    levels: Levels,
    proof: Option<Proof>,
    witness: Option<Witness>,
    /// How many checks have found one.
    witnesses: usize,
    /// Why the latest check without a verdict stopped.
    reason: Reason,
    pump: Option<Pump>,
    failures: Vec<Failure>,
}

impl Search<'_> {
    fn run(&mut self) -> Result<Verdict, CheckError> {
        let (mut has_tried_strongest, mut has_tried_weakest) = (false, false);
        loop {
            if self.levels.are_adjacent() {
                return Ok(Verdict::Bounded);
            }
            if self.pump.is_some() {
                return Ok(Verdict::Unbounded);
            }
            let is_falling = self.levels.fails.is_none()
                && self.levels.holds.as_ref().is_some_and(|it| *it < Int::ZERO);
            if is_falling
                && !std::mem::replace(&mut has_tried_strongest, true)
                && self.prove_every_value()?
            {
                return Ok(Verdict::Holds);
            }
            let is_rising = self.levels.holds.is_none()
                && self.witnesses > WITNESSES_BEFORE_AN_ESTIMATE
                && !self.levels.has_guess();
            if is_rising
                && !std::mem::replace(&mut has_tried_weakest, true)
                && self.refute_every_value()?
            {
                return Ok(Verdict::Unbounded);
            }
            let Some((level, is_last_resort)) =
                self.levels.next().filter(|_| !self.deadline.is_cancelled())
            else {
                return Ok(Verdict::Unknown);
            };
            // One level can be far harder than the next, so none gets all the time while others are left.
            let patience = self.part_of_the_time(if is_last_resort { 1 } else { 2 });
            match self.check(self.system, &self.formula(&level), &patience)? {
                Evidence::Proof(proof) => {
                    self.levels.hold_at(level);
                    self.proof = Some(proof);
                }
                Evidence::Witness(witness) => self.note_witness(level, witness)?,
                Evidence::Undecided(undecided) => {
                    self.reason = undecided.reason;
                    self.levels.leave_open(level);
                }
            }
        }
    }

    /// Looks for one proof for all values: of the strongest limit, which implies each of them, or else
    /// with a parameter of the model for the `?`.
    fn prove_every_value(&mut self) -> Result<bool, CheckError> {
        let strongest = self.system.limit(self.template, self.template.weakens().opposite());
        let mut evidence = self.check(self.system, &strongest, &self.part_of_the_time(3))?;
        if !matches!(evidence, Evidence::Proof(_)) {
            let (system, name) = self.system.with_free_parameter();
            if let Some(formula) = self.template.with_counter(&name) {
                evidence = self.check(&system.into(), &formula, &self.part_of_the_time(3))?;
            }
        }
        let Evidence::Proof(mut proof) = evidence else { return Ok(false) };
        // Whether the model has a run was asked for the proofs at single values.
        proof.vacuity = self.proof.as_ref().map_or(proof.vacuity, |earlier| earlier.vacuity);
        self.proof = Some(proof);
        Ok(true)
    }

    /// Looks for one witness for all values: of the weakest limit, which each of them implies.
    fn refute_every_value(&mut self) -> Result<bool, CheckError> {
        let weakest = self.system.limit(self.template, self.template.weakens());
        let evidence = self.check(self.system, &weakest, &self.part_of_the_time(8))?;
        let (Evidence::Witness(witness), Some(level)) = (evidence, &self.levels.fails) else {
            return Ok(false);
        };
        // The result names a value at which the witness fails, and the evaluator must agree to that.
        if self.problem(level).is_witness(witness.run()) {
            (self.witness, self.pump) = (Some(witness), Some(Pump::default()));
        }
        Ok(self.pump.is_some())
    }

    fn formula(&self, level: &Int) -> Formula {
        self.template.instantiate(&self.template.weakens().at(level))
    }

    fn problem(&self, level: &Int) -> Problem {
        Problem::new(self.system, &self.formula(level), Mode::Verify).sharing(&self.shared)
    }

    fn part_of_the_time(&self, parts: u32) -> Cancel {
        self.deadline.child(self.checker.timeout.saturating_sub(self.began.elapsed()) / parts)
    }

    fn check(
        &mut self,
        system: &Arc<System>,
        formula: &Formula,
        patience: &Cancel,
    ) -> Result<Evidence, CheckError> {
        let value =
            |level: &Option<Int>| level.as_ref().map(|level| self.template.weakens().at(level));
        let (holds_at, fails_at) = (value(&self.levels.holds), value(&self.levels.fails));
        let report = Arc::clone(&self.checker.settings.progress);
        let with_interval = move |progress: &Progress| {
            report(&Progress {
                holds_at: holds_at.clone(),
                fails_at: fails_at.clone(),
                ..progress.clone()
            });
        };
        with_interval(&Progress::default());
        let settings =
            Settings { progress: Arc::new(with_interval), ..self.checker.settings.clone() };
        let (evidence, mut failures) = (self.verify)(system, formula, &settings, patience)?;
        tracing::debug!("bound: {}: {formula}", evidence.verdict(Mode::Verify));
        failures.retain(|new| self.failures.iter().all(|known| known.backend != new.backend));
        self.failures.append(&mut failures);
        Ok(evidence)
    }

    fn note_witness(&mut self, level: Int, mut witness: Witness) -> Result<(), CheckError> {
        let stretcher =
            Stretcher { system: self.system, template: self.template, cancel: &self.deadline };
        let (level, is_at_its_limit) = match stretcher.stretch(witness.run(), &level) {
            Stretched::BeatsEveryValue(pump) => {
                self.pump = Some(pump);
                (level, false)
            }
            Stretched::Reaches(further, run) if further > level => {
                let mut longer =
                    Witness::accept(&self.problem(&further), &run, None, &self.deadline)?
                        .ok_or_else(|| {
                            CheckError::Internal("the evaluator changed its mind".to_owned())
                        })?;
                longer.found_by = witness.found_by;
                witness = longer;
                (further, true)
            }
            Stretched::Reaches(..) => (level, false),
        };
        if self.levels.holds.as_ref().is_some_and(|holds| self.pump.is_some() || *holds <= level) {
            return Err(CheckError::Internal("a proof contradicts a witness".to_owned()));
        }
        self.witness = Some(witness);
        self.witnesses += 1;
        self.levels.fail_at(
            level.clone(),
            self.witnesses < WITNESSES_BEFORE_AN_ESTIMATE
                || is_at_its_limit && self.witnesses < MOST_STEPS,
        );
        if self.witnesses == WITNESSES_BEFORE_AN_ESTIMATE
            && self.pump.is_none()
            && !self.levels.are_adjacent()
        {
            let problem = self.problem(&level);
            let guess = estimate::last_failing_level(
                self.checker,
                &problem,
                self.template,
                &level,
                &self.part_of_the_time(2),
            )?;
            if let Some(guess) = guess {
                self.levels.expect_failure_at(guess);
            }
        }
        Ok(())
    }
}

/// Most bounds are small, and found before an estimate would be.
const WITNESSES_BEFORE_AN_ESTIMATE: usize = 2;
/// After so many witnesses, the level just above one is no better a guess than any other.
const MOST_STEPS: usize = 4;
