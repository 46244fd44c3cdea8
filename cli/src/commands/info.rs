//! `info`.

use std::collections::HashSet;
use std::mem::ManuallyDrop;

use cltl_syntax::quote_name;
use counter_system::{Kind, Oddity, StateId, System};
use flatmc_checker::Checker;
use serde::Serialize;

use crate::args;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Model;
use crate::render::{Page, json_line, printable};

/// Longer lists are cut short, unless the output is JSON or `-v` is given.
const MOST_NAMES: usize = 60;

/// States and edges are counted as the file has them, not as the positions of a Mealy machine.
#[derive(Serialize)]
struct Info<'a> {
    version: u32,
    kind: &'static str,
    states: usize,
    reachable_states: usize,
    edges: usize,
    initial: Vec<&'a str>,
    propositions: Vec<&'a str>,
    counters: Vec<&'a str>,
    flat: bool,
    state_on_two_loops: Option<&'a str>,
    dead_ends: Vec<&'a str>,
    warnings: Vec<String>,
}

pub(crate) fn run(options: &args::Model, json: bool, console: &Console) -> Result<Exit, Stop> {
    let model = Model::load(options)?;
    let checker = ManuallyDrop::new(Checker::new());
    let (system, batch) = (&*model.system, checker.batch(model.system.clone()));
    let warnings: Vec<_> = batch.warnings().into_iter().chain(batch.deep_dead_end()).collect();
    let blocked = warnings.iter().filter_map(|it| match it.cause() {
        Oddity::Blocked { state, .. } => Some(state.as_str()),
        _ => None,
    });
    let (reachable, crossing) = (system.reachable(), system.state_on_two_loops());
    let count = |states: Vec<StateId>| {
        if system.kind() == Kind::Mealy { names(system, states).len() } else { states.len() }
    };
    let mut numbers: Vec<_> =
        system.edge_ids().filter_map(|edge| system.edge(edge).number()).collect();
    numbers.dedup();
    let info = Info {
        version: 1,
        kind: if system.kind() == Kind::Mealy { "Mealy machine" } else { "counter system" },
        states: count(system.states().collect()),
        reachable_states: count(system.states().filter(|it| reachable[it.index()]).collect()),
        edges: numbers.len(),
        initial: names(system, system.starts().iter().map(|start| start.state)),
        propositions: system.propositions().map(|it| system.proposition_name(it)).collect(),
        counters: system.counters().map(|it| system.counter_name(it)).collect(),
        flat: crossing.is_none(),
        state_on_two_loops: crossing.map(|state| system.state_name(state)),
        dead_ends: names(system, system.dead_ends()).into_iter().chain(blocked).collect(),
        warnings: warnings.iter().map(ToString::to_string).collect(),
    };
    console.result(&if json { json_line(&info) } else { info.text(console.is_verbose()) })?;
    model.warn(&warnings, console);
    Ok(Exit::Success)
}

fn names(system: &System, states: impl IntoIterator<Item = StateId>) -> Vec<&str> {
    let mut seen = HashSet::new();
    states
        .into_iter()
        .map(|state| system.state_name(state))
        .filter(|&name| seen.insert(name))
        .collect()
}

impl Info<'_> {
    fn text(&self, whole: bool) -> String {
        let list = |names: &[&str], quote: bool| {
            let shown = if whole { names.len() } else { MOST_NAMES };
            let name = |name: &&str| {
                if quote { quote_name(name).into_owned() } else { (*name).to_owned() }
            };
            let text = names.iter().take(shown).map(name).collect::<Vec<_>>().join(", ");
            match names.len() {
                0 => "none".to_owned(),
                all if all > shown => format!("{text} and {} more", all - shown),
                _ => text,
            }
        };
        let flat = self
            .state_on_two_loops
            .map_or("yes".to_owned(), |it| format!("no: state {it} is on two loops"));
        let mut page = Page::default();
        for (label, value) in [
            ("kind", self.kind.to_owned()),
            ("states", format!("{} ({} reachable)", self.states, self.reachable_states)),
            ("edges", self.edges.to_string()),
            ("initial", list(&self.initial, false)),
            ("propositions", list(&self.propositions, true)),
            ("counters", list(&self.counters, true)),
            ("flat", flat),
            (
                "dead ends",
                if self.dead_ends.is_empty() {
                    "none found".to_owned()
                } else {
                    list(&self.dead_ends, false)
                },
            ),
            ("warnings", self.warnings.len().to_string()),
        ] {
            page.hang(&format!("{label:<14}"), &printable(&value));
        }
        page.into()
    }
}
