//! Reading a graph as a labelled automaton: a Moore machine, a DFA, an NFA, an MDP or a Markov chain.

use rustc_hash::FxHashSet;

use super::attributes::Attribute;
use super::drawing::{BAR, WRAP, symbol};
use super::graph::{Arrow, Entry, Graph};
use super::mealy::check_size;
use super::{ModelError, remark};
use crate::system::Place;
use crate::{Action, Kind, Oddity, PropId, Start, StateId, System, SystemBuilder};

/// The proposition of a state that is drawn as a double circle.
const ACCEPTING: &str = "accepting";

/// Whether the labels or the shapes of a graph without counter attributes say anything.
pub(super) fn is_automaton(graph: &Graph<'_>) -> bool {
    graph.semantic_attribute().is_none()
        && (graph.transitions().any(|(_, arrow)| !inputs(graph, arrow).is_empty())
            || graph.states().any(|node| is_accepting(graph, node))
            || outputs(graph).iter().any(Option::is_some))
}

pub(super) fn read(graph: &Graph<'_>, entries: &[Entry]) -> Result<System, ModelError> {
    let mut builder = SystemBuilder::new();
    builder.system.kind = Kind::Automaton;
    let (outputs, probabilistic) = (outputs(graph), probabilities(graph));
    if let Some(place) = probabilistic {
        let help = "a verdict speaks of all runs, however unlikely";
        remark(&mut builder.system.remarks, Oddity::Probabilities, place, help);
    }
    let edge_symbols = |arrow| {
        let written = inputs(graph, arrow).into_iter();
        written.map(|it| match split_probability(&it).filter(|_| probabilistic.is_some()) {
            Some((input, _)) => input.to_owned(),
            None => it,
        })
    };
    let state_symbols = |node: usize| {
        let output = outputs[node].as_deref().unwrap_or_default();
        // AALpy joins the propositions of a state of an MDP with `__`.
        let parts = output.split("__").filter(|_| probabilistic.is_some());
        let accepting = is_accepting(graph, node).then_some(ACCEPTING);
        [output].into_iter().chain(parts).chain(accepting).filter(|it| !it.is_empty())
    };
    let alphabets = Alphabets {
        inputs: graph.transitions().flat_map(|(_, arrow)| edge_symbols(arrow)).collect(),
        outputs: graph.states().flat_map(state_symbols).collect(),
    };

    // Start nodes are never looked up, so any id does for them.
    let mut states = vec![StateId::new(0); graph.nodes.len()];
    for node in graph.states() {
        let (name, details) = graph.node(node);
        let props = state_symbols(node)
            .flat_map(|it| alphabets.props(&mut builder, it, "output", details.place))
            .collect();
        states[node] = builder.placed_state(name, props, details.place);
    }
    let action = builder.action(Action::default());
    for (number, arrow) in graph.transitions() {
        let (source, target) = (states[arrow.source as usize], states[arrow.target as usize]);
        let mut symbols: Vec<_> = edge_symbols(arrow).collect();
        if symbols.is_empty() {
            symbols.push(String::new());
        }
        for symbol in symbols {
            let edge = builder.link(source, target, action, Some(number), arrow.place);
            let props = alphabets.props(&mut builder, &symbol, "input", arrow.place);
            builder.label_edge(edge, props);
            check_size(builder.system.edges.len())?;
        }
    }
    for &Entry { node, arrow: number } in entries {
        let start = Start { state: states[node], action, number, parameters: Vec::new() };
        builder.system.starts.push(start);
    }
    Ok(builder.build())
}

struct Alphabets<'a> {
    inputs: FxHashSet<String>,
    outputs: FxHashSet<&'a str>,
}

impl Alphabets<'_> {
    /// The propositions for a symbol. One of both alphabets gets a second, which says its `side`.
    fn props(
        &self,
        builder: &mut SystemBuilder,
        symbol: &str,
        side: &str,
        place: Place,
    ) -> Vec<PropId> {
        if symbol.is_empty() {
            return Vec::new();
        }
        let mut props = vec![builder.proposition(symbol)];
        let remarks = &mut builder.system.remarks;
        let mut parts = symbol.split([',', '|']).map(str::trim);
        if parts.any(|part| part != symbol && self.inputs.contains(part)) {
            let help = "write one edge for each symbol, or one line of the label";
            remark(remarks, Oddity::MissingComma(symbol.to_owned()), place, help);
        }
        if self.inputs.contains(symbol) && self.outputs.contains(symbol) {
            let (name, first, second) = (symbol.to_owned(), "an input", "the output of a state");
            let help = format!("write `\"input={symbol}\"` or `\"output={symbol}\"`");
            remark(remarks, Oddity::TwoMeanings { name, first, second }, place, &help);
            props.push(builder.proposition(&format!("{side}={symbol}")));
        }
        props
    }
}

/// Each line of a label is one way to take the edge.
fn inputs(graph: &Graph<'_>, arrow: &Arrow) -> Vec<String> {
    let lines = graph.label(arrow).map_or_else(Vec::new, |label| label.lines);
    lines.iter().map(|it| symbol(it).into_owned()).filter(|it| !it.is_empty()).collect()
}

fn is_accepting(graph: &Graph<'_>, node: usize) -> bool {
    let value =
        |attribute| graph.value(&graph.nodes[node].attributes, attribute).map(|it| &*it.text);
    value(Attribute::Shape) == Some("doublecircle") || value(Attribute::Peripheries) == Some("2")
}

/// The output of each node: what follows `name|` or `name /` in its label, or else all of that.
/// If the labels only repeat the nodes' names, as `3` does for `s3`, there are none.
fn outputs(graph: &Graph<'_>) -> Vec<Option<String>> {
    let mut captions = vec![None; graph.nodes.len()];
    for node in graph.states() {
        captions[node] = graph.caption(node).map(|lines| lines.join(&WRAP.to_string()));
    }
    let is_name = |(node, caption): (usize, &Option<String>)| {
        let name = graph.node(node).0;
        let number = name.trim_start_matches(|it: char| it.is_ascii_alphabetic());
        caption.as_deref().map(symbol).is_none_or(|it| it == name || it == number || it.is_empty())
    };
    if captions.iter().enumerate().all(is_name) {
        return vec![None; graph.nodes.len()];
    }
    let separator = [&BAR.to_string(), " / ", "/", "|"]
        .map(str::to_owned)
        .into_iter()
        .find(|sign| captions.iter().flatten().all(|it| it.contains(sign)))
        .unwrap_or(BAR.to_string());
    let output = |caption: String| {
        symbol(caption.split_once(&separator).map_or(&caption, |(_, output)| output)).into_owned()
    };
    captions.into_iter().map(|caption| caption.map(output)).collect()
}

/// The first edge, if every edge has a probability. Labels such as `set:0` and `1` alone are
/// symbols, so one of the numbers must be written as a fraction.
fn probabilities(graph: &Graph<'_>) -> Option<Place> {
    let mut has_fraction = false;
    for input in graph.transitions().flat_map(|(_, arrow)| inputs(graph, arrow)) {
        has_fraction |= split_probability(&input)?.1.contains(['.', 'e']);
    }
    graph.transitions().next().map(|(_, arrow)| arrow.place).filter(|_| has_fraction)
}

/// Splits `input:0.5`, or a Markov chain's `0.5`, which has no input.
fn split_probability(label: &str) -> Option<(&str, &str)> {
    let (input, number) = label.rsplit_once(':').unwrap_or(("", label));
    let value: f64 = number.trim().parse().ok()?;
    (0.0..=1.0).contains(&value).then(|| (input.trim(), number))
}
