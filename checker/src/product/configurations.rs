//! The states of a system together with the values of some of its counters, found on demand.
//!
//! With every relevant counter tracked these are the system's configurations. With none they are its
//! control graph. A guard that reads an untracked counter is taken to be passable.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use cltl_syntax::{Constraint, Int};
use counter_system::{ActionId, CounterId, EdgeId, Guard, StateId, System};

use crate::Table;
use crate::budget::{Bounded, Budget, Halt};

#[derive(Debug)]
pub(crate) struct Configurations {
    system: Arc<System>,
    /// In order.
    tracked: Vec<CounterId>,
    known: Table<(StateId, Box<[Int]>)>,
    /// With nothing tracked a state needs no hashing: this maps it to its place in `known`.
    by_state: Vec<Option<u32>>,
    preconditions: Vec<Option<Guard>>,
    /// For each configuration that has been expanded, its part of `moves`.
    expanded: Vec<Option<Range<u32>>>,
    moves: Vec<(EdgeId, u32)>,
    states: Vec<StateId>,
}

impl Configurations {
    pub(crate) fn new(system: Arc<System>, tracked: Vec<CounterId>) -> Self {
        let preconditions = vec![None; system.actions().len()];
        Self {
            by_state: vec![None; if tracked.is_empty() { system.states().len() } else { 0 }],
            preconditions,
            system,
            tracked,
            known: Table::default(),
            expanded: Vec::new(),
            moves: Vec::new(),
            states: Vec::new(),
        }
    }

    pub(super) fn system(&self) -> &Arc<System> {
        &self.system
    }

    pub(super) fn tracked(&self) -> &[CounterId] {
        &self.tracked
    }

    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn state(&self, configuration: u32) -> StateId {
        self.states[configuration as usize]
    }

    /// The value of a counter, if it is tracked.
    pub(crate) fn value(&self, configuration: u32, counter: CounterId) -> Option<&Int> {
        let place = self.tracked.binary_search(&counter).ok()?;
        Some(&self.known[configuration as usize].1[place])
    }

    /// The truth of a constraint, if it reads tracked counters only.
    pub(crate) fn truth(
        &self,
        configuration: u32,
        constraint: &Constraint<CounterId>,
    ) -> Option<bool> {
        // Most guards compare one counter with a constant, which needs no arithmetic.
        if let [(factor, counter)] = &constraint.terms[..]
            && factor.is_one()
        {
            return Some(*self.value(configuration, *counter)? >= constraint.bound);
        }
        let summands =
            constraint.terms.iter().map(|(a, c)| Some(a * self.value(configuration, *c)?));
        Some(summands.sum::<Option<Int>>()? >= constraint.bound)
    }

    /// The tracked counters as `x = 1, y = 2`.
    pub(crate) fn describe(&self, configuration: u32) -> String {
        let mut text = String::new();
        for &counter in &self.tracked {
            let separator = if text.is_empty() { "" } else { ", " };
            let name = self.system.counter_name(counter);
            if let Some(value) = self.value(configuration, counter) {
                // Folding names thousands of states so, and a word prints far faster than an `Int`.
                let _ = match i64::try_from(value) {
                    Ok(small) => write!(text, "{separator}{name} = {small}"),
                    Err(_) => write!(text, "{separator}{name} = {value}"),
                };
            }
        }
        text
    }

    /// Each start that may be possible, with its configuration. A parameter that is tracked makes
    /// them too many.
    pub(crate) fn initial(&mut self, budget: &Budget) -> Bounded<Vec<(usize, u32)>> {
        let (system, mut initial) = (Arc::clone(&self.system), Vec::new());
        for (index, start) in system.starts().iter().enumerate() {
            if start.parameters.iter().any(|it| self.tracked.binary_search(it).is_ok()) {
                return Err(Halt::Inapplicable);
            }
            if !system.start_condition(start).alternatives().is_empty() {
                let values = self.updated(vec![Int::ZERO; self.tracked.len()].into(), start.action);
                initial.push((index, self.intern(start.state, values, budget)?));
            }
        }
        Ok(initial)
    }

    /// The edges that can be taken, each with the configuration that it leads to.
    pub(crate) fn successors(&mut self, from: u32, budget: &Budget) -> Bounded<&[(EdgeId, u32)]> {
        let range = match self.expanded[from as usize].clone() {
            Some(range) => range,
            None => self.expand(from, budget)?,
        };
        Ok(&self.moves[range.start as usize..range.end as usize])
    }

    fn expand(&mut self, from: u32, budget: &Budget) -> Bounded<Range<u32>> {
        let (system, first) = (Arc::clone(&self.system), self.moves.len() as u32);
        let mut may_be_blocked = true;
        for &id in system.outgoing(self.state(from)) {
            let edge = system.edge(id);
            // A deadlock loop comes after the other edges.
            let enabled = if edge.is_deadlock() {
                Some(may_be_blocked)
            } else {
                self.is_enabled(from, edge.action, budget)?
            };
            may_be_blocked &= enabled != Some(true);
            if enabled != Some(false) {
                let target = match self.by_state.get(edge.target.index()) {
                    Some(&Some(known)) => known,
                    _ => self.intern(edge.target, self.after(from, edge.action), budget)?,
                };
                self.moves.push((id, target));
            }
        }
        let range = first..self.moves.len() as u32;
        budget.keep(12 * range.len())?;
        self.expanded[from as usize] = Some(range.clone());
        Ok(range)
    }

    /// `None` if it depends on counters that are not tracked.
    fn is_enabled(
        &mut self,
        from: u32,
        action: ActionId,
        budget: &Budget,
    ) -> Bounded<Option<bool>> {
        let guard = self.preconditions[action.index()]
            .get_or_insert_with(|| self.system.action(action).precondition());
        if *guard == Guard::ALWAYS {
            return Ok(Some(true));
        }
        budget.work(guard.alternatives().iter().map(Vec::len).sum())?;
        let mut enabled = Some(false);
        for all in self.preconditions[action.index()].iter().flat_map(Guard::alternatives) {
            let truths = || all.iter().map(|it| self.truth(from, it));
            if truths().all(|it| it != Some(false)) {
                if truths().all(|it| it.is_some()) {
                    return Ok(Some(true));
                }
                enabled = None;
            }
        }
        Ok(enabled)
    }

    fn after(&self, from: u32, action: ActionId) -> Box<[Int]> {
        let before =
            self.known.get_index(from as usize).map_or_else(Box::default, |it| it.1.clone());
        self.updated(before, action)
    }

    fn updated(&self, mut values: Box<[Int]>, action: ActionId) -> Box<[Int]> {
        for (counter, change) in self.system.action(action).updates() {
            if let Ok(place) = self.tracked.binary_search(counter) {
                change.apply(&mut values[place]);
            }
        }
        values
    }

    fn intern(&mut self, state: StateId, values: Box<[Int]>, budget: &Budget) -> Bounded<u32> {
        let fresh = self.len() as u32;
        let bytes: usize = values.iter().map(|it| 16 + 8 * it.as_sign_words().1.len().max(1)).sum();
        let id = match self.by_state.get_mut(state.index()) {
            Some(known) => *known.get_or_insert(fresh),
            None => self.known.insert_full((state, values)).0 as u32,
        };
        if id == fresh {
            self.states.push(state);
            self.expanded.push(None);
            budget.keep(if bytes == 0 { 20 } else { 80 + bytes })?;
        }
        Ok(id)
    }
}
