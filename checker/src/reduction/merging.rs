//! Dropping the states that no infinite path visits, and merging those that a formula cannot tell
//! apart: the quotient by bisimulation.

use std::collections::BTreeMap;

use cltl_syntax::{Core, Int, NormalForm};
use counter_system::graph::{self, Adjacency};
use counter_system::{EdgeId, Kind, Repeat, Run, Segment, StateId, Step, System, SystemBuilder};
use rustc_hash::FxHashMap;

use crate::Table;
use crate::budget::{Bounded, Budget, Halt};

/// Refinement takes a round for each step of the longest distinguishing path. It is given up after
/// so many visits of edges.
const MOST_VISITS: usize = 5_000_000;

/// The way back from the merged system.
#[derive(Debug)]
pub(super) struct Merging {
    /// For each of its starts, the original.
    starts: Vec<usize>,
    /// For each original edge, the merged edge that stands for it, unless it was dropped.
    edges: Vec<Option<EdgeId>>,
}

pub(super) fn merge(
    system: &System,
    formula: &NormalForm,
    budget: &Budget,
) -> Bounded<(System, Merging)> {
    if system.kind() == Kind::Universal {
        return Err(Halt::Size);
    }
    let class = classes(system, formula, budget)?;
    let mut builder = SystemBuilder::with_names_of(system);
    let (mut states, mut known) = (BTreeMap::new(), FxHashMap::default());
    for state in system.states() {
        if let Some(class) = class[state.index()] {
            let props = system.props(state).iter().copied();
            states.entry(class).or_insert_with(|| builder.state(system.state_name(state), props));
        }
    }
    let merged = |state: StateId| Some(states[&class[state.index()]?]);
    let mut merging = Merging { starts: Vec::new(), edges: Vec::new() };
    for (index, start) in system.starts().iter().enumerate() {
        if let Some(state) = merged(start.state) {
            builder.start(state, system.action(start.action).clone());
            merging.starts.push(index);
        }
    }
    for edge in system.edge_ids().map(|id| system.edge(id)) {
        budget.work(16)?;
        merging.edges.push(merged(edge.source).zip(merged(edge.target)).map(|(source, target)| {
            *known
                .entry((source, edge.action, target))
                .or_insert_with(|| builder.edge(source, target, system.action(edge.action).clone()))
        }));
    }
    Ok((builder.build(), merging))
}

/// The class of each state that an infinite path from a start visits.
fn classes(system: &System, formula: &NormalForm, budget: &Budget) -> Bounded<Vec<Option<u32>>> {
    let patterns = formula
        .nodes()
        .iter()
        .filter_map(|it| if let Core::Proposition(it) = it { Some(it) } else { None });
    let mut atoms_of = vec![Vec::new(); system.propositions().len()];
    for (atom, pattern) in patterns.enumerate() {
        budget.work(atoms_of.len())?;
        system.matching(pattern).iter().for_each(|it| atoms_of[it.index()].push(atom));
    }
    let live = live_states(system);
    let mut class = number(system, &live, |state| {
        system.props(state).iter().flat_map(|it| &atoms_of[it.index()]).collect()
    });
    let count = |class: &[Option<u32>]| class.iter().max().copied();
    for _ in 0..MOST_VISITS / system.edge_ids().len().max(1) {
        budget.work(4 * system.edge_ids().len())?;
        let finer = number(system, &live, |state| {
            let edges = system.outgoing(state).iter().map(|&it| system.edge(it));
            let moves = edges
                .filter_map(|edge| Some((Some(edge.action), Some(class[edge.target.index()]?))));
            moves.chain([(None, class[state.index()])]).collect()
        });
        if count(&finer) == count(&class) {
            return Ok(class);
        }
        class = finer;
    }
    Err(Halt::Size)
}

/// Gives the `live` states with the same set of `traits` the same number.
fn number<T: Ord + std::hash::Hash>(
    system: &System,
    live: &[bool],
    traits: impl Fn(StateId) -> Vec<T>,
) -> Vec<Option<u32>> {
    let mut known = Table::default();
    let mut number = |state| {
        let mut traits = traits(state);
        traits.sort_unstable();
        traits.dedup();
        known.insert_full(traits).0 as u32
    };
    system.states().map(|state| live[state.index()].then(|| number(state))).collect()
}

fn live_states(system: &System) -> Vec<bool> {
    let states = system.states().len();
    let edges: Vec<_> = system
        .edge_ids()
        .map(|it| system.edge(it))
        .map(|it| (it.target.index(), it.source.index()))
        .collect();
    let sources = Adjacency::new(states, edges.iter().copied());
    let component = graph::components(states, |it| sources.of(it).iter().copied());
    let on_cycles = edges.iter().filter(|(a, b)| component[*a] == component[*b]).map(|edge| edge.0);
    let leads_on = graph::distances(states, on_cycles, |it| sources.of(it).iter().copied());
    system
        .reachable()
        .iter()
        .zip(leads_on)
        .map(|(&reached, onward)| reached && onward.is_some())
        .collect()
}

impl Merging {
    pub(super) fn project<T: Copy + Ord>(&self, values: &[T], mut greatest: Vec<T>) -> Vec<T> {
        for (edge, &value) in self.edges.iter().zip(values) {
            edge.inspect(|edge| greatest[edge.index()] = value.max(greatest[edge.index()]));
        }
        greatest
    }

    /// A round of a merged loop may end in another state of the class than it began in. Rounds are
    /// followed until a state comes again; from there on they form a loop of the original.
    pub(super) fn lift(&self, original: &System, run: &Run) -> Option<Run> {
        let start = self.starts[run.start];
        let (mut state, mut segments) = (original.starts()[start].state, Vec::new());
        for Segment { steps, repeat, .. } in &run.segments {
            let (mut entries, mut path) = (Table::default(), Vec::new());
            let is_over =
                |rounds: usize| repeat.times().is_some_and(|count| *count == Int::from(rounds));
            while !is_over(entries.len()) && entries.insert(state) {
                for step in steps {
                    let edge = *original
                        .outgoing(state)
                        .iter()
                        .find(|it| self.edges[it.index()] == Some(step.edge))?;
                    state = original.edge(edge).target;
                    path.push(Step::from(edge));
                }
            }
            let lead = if is_over(entries.len()) {
                entries.len()
            } else {
                entries.get_index_of(&state)?
            };
            let (cycle, period) = (path.split_off(lead * steps.len()), entries.len() - lead);
            segments.push(Segment::new(path, Repeat::ONCE));
            match repeat.times() {
                None => segments.push(Segment::new(cycle, Repeat::Forever)),
                Some(count) if period > 0 => {
                    let rest = usize::try_from((count - lead) % Int::from(period)).ok()?;
                    state = entries[lead + rest];
                    let tail = Segment::new(cycle[..rest * steps.len()].to_vec(), Repeat::ONCE);
                    segments.extend([
                        Segment::new(cycle, Repeat::Times((count - lead) / period)),
                        tail,
                    ]);
                }
                Some(_) => {}
            }
        }
        segments.retain(|segment| !segment.steps.is_empty());
        Some(Run::new(start, segments))
    }
}
