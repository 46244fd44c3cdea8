//! Folding the counters that have only a few values into the control states.
//!
//! A *mode* is a counter that is only ever reset, or set from other modes. Since a loop of a schema must
//! keep such a counter steady anyway, the folded system has the same schemas at each depth. A variable of a
//! PRISM model with a small range is a mode too, unless the configurations can simply be explored.

use std::fmt::Write;
use std::sync::Arc;

use cltl_syntax::{Int, NormalForm};
use counter_system::{
    Action, Affine, Condition, CounterId, EdgeId, Run, StateId, System, SystemBuilder,
};

use super::Memo;
use super::view::{View, WayBack};
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};

/// Folding is given up if it makes more edges than this, and than four times the original's.
const ALLOWED_EDGES: usize = 5_000;
/// The same if it has tried more edges than this, and than sixteen times the original's.
const ALLOWED_TRIALS: usize = 30_000;
/// The same if the value of a mode takes more machine words than this.
const MOST_WORDS: usize = 4;
/// A declared range is small if it has at most so many values.
const FEW_VALUES: u8 = 16;

/// The way back from the folded system: the original of each of its starts and edges.
#[derive(Debug)]
pub(super) struct Folding {
    starts: Vec<usize>,
    edges: Vec<EdgeId>,
}

impl WayBack for Folding {
    fn lift(&self, mut run: Run) -> Option<Run> {
        run.start = self.starts[run.start];
        for step in run.segments.iter_mut().flat_map(|segment| &mut segment.steps) {
            step.edge = self.edges[step.edge.index()];
        }
        Some(run)
    }
}

/// The counters that are set from modes alone, where only those that are `small` may read themselves.
fn modes(system: &System, formula: &NormalForm, small: &[CounterId]) -> Vec<CounterId> {
    let is_small = |counter: &CounterId| small.binary_search(counter).is_ok();
    let mut is_mode = vec![false; system.counters().len()];
    for counter in system.relevant_counters(formula) {
        is_mode[counter.index()] = true;
    }
    let compared = system.compared_counters(formula).into_iter().filter(|it| !is_small(it));
    for counter in compared.chain(system.parameters()) {
        is_mode[counter.index()] = false;
    }
    let assignments: Vec<_> = system.actions().flat_map(Action::assignments).collect();
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for (counter, value) in &assignments {
            let is_kept = value.as_increment_of(counter).is_some_and(Int::is_zero);
            let is_unfit =
                |read: &CounterId| !is_mode[read.index()] || read == counter && !is_small(read);
            if !is_kept && value.variables().any(is_unfit) {
                has_shrunk |= std::mem::take(&mut is_mode[counter.index()]);
            }
        }
    }
    system.counters().filter(|counter| is_mode[counter.index()]).collect()
}

/// `declaring` is the user's system, if its declared ranges are to count.
pub(super) fn fold(
    view: &View,
    declaring: Option<&System>,
    memo: &Memo,
    budget: &Budget,
) -> Bounded<View> {
    let is_small = |counter: &CounterId| {
        let range = declaring.and_then(|system| system.declared_range(*counter));
        range.is_some_and(|range| range.end() - range.start() < Int::from(FEW_VALUES))
    };
    let small: Vec<_> = view.system.counters().filter(is_small).collect();
    // Exploration needs no folding, and should not wait for one that is likely to fail.
    if declaring.is_none()
        && view.system.states().len() == 1
        && view.system.edge_ids().len() > ALLOWED_EDGES / 10
    {
        return Err(Halt::Inapplicable);
    }
    match fold_modes(view, &small, memo, budget) {
        Err(Halt::Inapplicable) if !small.is_empty() => fold_modes(view, &[], memo, budget),
        folded => folded,
    }
}

fn fold_modes(view: &View, small: &[CounterId], memo: &Memo, budget: &Budget) -> Bounded<View> {
    let modes = modes(&view.system, &view.goal, small);
    if modes.is_empty() {
        return Err(Halt::Inapplicable);
    }
    let mut compared = view.system.compared_counters(&view.goal);
    compared.retain(|counter| modes.contains(counter));
    let make = |[modes, compared]: &[Vec<_>; 2]| fold_in(&view.system, modes, compared, budget);
    let (system, folding) = memo.folding.get_or_make(&view.system, [modes, compared], make)?;
    Ok(view.on(system, folding))
}

/// The folded system while it is built.
struct Folder<'a> {
    system: &'a System,
    modes: &'a [CounterId],
    /// The modes that the formula reads. They stay counters as well.
    compared: &'a [CounterId],
    builder: SystemBuilder,
    /// An original state with a value for each mode; and the folded state of each of those.
    known: Table<(StateId, Vec<Int>)>,
    states: Vec<StateId>,
}

fn fold_in(
    system: &System,
    modes: &[CounterId],
    compared: &[CounterId],
    budget: &Budget,
) -> Bounded<(Arc<System>, Arc<Folding>)> {
    let builder = SystemBuilder::with_names_of(system);
    let mut folder =
        Folder { system, modes, compared, builder, known: Table::default(), states: Vec::new() };
    let mut folding = Folding { starts: Vec::new(), edges: Vec::new() };
    for (index, start) in system.starts().iter().enumerate() {
        // No parameter is a mode, so all modes are 0 before the start's action.
        let (condition, zeros) = (system.start_condition(start), vec![Int::ZERO; modes.len()]);
        if let Some((action, state)) =
            folder.step(system.action(start.action), condition.condition(), &zeros, start.state)
        {
            folder.builder.start_with_parameters(state, start.parameters.clone(), action);
            folding.starts.push(index);
        }
    }
    let preconditions: Vec<_> = system.actions().map(Action::precondition).collect();
    let (mut source, mut trials) = (0, 0);
    while let Some((state, values)) = folder.known.get_index(source).cloned() {
        // The folded system gets deadlock loops of its own.
        for &id in system.outgoing(state).iter().filter(|&&id| !system.edge(id).is_deadlock()) {
            let (edge, props) = (system.edge(id), system.edge_props(id).iter().copied());
            let guard = preconditions[edge.action.index()].condition();
            budget.work(4 + guard.constraints().len())?;
            if let Some((action, target)) =
                folder.step(system.action(edge.action), guard, &values, edge.target)
            {
                budget.keep(200 + 64 * action.when().counters().count())?;
                folder.builder.labelled_edge(folder.states[source], target, action, props);
                folding.edges.push(id);
            }
        }
        // Modes that are set from one another can grow without bound, and then are none.
        if values.iter().any(|value| value.as_sign_words().1.len() > MOST_WORDS) {
            return Err(Halt::Inapplicable);
        }
        trials += system.outgoing(state).len();
        let edges = system.edge_ids().len();
        if folding.edges.len() > ALLOWED_EDGES.max(4 * edges)
            || trials > ALLOWED_TRIALS.max(16 * edges)
        {
            return Err(Halt::Inapplicable);
        }
        source += 1;
    }
    let mut folded = folder.builder.build();
    if system.stutters_when_blocked() {
        folded = folded.with_stutter_all();
        for edge in folded.edge_ids().skip(folding.edges.len()) {
            let state = folder.known[folded.edge(edge).source.index()].0;
            folding.edges.push(system.deadlock_loop(state).ok_or(Halt::Inapplicable)?);
        }
    }
    Ok((folded.into(), folding.into()))
}

impl Folder<'_> {
    /// What is left of an action and its precondition if the modes have these `values`, and the folded
    /// state that it leads to. `None` if it cannot be taken then.
    fn step(
        &mut self,
        action: &Action,
        precondition: &Condition,
        values: &[Int],
        target: StateId,
    ) -> Option<(Action, StateId)> {
        let known = |counter: &CounterId| Some(&values[self.modes.binary_search(counter).ok()?]);
        let term = |counter: &CounterId| match known(counter) {
            Some(value) => value.clone().into(),
            None => Affine::increment(*counter, Int::ZERO),
        };
        // Most edges fail on the modes alone, which this sees without building anything.
        let truth = precondition.truth(&|constraint| {
            let summands = constraint.terms.iter().map(|(factor, it)| Some(factor * known(it)?));
            Some(summands.sum::<Option<Int>>()? >= constraint.bound)
        });
        if truth == Some(false) {
            return None;
        }
        let (mut rest, mut after) =
            (Action::default().with_when(precondition.substituted(term).into()), values.to_vec());
        for (counter, value) in action.assignments() {
            let value = value.substituted(term);
            if let Ok(place) = self.modes.binary_search(&counter) {
                after[place].clone_from(value.as_constant().expect("a mode is set from modes"));
            }
            if !self.modes.contains(&counter) || self.compared.contains(&counter) {
                rest = rest.with_assignment(counter, value);
            }
        }
        Some((rest, self.state(target, after)))
    }

    fn state(&mut self, original: StateId, values: Vec<Int>) -> StateId {
        let (index, is_new) = self.known.insert_full((original, values));
        if is_new {
            let mut name = format!("{} (", self.system.state_name(original));
            for (place, (&mode, value)) in self.modes.iter().zip(&self.known[index].1).enumerate() {
                let (separator, mode) =
                    (if place == 0 { "" } else { ", " }, self.system.counter_name(mode));
                // Thousands of states are named so, and a word prints far faster than an `Int`.
                let _ = match i64::try_from(value) {
                    Ok(small) => write!(name, "{separator}{mode} = {small}"),
                    Err(_) => write!(name, "{separator}{mode} = {value}"),
                };
            }
            name.push(')');
            self.states
                .push(self.builder.state(&name, self.system.props(original).iter().copied()));
        }
        self.states[index]
    }
}
