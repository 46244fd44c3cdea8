//! What an edge does to the counters and what it asks of them.

use cltl_syntax::Int;

use crate::{Affine, Condition, CounterId, Guard};

/// How an edge changes one counter by a constant. [`Action::with_assignment`] takes any linear term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// `+=`, or `-=` with the constant negated.
    Add(Int),
    /// `:=`
    Reset(Int),
}

impl Change {
    /// Changes `value`.
    pub fn apply(&self, value: &mut Int) {
        match self {
            Self::Add(amount) => *value += amount,
            Self::Reset(constant) => value.clone_from(constant),
        }
    }

    fn term(&self, counter: CounterId) -> Affine {
        match self {
            Self::Add(amount) => Affine::increment(counter, amount.clone()),
            Self::Reset(constant) => constant.clone().into(),
        }
    }
}

/// The updates of an edge, with the guards before and after them. The updates are simultaneous:
/// each reads the values before the edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    when: Guard,
    /// Sorted by counter, each at most once.
    updates: Vec<(CounterId, Change)>,
    /// The assignments that are no [`Change`], sorted likewise. No counter is in both lists.
    general: Vec<(CounterId, Affine)>,
    guard: Guard,
}

impl Default for Action {
    fn default() -> Self {
        Self { when: Guard::ALWAYS, updates: Vec::new(), general: Vec::new(), guard: Guard::ALWAYS }
    }
}

impl Action {
    /// Sets what happens to `counter`, in place of any earlier change to it.
    #[must_use]
    pub fn with_update(mut self, counter: CounterId, change: Change) -> Self {
        remove(&mut self.general, counter);
        insert(&mut self.updates, counter, change);
        self
    }

    /// Sets `counter` to the `value` that a term has before the edge, in place of any earlier change
    /// to it.
    #[must_use]
    pub fn with_assignment(mut self, counter: CounterId, value: Affine) -> Self {
        if let Some(constant) = value.as_constant() {
            return self.with_update(counter, Change::Reset(constant.clone()));
        }
        if let Some(amount) = value.as_increment_of(&counter) {
            return self.with_update(counter, Change::Add(amount.clone()));
        }
        remove(&mut self.updates, counter);
        insert(&mut self.general, counter, value);
        self
    }

    /// Sets the guard that is read before the updates.
    #[must_use]
    pub fn with_when(self, when: Guard) -> Self {
        Self { when, ..self }
    }

    /// Sets the guard that is read after the updates.
    #[must_use]
    pub fn with_guard(self, guard: Guard) -> Self {
        Self { guard, ..self }
    }

    /// The guard that is read before the updates.
    pub fn when(&self) -> &Guard {
        &self.when
    }

    /// Each counter that it updates, in order, with its new value as a term over the old values.
    pub fn assignments(&self) -> Vec<(CounterId, Affine)> {
        let changes =
            self.updates.iter().map(|(counter, change)| (*counter, change.term(*counter)));
        let mut all: Vec<_> = changes.chain(self.general.iter().cloned()).collect();
        all.sort_by_key(|(counter, _)| *counter);
        all
    }

    /// The new value of any counter, as a term over the old values.
    pub fn value_after(&self, counter: CounterId) -> Affine {
        match (find(&self.updates, counter), find(&self.general, counter)) {
            (Some(change), _) => change.term(counter),
            (_, Some(term)) => term.clone(),
            (None, None) => Affine::increment(counter, Int::ZERO),
        }
    }

    /// Those [`assignments`](Self::assignments) that neither add a constant nor set one.
    pub fn general_assignments(&self) -> &[(CounterId, Affine)] {
        &self.general
    }

    /// The updates that add a constant or set one, in the order of the counters. That leaves out the
    /// [general assignments](Self::general_assignments); [`assignments`](Self::assignments) has all.
    pub fn updates(&self) -> &[(CounterId, Change)] {
        &self.updates
    }

    /// The guard that is read after the updates.
    pub fn guard(&self) -> &Guard {
        &self.guard
    }

    /// The entry of [`updates`](Self::updates) for `counter`. A counter without one may still have a
    /// general assignment; [`value_after`](Self::value_after) knows both.
    pub fn change(&self, counter: CounterId) -> Option<&Change> {
        find(&self.updates, counter)
    }

    /// Applies the updates to `values` and tells whether both guards held.
    pub fn fire(&self, values: &mut [Int]) -> bool {
        let enabled = self.when.holds(values);
        self.update(values);
        enabled && self.guard.holds(values)
    }

    pub(crate) fn update(&self, values: &mut [Int]) {
        // The general assignments read other counters, so they are worked out before anything changes.
        let value = |(_, term): &(_, Affine)| term.value(|counter| &values[counter.index()]);
        let assigned: Vec<_> = self.general.iter().map(value).collect();
        for (counter, change) in &self.updates {
            change.apply(&mut values[counter.index()]);
        }
        for ((counter, _), value) in self.general.iter().zip(assigned) {
            values[counter.index()] = value;
        }
    }

    /// Both guards as one that is read before the updates.
    pub fn precondition(&self) -> Guard {
        if self.guard == Guard::ALWAYS {
            return self.when.clone();
        }
        let before = self.guard.condition().substituted(|&counter| self.value_after(counter));
        Condition::all([self.when.condition().clone(), before]).into()
    }
}

fn find<T>(sorted: &[(CounterId, T)], counter: CounterId) -> Option<&T> {
    let place = sorted.binary_search_by_key(&counter, |entry| entry.0).ok()?;
    Some(&sorted[place].1)
}

fn insert<T>(sorted: &mut Vec<(CounterId, T)>, counter: CounterId, value: T) {
    match sorted.binary_search_by_key(&counter, |entry| entry.0) {
        Ok(place) => sorted[place].1 = value,
        Err(place) => sorted.insert(place, (counter, value)),
    }
}

fn remove<T>(sorted: &mut Vec<(CounterId, T)>, counter: CounterId) {
    if let Ok(place) = sorted.binary_search_by_key(&counter, |entry| entry.0) {
        sorted.remove(place);
    }
}
