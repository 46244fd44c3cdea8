//! The engines. Each is a folder, and a line of [`ALL`].

mod balance;
mod complete;
mod explore;
pub(crate) mod flow;
pub(crate) mod invariants;
mod nested;
mod schema;
mod sweep;
mod walk;
pub(crate) mod words;

use crate::engine::Entry;
use crate::error::UnknownEngine;
use crate::settings::{Engine, Settings};

/// In the order in which they presolve.
const ALL: &[Entry] = &[
    words::ENTRY,
    explore::ENTRY,
    walk::ENTRY,
    invariants::ENTRY,
    balance::ENTRY,
    flow::ENTRY,
    schema::ENTRY,
    sweep::ENTRY,
    nested::ENTRY,
    complete::ENTRY,
];

const GROUPS: [(&str, Engine); 2] = [("auto", Engine::Auto), ("flat", Engine::Flat)];

/// The names that [`Checker::engines`](crate::Checker::engines) takes: the groups `auto` and `flat`,
/// and then each single engine.
pub fn engine_names() -> Vec<&'static str> {
    GROUPS.iter().map(|group| group.0).chain(ALL.iter().map(|entry| entry.name)).collect()
}

pub(crate) fn of_group(group: Engine) -> Vec<&'static str> {
    ALL.iter().filter(|it| it.is_flat || group == Engine::Auto).map(|it| it.name).collect()
}

/// The engines that a name stands for.
pub(crate) fn named(name: &str) -> Result<Vec<&'static str>, UnknownEngine> {
    let group = GROUPS.iter().find(|it| it.0 == name).map(|it| of_group(it.1));
    let single = || ALL.iter().find(|it| it.name == name).map(|it| vec![it.name]);
    group
        .or_else(single)
        .ok_or_else(|| UnknownEngine { name: name.to_owned(), known: engine_names() })
}

pub(crate) fn chosen(settings: &Settings) -> impl Iterator<Item = &'static Entry> {
    ALL.iter().filter(|it| settings.engines.contains(&it.name))
}
