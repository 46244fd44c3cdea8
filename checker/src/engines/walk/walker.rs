//! One walk after another, each from a start until it has used its steps or is stuck.

use std::sync::Arc;

use counter_system::{EdgeId, Run, StateId};
use fastrand::Rng;
use flatmc_backends::Cancel;

use super::acceleration::Rounds;
use super::distance::Distances;
use super::monitor::Monitor;
use super::parameters::Starts;
use super::path::{Path, Taken};
use super::policy::{Policy, Preference};
use crate::budget::{Bounded, Budget, Halt};
use crate::engine::{Report, Slice, Task};
use crate::product::automaton::Automaton;
use crate::product::cursor::{Cursor, Layout, scrambled};

const MEMORY_PERCENT: usize = 1;
/// Walks have a multiple of so many steps, by Luby's sequence: as much time goes to each length.
const SHORTEST: usize = 128;
const LONGEST: usize = 1 << 18;
/// Edges that are tried at one position before the walk steps back.
const TRIES: usize = 4;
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
        let monitor = Monitor::new(&task.reduced.simplified.sought, &layout.machine);
        let (mut rng, edges) = (Rng::with_seed(seed), layout.system.edge_ids().len());
        Self {
            task: Arc::clone(task),
            layout: Arc::clone(layout),
            budget: Budget::new(Cancel::new(), task.settings.bytes(MEMORY_PERCENT)),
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
            if let Some(found @ Report::Witness(_)) = task.offer(view, guess, None, &slice.stop) {
                return Ok(found);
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
            return Err(Halt::Size);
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

    fn choose(&mut self, layout: &Layout, state: StateId) -> Bounded<Option<(EdgeId, u32)>> {
        let deadlock = layout.system.deadlock_loop(state);
        for attempt in 0..TRIES {
            let Self { now, distances, rng, taken, policy, task, budget, .. } = self;
            let enabled = now.enabled(state);
            let mut values = Vec::new();
            let distance = |edge| {
                values.clear();
                values.extend_from_slice(now.values());
                for &(slot, update) in &layout.effect(edge).updates {
                    values[slot as usize] = update.applied(values[slot as usize]).unwrap_or(0);
                }
                distances.measure(
                    &task.reduced.simplified.sought,
                    &layout.machine,
                    layout.machine.classes.of(edge),
                    &values,
                )
            };
            let edge = match (enabled.len(), deadlock) {
                (0, Some(deadlock)) => deadlock,
                (0, None) => break,
                (count, _) if attempt > 0 || self.setbacks > 0 => enabled[rng.usize(..count)],
                _ => policy.choose(enabled, taken, distance, rng),
            };
            if policy.preference == Preference::Directed {
                budget.work(layout.machine.gates.len() + values.len() / 8)?;
                self.steps_left = self.steps_left.saturating_sub(1);
            }
            if let Some(reaction) = self.react(layout, edge)? {
                return Ok(Some((edge, reaction)));
            }
        }
        Ok(None)
    }

    /// A transition of the automaton for the position that `edge` leaves.
    fn react(&mut self, layout: &Layout, edge: EdgeId) -> Bounded<Option<u32>> {
        let machine = &layout.machine;
        let all = self.monitor.reactions(
            self.obligations,
            machine.classes.of(edge),
            &self.now,
            machine,
            &self.budget,
        )?;
        let is_eager = all.len() > 1 && self.rng.u8(..) < self.policy.eagerness;
        let possible = all.map(|id| (id, self.monitor.reaction(id)));
        let possible = possible
            .filter(|(_, it)| it.tests.iter().all(|test| test.excess(self.now.values()) >= 0));
        // A walk that is not eager tends to stay where it is, so that it commits late.
        let rank = |target: u32, postponed: u64, rng: &mut Rng| match is_eager {
            true => postponed.count_ones(),
            false => u32::from(target != self.obligations && rng.u8(..8) > 0),
        };
        let best = possible.min_by_key(|(_, it)| {
            (!it.settles, rank(it.target, it.postponed, &mut self.rng), self.rng.u8(..))
        });
        Ok(best.map(|(id, _)| id))
    }

    /// `None` if a value overflows.
    fn take(&mut self, layout: &Layout, edge: EdgeId, reaction: u32, situation: u64) -> Option<()> {
        let Self { path, now, obligations, .. } = self;
        path.steps.push(Taken {
            edge,
            obligations: *obligations,
            reaction,
            situation: Some(situation),
            trail: path.trail.len(),
        });
        let reaction = self.monitor.reaction(reaction);
        *obligations = reaction.target;
        for &(slot, update) in layout.effect(edge).updates.iter().chain(&reaction.updates) {
            let old = now.values()[slot as usize];
            path.trail.push((slot, old));
            now.set(layout, slot, update.applied(old)?);
        }
        self.taken[edge.index()] = self.taken[edge.index()].saturating_add(1);
        if path.steps.len() > self.furthest {
            (self.furthest, self.setbacks) = (path.steps.len(), 0);
        }
        Some(())
    }

    /// Goes back further the more often that has not helped.
    fn step_back(&mut self, layout: &Layout) {
        self.setbacks += 1;
        let steps = self.rng.usize(1..=1 << (self.setbacks / 4).min(20));
        let Some(length) = self.path.steps.len().checked_sub(steps).filter(|_| self.setbacks < 32)
        else {
            self.steps_left = 0;
            return;
        };
        let length = self.path.boundary(length);
        let first = self.path.steps[length];
        self.path.trail[first.trail..]
            .iter()
            .rev()
            .for_each(|&(slot, old)| self.now.set(layout, slot, old));
        self.obligations = first.obligations;
        self.path.truncate(length);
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
