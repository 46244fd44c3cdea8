//! A summary of a model.

use std::collections::HashSet;
use std::fmt;

use cltl_syntax::quote_name;
use counter_system::formats::{Format, PrismModel, Variable};
use counter_system::{CounterId, Kind, Oddity, StateId, System};
use flatmc_checker::{Checker, Faults};
use serde::Serialize;

use crate::check::faults::of_faults;
use crate::term::term;
use crate::text::{Page, counted, json_line, printable, unbroken};
use crate::{Model, Style, Warning, WarningLevel};

/// Longer lists are cut short, unless the output is JSON or `-v` is given.
const MOST_NAMES: usize = 60;

/// A model's sizes, names, flatness, dead ends and warnings. It displays as `flatmc info` prints it.
///
/// States and edges are counted as the file has them, not as the positions of a Mealy machine.
#[derive(Debug, Serialize)]
pub struct Info<'a> {
    #[serde(skip)]
    model: &'a Model,
    #[serde(skip)]
    oddities: Vec<counter_system::Warning>,
    version: u32,
    format: &'static str,
    kind: &'static str,
    states: usize,
    reachable_states: usize,
    edges: usize,
    initial: Vec<&'a str>,
    propositions: Vec<&'a str>,
    counters: Vec<&'a str>,
    parameters: Vec<&'a str>,
    /// The names of those that the file states.
    properties: Vec<&'a str>,
    stutters_when_blocked: bool,
    flat: bool,
    state_on_two_loops: Option<&'a str>,
    dead_ends: Vec<String>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fair: Vec<&'a str>,
    #[serde(flatten)]
    prism: Option<Modules<'a>>,
    #[serde(skip)]
    fault: Option<Warning>,
}

/// The parts of a model in PRISM's language.
#[derive(Debug, Serialize)]
struct Modules<'a> {
    model_type: Option<&'a str>,
    modules: Vec<&'a str>,
    commands: usize,
    actions: Vec<&'a str>,
    variables: Vec<Declared<'a>>,
    labels: Vec<&'a str>,
    formulas: Vec<&'a str>,
    rewards: Vec<&'a str>,
    /// Whether a run reaches a step that leaves a range or is undefined, if that is known.
    reaches_fault: Option<bool>,
}

#[derive(Debug, Serialize)]
struct Declared<'a> {
    name: &'a str,
    /// `bool`, `int` or a range.
    r#type: String,
    module: Option<&'a str>,
}

impl<'a> Modules<'a> {
    fn new(system: &System, model: &'a PrismModel, faults: &Faults) -> Self {
        let declared = |variable: &'a Variable| Declared {
            name: &variable.name,
            r#type: match &variable.range {
                _ if variable.is_boolean => "bool".to_owned(),
                Some([low, high]) => format!("[{}..{}]", term(system, low), term(system, high)),
                None => "int".to_owned(),
            },
            module: variable.module.map(|module| model.modules()[module].as_str()),
        };
        let modules = 0..model.modules().len();
        Self {
            model_type: model.model_type(),
            modules: model.modules().iter().map(String::as_str).collect(),
            commands: modules.map(|module| model.branch_counts(module).len()).sum(),
            actions: model.actions().iter().map(String::as_str).collect(),
            variables: model
                .variables()
                .iter()
                .filter(|it| !it.is_constant)
                .map(declared)
                .collect(),
            labels: model.labels().collect(),
            formulas: model.formulas().collect(),
            rewards: model.rewards().collect(),
            reaches_fault: (!matches!(faults, Faults::Open))
                .then_some(matches!(faults, Faults::Reached(_))),
        }
    }
}

impl Model {
    /// Sums the model up. The `checker` spends a moment on looking for dead ends.
    pub fn info(&self, checker: &Checker) -> Info<'_> {
        let (system, batch) = (&**self.system(), checker.batch(self.system().clone()));
        let warnings: Vec<_> = batch.warnings().into_iter().chain(batch.deep_dead_end()).collect();
        let blocked = warnings.iter().filter_map(|it| match it.cause() {
            Oddity::Blocked { state, .. } => Some(state.clone()),
            _ => None,
        });
        let (reachable, crossing) = (system.reachable(), system.state_on_two_loops());
        let count = |states: Vec<StateId>| {
            if system.kind() == Kind::Mealy { names(system, states).len() } else { states.len() }
        };
        let mut numbers: Vec<_> =
            system.edge_ids().filter_map(|edge| system.edge(edge).number()).collect();
        numbers.dedup();
        let faults = batch.faults();
        let fault = of_faults(self, &faults, false);
        let fault_text = fault.iter().map(|warning| warning.message().cause().to_owned());
        // A variable that starts at an open constant is a parameter too, but only in the translation.
        let is_shown = |counter: &CounterId| {
            system.prism().is_none_or(|model| model.variables()[counter.index()].is_constant)
        };
        Info {
            model: self,
            version: 1,
            format: self.format().name(),
            kind: kind(self),
            states: count(system.states().collect()),
            reachable_states: count(system.states().filter(|it| reachable[it.index()]).collect()),
            edges: numbers.len(),
            initial: names(system, system.starts().iter().map(|start| start.state)),
            propositions: system.propositions().map(|it| system.proposition_name(it)).collect(),
            counters: system.counters().map(|it| system.counter_name(it)).collect(),
            parameters: system
                .parameters()
                .into_iter()
                .filter(is_shown)
                .map(|it| system.counter_name(it))
                .collect(),
            properties: self.properties().iter().map(|it| it.name.as_str()).collect(),
            stutters_when_blocked: system.stutters_when_blocked(),
            flat: crossing.is_none(),
            state_on_two_loops: crossing.map(|state| system.state_name(state)),
            dead_ends: names(system, system.dead_ends())
                .into_iter()
                .map(str::to_owned)
                .chain(blocked)
                .collect(),
            warnings: warnings.iter().map(ToString::to_string).chain(fault_text).collect(),
            fair: self.reading().fair.iter().map(String::as_str).collect(),
            prism: system.prism().map(|model| Modules::new(system, model, &faults)),
            fault,
            oddities: warnings,
        }
    }
}

fn kind(model: &Model) -> &'static str {
    match (model.format(), model.system().kind()) {
        (Format::Prism, _) => "PRISM model",
        (Format::Pnml, _) => "Petri net",
        (Format::ThresholdAutomaton, _) => "threshold automaton",
        (_, Kind::Mealy) => "Mealy machine",
        (_, Kind::Automaton) => "labelled automaton",
        _ => "counter system",
    }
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
    /// The model's warnings, with their places.
    pub fn warnings(&self, level: WarningLevel) -> Vec<Warning> {
        self.model.locate(&self.oddities, level).into_iter().chain(self.fault.clone()).collect()
    }

    /// One line of JSON, with its line break.
    pub fn to_json(&self) -> String {
        json_line(self)
    }

    /// A table for people.
    pub fn text(&self, style: Style) -> String {
        let list = |names: &[&str], quote: bool| {
            let shown = if style.whole { names.len() } else { MOST_NAMES };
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
        let mut page = Page::default();
        let mut row =
            |label: &str, value: &str| page.hang(&format!("{label:<14}"), &printable(value));
        row("kind", self.kind);
        if let Some(model) = &self.prism {
            let sizes = [
                (model.modules.len(), "module"),
                (model.commands, "command"),
                (self.edges, "edge"),
            ];
            row("size", &sizes.map(|(count, noun)| counted(count, noun)).join(", "));
            let declarations =
                model.variables.iter().map(|it| unbroken(&format!("{} : {}", it.name, it.r#type)));
            let declarations: Vec<_> = declarations.collect();
            let variables = declarations.iter().map(String::as_str).collect();
            for (label, names) in [
                ("modules", &model.modules),
                ("actions", &model.actions),
                ("variables", &variables),
                ("parameters", &self.parameters),
                ("labels", &model.labels),
                ("formulas", &model.formulas),
                ("rewards", &model.rewards),
                ("fair to", &self.fair),
            ] {
                if !names.is_empty() {
                    row(label, &list(names, false));
                }
            }
            row(
                "errors",
                match model.reaches_fault {
                    Some(false) => "none: every step is defined and stays in range",
                    Some(true) => "a run reaches one",
                    None => "none found",
                },
            );
            row("warnings", &self.warnings.len().to_string());
            return page.into();
        }
        // The other formats have one state, which the file does not name.
        let has_states = self.format == Format::Dot.name();
        if has_states {
            row("states", &format!("{} ({} reachable)", self.states, self.reachable_states));
            row("edges", &self.edges.to_string());
            row("initial", &list(&self.initial, false));
        } else {
            let (counters, edges) = if self.format == Format::Pnml.name() {
                ("place", "transition")
            } else {
                ("counter", "rule")
            };
            row(
                "size",
                &format!(
                    "{}, {}",
                    counted(self.counters.len(), counters),
                    counted(self.edges, edges)
                ),
            );
        }
        row("propositions", &list(&self.propositions, true));
        row("counters", &list(&self.counters, true));
        if !self.parameters.is_empty() {
            row("parameters", &list(&self.parameters, true));
        }
        if !self.fair.is_empty() {
            row("fair to", &list(&self.fair, true));
        }
        if !self.properties.is_empty() {
            row("properties", &list(&self.properties, false));
        }
        match self.state_on_two_loops {
            None => row("flat", "yes"),
            Some(state) if has_states => row("flat", &format!("no: state {state} is on two loops")),
            Some(_) => row("flat", "no"),
        }
        let dead_ends: Vec<_> = self.dead_ends.iter().map(String::as_str).collect();
        match dead_ends.as_slice() {
            [] if self.stutters_when_blocked => {
                row("dead ends", "none: a deadlock repeats for ever")
            }
            [] => row("dead ends", "none found"),
            ends => row("dead ends", &list(ends, false)),
        }
        row("warnings", &self.warnings.len().to_string());
        page.into()
    }
}

impl fmt::Display for Info<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text(Style::new()).trim_end())
    }
}
