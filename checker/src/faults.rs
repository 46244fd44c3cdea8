//! Whether a PRISM model can reach a step that has no meaning, such as one that leaves a range.
//!
//! The system has no edge for such a step, so a proof about the system says nothing about what the
//! model does next. Whether one can be reached is a question like any other, `F fault`. A batch
//! asks it briefly before its first check, and again after a proof if it is still open.

use std::time::Duration;

use cltl_syntax::{Formula, FormulaBuilder, Int, Node, Pattern};
use counter_system::formats::Fault;
use counter_system::{Condition, System};

use crate::{Evidence, Witness};

/// What is known of the [faults](counter_system::formats::PrismModel::faults) of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Faults {
    /// No run reaches one. So it is with every model that is not in PRISM's language.
    RuledOut,
    /// Some run does. No check then answers with a proof.
    Reached(Box<ReachedFault>),
    /// Neither was shown in the time allowed. Each proof [says so](crate::Proof::assumes_no_fault).
    Open,
}

/// A run that reaches a fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReachedFault {
    /// What goes wrong.
    pub fault: Fault,
    /// The run.
    pub witness: Witness,
    /// The position at which the faulty step would be taken.
    pub position: Int,
}

/// The question about the faults of one system, and what has come of it so far.
#[derive(Debug)]
pub(crate) struct FaultQuestion {
    /// `F fault`
    formula: Formula,
    /// `F (deadlock & fault)`
    blocked: Formula,
    pub(crate) answer: Faults,
    /// The longest that a search has had.
    patience: Duration,
}

impl FaultQuestion {
    pub(crate) fn new(system: &System) -> Self {
        let faults = system.prism().map_or(&[][..], |model| model.faults());
        let any = Condition::any(faults.iter().map(|fault| fault.when.clone()));
        let eventually = |also: Node| {
            let mut builder = FormulaBuilder::new();
            let both = vec![system.write_condition(&any, &mut builder), builder.add(also)];
            let both = builder.add(Node::And(both));
            let whole = builder.add(Node::Eventually(None, both));
            builder.finish(whole)
        };
        Self {
            formula: eventually(Node::Constant(true)),
            blocked: eventually(Node::Proposition(Pattern::named("deadlock"))),
            answer: if faults.is_empty() { Faults::RuledOut } else { Faults::Open },
            patience: Duration::ZERO,
        }
    }

    /// Has `search` look for a run that satisfies the formula that it is given, unless the answer is
    /// known or an earlier search has had half as much `patience`.
    pub(crate) fn ask(
        &mut self,
        patience: Duration,
        search: impl FnOnce(&Formula) -> Option<Evidence>,
    ) {
        if !matches!(self.answer, Faults::Open) || patience <= self.patience.saturating_mul(2) {
            return;
        }
        self.patience = patience;
        match search(&self.formula) {
            Some(Evidence::Proof(_)) => self.answer = Faults::RuledOut,
            Some(Evidence::Witness(witness)) => self.note(&witness),
            _ => {}
        }
    }

    /// Whether `witness` may owe its truth value for `formula` to a deadlock that is none: the model
    /// has a step there, but a faulty one.
    pub(crate) fn discredits(&mut self, witness: &Witness, formula: &Formula) -> bool {
        if matches!(self.answer, Faults::Open) {
            self.note(witness);
        }
        if !matches!(self.answer, Faults::Reached(_)) || !witness.trace().satisfies(&self.blocked) {
            return false;
        }
        // A finite run may just end there. The values are real, and only the next step is not.
        let (system, run) = (witness.system(), witness.run());
        let mut steps = run.segments.iter().flat_map(|segment| &segment.steps);
        let is_about_steps = |node: &Node| matches!(node, Node::Proposition(_));
        steps.any(|step| system.edge(step.edge).is_deadlock())
            || system.resolve(formula).nodes().iter().any(is_about_steps)
    }

    /// Takes `witness` as the answer if it reaches a fault.
    fn note(&mut self, witness: &Witness) {
        let trace = witness.trace();
        let Some(model) = witness.system().prism().filter(|_| trace.satisfies(&self.formula))
        else {
            return;
        };
        // A fault that needs no condition has no finding, and is there from the start.
        let first = trace.explain(&self.formula).into_iter().next();
        let position = first.map_or(Int::ZERO, |finding| finding.position);
        let values = trace.values_at(&position);
        let holds = |fault: &&Fault| fault.when.holds(|counter| &values[counter.index()]);
        if let Some(fault) = model.faults().iter().find(holds) {
            let reached = ReachedFault { fault: fault.clone(), witness: witness.clone(), position };
            self.answer = Faults::Reached(reached.into());
        }
    }
}
