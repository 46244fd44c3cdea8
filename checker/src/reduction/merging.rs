//! Dropping the states that no infinite path visits, and merging those that a formula cannot tell
//! apart: the quotient by bisimulation.

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::{Core, Int, NormalForm};
use counter_system::graph::{self, Adjacency};
use counter_system::{EdgeId, Kind, Repeat, Run, Segment, StateId, Step, System, SystemBuilder};
use rustc_hash::FxHashMap;

use super::view::WayBack;
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};

/// Refinement takes a round for each step of the longest distinguishing path. It is given up after
/// so many visits of edges.
const MOST_VISITS: usize = 5_000_000;

/// The way back from the merged system.
#[derive(Debug)]
pub(super) struct Merging {
    original: Arc<System>,
    /// For each of its starts, the original.
    starts: Vec<usize>,
    /// For each original edge, the merged edge that stands for it, unless it was dropped.
    edges: Vec<Option<EdgeId>>,
}

pub(super) fn merge(
    system: &Arc<System>,
    formula: &NormalForm,
    budget: &Budget,
) -> Bounded<(System, Merging)> {
    if system.kind() == Kind::Universal {
        return Err(Halt::Inapplicable);
    }
    let atoms = Atoms::new(system, formula, budget)?;
    let class = classes(system, &atoms, budget)?;
    let mut builder = SystemBuilder::with_names_of(system);
    let (mut states, mut known) = (BTreeMap::new(), FxHashMap::default());
    for state in system.states() {
        if let Some(class) = class[state.index()] {
            let props = system.props(state).iter().copied();
            states.entry(class).or_insert_with(|| builder.state(system.state_name(state), props));
        }
    }
    let merged = |state: StateId| Some(states[&class[state.index()]?]);
    let mut merging =
        Merging { original: Arc::clone(system), starts: Vec::new(), edges: Vec::new() };
    for (index, start) in system.starts().iter().enumerate() {
        if let Some(state) = merged(start.state) {
            let action = system.action(start.action).clone();
            builder.start_with_parameters(state, start.parameters.clone(), action);
            merging.starts.push(index);
        }
    }
    for (id, edge) in system.edge_ids().map(|id| (id, system.edge(id))) {
        budget.work(16)?;
        let ends = merged(edge.source).zip(merged(edge.target)).filter(|_| !edge.is_deadlock());
        merging.edges.push(ends.map(|(source, target)| {
            *known.entry((source, edge.action, atoms.of_edges[id.index()], target)).or_insert_with(
                || {
                    let props = system.edge_props(id).iter().copied();
                    builder.labelled_edge(source, target, system.action(edge.action).clone(), props)
                },
            )
        }));
    }
    let mut quotient = builder.build();
    if system.stutters_when_blocked() {
        // The states of a class have the same actions, so they are blocked by the same values.
        quotient = quotient.with_stutter_all();
        for (state, edge) in system.states().filter_map(|it| Some((it, system.deadlock_loop(it)?)))
        {
            merging.edges[edge.index()] = merged(state).and_then(|it| quotient.deadlock_loop(it));
        }
    }
    Ok((quotient, merging))
}

/// What the formula can see of the propositions.
struct Atoms {
    /// For each proposition, the atoms that it makes true.
    of_props: Vec<Vec<usize>>,
    /// For each edge, a number for the atoms that its own propositions make true.
    of_edges: Vec<u32>,
}

impl Atoms {
    fn new(system: &System, formula: &NormalForm, budget: &Budget) -> Bounded<Self> {
        let mut of_props = vec![Vec::new(); system.propositions().len()];
        for (atom, node) in formula.nodes().iter().enumerate() {
            if let Core::Proposition(pattern) = node {
                budget.work(of_props.len())?;
                system.matching(pattern).iter().for_each(|it| of_props[it.index()].push(atom));
            }
        }
        let mut known = Table::<Vec<_>>::default();
        let mut number = |edge| {
            let atoms = system.edge_props(edge).iter().flat_map(|it| &of_props[it.index()]);
            known.insert_full(atoms.copied().collect()).0 as u32
        };
        let of_edges = system.edge_ids().map(&mut number).collect();
        Ok(Self { of_props, of_edges })
    }
}

/// The class of each state that an infinite path from a start visits.
fn classes(system: &System, atoms: &Atoms, budget: &Budget) -> Bounded<Vec<Option<u32>>> {
    let live = live_states(system);
    let mut class = number(system, &live, |state| {
        system.props(state).iter().flat_map(|it| &atoms.of_props[it.index()]).collect()
    });
    let count = |class: &[Option<u32>]| class.iter().max().copied();
    for _ in 0..MOST_VISITS / system.edge_ids().len().max(1) {
        budget.work(4 * system.edge_ids().len())?;
        let finer = number(system, &live, |state| {
            let edges = system.outgoing(state).iter().map(|&id| (id, system.edge(id)));
            // Edges to dead states go. That makes no deadlock: where deadlocks stutter, none is dead.
            let moves = edges.filter(|(_, edge)| !edge.is_deadlock()).filter_map(|(id, edge)| {
                Some((
                    Some((edge.action, atoms.of_edges[id.index()])),
                    Some(class[edge.target.index()]?),
                ))
            });
            moves.chain([(None, class[state.index()])]).collect()
        });
        if count(&finer) == count(&class) {
            return Ok(class);
        }
        class = finer;
    }
    Err(Halt::Inapplicable)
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
            if let Some(edge) = edge {
                greatest[edge.index()] = value.max(greatest[edge.index()]);
            }
        }
        greatest
    }
}

impl WayBack for Merging {
    fn lift(&self, run: Run) -> Option<Run> {
        let start = self.starts[run.start];
        let mut state = self.original.starts()[start].state;
        let mut lifted = run.with_segments(self.lift_all(&run.segments, &mut state)?);
        lifted.start = start;
        Some(lifted)
    }
}

/// These methods follow merged steps from `state`, and leave it at the original state after them.
impl Merging {
    fn lift_all(&self, segments: &[Segment], state: &mut StateId) -> Option<Vec<Segment>> {
        let mut lifted = Vec::new();
        for segment in segments {
            lifted.extend(self.lift_segment(segment, state)?);
        }
        lifted.retain(|it| !it.steps.is_empty() && !it.repeat.times().is_some_and(Int::is_zero));
        Some(lifted)
    }

    /// A round of a merged loop may end in another state of the class than it began in. Rounds are
    /// followed until a state comes again; from there on they form a loop of the original.
    fn lift_segment(&self, segment: &Segment, state: &mut StateId) -> Option<Vec<Segment>> {
        let (mut entries, mut rounds) = (Table::default(), Vec::new());
        let joined = |rounds: &[Vec<Segment>], repeat| Segment::of_parts(rounds.concat(), repeat);
        while entries.insert(*state) {
            rounds.push(self.lift_round(segment, state)?);
            if segment.repeat.times() == Some(&rounds.len().into()) {
                return Some(vec![joined(&rounds, Repeat::ONCE)]);
            }
        }
        let (lead, cycle) = rounds.split_at(entries.get_index_of(state)?);
        let Some(count) = segment.repeat.times().map(|count| count - lead.len()) else {
            return Some(vec![joined(lead, Repeat::ONCE), joined(cycle, Repeat::Forever)]);
        };
        let rest = usize::try_from(&count % Int::from(cycle.len())).ok()?;
        *state = entries[lead.len() + rest];
        Some(vec![
            joined(lead, Repeat::ONCE),
            joined(cycle, Repeat::Times(count / cycle.len())),
            joined(&cycle[..rest], Repeat::ONCE),
        ])
    }

    fn lift_round(&self, segment: &Segment, state: &mut StateId) -> Option<Vec<Segment>> {
        if !segment.inner.is_empty() {
            return self.lift_all(&segment.parts(), state);
        }
        let mut row = Vec::new();
        for step in &segment.steps {
            let outgoing = self.original.outgoing(*state);
            let edge = *outgoing.iter().find(|it| self.edges[it.index()] == Some(step.edge))?;
            *state = self.original.edge(edge).target;
            row.push(Step::from(edge));
        }
        Some(vec![Segment::new(row, Repeat::ONCE)])
    }
}
