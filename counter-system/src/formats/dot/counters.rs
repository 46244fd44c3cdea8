//! Reading a graph as a counter system.

use rustc_hash::FxHashMap;

use super::attributes::Attribute;
use super::graph::{Entry, Graph};
use super::values::Reader;
use super::{ModelCause, ModelError};
use crate::{Action, Start, StateId, System};

pub(super) fn read(graph: &Graph<'_>, entries: &[Entry]) -> Result<System, ModelError> {
    let mut reader = Reader::new(graph);
    // Start nodes are never looked up, so any id does for them.
    let mut states = vec![StateId::new(0); graph.nodes.len()];
    for index in graph.states() {
        let (name, node) = graph.node(index);
        let props = graph.value(&node.attributes, Attribute::Props);
        let props = props.map_or(Ok(Vec::new()), |text| reader.props(text))?;
        states[index] = reader.builder.placed_state(name, props, node.place);
    }
    // Start edges are read even where `initial` overrides them, so that their counters exist.
    let (mut actions, mut start_parameters) = (Vec::new(), FxHashMap::default());
    for (number, arrow) in graph.arrows.iter().enumerate() {
        if graph.is_start(arrow.source as usize) {
            let (action, parameters) = reader.start(arrow)?;
            actions.push(action);
            start_parameters.insert(number, parameters);
        } else {
            actions.push(reader.action(arrow)?);
        }
    }
    reader.refuse_exponents()?;
    for &Entry { node, arrow: number } in entries {
        let action =
            number.map_or_else(|| reader.builder.action(Action::default()), |it| actions[it]);
        let parameters = number.and_then(|it| start_parameters.remove(&it)).unwrap_or_default();
        let start = Start { state: states[node], action, number, parameters };
        reader.builder.system.starts.push(start);
    }
    for (number, arrow) in graph.arrows.iter().enumerate() {
        let props = graph.value(&arrow.attributes, Attribute::Props);
        if !graph.is_start(arrow.source as usize) {
            let (source, target) = (states[arrow.source as usize], states[arrow.target as usize]);
            let props = props.map_or(Ok(Vec::new()), |text| reader.props(text))?;
            let edge =
                reader.builder.link(source, target, actions[number], Some(number), arrow.place);
            reader.builder.label_edge(edge, props);
        } else if let Some(props) =
            props.filter(|_| !graph.is_default(&arrow.attributes, Attribute::Props))
        {
            let cause = ModelCause::Misplaced {
                attribute: "props",
                owner: "a state, or an edge that leaves one",
            };
            let help =
                "they hold at the position that the edge leaves, and a start edge leaves none";
            return Err(ModelError::new(cause).at(props.place.span()).with_help(help));
        }
    }
    Ok(reader.builder.build())
}
