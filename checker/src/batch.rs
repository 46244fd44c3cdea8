//! Checks that share one system.

use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use aps_encoding::{EncodeError, Encoder, Encoding, Sweeps};
use cltl_syntax::{Formula, Int, Template};
use counter_system::{System, Warning};
use flatmc_backends::Cancel;

use crate::bound::{self, Bound};
use crate::caveats::{Caveat, Inquiry, Ledger};
use crate::dead_ends::{self, DeadEndQuestion};
use crate::engine::lock;
use crate::faults::{FaultQuestion, Faults};
use crate::lookahead::Lookahead;
use crate::problem::{Problem, Shared};
use crate::settings::Settings;
use crate::shares;
use crate::{
    CheckError, Checker, Evidence, Mode, Outcome, Proof, Reason, Vacuity, Verdict, pipeline,
};

/// A system, and the [`Checker`] whose settings and threads its checks share.
#[derive(Debug)]
pub struct Batch<'a> {
    system: Arc<System>,
    vacuity: OnceLock<Vacuity>,
    nearby_dead_ends: OnceLock<(Vec<Warning>, bool)>,
    caveats: Mutex<Ledger>,
    faults: Mutex<FaultQuestion>,
    shared: Arc<Shared>,
    lookahead: Lookahead,
    /// It is dropped last, so that the lookahead has stopped when it waits for its threads.
    checker: CheckerRef<'a>,
}

#[derive(Debug)]
enum CheckerRef<'a> {
    Borrowed(&'a Checker),
    Shared(Arc<Checker>),
}

impl Deref for CheckerRef<'_> {
    type Target = Checker;

    fn deref(&self) -> &Checker {
        match self {
            Self::Borrowed(checker) => checker,
            Self::Shared(checker) => checker,
        }
    }
}

impl Checker {
    /// Prepares to check any number of formulas on one system.
    pub fn batch(&self, system: impl Into<Arc<System>>) -> Batch<'_> {
        Batch::new(CheckerRef::Borrowed(self), system.into())
    }

    /// Does any word satisfy `formula`? Its propositions are free; counters and patterns need a
    /// model and are an error.
    pub fn sat(&self, formula: &Formula) -> Result<Outcome, CheckError> {
        let system = System::universal(formula);
        match system.unknown_names(formula, &[]).into_iter().next() {
            Some(error) => Err(error.into()),
            None => self.batch(system).find(formula),
        }
    }
}

impl Batch<'static> {
    /// Like [`Checker::batch`], but the batch keeps its checker alive, so it can be stored or sent
    /// to another thread. Several batches can share one checker in an [`Arc`].
    pub fn owned(checker: impl Into<Arc<Checker>>, system: impl Into<Arc<System>>) -> Self {
        Self::new(CheckerRef::Shared(checker.into()), system.into())
    }
}

impl<'a> Batch<'a> {
    fn new(checker: CheckerRef<'a>, system: Arc<System>) -> Self {
        Self {
            checker,
            faults: FaultQuestion::new(&system).into(),
            system,
            vacuity: OnceLock::new(),
            nearby_dead_ends: OnceLock::new(),
            caveats: Mutex::default(),
            shared: Arc::default(),
            lookahead: Lookahead::default(),
        }
    }

    /// Does some run satisfy `formula`?
    pub fn find(&self, formula: &Formula) -> Result<Outcome, CheckError> {
        self.check(Mode::Find, formula)
    }

    /// Do all runs satisfy `formula`?
    pub fn verify(&self, formula: &Formula) -> Result<Outcome, CheckError> {
        self.check(Mode::Verify, formula)
    }

    /// [`find`](Self::find) or [`verify`](Self::verify).
    pub fn check(&self, mode: Mode, formula: &Formula) -> Result<Outcome, CheckError> {
        let Checker { settings, cancel, timeout, .. } = &*self.checker;
        let (began, deadline) = (Instant::now(), cancel.child(*timeout));
        self.look_briefly_for_faults(&deadline);
        let mut outcome = self.check_until(mode, formula, settings, &deadline)?;
        let stands = match &mut outcome.evidence {
            Evidence::Witness(witness) => !lock(&self.faults).discredits(witness, formula),
            Evidence::Proof(proof) => self.covers_the_model(proof, began, &deadline),
            Evidence::Undecided(_) => true,
        };
        outcome.elapsed = outcome.elapsed.max(began.elapsed());
        if !stands {
            (outcome.verdict, outcome.evidence) =
                (Verdict::Unknown, Evidence::undecided(Reason::Fault));
        }
        Ok(outcome)
    }

    /// Tells the batch which checks are coming, in this order, so that its threads can settle the easy
    /// ones in advance. It changes no result, and need not be kept to.
    pub fn expect<'f>(&self, checks: impl IntoIterator<Item = (Mode, &'f Formula)>) {
        let checks = checks.into_iter().map(|(mode, formula)| (mode, formula.clone())).collect();
        self.lookahead.start(checks, (&self.system, &self.shared), &self.checker);
    }

    /// The tightest value of the `?` for which all runs satisfy `template`. The time-out is for the
    /// whole search.
    pub fn bound(&self, template: &Template) -> Result<Bound, CheckError> {
        let verify =
            |system: &Arc<System>, formula: &Formula, settings: &Settings, deadline: &Cancel| {
                if Arc::ptr_eq(system, &self.system) {
                    let outcome = self.check_until(Mode::Verify, formula, settings, deadline)?;
                    return Ok((outcome.evidence, outcome.failures));
                }
                pipeline::decide(
                    &Problem::new(system, formula, Mode::Verify),
                    settings,
                    &self.checker.pool,
                    deadline,
                )
            };
        let Checker { cancel, timeout, .. } = &*self.checker;
        let (began, deadline) = (Instant::now(), cancel.child(*timeout));
        self.look_briefly_for_faults(&deadline);
        let mut bound =
            bound::search(&self.checker, &self.system, template, &self.shared, &verify)?;
        let formula = template.instantiate(&Int::ZERO);
        let is_void = |witness| lock(&self.faults).discredits(witness, &formula);
        if bound.witness.as_ref().is_some_and(is_void) {
            (bound.verdict, bound.reason) = (Verdict::Unknown, Some(Reason::Fault));
            (bound.fails_at, bound.witness, bound.pump) = (None, None, None);
        }
        if bound.proof.as_mut().is_some_and(|proof| !self.covers_the_model(proof, began, &deadline))
        {
            (bound.verdict, bound.reason) = (Verdict::Unknown, Some(Reason::Fault));
            (bound.holds_at, bound.proof) = (None, None);
        }
        Ok(bound)
    }

    /// Whether the model can reach a step that leaves a range or is undefined, as far as the checks
    /// so far have shown. Before the first, this takes a brief look.
    pub fn faults(&self) -> Faults {
        self.look_briefly_for_faults(&self.checker.cancel);
        lock(&self.faults).answer.clone()
    }

    fn look_briefly_for_faults(&self, deadline: &Cancel) {
        let patience = shares::time::FAULTS_BEFORE_CHECK.min(self.checker.timeout / 10);
        self.look_for_faults(patience, deadline);
    }

    fn look_for_faults(&self, patience: Duration, deadline: &Cancel) {
        let search =
            |formula: &Formula| self.search(&self.system, formula, &deadline.child(patience));
        lock(&self.faults).ask(patience, search);
    }

    /// The system lacks the faulty steps, so a proof about it is void if the model can take one.
    fn covers_the_model(&self, proof: &mut Proof, began: Instant, deadline: &Cancel) -> bool {
        let left = self.checker.timeout.saturating_sub(began.elapsed());
        let patience = shares::time::FAULTS_AFTER_PROOF.max(2 * began.elapsed());
        self.look_for_faults(patience.min(left), deadline);
        let answer = &lock(&self.faults).answer;
        // What a certificate covers is for the certificate to say.
        if proof.certificate.is_none() {
            proof.assumes_no_fault = matches!(answer, Faults::Open);
        }
        !matches!(answer, Faults::Reached(_))
    }

    fn check_until(
        &self,
        mode: Mode,
        formula: &Formula,
        settings: &Settings,
        deadline: &Cancel,
    ) -> Result<Outcome, CheckError> {
        let (Checker { cancel, pool, .. }, began) = (&*self.checker, Instant::now());
        self.check_names(formula)?;
        let (mut evidence, failures, in_advance) = match self.lookahead.take(mode, formula) {
            Some((evidence, time)) => (evidence, Vec::new(), time),
            None => {
                let (evidence, failures) =
                    pipeline::decide(&self.problem(mode, formula), settings, pool, deadline)?;
                (evidence, failures, Duration::ZERO)
            }
        };
        match &mut evidence {
            Evidence::Witness(_) => drop(self.vacuity.set(Vacuity::HasRun)),
            Evidence::Proof(proof) => {
                let patience = deadline.child(shares::time::VACUITY.max(2 * began.elapsed()));
                proof.vacuity = *self.vacuity.get_or_init(|| self.look_for_any_run(&patience));
            }
            Evidence::Undecided(it) if cancel.is_cancelled() => it.reason = Reason::Cancelled,
            Evidence::Undecided(it) if deadline.lacked_memory() => it.reason = Reason::Memory,
            Evidence::Undecided(_) => {}
        }
        Ok(Outcome {
            verdict: evidence.verdict(mode),
            evidence,
            elapsed: in_advance + began.elapsed(),
            failures,
        })
    }

    /// Why the `outcome` of checking `formula` says less than it seems to, if it is `holds` or `none`.
    ///
    /// A caveat is never wrong, but one can be missed: all calls on a batch share a few milliseconds
    /// and a small part of the time of their proofs, and none goes past the time-out of its check.
    pub fn caveats(&self, formula: &Formula, outcome: &Outcome) -> Vec<Caveat> {
        let Checker { settings, timeout, cancel, .. } = &*self.checker;
        let method = match &outcome.evidence {
            Evidence::Proof(proof) if proof.vacuity != Vacuity::NoRun => proof.method,
            _ => return Vec::new(),
        };
        let inquiry = Inquiry {
            system: &self.system,
            settings,
            ledger: &mut lock(&self.caveats),
            deadline: cancel.child(timeout.saturating_sub(outcome.elapsed)),
            method,
            proof_time: outcome.elapsed,
        };
        inquiry
            .run(if outcome.verdict == Verdict::Holds { Mode::Verify } else { Mode::Find }, formula)
    }

    /// The query that the flat engine would solve at `depth`.
    pub fn encode(
        &self,
        mode: Mode,
        formula: &Formula,
        depth: usize,
    ) -> Result<Encoding, CheckError> {
        Ok(self
            .encoder(mode, formula)?
            .encode_until(depth, &|_| self.checker.cancel.is_cancelled())?)
    }

    /// The query for so many sweeps over all edges.
    pub fn encode_sweeps(
        &self,
        mode: Mode,
        formula: &Formula,
        sweeps: usize,
    ) -> Result<Sweeps, CheckError> {
        let plan = self.encoder(mode, formula)?.plan();
        Ok(Sweeps::new(plan).grown_to(sweeps, &|_| self.checker.cancel.is_cancelled())?)
    }

    fn encoder(&self, mode: Mode, formula: &Formula) -> Result<Encoder, CheckError> {
        self.check_names(formula)?;
        let problem = self.problem(mode, formula);
        let (unreduced, cancel) = (problem.unreduced(), &self.checker.cancel);
        let merged = match self.checker.settings.reduces {
            true => problem.reduce(&unreduced, cancel).ok_or(EncodeError::Stopped)?.merged,
            false => unreduced.merged,
        };
        Ok(Encoder::new(merged.system, Arc::unwrap_or_clone(merged.goal)))
    }

    /// What is odd about the system: [`System::warnings`], and the dead ends that its guards make
    /// within the first few thousand configurations.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.system.warnings();
        warnings.extend_from_slice(&self.nearby_dead_ends().0);
        warnings
    }

    /// A dead end that lies too deep for [`warnings`](Self::warnings), unless that has one to show.
    /// The engines look for it for a third of a second.
    pub fn deep_dead_end(&self) -> Option<Warning> {
        let (shown, complete) = self.nearby_dead_ends();
        let question =
            (shown.is_empty() && !complete).then(|| DeadEndQuestion::new(&self.system))??;
        match self.search(
            &question.system,
            &question.formula,
            &self.checker.cancel.child(shares::time::DEEP_DEAD_END),
        )? {
            Evidence::Witness(witness) => question.dead_end(&self.system, &witness),
            _ => None,
        }
    }

    fn nearby_dead_ends(&self) -> &(Vec<Warning>, bool) {
        self.nearby_dead_ends.get_or_init(|| dead_ends::nearby(&self.system))
    }

    fn check_names(&self, formula: &Formula) -> Result<(), CheckError> {
        let allows_absence = self.checker.allow_unknown;
        // Only a PRISM model can have a name that cannot be used, and must not be read as `false`.
        if allows_absence && self.system.prism().is_none() {
            return Ok(());
        }
        let mut errors = self.system.unknown_names(formula, &[]);
        errors.retain(|error| !(allows_absence && error.cause().is_absence()));
        errors.into_iter().next().map_or(Ok(()), |error| Err(error.into()))
    }

    fn problem(&self, mode: Mode, formula: &Formula) -> Problem {
        Problem::new(&self.system, formula, mode).sharing(&self.shared)
    }

    fn look_for_any_run(&self, patience: &Cancel) -> Vacuity {
        let system = &self.system;
        if system.is_never_stuck()
            && system.starts().iter().any(|it| system.first_values(it).is_some())
        {
            return Vacuity::HasRun;
        }
        match self.search(&self.system, &Formula::truth(), patience) {
            Some(Evidence::Witness(_)) => Vacuity::HasRun,
            Some(Evidence::Proof(_)) => Vacuity::NoRun,
            _ => Vacuity::Open,
        }
    }

    /// A search for the sake of a warning, to which the user's engines and depths do not apply.
    fn search(
        &self,
        system: &Arc<System>,
        formula: &Formula,
        patience: &Cancel,
    ) -> Option<Evidence> {
        let Checker { settings, pool, .. } = &*self.checker;
        let engines = crate::engines::of_group(crate::Engine::Auto);
        let settings = Settings {
            engines,
            depth: None,
            max_depth: None,
            minimal: false,
            confirm: false,
            certify: false,
            waits_for_flat: false,
            shows_witness: *formula != Formula::truth(),
            ..settings.clone()
        };
        let problem = Problem::new(system, formula, Mode::Find);
        pipeline::decide(&problem, &settings, pool, patience).ok().map(|(evidence, _)| evidence)
    }
}
