//! The search for a deduction by the flow equation.
//!
//! It proposes a step, and has the checker state the queries. Where one has a model, it looks for a law
//! that the model breaks. Where there is none, it tries to cut the arcs that the model uses, and then
//! has the queries say more about the order of those.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use aps_encoding::{Model, Query, TermId};
use cltl_syntax::Int;
use flatmc_backends::Cancel;
use flatmc_certificate::format::{Arcs, Argument, Step};
use flatmc_certificate::{Refuter, Rejection, Solver, Stretch};

use super::deduction::Deduction;
use super::laws::{Law, Net};
use super::strategy::Subject;
use crate::budget::{Bounded, Halt};
use crate::shares;

/// A step that is only a short cut is dropped after so many models.
const ROUNDS_OF_A_SHORT_CUT: usize = 8;
/// A product of at most so many nodes has few routes, so each is followed to its start at once.
const FEW_NODES: usize = 8;
const WHOLE_ROUTE: usize = 64;
/// Of the untils that a cycle has to meet, only so many are looked at.
const MOST_MET: usize = 3;

/// Each threshold and each probe copies the stretches of a query, so they come a few at a time.
const DETAILS_AT_ONCE: usize = 6;
const MOST_DETAILS: usize = 48;

pub(super) struct Flow {
    deduction: Deduction,
    net: Net,
    /// The short cuts that have been tried, and the other steps that have failed since the last gain.
    short_cuts_tried: Vec<Step>,
    failed: Vec<Step>,
    has_gained: bool,
    /// What may rule out the latest model: cuts of the arcs that it uses, and more details.
    cuts: Vec<Step>,
    details: Vec<Step>,
    details_added: Vec<Step>,
}

impl Flow {
    pub(super) fn new(subject: &Subject, clock: &Cancel) -> Bounded<Self> {
        let mut deduction = Deduction::new(subject, false, clock)?;
        let net = Net::new(subject.view.model(), &subject.budget(clock, shares::memory::FLOW))?;
        for step in net.first_steps() {
            deduction.assume(step, clock)?;
        }
        let (short_cuts_tried, failed, has_gained, cuts, details, details_added) =
            Default::default();
        Ok(Self {
            deduction,
            net,
            short_cuts_tried,
            failed,
            has_gained,
            cuts,
            details,
            details_added,
        })
    }

    pub(super) fn resume(&mut self, subject: &Subject, clock: &Cancel) -> Bounded<Argument> {
        loop {
            if let Some(argument) = self.deduction.finished(subject)? {
                return Ok(argument);
            }
            let mut short_cuts = self.deduction.cuts_of_cubes(subject)?;
            // With a single cube, the steps for the components ask all that its cut would.
            if short_cuts.len() == 1 {
                short_cuts.clear();
            }
            let ending =
                self.endings(subject)?.into_iter().find(|step| !self.failed.contains(step));
            if ending.is_none() {
                short_cuts.extend(self.cuts.iter().cloned());
            }
            if let Some(step) =
                short_cuts.into_iter().find(|step| !self.short_cuts_tried.contains(step))
            {
                self.has_gained |=
                    self.attempt(&step, ROUNDS_OF_A_SHORT_CUT, subject, clock)?.is_none()
                        && ending.is_none();
                self.short_cuts_tried.push(step);
            } else if let Some(step) = ending {
                if let Some(Leads { used, details }) =
                    self.attempt(&step, usize::MAX, subject, clock)?
                {
                    self.cuts =
                        used.iter().map(|arcs| self.cut(arcs, self.depth(), true)).collect();
                    self.details = details;
                    self.failed.push(step);
                }
            } else if std::mem::take(&mut self.has_gained) || self.add_details(subject)? {
                self.failed.clear();
            } else {
                return Err(Halt::OutOfIdeas);
            }
        }
    }

    /// Tells whether there were any left.
    fn add_details(&mut self, subject: &Subject) -> Bounded<bool> {
        let known = self.details_added.len();
        // Probes are tried first, as the thresholds of a query multiply them.
        self.details.sort_by_key(|step| match step {
            Step::Probe { last: false, .. } => 0,
            Step::Threshold(_) => 1,
            _ => 2,
        });
        let mut kind = None;
        for step in &self.details {
            let has_room = self.details_added.len() < MOST_DETAILS.min(known + DETAILS_AT_ONCE);
            if has_room
                && !self.details_added.contains(step)
                && *kind.get_or_insert(discriminant(step)) == discriminant(step)
            {
                self.deduction.assume(step.clone(), &subject.stop)?;
                self.details_added.push(step.clone());
            }
        }
        Ok(self.details_added.len() > known)
    }

    /// `None` if the step has been shown.
    fn attempt(
        &mut self,
        step: &Step,
        rounds: usize,
        subject: &Subject,
        clock: &Cancel,
    ) -> Bounded<Option<Leads>> {
        let solver = Solver::new(subject.settings.backends.first().ok_or(Halt::Inapplicable)?);
        let edges = self.deduction.derivation.graph().arcs.iter().map(|arc| arc.edge).collect();
        let mut refiner = Refiner {
            net: &self.net,
            edges,
            solver,
            rounds,
            laws: Vec::new(),
            leads: Leads::default(),
        };
        let is_shown = self.deduction.attempt(step, &mut refiner, clock);
        tracing::trace!(
            ?step,
            ?is_shown,
            laws = refiner.laws.len(),
            details = self.details_added.len(),
            "certificate"
        );
        let laws = refiner.laws.into_iter().map(Step::Law).collect();
        self.deduction.assume_laws(laws, is_shown == Ok(true))?;
        Ok((!is_shown?).then_some(refiner.leads))
    }

    fn depth(&self) -> usize {
        if self.deduction.derivation.graph().nodes <= FEW_NODES { WHOLE_ROUTE } else { 1 }
    }

    /// Steps of which each would do away with the first fair component, from cheap to costly.
    fn endings(&self, subject: &Subject) -> Bounded<Vec<Step>> {
        let (automaton, derivation) = (subject.automaton()?, &self.deduction.derivation);
        let (graph, components) = (derivation.graph(), derivation.fair_components());
        let Some(component) = components.first() else { return Ok(Vec::new()) };
        let first = graph.arcs[component[0]];
        let state = derivation.node(first.source).1;
        let transitions =
            component.iter().map(|&arc| &automaton.transitions[graph.arcs[arc].transition]);
        let untils: BTreeSet<_> =
            transitions.flat_map(|transition| &transition.postpones).copied().collect();

        // Once the automaton asks nothing more, the step into that state is all that can be refuted.
        let is_settled = automaton.states[state] == Default::default();
        let mut entries = graph.live();
        entries.retain(|&arc| {
            let transition = &automaton.transitions[graph.arcs[arc].transition];
            transition.target == state && transition.source != state
        });
        let arcs = if is_settled && !entries.is_empty() { &entries } else { component };
        let no_cycle = |depth| Step::NoCycle {
            arc: (first.edge, first.transition),
            depth,
            untils: untils.iter().copied().take(MOST_MET).collect(),
        };
        let mut steps = Vec::new();
        for depth in [1, 3, WHOLE_ROUTE].into_iter().filter(|&depth| depth >= self.depth()) {
            steps.push(self.cut(arcs, depth, false));
            steps.extend((!is_settled).then(|| no_cycle(depth)));
        }
        if is_settled && !subject.claim.system().is_never_stuck() {
            steps.insert(0, no_cycle(0));
        }
        Ok(steps)
    }

    fn cut(&self, arcs: &[usize], depth: usize, ahead: bool) -> Step {
        let graph = self.deduction.derivation.graph();
        let (mut edges, mut live) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, usize>::new());
        for &arc in arcs {
            edges.entry(graph.arcs[arc].transition).or_default().push(graph.arcs[arc].edge);
        }
        for arc in graph.live() {
            *live.entry(graph.arcs[arc].transition).or_default() += 1;
        }
        let mut arcs = Vec::new();
        for (transition, edges) in edges {
            let are_all = live.get(&transition) == Some(&edges.len());
            arcs.push(Arcs { transition, edges: (!are_all).then_some(edges) });
        }
        Step::Cut { arcs, depth, ahead }
    }
}

/// What a model that breaks no law suggests.
#[derive(Default)]
struct Leads {
    /// For each edge that it uses, the arcs.
    used: Vec<Vec<usize>>,
    details: Vec<Step>,
}

/// A solver that answers each model with laws that it breaks, for as long as it finds some.
struct Refiner<'a> {
    net: &'a Net,
    solver: Solver,
    /// How many models a query may have.
    rounds: usize,
    laws: Vec<Law>,
    /// The edge of each arc.
    edges: Vec<usize>,
    leads: Leads,
}

impl Refiner<'_> {
    fn note_leads(&mut self, stretch: &Stretch, model: &Model) {
        for (&edge, count) in &stretch.counts {
            let count = model.sum(count);
            if count > Int::ZERO {
                self.leads.used.push(
                    stretch.arcs.iter().copied().filter(|&arc| self.edges[arc] == edge).collect(),
                );
                self.leads.details.extend(self.net.early_thresholds(edge, stretch, model));
                if self.net.is_worth_a_probe(edge) {
                    self.leads.details.push(Step::Probe { edge, last: false });
                    self.leads
                        .details
                        .extend((count > Int::ONE).then_some(Step::Probe { edge, last: true }));
                }
            }
        }
    }
}

impl Refuter for Refiner<'_> {
    fn begin(&mut self) {
        self.solver.begin();
    }

    fn refutes(
        &mut self,
        query: &mut Query,
        case: TermId,
        stretches: &[Stretch],
        cancel: &Cancel,
    ) -> Result<bool, Rejection> {
        let (mut asserted, mut rounds) = (0, 0);
        loop {
            for law in &self.laws[asserted..] {
                for stretch in stretches {
                    let holds = stretch.obeys(law, query);
                    query.assert(holds);
                }
            }
            asserted = self.laws.len();
            let Some(model) = self.solver.solve(query, case, cancel)? else { return Ok(true) };
            if !query.is_satisfied_by(&model) {
                return Err(crate::engine::bad_model().into());
            }
            rounds += 1;
            for stretch in stretches.iter().filter(|_| rounds < self.rounds) {
                for law in self.net.laws_broken_by(stretch, &model) {
                    if !self.laws[asserted..].contains(&law) {
                        self.laws.push(law);
                    }
                }
            }
            if self.laws.len() == asserted {
                for stretch in stretches {
                    self.note_leads(stretch, &model);
                }
                return Ok(false);
            }
        }
    }
}
