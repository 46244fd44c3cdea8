//! The ways to look for an argument, the order in which to try them, and the check of what they find.

use std::sync::OnceLock;
use std::time::Duration;

use cltl_syntax::{Core, Int};
use counter_system::Kind;
use flatmc_backends::Cancel;
use flatmc_certificate::format::{self, Argument, Number, Tracking};
use flatmc_certificate::{Context, Problem as Claim, Rejection, Solver};

use super::flow::Flow;
use super::polyhedra::Polyhedra;
use crate::budget::{Bounded, Budget, Halt};
use crate::engines::words::LemmaSearch;
use crate::evidence::Method;
use crate::reduction::View;
use crate::settings::Settings;
use crate::shares;

/// Counts with greater bounds are not made part of each node.
const GREATEST_HORIZON: usize = 10_000;
/// A count that moves both ways is followed so far beyond its bound.
const MARGIN: usize = 32;
/// How often the best value at a node may improve. A cycle that gains is followed so many times.
const PATIENCES: [usize; 2] = [64, 4096];

/// What the strategies for one claim share.
pub(super) struct Subject {
    pub(super) claim: Claim,
    /// The claim with no reduction. Its variables are numbered as those of a certificate are.
    pub(super) view: View,
    pub(super) settings: Settings,
    automaton: OnceLock<Bounded<format::Automaton>>,
    /// It fires when the whole search is over.
    pub(super) stop: Cancel,
}

impl Subject {
    pub(super) fn new(claim: Claim, settings: &Settings, stop: &Cancel) -> Self {
        let view = View::new(claim.system().clone(), claim.goal().clone());
        Self {
            claim,
            view,
            settings: settings.clone(),
            automaton: OnceLock::new(),
            stop: stop.clone(),
        }
    }

    pub(super) fn automaton(&self) -> Bounded<&format::Automaton> {
        let budget = || self.budget(&self.stop, shares::memory::WHOLE_AUTOMATON);
        let export = || self.view.automaton().export(self.view.model(), &budget());
        self.automaton.get_or_init(export).as_ref().map_err(|halt| *halt)
    }

    pub(super) fn budget(&self, cancel: &Cancel, percent: usize) -> Budget {
        Budget::new(cancel.clone(), self.settings.bytes(percent))
    }

    pub(super) fn memory(&self) -> usize {
        self.settings.bytes(shares::memory::CERTIFICATE)
    }

    /// Has the checker judge `argument`; with two solvers, if refutations must be confirmed.
    fn check(&self, argument: &Argument, cancel: &Cancel) -> Bounded<()> {
        let mut missing = if self.settings.confirm { 2 } else { 1 };
        for backend in &self.settings.backends {
            let solver = &mut Solver::new(backend);
            match self.claim.check(argument, &mut Context::new(solver, cancel, self.memory())) {
                Ok(()) if missing == 1 => return Ok(()),
                Ok(()) => missing -= 1,
                Err(Rejection::Undecided(_) | Rejection::Backend(_)) => {}
                Err(rejection) => return Err(halt(rejection)),
            }
        }
        Err(Halt::OutOfIdeas)
    }
}

pub(super) fn halt(rejection: Rejection) -> Halt {
    tracing::debug!("certificate: {rejection}");
    match rejection {
        Rejection::Cancelled => Halt::Time,
        Rejection::TooLarge(_) => Halt::OutOfMemory,
        _ => Halt::OutOfIdeas,
    }
}

/// One way to look for an argument, with its work so far.
pub(super) enum Strategy {
    Lemmas(Option<Box<LemmaSearch>>),
    Enumeration(Tracking),
    Flow(Option<Box<Flow>>),
    Polyhedra { any_model: bool, search: Option<Box<Polyhedra>> },
}

impl Strategy {
    /// Those that apply, the likeliest first.
    pub(super) fn all(subject: &Subject, method: Method) -> Vec<Self> {
        let (system, goal) = (subject.claim.system(), subject.claim.goal());
        let polyhedra = |any_model| Self::Polyhedra { any_model, search: None };
        let best = |patience| Self::Enumeration(Tracking::Best(patience));
        let mut all = Vec::new();
        if system.kind() == Kind::Universal {
            all.extend([Self::Lemmas(None), polyhedra(true)]);
        } else {
            all.extend((system.counters().len() > 0).then_some(Self::Flow(None)));
            all.push(polyhedra(false));
        }
        all.push(best(PATIENCES[0]));
        if goal.counts() {
            all.extend(
                horizon(subject)
                    .map(|horizon| Self::Enumeration(Tracking::Within(Number(horizon)))),
            );
            all.extend((system.kind() != Kind::Universal).then(|| polyhedra(true)));
            all.push(best(PATIENCES[1]));
        }
        let is_likeliest = |strategy: &Self| match (strategy, method) {
            (Self::Lemmas(_), _) => !goal.counts(),
            (Self::Enumeration(Tracking::Within(_)), Method::Exhaustive { .. }) => true,
            (Self::Enumeration(_), Method::Exhaustive { .. }) => !goal.counts(),
            (Self::Enumeration(Tracking::Best(_)), Method::LongestPaths) => true,
            (Self::Polyhedra { any_model, .. }, Method::Invariants) => !any_model,
            (Self::Polyhedra { any_model, .. }, Method::Formula) => *any_model,
            _ => false,
        };
        let likeliest = all.iter().position(is_likeliest).unwrap_or(0);
        all[..=likeliest].rotate_right(1);
        all
    }

    pub(super) fn first_slice(&self) -> Duration {
        match self {
            Self::Flow(_) => shares::time::FIRST_CERTIFYING_SLICE_OF_FLOW,
            _ => shares::time::FIRST_CERTIFYING_SLICE,
        }
    }

    /// Works until `clock` fires, or there is an argument that has passed its check.
    pub(super) fn resume(&mut self, subject: &Subject, clock: &Cancel) -> Bounded<Argument> {
        let found = self.search(subject, clock);
        tracing::debug!(strategy = self.name(), halt = ?found.as_ref().err(), "certificate");
        let argument = found?;
        // The check of an enumeration is all of its work. Any other would be a waste to interrupt.
        subject.check(
            &argument,
            if matches!(self, Self::Enumeration(_)) { clock } else { &subject.stop },
        )?;
        Ok(argument)
    }

    fn search(&mut self, subject: &Subject, clock: &Cancel) -> Bounded<Argument> {
        match self {
            Self::Lemmas(search) => {
                let budget = subject.budget(&subject.stop, shares::memory::TABLEAU);
                let search = started(search, || LemmaSearch::new(subject.claim.goal(), budget))?;
                search.resume(clock).map(Argument::Lemmas)
            }
            Self::Enumeration(balances) => Ok(Argument::Enumeration {
                automaton: subject.automaton()?.clone(),
                balances: balances.clone(),
            }),
            Self::Flow(search) => {
                started(search, || Flow::new(subject, clock))?.resume(subject, clock)
            }
            Self::Polyhedra { any_model, search } => {
                started(search, || Polyhedra::new(subject, *any_model, clock))?
                    .resume(subject, clock)
            }
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Lemmas(_) => "lemmas",
            Self::Enumeration(_) => "enumeration",
            Self::Flow(_) => "flow",
            Self::Polyhedra { any_model: false, .. } => "invariants",
            Self::Polyhedra { any_model: true, .. } => "formula",
        }
    }
}

fn started<T>(search: &mut Option<Box<T>>, start: impl FnOnce() -> Bounded<T>) -> Bounded<&mut T> {
    let started = match search.take() {
        Some(started) => started,
        None => Box::new(start()?),
    };
    Ok(search.insert(started))
}

/// How far from 0 the counts have to be followed exactly, unless that is too far.
fn horizon(subject: &Subject) -> Option<Int> {
    let mut horizon = Int::ZERO;
    for node in subject.claim.goal().nodes() {
        if let Core::Until { counting: Some(counting), .. } = node {
            let rising = counting.terms.iter().filter(|(factor, _)| *factor > Int::ZERO).count();
            let margin = if rising == 0 || rising == counting.terms.len() { 1 } else { MARGIN };
            horizon = horizon.max(&counting.bound * counting.bound.signum() + margin);
        }
    }
    (horizon <= Int::from(GREATEST_HORIZON)).then_some(horizon)
}
