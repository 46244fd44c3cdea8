//! From the commands and branches in a saved witness of a PRISM model back to edges.
//!
//! One branch can be several edges, since `min`, `?:` and the like are split into cases. How they are
//! split is no part of the format. So the run is followed from its first values, and each step gets
//! the edge that has its branches, can be taken there, and changes what the step says.

use std::collections::HashMap;

use cltl_syntax::Int;
use counter_system::formats::{Branch, PrismModel};
use counter_system::{EdgeId, InnerLoop, Repeat, Run, Segment, System, Trace};

use super::claim;
use super::judge::Fault;

/// A longer loop is left to the evaluator, which goes through the whole run so far.
const MOST_STEPS_TAKEN: usize = 10_000;

/// A module, by its index, and one of its branches.
type Part = (usize, Branch);

pub(super) struct Follower<'a> {
    system: &'a System,
    model: &'a PrismModel,
    edges: HashMap<Part, Vec<EdgeId>>,
    /// The run so far, which may end within the first round of some loops.
    run: Run,
    /// The values after it.
    values: Vec<Int>,
}

impl<'a> Follower<'a> {
    /// `run` has no steps yet. `None` if it does not begin in an initial state.
    pub(super) fn new(system: &'a System, model: &'a PrismModel, run: &Run) -> Option<Self> {
        let values = system.first_values_with(&system.starts()[run.start], &run.parameters)?;
        let mut edges = HashMap::<_, Vec<_>>::new();
        for edge in system.edge_ids() {
            parts_of(model, edge).for_each(|part| edges.entry(part).or_default().push(edge));
        }
        Some(Self { system, model, edges, run: run.with_segments(Vec::new()), values })
    }

    /// The segment that `saved`, the one at `index`, stands for.
    pub(super) fn segment(
        &mut self,
        saved: &claim::Segment,
        index: usize,
    ) -> Result<Segment, Fault> {
        let inner = saved.inner.iter().map(|it| InnerLoop::new(it.from, it.to, it.repeat.clone()));
        let any_edge = self.system.edge_ids().next().ok_or("the model has no step")?;
        let shape =
            Segment::new(vec![any_edge; saved.steps.len()], saved.repeat.clone()).with_inner(inner);
        let mut steps = saved.steps.iter().enumerate();
        self.fill(shape, &mut steps).map_err(|fault| format!("in segment {index}, {fault}"))
    }

    /// Puts the edges for the next `steps` into `shape`, and goes to its end.
    fn fill<'s>(
        &mut self,
        mut shape: Segment,
        steps: &mut impl Iterator<Item = (usize, &'s claim::Step)>,
    ) -> Result<Segment, Fault> {
        let (earlier, entry) = (self.run.segments.len(), self.values.clone());
        let mut edges = Vec::new();
        if shape.inner.is_empty() {
            for (number, step) in steps.take(shape.steps.len()) {
                edges.push(
                    self.take(step).map_err(|fault| format!("step {number}: {fault}"))?.into(),
                );
            }
        } else {
            for part in shape.parts() {
                edges.extend(self.fill(part, steps)?.steps);
            }
        }
        shape.steps = edges;
        self.run.segments.truncate(earlier);
        if let Repeat::Times(count) = &shape.repeat {
            self.run.segments.push(shape.clone());
            if !count.is_one() {
                self.values = self.after(&shape, count, entry)?;
            }
        }
        Ok(shape)
    }

    /// The values after `count` rounds of `segment`, which ends the run so far.
    fn after(
        &self,
        segment: &Segment,
        count: &Int,
        mut values: Vec<Int>,
    ) -> Result<Vec<Int>, Fault> {
        match usize::try_from(count * segment.steps.len()) {
            Ok(length @ ..=MOST_STEPS_TAKEN) if segment.inner.is_empty() => {
                // Whether the guards hold is for the evaluator to say, once the run is whole.
                for step in segment.steps.iter().cycle().take(length) {
                    self.system.action(self.system.edge(step.edge).action).fire(&mut values);
                }
                Ok(values)
            }
            _ => {
                let trace =
                    Trace::new(self.system, &self.run).map_err(|error| error.to_string())?;
                Ok(trace.values_at(&self.run.prefix_length()))
            }
        }
    }

    fn take(&mut self, step: &claim::Step) -> Result<EdgeId, Fault> {
        let commands = step.commands.as_ref().ok_or("a step of a PRISM model needs `commands`")?;
        let parts =
            commands.iter().map(|command| self.part(command)).collect::<Result<Vec<_>, _>>()?;
        if parts.is_empty() {
            return self.deadlock();
        }
        let mut expected = self.values.clone();
        for (name, value) in &step.changes {
            let counter = self
                .system
                .counter(name)
                .ok_or_else(|| format!("the model has no variable `{name}`"))?;
            expected[counter.index()].clone_from(value);
        }
        let mut fault = "these commands cannot fire together there";
        for &edge in parts.iter().filter_map(|part| self.edges.get(part)).flatten() {
            let action = self.system.action(self.system.edge(edge).action);
            if !self.has_parts(edge, &parts) || !action.when().holds(&self.values) {
                continue;
            }
            let mut after = self.values.clone();
            if action.fire(&mut after) && after == expected {
                self.values = after;
                return Ok(edge);
            }
            fault = "these commands make other `changes` there";
        }
        Err(fault.to_owned())
    }

    fn deadlock(&self) -> Result<EdgeId, Fault> {
        let mut faults = self.model.faults().iter();
        if faults.any(|fault| fault.when.holds(|counter| &self.values[counter.index()])) {
            return Err("this is no deadlock: a step leaves a range there, or is undefined".into());
        }
        let mut loops = self.system.states().filter_map(|state| self.system.deadlock_loop(state));
        loops.next().ok_or_else(|| "the model has no deadlock".to_owned())
    }

    fn part(&self, saved: &claim::Command) -> Result<Part, Fault> {
        let claim::Command { module: name, command, branch } = saved;
        let module = self.model.modules().iter().position(|module| module == name);
        let module = module.ok_or_else(|| format!("the model has no module `{name}`"))?;
        if self.model.branch_counts(module).get(*command).is_none_or(|count| branch >= count) {
            return Err(format!("module `{name}` has no command {command} with a branch {branch}"));
        }
        Ok((module, Branch { command: *command, branch: *branch }))
    }

    /// Whether just the modules of `parts` move on `edge`, each with one of its branches there.
    fn has_parts(&self, edge: EdgeId, parts: &[Part]) -> bool {
        let shared: Vec<_> =
            parts_of(self.model, edge).filter(|part| parts.contains(part)).collect();
        let mut all = parts_of(self.model, edge).chain(parts.iter().copied());
        all.all(|(module, _)| shared.iter().any(|part| part.0 == module))
    }
}

fn parts_of(model: &PrismModel, edge: EdgeId) -> impl Iterator<Item = Part> {
    let participants = model.transition(edge).into_iter().flat_map(|moved| &moved.participants);
    participants.flat_map(|moved| moved.branches.iter().map(|&branch| (moved.module, branch)))
}
