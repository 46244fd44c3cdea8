//! Random and directed walks through the product of the configurations with the automaton.
//!
//! This is random testing, as Petri net checkers use it, with restarts after Luby's sequence. A walk
//! keeps no record of where others have been, so the size of the state space does not matter to it.
//! It ends in a guess when the automaton has no obligation left, or when it closes a cycle that
//! postpones no until all the way. The evaluator judges each guess, and finding nothing proves nothing.
//!
//! Where a walk has gone round a loop, it may accelerate it. Take an edge `ms+=1` with the guard
//! `ms < 4000000000`: after one round the walk works out how many more the guard allows, and takes
//! them all in one step.

mod distance;
mod letters;
mod parameters;
mod path;
mod policy;
mod walker;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use counter_system::Kind;

use crate::budget::Halt;
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::shares;
use crate::stepping::machine::Machine;
use walker::Walker;

pub(super) const ENTRY: Entry = Entry { presolve, ..Entry::new("walk", Walk::start) };

/// A larger system takes longer to compile than the presolve lasts.
const MOST_EDGES_FOR_PRESOLVE: usize = 20_000;

fn presolve(task: &Task) -> Duration {
    let system = &task.problem.system;
    let is_quick =
        system.kind() != Kind::Universal && system.edge_ids().len() <= MOST_EDGES_FOR_PRESOLVE;
    if is_quick { shares::time::PRESOLVE_WALK } else { Duration::ZERO }
}

struct Walk {
    task: Arc<Task>,
    machine: OnceLock<Option<Arc<Machine>>>,
    walkers: [Mutex<Option<Walker>>; shares::weight::WALKERS.len()],
}

impl Walk {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        Arc::new(Self {
            task: Arc::clone(task),
            machine: OnceLock::new(),
            walkers: Default::default(),
        })
    }
}

impl Engine for Walk {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        let walkers = shares::weight::WALKERS
            .iter()
            .enumerate()
            .filter(|_| self.task.problem.system.kind() != Kind::Universal);
        walkers
            .map(|(number, &weight)| WeightedJob {
                job: Job { number, solver: None },
                endless: true,
                ..WeightedJob::new(weight)
            })
            .collect()
    }

    fn work(&self, Job { number, .. }: Job, slice: &Slice) -> Report {
        let view = &self.task.reduced.simplified;
        let machine = self.machine.get_or_init(|| {
            Machine::new(view.model(), &view.automaton().atoms.comparisons).map(Arc::new)
        });
        let Some(machine) = machine else { return Halt::Inapplicable.into() };
        let mut slot = lock(&self.walkers[number]);
        let walker = slot.get_or_insert_with(|| Walker::new(&self.task, machine, number as u64));
        walker.resume(slice).unwrap_or_else(Report::from)
    }
}
