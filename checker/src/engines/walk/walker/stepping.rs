//! Choosing one step, taking it, and taking steps back.

use counter_system::{EdgeId, StateId};
use fastrand::Rng;

use super::Walker;
use crate::budget::Bounded;
use crate::engines::walk::path::Taken;
use crate::engines::walk::policy::Preference;
use crate::product::cursor::Layout;

/// Edges that are tried at one position before the walk steps back.
const TRIES: usize = 4;

impl Walker {
    pub(super) fn choose(
        &mut self,
        layout: &Layout,
        state: StateId,
    ) -> Bounded<Option<(EdgeId, u32)>> {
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
                    &task.reduced.simplified.goal,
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
    pub(super) fn take(
        &mut self,
        layout: &Layout,
        edge: EdgeId,
        reaction: u32,
        situation: u64,
    ) -> Option<()> {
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
    pub(super) fn step_back(&mut self, layout: &Layout) {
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
}
