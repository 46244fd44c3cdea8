//! Configurations that one check has explored, kept for the next of its batch.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::configurations::Configurations;
use crate::product::transition_system::TransitionSystem;

const MOST_KEPT: usize = 4;

/// They depend on the system and on which counters matter, and on nothing else of the formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cache(Arc<Mutex<Vec<Configurations>>>);

/// Configurations that go back to the cache when they are dropped, as far as it has room.
pub(crate) struct Lease {
    configurations: Option<Configurations>,
    cache: Cache,
    /// The bytes that the cache may hold.
    room: usize,
}

impl Cache {
    /// The most configurations of `model` that are kept, or else `new` ones.
    pub(crate) fn lend(
        &self,
        model: &TransitionSystem,
        room: usize,
        new: impl FnOnce() -> Configurations,
    ) -> Lease {
        let mut kept = self.kept();
        let fits = |known: &Configurations| {
            Arc::ptr_eq(&known.model.system, &model.system)
                && known.model.counters == model.counters
        };
        let largest =
            (0..kept.len()).filter(|&it| fits(&kept[it])).max_by_key(|&it| kept[it].len());
        let known = largest.map(|place| kept.remove(place));
        drop(kept);
        Lease { configurations: Some(known.unwrap_or_else(new)), cache: self.clone(), room }
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Configurations>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // A panic may have left them half updated.
        let is_worth_keeping =
            |it: &Configurations| it.bytes() <= self.room && !std::thread::panicking();
        let Some(configurations) = self.configurations.take().filter(is_worth_keeping) else {
            return;
        };
        let mut kept = self.cache.kept();
        kept.push(configurations);
        while kept.iter().map(Configurations::bytes).sum::<usize>() > self.room {
            kept.remove(0);
        }
        if kept.len() > MOST_KEPT {
            // The newest are the likeliest to fit the next check, and the largest save it most.
            let smallest = (0..MOST_KEPT - 1).min_by_key(|&it| kept[it].len());
            kept.remove(smallest.unwrap_or(0));
        }
    }
}

impl Deref for Lease {
    type Target = Configurations;

    fn deref(&self) -> &Configurations {
        self.configurations.as_ref().expect("they are taken only on drop")
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Configurations {
        self.configurations.as_mut().expect("they are taken only on drop")
    }
}
