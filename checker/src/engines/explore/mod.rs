//! Exploring the configurations themselves, with no solver.

mod explorer;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::engine::{Bid, Engine, Entry, Job, Report, Slice, Standings, Task, lock};
use explorer::{Explorer, Prospect};

pub(super) const ENTRY: Entry = Entry { glance, ..Entry::new("explore", Explore::start) };

/// Most finite models are decided within this.
fn glance(task: &Task) -> Duration {
    let is_certain = Prospect::of(&task.reduced.simplified) == Prospect::Certain;
    Duration::from_millis(if is_certain { 200 } else { 5 })
}

struct Explore {
    prospect: Prospect,
    explorer: Mutex<Explorer>,
}

impl Explore {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let prospect = Prospect::of(&task.reduced.simplified);
        Arc::new(Self { prospect, explorer: Explorer::new(task).into() })
    }
}

impl Engine for Explore {
    fn bids(&self, _: &Standings) -> Vec<Bid> {
        vec![Bid::new(if self.prospect == Prospect::Poor { 0.1 } else { 1.5 })]
    }

    fn work(&self, _: Job, slice: &Slice) -> Report {
        lock(&self.explorer).resume(slice).unwrap_or_else(Report::from)
    }
}
