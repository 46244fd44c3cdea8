//! Configurations that one check has explored, kept for the next of its batch.

use std::sync::{Arc, Mutex, PoisonError};

use counter_system::{CounterId, System};

use super::configurations::Configurations;

/// More configurations × counters than this are not kept, as no check's budget accounts for them.
const MOST_VALUES: usize = 200_000;
const MOST_KEPT: usize = 4;

/// They depend on the system and on which counters are tracked, and on nothing else of the formula.
#[derive(Debug, Default)]
pub(crate) struct Cache(Mutex<Vec<Configurations>>);

impl Cache {
    pub(crate) fn take(&self, system: &Arc<System>, tracked: Vec<CounterId>) -> Configurations {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match kept.iter().position(|it| it.are_of(system, &tracked)) {
            Some(place) => kept.remove(place),
            None => Configurations::new(Arc::clone(system), tracked),
        }
    }

    pub(crate) fn put(&self, configurations: Configurations) {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend(Some(configurations).filter(Configurations::is_small_enough_to_keep));
        if kept.len() > MOST_KEPT {
            kept.remove(0);
        }
    }
}

impl Configurations {
    fn is_small_enough_to_keep(&self) -> bool {
        self.len() * (1 + self.tracked().len()) <= MOST_VALUES
    }

    fn are_of(&self, system: &Arc<System>, tracked: &[CounterId]) -> bool {
        Arc::ptr_eq(self.system(), system) && self.tracked() == tracked
    }
}
