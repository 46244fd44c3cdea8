//! One walk after another, each from a start until it has used its steps or is stuck.

mod looping;
mod simplest;
mod stepping;

use std::sync::Arc;

use counter_system::{Run, StateId};
use fastrand::Rng;
use flatmc_backends::Cancel;

use super::distance::Distances;
use super::letters::Reader;
use super::parameters::Starts;
use super::path::Path;
use super::policy::Policy;
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Report, Slice, Task};
use crate::product::automaton::Automaton;
use crate::shares;
use crate::stepping::cursor::{Cursor, scrambled};
use crate::stepping::machine::Machine;

/// Walks have a multiple of so many steps, by Luby's sequence: as much time goes to each length.
const SHORTEST: usize = 128;
const LONGEST: usize = 1 << 18;
/// A flat witness is easier to read, so the first walks offer no loops inside the last loop.
const FLAT_WALKS: usize = 4096;

pub(super) struct Walker {
    task: Arc<Task>,
    machine: Arc<Machine>,
    rng: Rng,
    budget: Budget,
    reader: Reader,
    starts: Starts,
    distances: Distances,
    /// For each edge, how often all walks have taken it, and at which step this one last did.
    taken: Vec<u32>,
    last_taken: Vec<usize>,
    offers_finite_runs: bool,
    walks: usize,

    policy: Policy,
    steps_left: usize,
    /// How often the walk has had to step back since it last got further than ever.
    setbacks: u32,
    furthest: usize,
    /// The start and the parameters of this walk.
    beginning: Run,
    path: Path,
    now: Cursor,
    obligations: u32,
    /// Scratch space for the updates of one step.
    new_values: Vec<(u32, i64)>,
}

impl Walker {
    pub(super) fn new(task: &Arc<Task>, machine: &Arc<Machine>, seed: u64) -> Self {
        let reader = Reader::new(task.reduced.simplified.automaton());
        let (mut rng, edges) = (Rng::with_seed(seed), machine.model.system.edge_ids().len());
        Self {
            task: Arc::clone(task),
            machine: Arc::clone(machine),
            budget: task.budget(&Cancel::new(), shares::memory::WALKER),
            now: Cursor::new(machine, reader.automaton.balances.len()),
            reader,
            starts: Starts::new(machine),
            distances: Distances::default(),
            taken: vec![0; edges],
            last_taken: vec![usize::MAX; edges],
            offers_finite_runs: task.problem.system.is_never_stuck(),
            walks: 0,
            policy: Policy::random(&mut rng),
            rng,
            steps_left: 0,
            setbacks: 0,
            furthest: 0,
            beginning: Run::new(0, Vec::new()),
            path: Path::default(),
            obligations: Automaton::INITIAL,
            new_values: Vec::new(),
        }
    }

    pub(super) fn resume(&mut self, slice: &Slice) -> Bounded<Report> {
        self.budget.renew(&slice.begin());
        let (task, machine) = (Arc::clone(&self.task), Arc::clone(&self.machine));
        let view = &task.reduced.simplified;
        loop {
            while self.steps_left == 0 {
                self.restart(&machine)?;
            }
            self.budget.work(8)?;
            self.steps_left -= 1;
            let Some(guess) = self.advance(&machine)? else { continue };
            let is_finite = guess.is_finite();
            if let Some(Report::Witness(found)) = task.offer(view, guess, None, &slice.stop) {
                let best = if task.settings.shows_witness {
                    self.simplest(found, &slice.stop)
                } else {
                    found
                };
                return Ok(Report::Witness(best));
            }
            // The evaluator is slow beside a step, so a walk that guesses wrongly is cut short.
            self.offers_finite_runs &= !is_finite;
            self.steps_left /= 2;
            self.budget.work(usize::MAX)?;
        }
    }

    fn restart(&mut self, machine: &Machine) -> Bounded<()> {
        self.budget.work(16 + self.now.values().len() / 4)?;
        if self.starts.is_empty() {
            return Err(Halt::Inapplicable);
        }
        self.walks += 1;
        let Some((beginning, mut values)) = self.starts.sample(machine, self.walks, &mut self.rng)
        else {
            return Ok(());
        };
        values.resize(self.now.values().len(), 0);
        for (variable, value) in (0..).zip(values) {
            self.now.set(machine, variable, value);
        }
        self.path.clear();
        self.beginning = beginning;
        self.policy = Policy::random(&mut self.rng);
        self.steps_left = LONGEST.min(SHORTEST << (self.walks.trailing_zeros().min(20)));
        (self.obligations, self.setbacks, self.furthest) = (Automaton::INITIAL, 0, 0);
        Ok(())
    }

    fn state(&self, machine: &Machine) -> StateId {
        let first = || machine.model.system.starts()[self.beginning.start].state;
        self.path.steps.last().map_or_else(first, |it| machine.model.system.edge(it.edge).target)
    }

    /// Takes a step, or steps back. Gives a run if one may be a witness.
    fn advance(&mut self, machine: &Machine) -> Bounded<Option<Run>> {
        let state = self.state(machine);
        let situation =
            self.now.hash() ^ scrambled((state.index() as u64) << 32 | u64::from(self.obligations));
        let mut lasso = None;
        if let Some(earlier) = self.path.visit(situation) {
            lasso = self.close_cycle(earlier);
        }
        let Some((edge, transition)) = self.choose(machine, state)? else {
            self.step_back(machine);
            return Ok(lasso);
        };
        if self.take(machine, edge, transition, situation).is_none() {
            self.steps_left = 0;
            return Ok(lasso);
        }
        if self.offers_finite_runs && self.reader.automaton.transition(transition).settles {
            return Ok(Some(self.path.finite(&self.beginning)));
        }
        let previous = std::mem::replace(&mut self.last_taken[edge.index()], self.path.steps.len());
        if lasso.is_none() && self.rng.u8(..) < self.policy.acceleration {
            // The edge alone, or all that has happened since it was last taken.
            let alone = machine.model.system.edge(edge).target == state && self.rng.u8(..4) > 0;
            lasso =
                self.accelerate(machine, if alone { self.path.steps.len() - 1 } else { previous });
        }
        Ok(lasso)
    }

    /// The untils that each step from `from` on postpones, and those that some step does.
    fn postponed(&self, from: usize) -> (u64, u64) {
        let steps = self.path.steps[from..].iter().map(|it| self.reader.postponed(it.transition));
        steps.fold((u64::MAX, 0), |(each, some), it| (each & it, some | it))
    }

    /// The walk is where it was before step `from`.
    fn close_cycle(&mut self, from: usize) -> Option<Run> {
        let (always, sometimes) = self.postponed(from);
        let may_nest = from >= self.path.last_row() || self.walks > FLAT_WALKS;
        let lasso = (always == 0 && may_nest).then(|| self.path.lasso(&self.beginning, from));
        if always == sometimes {
            // The cycle has met no until that a later one would need it for.
            self.path.truncate(from);
        } else {
            self.steps_left = self.steps_left.saturating_sub((self.path.steps.len() - from) / 16);
        }
        lasso
    }
}
