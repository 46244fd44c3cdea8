//! Explicit-state model checking: exploring the configurations themselves, with no solver.
//!
//! This is the automata-theoretic method of Vardi and Wolper. The engine builds the product of the
//! model's configurations with the automaton of the formula, breadth first, and looks for a reachable
//! cycle on which no until is postponed all the way. Such a lasso is a witness. The automaton accepts
//! exactly the witnesses, so if the product is finite and has no such cycle, there is none.
//!
//! Take the model `0 -> 0 [when="x<2", updates="x+=1"]; 0 -> 0 [when="x=2", updates="x:=0"]` and the
//! property `G F x = 0`. A witness satisfies `F G x != 0`. The automaton may begin to demand `x != 0`
//! at `x = 1` or at `x = 2`, but is stuck at the next `x = 0`. So the product has five nodes and no
//! accepting cycle, and the property holds.

mod estimate;
mod general;
mod packed;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use counter_system::Kind;

use crate::budget::Halt;
use crate::engine::{
    Convergence, Engine, Entry, Job, Report, SharedState, Slice, Task, WeightedJob, lock,
};
use crate::shares::{time, weight};
use general::Explorer;
use packed::{Packed, Stop};

pub(super) const ENTRY: Entry =
    Entry { presolve, estimate: estimate::estimate, ..Entry::new("explore", Explore::start) };

fn presolve(task: &Task) -> Duration {
    let view = &task.reduced.simplified;
    // Without a model it is the automaton that may be huge.
    let is_sure_to_end =
        !view.goal.counts() && view.system.kind() != Kind::Universal && !view.model().can_grow();
    match is_sure_to_end {
        true if view.model().counters.is_empty() => time::PRESOLVE_EXPLORE_WITHOUT_COUNTERS,
        true => time::PRESOLVE_EXPLORE_IF_FINITE,
        false => time::PRESOLVE_EXPLORE,
    }
}

/// Job 0 is the general search. The others are workers of the packed one, which take its place while
/// they can.
struct Explore {
    task: Arc<Task>,
    /// Whether the formula has one large count, which longest paths decide far sooner.
    leaves_it_to_balance: bool,
    can_grow: bool,
    convergence: Convergence,
    general: Mutex<Option<Explorer>>,
    packed: Mutex<Option<Arc<Packed>>>,
    is_packed: AtomicBool,
    is_out_of_memory: AtomicBool,
}

impl Explore {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let view = &task.reduced.simplified;
        let automaton = view.automaton();
        Arc::new(Self {
            task: Arc::clone(task),
            leaves_it_to_balance: automaton.balances.len() == 1 && !automaton.has_small_counts(),
            can_grow: view.model().can_grow(),
            convergence: Convergence::new(&task.reduced),
            general: Mutex::default(),
            packed: Mutex::default(),
            is_packed: Packed::suits(view).into(),
            is_out_of_memory: false.into(),
        })
    }

    fn work_general(&self, slice: &Slice) -> Report {
        let mut general = lock(&self.general);
        let explorer = general.get_or_insert_with(|| Explorer::new(&self.task));
        let report = explorer.resume(slice).unwrap_or_else(Report::from);
        self.convergence.record(explorer.progress());
        if !matches!(report, Report::Halted(Halt::Time)) {
            // The next check of the batch can use the configurations, and other engines the memory.
            *general = None;
        }
        report
    }

    fn work_packed(&self, slice: &Slice) -> Result<Report, Stop> {
        let known = lock(&self.packed).clone();
        let packed = match known {
            Some(packed) => packed,
            None => {
                let new = Arc::new(Packed::new(&self.task, &slice.stop)?);
                Arc::clone(lock(&self.packed).get_or_insert(new))
            }
        };
        let result = packed.resume(slice);
        self.convergence.record(packed.progress());
        result
    }

    fn leave_packed(&self, stop: Stop) -> Report {
        let report = match stop {
            Stop::Halted(Halt::Time) => return Halt::Time.into(),
            Stop::Halted(Halt::OutOfMemory) => {
                self.is_out_of_memory.store(true, Ordering::Relaxed);
                Halt::OutOfMemory.into()
            }
            Stop::Halted(Halt::Inapplicable | Halt::OutOfIdeas) => {
                self.is_packed.store(false, Ordering::Relaxed);
                Report::Advanced
            }
            Stop::NeedsLasso => Report::Advanced,
        };
        let _freed_after_the_lock = lock(&self.packed).take();
        report
    }

    fn weight(&self) -> f64 {
        let counts = self.task.reduced.simplified.goal.counts();
        let usual =
            if counts && self.can_grow { weight::EXPLORE_GUESSING } else { weight::EXPLORE };
        let has_model = self.task.problem.system.kind() != Kind::Universal;
        if has_model && !self.leaves_it_to_balance { self.convergence.weight(usual) } else { usual }
    }
}

impl Engine for Explore {
    fn jobs(&self, _: &SharedState) -> Vec<WeightedJob> {
        if self.is_out_of_memory.load(Ordering::Relaxed) {
            return Vec::new();
        }
        if !self.is_packed.load(Ordering::Relaxed) {
            return vec![WeightedJob::new(self.weight())];
        }
        let workers = lock(&self.packed).as_ref().map_or(1, |packed| packed.useful_workers());
        let further = weight::EXPLORE_FURTHER_THREAD * self.weight();
        (1..=workers)
            .map(|it| WeightedJob::numbered(it, if it == 1 { self.weight() } else { further }))
            .collect()
    }

    fn is_exhaustive(&self, _: Job) -> bool {
        !self.leaves_it_to_balance
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        match job.number {
            0 => self.work_general(slice),
            _ => self.work_packed(slice).unwrap_or_else(|stop| self.leave_packed(stop)),
        }
    }
}
