//! Where in a graph a run can stay for ever without postponing an until for ever.

use cltl_syntax::Literal;
use counter_system::graph::{self, Adjacency};

/// A graph whose arcs, which are numbered, postpone untils.
pub(crate) trait Arcs {
    fn nodes(&self) -> usize;

    /// The source and the target.
    fn ends(&self, arc: u32) -> (usize, usize);

    /// In order.
    fn postponed(&self, arc: u32) -> &[Literal];

    fn outgoing(&self, arcs: impl Iterator<Item = u32> + Clone) -> Adjacency<u32> {
        Adjacency::new(self.nodes(), arcs.map(|arc| (self.ends(arc).0, arc)))
    }
}

/// The *fair* components of the graph that `arcs` form, each as its inner arcs: those that are
/// strongly connected and in which no until is postponed by every arc.
pub(crate) fn fair_components(
    graph: &impl Arcs,
    arcs: impl Iterator<Item = u32> + Clone,
) -> Vec<Vec<u32>> {
    let targets = Adjacency::new(
        graph.nodes(),
        arcs.clone().map(|arc| graph.ends(arc)).map(|(s, t)| (s, t as u32)),
    );
    let component =
        graph::components(graph.nodes(), |node| targets.of(node).iter().map(|&it| it as usize));
    let mut places = vec![None; graph.nodes()];
    let mut found: Vec<(Vec<u32>, Vec<Literal>)> = Vec::new();
    for arc in arcs {
        let (source, target) = graph.ends(arc);
        if component[source] == component[target] {
            let place = *places[component[source] as usize].get_or_insert_with(|| {
                found.push((Vec::new(), graph.postponed(arc).to_vec()));
                found.len() as u32 - 1
            });
            let (inner, always_postponed) = &mut found[place as usize];
            inner.push(arc);
            always_postponed.retain(|until| graph.postponed(arc).binary_search(until).is_ok());
        }
    }
    found
        .into_iter()
        .filter(|(_, postponed)| postponed.is_empty())
        .map(|(inner, _)| inner)
        .collect()
}
