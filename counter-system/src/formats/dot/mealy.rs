//! Reading a graph as a Mealy machine. A move becomes two positions: its input, then its output.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::attributes::Attribute;
use super::graph::{Arrow, Entry, Graph};
use super::lexer::{Form, Id};
use super::{ModelCause, ModelError};
use crate::{Action, Kind, Start, StateId, System, SystemBuilder, limits};

/// Whether some edge is labelled as a move. If so, nothing may mark a counter system.
pub(super) fn is_mealy(graph: &Graph<'_>) -> Result<bool, ModelError> {
    let mut labels = graph.transitions().filter_map(|(_, arrow)| label(graph, arrow));
    let Some(example) = labels.find(|label| split(label).is_some()) else { return Ok(false) };
    let all = graph.nodes.values().map(|node| &node.attributes);
    let mut all = all.chain(graph.arrows.iter().map(|arrow| &arrow.attributes));
    let semantic =
        |given| Attribute::SEMANTIC.into_iter().find(|&it| graph.value(given, it).is_some());
    all.find_map(semantic).map_or(Ok(true), |attribute| {
        Err(ModelError::new(ModelCause::MixedKinds(attribute.name()))
            .at(example.place.span())
            .with_help("a model is one or the other; use `xlabel` for a caption with a `/`"))
    })
}

pub(super) fn read(graph: &Graph<'_>, entries: &[Entry]) -> Result<System, ModelError> {
    let mut builder = SystemBuilder::new();
    builder.system.kind = Kind::Mealy;
    let (input, output) = (builder.proposition("input"), builder.proposition("output"));
    let action = builder.action(Action::default());
    let mut positions = FxHashMap::default();
    // For each node, the positions that leave it by an input, and that enter it by an output.
    let mut ends: Vec<[Vec<StateId>; 2]> = vec![Default::default(); graph.nodes.len()];
    for (number, arrow) in graph.transitions() {
        let (inputs, answer) = label(graph, arrow).and_then(split).ok_or_else(|| {
            let error = ModelError::new(ModelCause::NoMove).at(arrow.place.span());
            error.with_help("label it like the others, as in `[label=\"coin / coffee\"]`")
        })?;
        let mut position = |builder: &mut SystemBuilder, node: u32, side, symbol: &str| {
            let symbol = (!symbol.is_empty()).then(|| builder.proposition(symbol));
            *positions.entry((node, side, symbol)).or_insert_with(|| {
                let (name, details) = graph.node(node as usize);
                let props = [side].into_iter().chain(symbol).collect();
                let state = builder.placed_state(name, props, details.place);
                ends[node as usize][usize::from(side == output)].push(state);
                state
            })
        };
        for symbol in inputs {
            let source = position(&mut builder, arrow.source, input, &symbol);
            let target = position(&mut builder, arrow.target, output, &answer);
            builder.link(source, target, action, Some(number), arrow.place);
            check_size(builder.system.edges.len())?;
        }
    }
    let links = ends.iter().map(|[inputs, outputs]| inputs.len().saturating_mul(outputs.len()));
    check_size(links.fold(builder.system.edges.len(), usize::saturating_add))?;
    for (node, [inputs, outputs]) in ends.iter().enumerate() {
        for &source in outputs {
            for &target in inputs {
                builder.link(source, target, action, None, graph.node(node).1.place);
            }
        }
    }
    for &Entry { node, arrow: number } in entries {
        let starts = ends[node][0].iter().map(|&state| Start {
            state,
            action,
            number,
            parameters: Vec::new(),
        });
        builder.system.starts.extend(starts);
        check_size(builder.system.starts.len())?;
    }
    Ok(builder.build())
}

fn check_size(edges: usize) -> Result<(), ModelError> {
    if edges > limits::EDGES { Err(ModelError::new(ModelCause::TooManyEdges)) } else { Ok(()) }
}

fn label<'a>(graph: &'a Graph<'a>, arrow: &Arrow) -> Option<&'a Id<'a>> {
    graph.value(&arrow.attributes, Attribute::Label)
}

/// The inputs and the output of a label.
fn split<'a>(label: &'a Id<'_>) -> Option<(Vec<Cow<'a, str>>, Cow<'a, str>)> {
    let text: &str = &label.text;
    if label.form != Form::Html {
        let (input, output) = text.split_once('/')?;
        return Some((vec![input.trim().into()], output.trim().into()));
    }
    let start = text.as_bytes().windows(3).position(|tag| tag.eq_ignore_ascii_case(b"<br"))?;
    let (_, output) = text[start..].split_once('>')?;
    let symbol = |html: &'a str| html_escape::decode_html_entities(html.trim());
    Some((text[..start].split('|').map(symbol).collect(), symbol(output)))
}
