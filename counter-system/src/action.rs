//! What an edge does to the counters and what it asks of them.

use cltl_syntax::{Constraint, Int};

use crate::CounterId;

/// How an edge changes one counter.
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
}

/// Alternatives, any one of which must hold; each is a conjunction of constraints.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// `None` holds always. Most guards do, and this way they take no memory.
    alternatives: Option<Box<[Vec<Constraint<CounterId>>]>>,
}

impl Guard {
    /// The guard that always holds.
    pub const ALWAYS: Self = Self { alternatives: None };

    /// The guard that holds where all constraints of some alternative hold.
    pub fn any(alternatives: impl IntoIterator<Item = Vec<Constraint<CounterId>>>) -> Self {
        let mut kept = Vec::new();
        for conjunction in alternatives {
            let mut all: Vec<_> = conjunction.into_iter().map(Constraint::simplified).collect();
            all.retain(|constraint| constraint.constant() != Some(true));
            if all.is_empty() {
                return Self::ALWAYS;
            }
            if all.iter().all(|constraint| constraint.constant().is_none()) {
                all.shrink_to_fit();
                kept.push(all);
            }
        }
        Self { alternatives: Some(kept.into()) }
    }

    /// The alternatives. There is none if the guard plainly never holds.
    pub fn alternatives(&self) -> &[Vec<Constraint<CounterId>>] {
        const ALWAYS: &[Vec<Constraint<CounterId>>] = &[Vec::new()];
        self.alternatives.as_deref().unwrap_or(ALWAYS)
    }

    /// Whether the guard holds of `values`, which are indexed by counter.
    pub fn holds(&self, values: &[Int]) -> bool {
        let holds = |constraint: &Constraint<CounterId>| constraint.holds(|c| &values[c.index()]);
        self.alternatives().iter().any(|conjunction| conjunction.iter().all(holds))
    }

    /// The counters that the guard reads, with repeats.
    pub fn counters(&self) -> impl Iterator<Item = CounterId> {
        self.alternatives().iter().flatten().flat_map(|it| &it.terms).map(|term| term.1)
    }
}

/// The updates of an edge, with the guards before and after them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    when: Guard,
    /// Sorted by counter, each at most once.
    updates: Vec<(CounterId, Change)>,
    guard: Guard,
}

impl Default for Action {
    fn default() -> Self {
        Self { when: Guard::ALWAYS, updates: Vec::new(), guard: Guard::ALWAYS }
    }
}

impl Action {
    /// Sets what happens to `counter`, in place of any earlier change to it.
    #[must_use]
    pub fn with_update(mut self, counter: CounterId, change: Change) -> Self {
        match self.updates.binary_search_by_key(&counter, |update| update.0) {
            Ok(place) => self.updates[place].1 = change,
            Err(place) => self.updates.insert(place, (counter, change)),
        }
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

    /// The updates, in the order of the counters.
    pub fn updates(&self) -> &[(CounterId, Change)] {
        &self.updates
    }

    /// The guard that is read after the updates.
    pub fn guard(&self) -> &Guard {
        &self.guard
    }

    /// What happens to `counter`, if anything.
    pub fn change(&self, counter: CounterId) -> Option<&Change> {
        let place = self.updates.binary_search_by_key(&counter, |update| update.0).ok()?;
        Some(&self.updates[place].1)
    }

    /// Applies the updates to `values` and tells whether both guards held.
    pub fn fire(&self, values: &mut [Int]) -> bool {
        let enabled = self.when.holds(values);
        self.update(values);
        enabled && self.guard.holds(values)
    }

    pub(crate) fn update(&self, values: &mut [Int]) {
        self.updates.iter().for_each(|(c, change)| change.apply(&mut values[c.index()]));
    }

    /// Both guards as one that is read before the updates.
    pub fn precondition(&self) -> Guard {
        let before_updates = |constraint: &Constraint<CounterId>| {
            let mut before = Constraint { terms: Vec::new(), bound: constraint.bound.clone() };
            for (factor, counter) in &constraint.terms {
                let change = self.change(*counter);
                if let Some(Change::Add(constant) | Change::Reset(constant)) = change {
                    before.bound -= factor * constant;
                }
                if !matches!(change, Some(Change::Reset(_))) {
                    before.terms.push((factor.clone(), *counter));
                }
            }
            before
        };
        Guard::any(self.when.alternatives().iter().flat_map(|when| {
            let both = move |guard: &Vec<_>| {
                when.iter().cloned().chain(guard.iter().map(before_updates)).collect()
            };
            self.guard.alternatives().iter().map(both)
        }))
    }
}
