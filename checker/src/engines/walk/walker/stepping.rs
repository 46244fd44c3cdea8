//! Choosing one step, taking it, and taking steps back.

use cltl_syntax::Int;
use counter_system::{EdgeId, StateId};

use super::Walker;
use crate::budget::Bounded;
use crate::engines::walk::path::Taken;
use crate::engines::walk::policy::Preference;
use crate::product::rule::excess;
use crate::stepping::machine::Machine;

/// Edges that are tried at one position before the walk steps back.
const TRIES: usize = 4;

impl Walker {
    /// An edge, and a transition of the automaton to go with it.
    pub(super) fn choose(
        &mut self,
        machine: &Machine,
        state: StateId,
    ) -> Bounded<Option<(EdgeId, u32)>> {
        let deadlock = machine.model.system.deadlock_loop(state);
        for attempt in 0..TRIES {
            let Self { now, distances, rng, taken, policy, reader, budget, .. } = self;
            let (enabled, atoms) = (now.enabled(state), &reader.automaton.atoms);
            let mut values = Vec::new();
            let distance = |edge| {
                now.values().clone_into(&mut values);
                for (variable, update) in &machine.rule(edge).updates {
                    values[*variable as usize] = update.value(*variable, now.values()).unwrap_or(0);
                }
                distances.measure(atoms, machine, atoms.class(edge), &values)
            };
            let edge = match (enabled.len(), deadlock) {
                (0, Some(deadlock)) => deadlock,
                (0, None) => break,
                (count, _) if attempt > 0 || self.setbacks > 0 => enabled[rng.usize(..count)],
                _ => policy.choose(enabled, taken, distance, rng),
            };
            if policy.preference == Preference::Directed {
                budget.work(atoms.gates.len() + values.len() / 8)?;
                self.steps_left = self.steps_left.saturating_sub(1);
            }
            if let Some(transition) = self.choose_transition(machine, edge)? {
                return Ok(Some((edge, transition)));
            }
        }
        Ok(None)
    }

    fn choose_transition(&mut self, machine: &Machine, edge: EdgeId) -> Bounded<Option<u32>> {
        let class = self.reader.automaton.atoms.class(edge);
        let all =
            self.reader.transitions(self.obligations, class, &self.now, machine, &self.budget)?;
        let is_eager = all.len() > 1 && self.rng.u8(..) < self.policy.eagerness;
        let value = |variable: usize| Int::from(self.now.values()[variable]);
        let mut best = None;
        for id in all {
            let transition = self.reader.automaton.transition(id);
            if transition.rule.constraints().iter().any(|test| excess(test, value) < Int::ZERO) {
                continue;
            }
            // A walk that is not eager tends to stay where it is, so that it commits late.
            let cost = match is_eager {
                true => self.reader.postponed(id).count_ones(),
                false => u32::from(transition.target != self.obligations && self.rng.u8(..8) > 0),
            };
            let ranked = (!transition.settles, cost, self.rng.u8(..), id);
            best = Some(best.map_or(ranked, |best| ranked.min(best)));
        }
        Ok(best.map(|(.., id)| id))
    }

    /// `None` if a value overflows.
    pub(super) fn take(
        &mut self,
        machine: &Machine,
        edge: EdgeId,
        id: u32,
        situation: u64,
    ) -> Option<()> {
        let (transition, old) = (self.reader.automaton.transition(id), self.now.values());
        let mut new = std::mem::take(&mut self.new_values);
        new.clear();
        for (variable, update) in &machine.rule(edge).updates {
            new.push((*variable, update.value(*variable, old)?));
        }
        for (balance, update) in &transition.rule.updates {
            new.push((
                *balance as u32,
                update.value(*balance, |it| old[it].into()).try_into().ok()?,
            ));
        }
        let (obligations, trail) = (self.obligations, self.path.trail.len());
        self.path.steps.push(Taken {
            edge,
            obligations,
            transition: id,
            situation: Some(situation),
            trail,
        });
        self.obligations = transition.target;
        self.set_all(machine, &new);
        self.new_values = new;
        self.taken[edge.index()] = self.taken[edge.index()].saturating_add(1);
        if self.path.steps.len() > self.furthest {
            (self.furthest, self.setbacks) = (self.path.steps.len(), 0);
        }
        Some(())
    }

    /// Changes variables in a way that can be undone.
    pub(super) fn set_all(&mut self, machine: &Machine, values: &[(u32, i64)]) {
        for &(variable, value) in values {
            self.path.trail.push((variable, self.now.values()[variable as usize]));
            self.now.set(machine, variable, value);
        }
    }

    /// Goes back further the more often that has not helped.
    pub(super) fn step_back(&mut self, machine: &Machine) {
        self.setbacks += 1;
        let steps = self.rng.usize(1..=1 << (self.setbacks / 4).min(20));
        let Some(length) = self.path.steps.len().checked_sub(steps).filter(|_| self.setbacks < 32)
        else {
            self.steps_left = 0;
            return;
        };
        let length = self.path.boundary(length);
        let first = self.path.steps[length];
        for &(variable, old) in self.path.trail[first.trail..].iter().rev() {
            self.now.set(machine, variable, old);
        }
        self.obligations = first.obligations;
        self.path.truncate(length);
    }
}
