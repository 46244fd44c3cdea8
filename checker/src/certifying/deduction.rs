//! A deduction while its steps are looked for.

use aps_encoding::{Query, TermId};
use flatmc_backends::Cancel;
use flatmc_certificate::format::{Arcs, Argument, Step};
use flatmc_certificate::{Context, Derivation, Refuter, Rejection, Stretch};

use super::strategy::{Subject, halt};
use crate::budget::Bounded;

pub(super) struct Deduction {
    /// What the steps so far leave of the product.
    pub(super) derivation: Derivation,
    any_model: bool,
    steps: Vec<Step>,
    memory: usize,
}

/// Takes every query for refuted. The whole argument is checked in the end, so no solver has to see
/// twice what the search is sure of.
struct Credulous;

impl Refuter for Credulous {
    fn begin(&mut self) {}

    fn refutes(
        &mut self,
        _: &mut Query,
        _: TermId,
        _: &[Stretch],
        _: &Cancel,
    ) -> Result<bool, Rejection> {
        Ok(true)
    }
}

impl Deduction {
    pub(super) fn new(subject: &Subject, any_model: bool, clock: &Cancel) -> Bounded<Self> {
        let (automaton, memory, refuter) = (subject.automaton()?, subject.memory(), &mut Credulous);
        let context = &mut Context::new(refuter, clock, memory);
        let derivation =
            Derivation::new(&subject.claim, automaton, any_model, context).map_err(halt)?;
        Ok(Self { derivation, any_model, steps: Vec::new(), memory })
    }

    /// Adds a step that the search is sure of.
    pub(super) fn assume(&mut self, step: Step, clock: &Cancel) -> Bounded<()> {
        self.derivation
            .apply(&step, &mut Context::new(&mut Credulous, clock, self.memory))
            .map_err(halt)?;
        self.steps.push(step);
        Ok(())
    }

    /// Adds a step if `refuter` can show it, and tells whether it could.
    pub(super) fn attempt(
        &mut self,
        step: &Step,
        refuter: &mut dyn Refuter,
        clock: &Cancel,
    ) -> Bounded<bool> {
        match self.derivation.apply(step, &mut Context::new(refuter, clock, self.memory)) {
            Ok(()) => self.steps.push(step.clone()),
            Err(Rejection::Unproved(_) | Rejection::Undecided(_)) => return Ok(false),
            Err(rejection) => return Err(halt(rejection)),
        }
        Ok(true)
    }

    /// Puts the latest step behind the `laws` that were found while it was attempted.
    pub(super) fn assume_laws(&mut self, laws: Vec<Step>, latest_needs_them: bool) -> Bounded<()> {
        let latest = if latest_needs_them { self.steps.pop() } else { None };
        for law in laws {
            self.assume(law, &Cancel::new())?;
        }
        self.steps.extend(latest);
        Ok(())
    }

    /// For each cube that a live arc has, the cut of all transitions that need it; short cubes first.
    pub(super) fn cuts_of_cubes(&self, subject: &Subject) -> Bounded<Vec<Step>> {
        let (transitions, graph) = (&subject.automaton()?.transitions, self.derivation.graph());
        let mut is_live = vec![false; transitions.len()];
        for arc in graph.live() {
            is_live[graph.arcs[arc].transition] = true;
        }
        let live: Vec<_> =
            (0..transitions.len()).filter(|&transition| is_live[transition]).collect();
        let mut cubes: Vec<_> =
            live.iter().map(|&transition| &transitions[transition].cube).collect();
        cubes.retain(|cube| !cube.is_empty());
        cubes.sort_by_key(|&cube| (cube.len(), cube));
        cubes.dedup();
        let mut cuts = Vec::new();
        for cube in cubes.into_iter().take(MOST_CUBES) {
            let needs_it = |&transition: &usize| {
                cube.iter().all(|literal| transitions[transition].cube.contains(literal))
            };
            let arcs = (0..transitions.len())
                .filter(needs_it)
                .map(|transition| Arcs { transition, edges: None });
            cuts.push(Step::Cut { arcs: arcs.collect(), depth: 0, ahead: false });
        }
        Ok(cuts)
    }

    /// The argument, once the steps have left no fair cycle.
    pub(super) fn finished(&self, subject: &Subject) -> Bounded<Option<Argument>> {
        if !self.derivation.graph().recurrent().is_empty() {
            return Ok(None);
        }
        let (automaton, steps) = (subject.automaton()?.clone(), self.steps.clone());
        Ok(Some(Argument::Deduction { automaton, any_model: self.any_model, steps }))
    }
}

/// Each costs a query, and a long one is rarely impossible unless a short one is.
const MOST_CUBES: usize = 200;
