//! From the names in a saved witness back to a run, which the evaluator then judges.

use std::collections::HashMap;

use counter_system::{Kind, PropId, Repeat, Run, RunError, Segment, StateId, Step, System, Trace};

use super::claim::{self, Claim, Question};

pub(crate) struct Replayer {
    system: System,
    /// The positions of a Mealy machine share the names of its states.
    states: HashMap<String, Vec<StateId>>,
}

impl Replayer {
    pub(crate) fn new(system: System) -> Self {
        let mut states: HashMap<_, Vec<_>> = HashMap::new();
        system
            .states()
            .for_each(|it| states.entry(system.state_name(it).to_owned()).or_default().push(it));
        Self { system, states }
    }

    /// For a result of `sat`, whose witness is any word.
    pub(crate) fn for_words(claim: &Claim) -> Self {
        Self::new(System::universal(&claim.formula))
    }

    /// What is wrong with the witness; `None` if the verdict needs none.
    pub(crate) fn replay(&self, claim: &Claim) -> Option<Result<(), String>> {
        let witnessed = if claim.question == Question::Verify { "violated" } else { "found" };
        let unwitnessed =
            ["unknown", if claim.question == Question::Verify { "holds" } else { "none" }];
        match &claim.witness {
            Some(witness) if claim.verdict == witnessed => {
                Some(self.check(claim, &witness.segments))
            }
            None if unwitnessed.contains(&claim.verdict.as_str()) => None,
            None => Some(Err(format!("the verdict `{}` comes with no witness", claim.verdict))),
            Some(_) => {
                Some(Err(format!("a witness does not support the verdict `{}`", claim.verdict)))
            }
        }
    }

    fn check(&self, claim: &Claim, saved: &[claim::Segment]) -> Result<(), String> {
        let mut run = Run::new(0, self.segments(saved)?);
        let mut fault = RunError::Start.to_string();
        // Several starts may lead to the first state, with different first values.
        for start in 0..self.system.starts().len() {
            run.start = start;
            match Trace::new(&self.system, &run).map(|trace| trace.satisfies(&claim.formula)) {
                Ok(holds) if holds == (claim.question != Question::Verify) => return Ok(()),
                Ok(true) => {
                    fault = "the run satisfies the formula, so it is no violation".to_owned()
                }
                Ok(false) => fault = "the run does not satisfy the formula".to_owned(),
                Err(RunError::Start) => {}
                Err(error) => fault = error.to_string(),
            }
        }
        Err(fault)
    }

    fn segments(&self, saved: &[claim::Segment]) -> Result<Vec<Segment>, String> {
        let mut segments = Vec::new();
        for (index, segment) in saved.iter().enumerate() {
            let after =
                saved.get(index + 1).filter(|_| segment.repeat == Repeat::ONCE).unwrap_or(segment);
            let successors = segment.steps.iter().skip(1).chain(after.steps.first());
            let step = |(number, (step, next))| {
                self.step(step, next)
                    .map_err(|fault| format!("step {number} of segment {index}: {fault}"))
            };
            let steps: Result<Vec<_>, _> =
                segment.steps.iter().zip(successors).enumerate().map(step).collect();
            segments.push(Segment::new(steps?, segment.repeat.clone()));
        }
        Ok(segments)
    }

    fn step(&self, step: &claim::Step, next: &claim::Step) -> Result<Step, String> {
        let ((state, props), next) = (self.position(step)?, self.position(next)?.0);
        let system = &self.system;
        let fits = |edge: &counter_system::Edge| {
            edge.target == next
                && (edge.number() == step.edge
                    || step.edge.is_none() && system.kind() != Kind::Counters)
        };
        let edge = system
            .outgoing(state)
            .iter()
            .find(|&&edge| fits(system.edge(edge)))
            .ok_or_else(|| {
                let edge =
                    step.edge.map_or("without a number".to_owned(), |number| number.to_string());
                format!(
                    "the model has no edge {edge} from `{}` to `{}`",
                    step.state,
                    system.state_name(next)
                )
            })?;
        Ok(Step::choosing(*edge, props.into_iter().filter(|_| system.kind() == Kind::Universal)))
    }

    fn position(&self, step: &claim::Step) -> Result<(StateId, Vec<PropId>), String> {
        let named = self
            .states
            .get(&step.state)
            .ok_or_else(|| format!("the model has no state `{}`", step.state))?;
        let props: Option<Vec<_>> =
            step.props.iter().map(|name| self.system.proposition(name)).collect();
        let found = props.and_then(|mut props| {
            props.sort_unstable();
            props.dedup();
            let fits = |&&state: &&StateId| {
                self.system.kind() == Kind::Universal || self.system.props(state) == props
            };
            Some((*named.iter().find(fits)?, props))
        });
        found.ok_or_else(|| {
            format!(
                "state `{}` does not have the propositions {{{}}}",
                step.state,
                step.props.join(", ")
            )
        })
    }
}
