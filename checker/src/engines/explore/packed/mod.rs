//! Breadth-first search of a large product, in packed machine words and on several threads.
//!
//! A *node* is a configuration with a state of the automaton. *Workers* take batches of nodes from one
//! frontier. Arcs are kept only where the automaton could accept, which for a safety property is nowhere.

mod automaton;
mod format;
mod store;
mod stubborn;
mod worker;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use cltl_syntax::Literal;
use counter_system::{EdgeId, Kind, Repeat, Run, Segment};
use flatmc_backends::Cancel;

use crate::budget::{Budget, Halt};
use crate::engine::{Report, Slice, Task, lock};
use crate::evidence::{Method, Proof};
use crate::product::ProductArc;
use crate::product::fairness::{Arcs, fair_components, fair_cycle};
use crate::reduction::View;
use crate::shares;
use crate::stepping::initial;
use crate::stepping::machine::Machine;
use automaton::WholeAutomaton;
use store::{Node, Store};
use stubborn::Dependencies;
use worker::{Interruption, Worker};

const BATCH: usize = 1024;
/// Below so many nodes, a second worker would mostly wait.
const NODES_FOR_MORE_WORKERS: usize = 50_000;
/// The arcs before the first look for a lasso, and the growth between looks.
const FIRST_LOOK: usize = 256;
const GROWTH: usize = 4;
/// An arc, with what a look for a lasso needs for it.
const BYTES_PER_ARC: usize = 48;

/// Why the search has no report.
pub(super) enum Stop {
    /// It does not apply if a number outgrows a machine word, or the automaton is too large.
    Halted(Halt),
    /// A finite witness did not do, so the search has to start again and look for lassos only.
    NeedsLasso,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

#[derive(Default)]
struct Frontier {
    waiting: VecDeque<Node>,
    /// Batches that have been taken and are not finished.
    in_progress: usize,
}

pub(super) struct Packed {
    task: Arc<Task>,
    machine: Machine,
    automaton: WholeAutomaton,
    /// Set if only a stubborn set of edges need be followed, where the automaton is just waiting.
    dependencies: Option<Dependencies>,
    takes_finite_witnesses: bool,
    /// The write lock is for changing the format.
    store: RwLock<Store>,
    /// Each way to begin, as a run without steps, with its node.
    initial: Vec<(Run, Node)>,
    frontier: Mutex<Frontier>,
    /// The arcs that could be on a fair cycle, and at how many of them the next look is due.
    arcs: Mutex<(Vec<ProductArc>, usize)>,
    nodes: AtomicUsize,
    cores: OnceLock<usize>,
    budget: Mutex<Budget>,
}

impl Packed {
    /// Without counters the general search is as fast, and a count is beyond this one.
    pub(super) fn suits(view: &View) -> bool {
        let has_counters =
            view.system.kind() != Kind::Universal && !view.model().counters.is_empty();
        has_counters && !view.goal.counts() && initial::can_enumerate(view.model())
    }

    pub(super) fn new(task: &Arc<Task>, cancel: &Cancel) -> Result<Self, Stop> {
        let view = &task.reduced.simplified;
        let automaton = match WholeAutomaton::new(
            view.automaton(),
            &task.budget(cancel, shares::memory::WHOLE_AUTOMATON),
        ) {
            Err(Halt::OutOfMemory) => Err(Halt::Inapplicable),
            built => built,
        }?;
        let atoms = Arc::clone(&automaton.automaton.atoms);
        let machine = Machine::new(view.model(), &atoms.comparisons).ok_or(Halt::Inapplicable)?;
        let takes_finite_witnesses = task.takes_finite_witnesses();
        // Another order of the steps reaches the same goal, but is a witness only if no end is dead.
        let may_reduce =
            task.settings.reduces && takes_finite_witnesses && automaton.has_waiting_state();
        let starts =
            initial::enumerate(view.model(), &task.budget(cancel, shares::memory::EXACT_SEARCH))?;
        let (store, initial) = Store::with_starts(view.model(), starts, automaton.states())
            .ok_or(Halt::Inapplicable)?;
        let waiting: std::collections::BTreeSet<_> = initial.iter().map(|it| it.1).collect();
        Ok(Self {
            task: Arc::clone(task),
            dependencies: may_reduce.then(|| Dependencies::new(&machine, &atoms)).flatten(),
            machine,
            automaton,
            takes_finite_witnesses,
            store: store.into(),
            initial,
            nodes: waiting.len().into(),
            frontier: Frontier { waiting: waiting.into_iter().collect(), in_progress: 0 }.into(),
            arcs: (Vec::new(), FIRST_LOOK).into(),
            cores: OnceLock::new(),
            budget: task.budget(cancel, shares::memory::EXACT_SEARCH).into(),
        })
    }

    /// How many nodes have been expanded, and how many are waiting for that.
    pub(super) fn progress(&self) -> (usize, usize) {
        let waiting = lock(&self.frontier).waiting.len();
        (self.nodes.load(Ordering::Relaxed).saturating_sub(waiting), waiting)
    }

    pub(super) fn useful_workers(&self) -> usize {
        if self.nodes.load(Ordering::Relaxed) < NODES_FOR_MORE_WORKERS {
            return 1;
        }
        *self.cores.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    pub(super) fn resume(&self, slice: &Slice) -> Result<Report, Stop> {
        let (mut worker, clock) = (Worker::new(self), slice.begin());
        // A wide net has few nodes to a batch, so that the clock is still looked at often.
        let most =
            (BATCH * 64 / self.machine.model.system.edge_ids().len().max(1)).clamp(16, BATCH);
        while !clock.is_cancelled() {
            let (batch, is_last) = self.take_batch(most);
            let run = if batch.is_empty() { None } else { self.expand(&batch, &mut worker)? };
            if let Some(run) = run.or_else(|| self.lasso(is_last)) {
                return self
                    .task
                    .offer(&self.task.reduced.simplified, run, None, &slice.stop)
                    .ok_or(Stop::NeedsLasso);
            }
            if is_last {
                let store = self.store.read().unwrap_or_else(PoisonError::into_inner);
                let configurations = store.configurations();
                return Ok(Proof::new(Method::Exhaustive { configurations }).into());
            }
            if batch.is_empty() {
                std::thread::yield_now();
            }
        }
        Err(Halt::Time.into())
    }

    /// Some nodes to expand, and whether all have been. A batch that leads to a witness or a stop is
    /// never finished, so that no other worker can conclude that there is nothing to find.
    fn take_batch(&self, most: usize) -> (Vec<Node>, bool) {
        let mut frontier = lock(&self.frontier);
        let length = frontier.waiting.len().min(most);
        frontier.in_progress += usize::from(length > 0);
        (frontier.waiting.drain(..length).collect(), frontier.in_progress == 0)
    }

    /// Gives a finite witness if there is one.
    fn expand(&self, batch: &[Node], worker: &mut Worker<'_>) -> Result<Option<Run>, Stop> {
        loop {
            let store = self.store.read().unwrap_or_else(PoisonError::into_inner);
            match worker.expand(batch, &store) {
                Ok((fresh, arcs)) => return self.finish_batch(&store, fresh, arcs).map(|()| None),
                Err(Interruption::Overflow) => return Err(Halt::Inapplicable.into()),
                Err(Interruption::Settled(node, edge)) => {
                    return Ok(Some(self.run(&store, node, vec![edge], Repeat::ONCE)));
                }
                Err(Interruption::Misfit(slot, value)) => {
                    drop(store);
                    self.store
                        .write()
                        .unwrap_or_else(PoisonError::into_inner)
                        .make_room(slot, value);
                }
            }
        }
    }

    fn finish_batch(
        &self,
        store: &Store,
        fresh: Vec<Node>,
        arcs: Vec<ProductArc>,
    ) -> Result<(), Stop> {
        let nodes = self.nodes.fetch_add(fresh.len(), Ordering::Relaxed) + fresh.len();
        let all_arcs = {
            let known = &mut lock(&self.arcs).0;
            known.extend(arcs);
            known.len()
        };
        let bytes = nodes * store.bytes_per_node() + all_arcs * BYTES_PER_ARC;
        if nodes > store::MOST_NODES || lock(&self.budget).hold(bytes).is_err() {
            return Err(Halt::OutOfMemory.into());
        }
        let mut frontier = lock(&self.frontier);
        frontier.waiting.extend(fresh);
        frontier.in_progress -= 1;
        Ok(())
    }

    /// Looks for a fair cycle, if that is due.
    fn lasso(&self, is_last: bool) -> Option<Run> {
        let (edges, entry) = {
            let (arcs, next_look) = &mut *lock(&self.arcs);
            if arcs.len() < *next_look && !is_last {
                return None;
            }
            *next_look = arcs.len() * GROWTH;
            let nodes = arcs.iter().map(|it| it.source.max(it.target) as usize + 1).max()?;
            let graph = Graph { nodes, arcs, automaton: &self.automaton };
            let nearest = fair_components(&graph, 0..arcs.len() as u32).into_iter().next()?;
            let cycle = fair_cycle(&graph, &nearest).expect("a fair component has a fair cycle");
            (
                cycle.iter().map(|&it| arcs[it as usize].edge).collect(),
                arcs[cycle[0] as usize].source,
            )
        };
        Some(self.run(
            &self.store.read().unwrap_or_else(PoisonError::into_inner),
            entry,
            edges,
            Repeat::Forever,
        ))
    }

    /// The way to `node`, and then the `last` steps.
    fn run(&self, store: &Store, node: Node, mut last: Vec<EdgeId>, repeat: Repeat) -> Run {
        let (first, stem) = store.stem(node);
        let edges: Vec<_> = self.machine.model.system.edge_ids().collect();
        let mut stem: Vec<_> = stem.into_iter().map(|it| edges[it as usize]).collect();
        let beginning = &self
            .initial
            .iter()
            .find(|it| it.1 == first)
            .expect("only an initial node has no parent")
            .0;
        if repeat == Repeat::ONCE {
            stem.append(&mut last);
        }
        let segments = [Segment::new(stem, Repeat::ONCE), Segment::new(last, repeat)];
        beginning.with_segments(segments.into_iter().filter(|it| !it.steps.is_empty()).collect())
    }
}

struct Graph<'a> {
    nodes: usize,
    arcs: &'a [ProductArc],
    automaton: &'a WholeAutomaton,
}

impl Arcs for Graph<'_> {
    fn nodes(&self) -> usize {
        self.nodes
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        let arc = &self.arcs[arc as usize];
        (arc.source as usize, arc.target as usize)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        self.automaton.automaton.postponed(self.arcs[arc as usize].transition)
    }
}
