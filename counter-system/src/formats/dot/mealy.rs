//! Reading a graph as a Mealy machine. A move becomes two positions: its input, then its output.

use rustc_hash::FxHashMap;

use super::attributes::Attribute;
use super::graph::{Entry, Graph};
use super::lexer::{Form, Id};
use super::moves::{Move, Style};
use super::{ModelCause, ModelError, remark};
use crate::alphabets::{INPUT, OUTPUT};
use crate::system::Place;
use crate::{Action, Kind, Oddity, Start, StateId, System, SystemBuilder, limits};

/// Whether some edge is labelled as a move. If so, nothing may mark a counter system.
pub(super) fn is_mealy(graph: &Graph<'_>) -> Result<bool, ModelError> {
    let Some(attribute) = graph.semantic_attribute() else {
        let style = Style::of(graph);
        let mut labels = graph.transitions().filter_map(|(_, arrow)| graph.label(arrow));
        return Ok(labels.any(|label| !style.moves(&label).is_empty()));
    };
    let mut labels =
        graph.transitions().filter_map(|(_, it)| graph.value(&it.attributes, Attribute::Label));
    labels.find(|label| is_no_caption(label)).map_or(Ok(false), |example| {
        Err(ModelError::new(ModelCause::MixedKinds(attribute.name()))
            .at(example.place.span())
            .with_help("a model is one or the other; use `xlabel` for a caption with a `/`"))
    })
}

/// Whether a label has one of the two usual forms of a move. A counter system may have any other.
fn is_no_caption(label: &Id<'_>) -> bool {
    match label.form {
        Form::Html => label.text.as_bytes().windows(3).any(|it| it.eq_ignore_ascii_case(b"<br")),
        Form::Bare | Form::Quoted => label.text.contains('/'),
    }
}

pub(super) fn read(graph: &Graph<'_>, entries: &[Entry]) -> Result<System, ModelError> {
    let mut builder = SystemBuilder::new();
    builder.system.kind = Kind::Mealy;
    let (input, output) = (builder.proposition(INPUT), builder.proposition(OUTPUT));
    let action = builder.action(Action::default());
    let style = Style::of(graph);
    let mut positions = FxHashMap::default();
    // For each node, the positions that leave it by an input, and that enter it by an output.
    let mut ends: Vec<[Vec<StateId>; 2]> = vec![Default::default(); graph.nodes.len()];
    for (number, arrow) in graph.transitions() {
        let moves = graph.label(arrow).map_or_else(Vec::new, |label| style.moves(&label));
        if moves.is_empty() {
            let error = ModelError::new(ModelCause::NoMove).at(arrow.place.span());
            return Err(
                error.with_help("label it like the others, as in `[label=\"coin / coffee\"]`")
            );
        }
        moves.iter().for_each(|it| remark_on(it, arrow.place, &mut builder.system));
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
        let pairs = moves.iter().flat_map(|it| it.inputs.iter().map(|input| (input, &it.output)));
        for (symbol, answer) in pairs {
            let source = position(&mut builder, arrow.source, input, symbol);
            let target = position(&mut builder, arrow.target, output, answer);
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

fn remark_on(read: &Move, place: Place, system: &mut System) {
    if read.is_unclear {
        let oddity =
            Oddity::UnclearMove { input: read.inputs.join(" | "), output: read.output.clone() };
        let help = "write each move on a line of its own, with ` / ` once in every one of them";
        remark(&mut system.remarks, oddity, place, help);
    }
    let marker = match (read.inputs.iter().any(|it| it == OUTPUT), read.output == INPUT) {
        (true, _) => Some((OUTPUT, "an input", "the mark of every output")),
        (_, true) => Some((INPUT, "an output", "the mark of every input")),
        _ => None,
    };
    if let Some((name, first, second)) = marker {
        let oddity = Oddity::TwoMeanings { name: name.to_owned(), first, second };
        remark(&mut system.remarks, oddity, place, "rename the symbol");
    }
}

pub(super) fn check_size(edges: usize) -> Result<(), ModelError> {
    if edges > limits::EDGES { Err(ModelError::new(ModelCause::TooManyEdges)) } else { Ok(()) }
}
