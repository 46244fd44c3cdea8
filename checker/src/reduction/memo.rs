//! What the checks of a batch share of their reductions: the steps that depend on little of the formula.

use std::sync::{Arc, Mutex, PoisonError};

use counter_system::{CounterId, System};

use super::View;
use super::modes::Folding;
use super::static_facts::StaticFacts;
use crate::budget::Bounded;

#[derive(Debug, Default)]
pub(crate) struct Memo {
    /// The view has the formula of the check that made it.
    pub(super) trimming: Latest<(), (Arc<StaticFacts>, View)>,
    /// By the counters that are folded, and those of them that the formula reads.
    pub(super) folding: Latest<[Vec<CounterId>; 2], Folded>,
}

type Folded = (Arc<System>, Arc<Folding>);

/// The latest result of one step, with the system and whatever else it depends on.
#[derive(Debug)]
pub(super) struct Latest<Key, Value>(Mutex<Option<(Arc<System>, Key, Value)>>);

impl<Key, Value> Default for Latest<Key, Value> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<Key: PartialEq, Value: Clone> Latest<Key, Value> {
    pub(super) fn get_or_make(
        &self,
        system: &Arc<System>,
        key: Key,
        make: impl FnOnce(&Key) -> Bounded<Value>,
    ) -> Bounded<Value> {
        let latest = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., value)) =
            latest().as_ref().filter(|it| Arc::ptr_eq(&it.0, system) && it.1 == key)
        {
            return Ok(value.clone());
        }
        let value = make(&key)?;
        *latest() = Some((Arc::clone(system), key, value.clone()));
        Ok(value)
    }
}
