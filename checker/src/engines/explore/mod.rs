//! Exploring the configurations themselves, with no solver.

mod general;
mod packed;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use counter_system::Kind;

use crate::budget::Halt;
use crate::engine::{Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock};
use crate::shares;
use general::{Explorer, Prospect};
use packed::{Packed, Stop};

pub(super) const ENTRY: Entry = Entry { presolve, ..Entry::new("explore", Explore::start) };

fn presolve(task: &Task) -> Duration {
    // Without a model it is the automaton that may be huge.
    let view = &task.reduced.simplified;
    let is_certain =
        Prospect::of(view) == Prospect::Certain && view.system.kind() != Kind::Universal;
    if is_certain {
        shares::time::PRESOLVE_EXPLORE_IF_FINITE
    } else {
        shares::time::PRESOLVE_EXPLORE
    }
}

/// Job 0 is the general search. The others are lanes of the packed one, which take its place while
/// they can.
struct Explore {
    task: Arc<Task>,
    prospect: Prospect,
    general: Mutex<Option<Explorer>>,
    packed: Mutex<Option<Arc<Packed>>>,
    is_packed: AtomicBool,
    is_too_large: AtomicBool,
}

impl Explore {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        Arc::new(Self {
            task: Arc::clone(task),
            prospect: Prospect::of(&task.reduced.simplified),
            general: Mutex::default(),
            packed: Mutex::default(),
            is_packed: Packed::suits(&task.reduced.simplified).into(),
            is_too_large: false.into(),
        })
    }

    fn work_packed(&self, slice: &Slice) -> Report {
        let known = lock(&self.packed).clone();
        let packed = known.map_or_else(|| Packed::new(&self.task, &slice.stop).map(Arc::new), Ok);
        let stop = match packed {
            Ok(packed) => {
                let packed = Arc::clone(lock(&self.packed).get_or_insert(packed));
                match packed.resume(slice) {
                    Ok(report) => return report,
                    Err(stop) => stop,
                }
            }
            Err(stop) => stop,
        };
        match stop {
            Stop::Time => return Report::Halted(Halt::Time),
            Stop::Memory => self.is_too_large.store(true, Ordering::Relaxed),
            Stop::Unsuited => self.is_packed.store(false, Ordering::Relaxed),
            Stop::NeedsLasso => {}
        }
        let _freed_after_the_lock = lock(&self.packed).take();
        Report::Advanced
    }
}

impl Engine for Explore {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        if self.is_too_large.load(Ordering::Relaxed) {
            return Vec::new();
        }
        if !self.is_packed.load(Ordering::Relaxed) {
            return vec![WeightedJob::new(if self.prospect == Prospect::Poor {
                shares::weight::EXPLORE_GUESSING
            } else {
                shares::weight::EXPLORE
            })];
        }
        let lanes = lock(&self.packed).as_ref().map_or(1, |it| it.useful_lanes());
        let weighted = |number| WeightedJob {
            job: Job { number, solver: None },
            ..WeightedJob::new(if number == 1 {
                shares::weight::EXPLORE
            } else {
                shares::weight::EXPLORE_FURTHER_THREAD
            })
        };
        (1..=lanes).map(weighted).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        if job.number > 0 {
            return self.work_packed(slice);
        }
        let mut general = lock(&self.general);
        let report = general
            .get_or_insert_with(|| Explorer::new(&self.task))
            .resume(slice)
            .unwrap_or_else(Report::from);
        general
            .take_if(|_| !matches!(report, Report::Halted(Halt::Time)))
            .into_iter()
            .for_each(Explorer::retire);
        report
    }
}
