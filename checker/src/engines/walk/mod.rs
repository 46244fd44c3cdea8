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

use crate::engine::{Bid, Engine, Entry, Job, Report, Slice, Standings, Task, lock};
use crate::product::cursor::Layout;
use walker::Walker;

pub(super) const ENTRY: Entry = Entry { glance, ..Entry::new("walk", Walk::start) };

/// Lanes are walkers with different seeds. The first has most of the share; the others use up cores
/// that would be idle.
const LANE_SHARES: [f64; 4] = [2.0, 0.2, 0.02, 0.02];
/// A larger system takes longer to lay out than a glance lasts.
const MOST_EDGES_AT_A_GLANCE: usize = 20_000;

fn glance(task: &Task) -> Duration {
    let system = &task.problem.system;
    let is_quick =
        system.kind() != Kind::Universal && system.edge_ids().len() <= MOST_EDGES_AT_A_GLANCE;
    Duration::from_millis(if is_quick { 5 } else { 0 })
}

struct Walk {
    task: Arc<Task>,
    layout: OnceLock<Option<Arc<Layout>>>,
    lanes: [Mutex<Option<Walker>>; LANE_SHARES.len()],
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
    fn bids(&self, _: &Standings) -> Vec<Bid> {
        let lanes = LANE_SHARES
            .iter()
            .enumerate()
            .filter(|_| self.task.problem.system.kind() != Kind::Universal);
        lanes
            .map(|(number, &share)| Bid {
                job: Job { number, solver: None },
                endless: true,
                ..Bid::new(share)
            })
            .collect()
    }

    fn work(&self, Job { number, .. }: Job, slice: &Slice) -> Report {
        let view = &self.task.reduced.simplified;
        let layout =
            self.layout.get_or_init(|| Layout::new(&view.system, &view.sought).map(Arc::new));
        let Some(layout) = layout else { return Report::GaveUp };
        let mut lane = lock(&self.lanes[number]);
        let walker = lane.get_or_insert_with(|| Walker::new(&self.task, layout, number as u64));
        walker.resume(slice).unwrap_or_else(Report::from)
    }
}
