//! From the names in a saved witness back to a run, which the evaluator then judges.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use cltl_syntax::{Formula, Int};
use counter_system::formats::Constants;
use counter_system::{
    CounterId, EdgeId, InnerLoop, Kind, PropId, Repeat, Run, RunError, Segment, Start, StateId,
    Step, System, Trace,
};

use super::Status;
use super::claim::{self, Claim};
use super::commands::Follower;
use super::judge::Fault;
use crate::json::Rest;

pub(super) struct Replayer {
    pub(super) system: Arc<System>,
    /// What `--set` has fixed.
    set: Constants,
    /// The positions of a Mealy machine share the names of its states.
    states: HashMap<String, Vec<StateId>>,
    /// The edges that leave a state, by their number. A net has thousands at its one state.
    edges: HashMap<(StateId, Option<usize>), Vec<EdgeId>>,
}

impl Replayer {
    pub(super) fn new(system: System, set: Constants) -> Self {
        let (mut states, mut edges) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for state in system.states() {
            states.entry(system.state_name(state).to_owned()).or_default().push(state);
        }
        for id in system.edge_ids() {
            edges.entry((system.edge(id).source, system.edge(id).number())).or_default().push(id);
        }
        Self { system: system.into(), set, states, edges }
    }

    /// For a result of `sat`, whose witness is any word.
    pub(super) fn for_words(claim: &Claim) -> Self {
        Self::new(
            System::universal(&claim.formula().unwrap_or_else(|_| Formula::truth())),
            Constants::new(),
        )
    }

    pub(super) fn replay(&self, claim: &Claim) -> Status {
        let ([witnessed, unwitnessed], verdict) = (claim.verdicts(), claim.verdict.as_str());
        match &claim.witness {
            Some(witness) if witnessed.contains(&verdict) => match self.check(claim, witness) {
                Ok(()) => Status::Confirmed,
                Err(fault) => Status::Failed(fault),
            },
            None if unwitnessed.contains(&verdict) => Status::Skipped,
            None => Status::Failed(format!("the verdict `{verdict}` comes with no witness")),
            Some(_) => {
                Status::Failed(format!("a witness does not support the verdict `{verdict}`"))
            }
        }
    }

    fn check(&self, claim: &Claim, saved: &claim::Witness) -> Result<(), Fault> {
        // The edges of a PRISM model are found by following the run, so they come later.
        let segments =
            if self.system.prism().is_some() { Vec::new() } else { self.segments(saved)? };
        let mut run = match saved.rest {
            Some(Rest::Any) => Run::finite(0, segments),
            None => Run::new(0, segments),
        };
        let values = self.counter_values(&saved.parameters)?;
        let mut fault = None;
        // Several starts may lead to the first state, with different first values.
        for (index, start) in self.system.starts().iter().enumerate() {
            let Some(parameters) = self.parameters(start, &values) else { continue };
            (run.start, run.parameters) = (index, parameters);
            if let Some(model) = self.system.prism() {
                let Some(mut follower) = Follower::new(&self.system, model, &run) else { continue };
                let segments = saved.segments.iter().enumerate();
                let segments = segments.map(|(index, segment)| follower.segment(segment, index));
                run.segments = segments.collect::<Result<_, _>>()?;
            }
            match Trace::new(&self.system, &run)
                .map(|trace| claim.judge(&self.system, &run, &trace))
            {
                Ok(Ok(())) => return Ok(()),
                Ok(Err(wrong_truth)) => fault = Some(wrong_truth),
                Err(RunError::Start) => {}
                Err(error) => fault = Some(error.to_string()),
            }
        }
        let has_parameters = !values.is_empty() || !self.system.parameters().is_empty();
        let remark = if has_parameters { ", with parameters that the model allows" } else { "" };
        Err(fault.unwrap_or_else(|| format!("{}{remark}", RunError::Start)))
    }

    fn counter_values(
        &self,
        named: &BTreeMap<String, Int>,
    ) -> Result<BTreeMap<CounterId, Int>, Fault> {
        let counter = |name: &str| {
            self.system.counter(name).ok_or_else(|| format!("the model has no parameter `{name}`"))
        };
        // A constant of a PRISM model that `--set` has fixed is no counter any more.
        let is_settled = |name: &str, value| {
            self.system.prism().is_some()
                && self.set.get(name).is_some_and(|fixed| fixed.as_integer() == Some(value))
        };
        let open = named.iter().filter(|(name, value)| !is_settled(name, value));
        open.map(|(name, value)| Ok((counter(name)?, value.clone()))).collect()
    }

    /// The parameters of `start`, if `values` has them all and the start agrees with its others,
    /// which `--set` has fixed.
    fn parameters(
        &self,
        start: &Start,
        values: &BTreeMap<CounterId, Int>,
    ) -> Option<Vec<(CounterId, Int)>> {
        let open = start.parameters.iter().map(|it| Some((*it, values.get(it)?.clone())));
        let open = open.collect::<Option<Vec<_>>>()?;
        let first = self.system.first_values_with(start, &open)?;
        let agrees = |(counter, value): (&CounterId, &Int)| {
            start.parameters.binary_search(counter).is_ok() || first[counter.index()] == *value
        };
        values.iter().all(agrees).then_some(open)
    }

    fn segments(&self, saved: &claim::Witness) -> Result<Vec<Segment>, Fault> {
        let mut segments = Vec::new();
        for (index, segment) in saved.segments.iter().enumerate() {
            let after = if segment.repeat == Repeat::ONCE {
                saved.segments.get(index + 1)
            } else {
                Some(segment)
            };
            let mut steps = Vec::new();
            for (number, step) in segment.steps.iter().enumerate() {
                let next = segment.steps.get(number + 1).or_else(|| after?.steps.first());
                let place = |fault| format!("step {number} of segment {index}: {fault}");
                steps.push(self.step(step, next).map_err(place)?);
            }
            let inner =
                segment.inner.iter().map(|it| InnerLoop::new(it.from, it.to, it.repeat.clone()));
            segments.push(Segment::new(steps, segment.repeat.clone()).with_inner(inner));
        }
        Ok(segments)
    }

    /// An edge without a number is told from its like by where the `next` step stands.
    fn step(&self, step: &claim::Step, next: Option<&claim::Step>) -> Result<Step, Fault> {
        let system = &self.system;
        let edges = self.edges_for(step)?;
        let onward = next.map(|next| self.edges_for(next)).transpose()?;
        let leads_on = |edge: &EdgeId| {
            let follows = |&next: &EdgeId| system.edge(next).source == system.edge(*edge).target;
            onward.as_ref().is_none_or(|onward| onward.iter().any(follows))
        };
        let edge = edges.into_iter().find(leads_on).ok_or_else(|| {
            format!("{} to `{}`", no_edge(step), next.map_or("", |next| &next.state))
        })?;
        let chosen = self.props(step).filter(|_| system.kind() == Kind::Universal);
        Ok(Step::choosing(edge, chosen.unwrap_or_default()))
    }

    /// The edges that have the state, the number and the propositions of `step`: at least one.
    fn edges_for(&self, step: &claim::Step) -> Result<Vec<EdgeId>, Fault> {
        let system = &self.system;
        let states = self
            .states
            .get(&step.state)
            .ok_or_else(|| format!("the model has no state `{}`", step.state))?;
        let numbered = |&state: &StateId| match step.edge {
            None if matches!(system.kind(), Kind::Mealy | Kind::Universal) => {
                system.outgoing(state)
            }
            number => self.edges.get(&(state, number)).map_or(&[][..], Vec::as_slice),
        };
        let mut edges: Vec<_> = states.iter().flat_map(numbered).copied().collect();
        if edges.is_empty() {
            return Err(no_edge(step));
        }
        let props = self.props(step);
        // Results saved by a release that ignored the labels of automata list no propositions.
        let any_props_do = system.kind() == Kind::Universal
            || system.kind() == Kind::Automaton && step.props.is_empty();
        edges.retain(|&edge| {
            let fits = |props| any_props_do || system.position_props(edge) == props;
            props.as_deref().is_some_and(fits)
        });
        if edges.is_empty() {
            let (state, props) = (&step.state, step.props.join(", "));
            return Err(format!("state `{state}` does not have the propositions {{{props}}}"));
        }
        Ok(edges)
    }

    /// In order; `None` if the model lacks one.
    fn props(&self, step: &claim::Step) -> Option<Vec<PropId>> {
        let props = step.props.iter().map(|name| self.system.proposition(name));
        let mut props = props.collect::<Option<Vec<_>>>()?;
        props.sort_unstable();
        props.dedup();
        Some(props)
    }
}

fn no_edge(step: &claim::Step) -> Fault {
    let edge = step.edge.map_or("without a number".to_owned(), |number| number.to_string());
    format!("the model has no edge {edge} from `{}`", step.state)
}
