//! The product of the automaton with the configurations themselves, which the checker builds anew.
//!
//! A table of the configurations would be no cheaper to check, so the certificate has none. The graph
//! has an arc for every step that a witness could take, and is then shown to have no fair component.

mod balances;
mod configurations;

use aps_encoding::Usage;
use rustc_hash::FxHashMap;

use crate::automaton::Automaton;
use crate::format::{self, Number, Tracking};
use crate::graph::{BYTES_PER_ARC, Graph, ProductArc};
use crate::model::Model;
use crate::{Checked, Context, Problem, Table};
use balances::Range;
use configurations::Configurations;

const BYTES_PER_NODE: usize = 64;
const BYTES_PER_RANGE: usize = 128;

pub(crate) fn check(
    problem: &Problem,
    automaton: &format::Automaton,
    tracking: &Tracking,
    context: &mut Context<'_>,
) -> Checked {
    // The balances are kept apart from the counters here, so their variables begin at 0.
    let automaton = Automaton::check(problem, automaton, 0, context)?;
    let mut graph = product(&Model::new(problem), &automaton, tracking, context)?;
    if let Tracking::Best(patience) = *tracking {
        for balance in 0..automaton.balances.len() {
            balances::drop_impossible_arcs(&mut graph, &automaton, balance, patience, context)?;
        }
    }
    let recurrent = graph.fair_components(&graph.recurrent(), &automaton).concat();
    graph.keep_recurrent(&recurrent);
    graph.check_is_empty()
}

/// A node is a configuration and a *mode*: a state of the automaton, with a range for each balance.
fn product(
    model: &Model,
    automaton: &Automaton,
    tracking: &Tracking,
    context: &Context<'_>,
) -> Checked<Graph> {
    let horizon = match tracking {
        Tracking::Within(Number(horizon)) => Some(horizon),
        Tracking::Best(_) => None,
    };
    let mut configurations = Configurations::new(model, automaton)?;
    let mut modes =
        Table::from_iter([(0, vec![Range::ZERO.within(horizon); automaton.balances.len()])]);
    let mut next_modes = FxHashMap::default();
    let mut nodes: Table<_> =
        configurations.initial(context)?.into_iter().map(|first| (first, 0)).collect();
    let mut graph = Graph { initial: (0..nodes.len()).collect(), ..Graph::default() };

    while let Some(&(configuration, mode)) = nodes.get_index(graph.nodes) {
        let successors = configurations.successors(configuration)?;
        for alike in successors.chunk_by(|a, b| a.letter == b.letter) {
            for &transition in &automaton.outgoing[modes[mode].0] {
                let taken = &automaton.transitions[transition];
                if !configurations.letters[alike[0].letter].allow(&taken.cube) {
                    continue;
                }
                let next = *next_modes.entry((mode, transition)).or_insert_with(|| {
                    let mut ranges = Vec::new();
                    for (balance, range) in modes[mode].1.iter().enumerate() {
                        ranges.push(range.after(balance, &taken.rule)?.within(horizon));
                    }
                    Some(modes.insert_full((taken.target, ranges)).0)
                });
                let Some(next) = next else { continue };
                for successor in alike {
                    graph.arcs.push(ProductArc {
                        source: graph.nodes,
                        target: nodes.insert_full((successor.configuration, next)).0,
                        edge: successor.edge,
                        transition,
                        usage: Usage::Any,
                    });
                }
            }
        }
        graph.nodes += 1;
        let of_modes = BYTES_PER_RANGE * next_modes.len() * (1 + automaton.balances.len());
        let of_graph = BYTES_PER_NODE * nodes.len() + BYTES_PER_ARC * graph.arcs.len();
        context.poll(configurations.bytes + of_modes + of_graph)?;
    }
    Ok(graph)
}
