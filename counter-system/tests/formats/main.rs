//! Reading Petri nets, the contest's properties, mist files and threshold automata.

mod assignments;
mod contest;
mod damaged;
mod editors;
mod guards;
mod pnml;
mod prism;
mod spec;
mod starts;
mod ta;

use cltl_syntax::{Int, write_sum};
use counter_system::{
    Action, Affine, Change, Condition, CounterId, Document, Format, Guard, ModelError, System,
};

fn read(format: Format, text: &str) -> Document {
    format.read(text).unwrap_or_else(|error| panic!("{error} at {:?} in {text}", error.span()))
}

/// Asserts that `text` is refused with a message that has `cause` in it, at the text `place`.
#[track_caller]
fn assert_refused(format: Format, text: &str, cause: &str, place: &str) {
    match format.read(text) {
        Ok(_) => panic!("accepted: {text}"),
        Err(error) => assert_error(&error, text, cause, place),
    }
}

#[track_caller]
fn assert_error(error: &ModelError, text: &str, cause: &str, place: &str) {
    assert!(error.to_string().contains(cause), "`{error}` for {text}");
    assert_eq!(&text[error.span().unwrap()], place, "`{error}` for {text}");
}

/// Each transition or rule as `name: guard => updates`.
fn loops(system: &System) -> Vec<String> {
    let edges = system.edge_ids().filter(|&id| !system.edge(id).is_deadlock());
    let line = |id| {
        let action = system.action(system.edge(id).action);
        let name = system.proposition_name(system.edge_props(id)[0]);
        assert_eq!(*action.guard(), Guard::ALWAYS);
        format!("{name}: {} =>{}", guard(system, action.when()), updates(system, action))
    };
    edges.map(line).collect()
}

/// The start as `parameters: guard => fixed values`.
fn start(system: &System) -> String {
    let [start] = system.starts() else { panic!("there is not one start") };
    let names: Vec<_> = start.parameters.iter().map(|&it| system.counter_name(it)).collect();
    let action = system.action(start.action);
    format!("{}: {} =>{}", names.join(" "), guard(system, action.guard()), updates(system, action))
}

fn guard(system: &System, guard: &Guard) -> String {
    condition(system, guard.condition())
}

/// A conjunction in brackets, in which a disjunction is its operands side by side.
fn condition(system: &System, tree: &Condition) -> String {
    if tree.as_constant() == Some(false) {
        return String::new();
    }
    let mut conjuncts = Vec::new();
    for constraint in tree.constraints() {
        conjuncts.push(format!("{} >= {}", sum(system, &constraint.terms), constraint.bound));
    }
    for operands in tree.disjunctions() {
        conjuncts.push(operands.iter().map(|operand| condition(system, operand)).collect());
    }
    format!("[{}]", conjuncts.join(", "))
}

fn sum(system: &System, terms: &[(Int, CounterId)]) -> String {
    let mut sum = String::new();
    write_sum(&mut sum, terms, |out, &counter| {
        out.push_str(system.counter_name(counter));
        Ok(())
    })
    .unwrap();
    sum
}

fn updates(system: &System, action: &Action) -> String {
    let update = |(counter, change): &(_, Change)| match (system.counter_name(*counter), change) {
        (name, Change::Add(amount)) if *amount < Int::ZERO => format!(" {name}{amount}"),
        (name, Change::Add(amount)) => format!(" {name}+{amount}"),
        (name, Change::Reset(value)) => format!(" {name}:={value}"),
    };
    let assignment = |(counter, value): &(_, Affine)| {
        let (name, terms) = (system.counter_name(*counter), sum(system, value.terms()));
        format!(" {name}:={terms}{:+}", value.constant())
    };
    let general = action.general_assignments().iter().map(assignment);
    action.updates().iter().map(update).chain(general).collect()
}

fn warnings(system: &System) -> Vec<String> {
    system.warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn formats_go_by_extension_and_name() {
    for format in [Format::Dot, Format::Pnml, Format::Spec, Format::ThresholdAutomaton] {
        assert_eq!(format.name().parse(), Ok(format));
        assert_eq!(Format::of_extension(&format.name().to_uppercase()), Some(format));
    }
    assert_eq!("eta".parse(), Ok(Format::ThresholdAutomaton));
    assert_eq!(Format::of_extension("tapn"), Some(Format::Pnml));
    assert_eq!(Format::of_extension("xml"), None);
    assert_eq!(Format::of_text("\n<?xml version='1.0'?><pnml/>"), Some(Format::Pnml));
    assert_eq!(Format::of_text("digraph { 0 [label=<a>] }"), None);
    assert!("net".parse::<Format>().unwrap_err().to_string().contains("pnml"));
}
