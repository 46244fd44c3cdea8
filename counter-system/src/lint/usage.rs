//! Which counters an action uses.

use crate::{Action, CounterId};

/// The counters that it updates.
pub(super) fn written(action: &Action) -> impl Iterator<Item = CounterId> {
    let general = action.general_assignments().iter().map(|(counter, _)| *counter);
    action.updates().iter().map(|(counter, _)| *counter).chain(general)
}

/// The counters that its guards test, or from which it works out the values of others, with repeats.
pub(super) fn read(action: &Action) -> impl Iterator<Item = CounterId> {
    let sources = action.general_assignments().iter().flat_map(|(_, value)| value.variables());
    action.when().counters().chain(action.guard().counters()).chain(sources.copied())
}
