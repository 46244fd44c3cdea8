//! Walks through the product of the system with the automaton: random and directed, with restarts.
//!
//! A walk keeps no record of where others have been, so the size of the state space does not matter
//! to it. All that it finds is a guess for the evaluator, and finding nothing proves nothing.

mod acceleration;
mod distance;
mod monitor;
mod parameters;
mod path;
mod policy;
mod walker;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use counter_system::Kind;

use crate::budget::Halt;
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::product::cursor::Layout;
use crate::shares;
use walker::Walker;

pub(super) const ENTRY: Entry = Entry { presolve, ..Entry::new("walk", Walk::start) };

/// A larger system takes longer to lay out than the presolve lasts.
const MOST_EDGES_FOR_PRESOLVE: usize = 20_000;

fn presolve(task: &Task) -> Duration {
    let system = &task.problem.system;
    let is_quick =
        system.kind() != Kind::Universal && system.edge_ids().len() <= MOST_EDGES_FOR_PRESOLVE;
    if is_quick { shares::time::PRESOLVE_WALK } else { Duration::ZERO }
}

struct Walk {
    task: Arc<Task>,
    layout: OnceLock<Option<Arc<Layout>>>,
    lanes: [Mutex<Option<Walker>>; shares::weight::WALKERS.len()],
}

impl Walk {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        Arc::new(Self {
            task: Arc::clone(task),
            layout: OnceLock::new(),
            lanes: Default::default(),
        })
    }
}

impl Engine for Walk {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        let lanes = shares::weight::WALKERS
            .iter()
            .enumerate()
            .filter(|_| self.task.problem.system.kind() != Kind::Universal);
        lanes
            .map(|(number, &weight)| WeightedJob {
                job: Job { number, solver: None },
                endless: true,
                ..WeightedJob::new(weight)
            })
            .collect()
    }

    fn work(&self, Job { number, .. }: Job, slice: &Slice) -> Report {
        let view = &self.task.reduced.simplified;
        let layout =
            self.layout.get_or_init(|| Layout::new(&view.system, &view.goal).map(Arc::new));
        let Some(layout) = layout else { return Halt::Inapplicable.into() };
        let mut lane = lock(&self.lanes[number]);
        let walker = lane.get_or_insert_with(|| Walker::new(&self.task, layout, number as u64));
        walker.resume(slice).unwrap_or_else(Report::from)
    }
}
