//! One walk after another, each from a start until it has used its steps or is stuck.

mod simplest;
mod stepping;

use std::sync::Arc;

use counter_system::{Run, StateId};
use fastrand::Rng;
use flatmc_backends::Cancel;

use super::acceleration::Rounds;
use super::distance::Distances;
use super::monitor::Monitor;
use super::parameters::Starts;
use super::path::Path;
use super::policy::Policy;
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Report, Slice, Task};
use crate::product::automaton::Automaton;
use crate::product::cursor::{Cursor, Layout, scrambled};
use crate::shares;

/// Walks have a multiple of so many steps, by Luby's sequence: as much time goes to each length.
const SHORTEST: usize = 128;
const LONGEST: usize = 1 << 18;
/// A flat witness is easier to read, so the first walks offer no loops inside the last loop.
const FLAT_WALKS: usize = 4096;
const LONGEST_CYCLE: usize = 48;

pub(super) struct Walker {
    task: Arc<Task>,
    layout: Arc<Layout>,
    rng: Rng,
    budget: Budget,
    monitor: Monitor,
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
}

impl Walker {
    pub(super) fn new(task: &Arc<Task>, layout: &Arc<Layout>, seed: u64) -> Self {
        let monitor = Monitor::new(&task.reduced.simplified.goal, &layout.machine);
        let (mut rng, edges) = (Rng::with_seed(seed), layout.system.edge_ids().len());
        Self {
            task: Arc::clone(task),
            layout: Arc::clone(layout),
            budget: task.budget(&Cancel::new(), shares::memory::WALKER),
            now: Cursor::new(layout, monitor.balances()),
            monitor,
            starts: Starts::new(layout),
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
        }
    }

    pub(super) fn resume(&mut self, slice: &Slice) -> Bounded<Report> {
        self.budget.renew(&slice.begin());
        let (task, layout) = (Arc::clone(&self.task), Arc::clone(&self.layout));
        let view = &task.reduced.simplified;
        loop {
            while self.steps_left == 0 {
                self.restart(&layout)?;
            }
            self.budget.work(8)?;
            self.steps_left -= 1;
            let Some(guess) = self.advance(&layout)? else { continue };
            let is_finite = guess.is_finite();
            if let Some(Report::Witness(found)) = task.offer(view, guess, None, &slice.stop) {
                return Ok(Report::Witness(self.simplest(found, &slice.stop)));
            }
            // The evaluator is slow beside a step, so a walk that guesses wrongly is cut short.
            self.offers_finite_runs &= !is_finite;
            self.steps_left /= 2;
            self.budget.work(usize::MAX)?;
        }
    }

    fn restart(&mut self, layout: &Layout) -> Bounded<()> {
        self.budget.work(16 + self.now.values().len() / 4)?;
        if self.starts.is_empty() {
            return Err(Halt::Inapplicable);
        }
        self.walks += 1;
        let Some((beginning, mut values)) = self.starts.sample(layout, self.walks, &mut self.rng)
        else {
            return Ok(());
        };
        values.resize(self.now.values().len(), 0);
        (0..).zip(values).for_each(|(slot, value)| self.now.set(layout, slot, value));
        self.path.clear();
        self.beginning = beginning;
        self.policy = Policy::random(&mut self.rng);
        self.steps_left = LONGEST.min(SHORTEST << (self.walks.trailing_zeros().min(20)));
        (self.obligations, self.setbacks, self.furthest) = (Automaton::INITIAL, 0, 0);
        Ok(())
    }

    fn state(&self, layout: &Layout) -> StateId {
        let first = || layout.system.starts()[self.beginning.start].state;
        self.path.steps.last().map_or_else(first, |it| layout.system.edge(it.edge).target)
    }

    /// Takes a step, or steps back. Gives a run if one may be a witness.
    fn advance(&mut self, layout: &Layout) -> Bounded<Option<Run>> {
        let state = self.state(layout);
        let situation =
            self.now.hash() ^ scrambled((state.index() as u64) << 32 | u64::from(self.obligations));
        let mut lasso = None;
        if let Some(earlier) = self.path.visit(situation) {
            lasso = self.close_cycle(earlier);
        }
        let Some((edge, reaction)) = self.choose(layout, state)? else {
            self.step_back(layout);
            return Ok(lasso);
        };
        if self.take(layout, edge, reaction, situation).is_none() {
            self.steps_left = 0;
            return Ok(lasso);
        }
        if self.offers_finite_runs && self.monitor.reaction(reaction).settles {
            return Ok(Some(self.path.finite(&self.beginning)));
        }
        let previous = std::mem::replace(&mut self.last_taken[edge.index()], self.path.steps.len());
        if lasso.is_none() && self.rng.u8(..) < self.policy.acceleration {
            // The edge alone, or all that has happened since it was last taken.
            let alone = layout.system.edge(edge).target == state && self.rng.u8(..4) > 0;
            lasso =
                self.accelerate(layout, if alone { self.path.steps.len() - 1 } else { previous });
        }
        Ok(lasso)
    }

    /// The untils that each step from `from` on postpones, and those that some step does.
    fn postponed(&self, from: usize) -> (u64, u64) {
        let steps =
            self.path.steps[from..].iter().map(|it| self.monitor.reaction(it.reaction).postponed);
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

    /// Takes the steps from `from` on many more times, if they are a cycle. Gives the run that takes
    /// them for ever, if nothing speaks against it.
    fn accelerate(&mut self, layout: &Layout, from: usize) -> Option<Run> {
        let cycle = self
            .path
            .steps
            .get(from..)
            .filter(|it| it.len() <= LONGEST_CYCLE && from >= self.path.last_row())?;
        let first = cycle.first()?;
        if first.obligations != self.obligations
            || layout.system.edge(first.edge).source != self.state(layout)
        {
            return None;
        }
        self.steps_left = self.steps_left.saturating_sub(cycle.len());
        let Rounds { drift, possible, until_news } =
            Rounds::of(cycle, self.now.values(), layout, &self.monitor)?;
        if possible.is_none() && self.postponed(from).0 == 0 {
            return Some(self.path.lasso(&self.beginning, from));
        }
        let most = possible.or(until_news).filter(|&it| it > 1)?;
        let rounds = match self.rng.u8(..8) {
            0 => self.rng.i128(1..=most),
            1 => until_news.map_or(most, |it| it.min(most)),
            _ => most,
        };
        let rounds = i64::try_from(rounds).ok().filter(|&it| it < i64::MAX)?;
        let after = |(&slot, amount): (&u32, &i64)| {
            Some((slot, self.now.values()[slot as usize].checked_add(amount.checked_mul(rounds)?)?))
        };
        for (slot, value) in drift.iter().map(after).collect::<Option<Vec<_>>>()? {
            self.path.trail.push((slot, self.now.values()[slot as usize]));
            self.now.set(layout, slot, value);
        }
        self.path.repeat(from, rounds + 1);
        None
    }
}
