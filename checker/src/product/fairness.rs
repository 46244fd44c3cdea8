//! Where in a graph a run can stay for ever without postponing an until for ever.

use std::collections::VecDeque;

use aps_encoding::Usage;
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

/// A short cycle that postpones no until all the way, in the fair component with these `inner` arcs.
/// It begins at the source of the first of them.
pub(crate) fn fair_cycle(graph: &impl Arcs, inner: &[u32]) -> Option<Vec<u32>> {
    let entry = graph.ends(inner[0]).0;
    let outgoing = graph.outgoing(inner.iter().copied());
    let (mut cycle, mut node) = (Vec::new(), entry);
    let mut pending: Vec<_> = inner.iter().flat_map(|&arc| graph.postponed(arc)).copied().collect();
    pending.sort_unstable();
    pending.dedup();
    while !pending.is_empty() || cycle.is_empty() || node != entry {
        let helps = |arc| match pending[..] {
            [] => graph.ends(arc).1 == entry,
            _ => pending.iter().any(|until| graph.postponed(arc).binary_search(until).is_err()),
        };
        for arc in path(graph, &outgoing, node, helps)? {
            pending.retain(|until| graph.postponed(arc).binary_search(until).is_ok());
            node = graph.ends(arc).1;
            cycle.push(arc);
        }
    }
    Some(cycle)
}

/// A shortest path from `from` whose last arc is `wanted`.
fn path(
    graph: &impl Arcs,
    outgoing: &Adjacency<u32>,
    from: usize,
    wanted: impl Fn(u32) -> bool,
) -> Option<Vec<u32>> {
    let mut reached_by = vec![None; graph.nodes()];
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        for &arc in outgoing.of(node) {
            if wanted(arc) {
                let earlier = |&arc: &u32| reached_by[graph.ends(arc).0];
                let mut path: Vec<_> = std::iter::successors(Some(arc), earlier).collect();
                path.reverse();
                return Some(path);
            }
            let target = graph.ends(arc).1;
            if target != from && reached_by[target].is_none() {
                reached_by[target] = Some(arc);
                queue.push_back(target);
            }
        }
    }
    None
}

/// How a run from `initial` that ends among the `recurrent` arcs can use each of `arcs`.
pub(crate) fn usage(
    graph: &impl Arcs,
    initial: impl Iterator<Item = usize>,
    arcs: &[u32],
    recurrent: &[u32],
) -> Vec<Usage> {
    let reach = |sources: Vec<usize>, backwards: bool| {
        let oriented = arcs
            .iter()
            .map(|&arc| graph.ends(arc))
            .map(|(s, t)| if backwards { (t, s) } else { (s, t) });
        let neighbours = Adjacency::new(graph.nodes(), oriented);
        graph::distances(graph.nodes(), sources, |node| neighbours.of(node).iter().copied())
    };
    let reached = reach(initial.collect(), false);
    let leads_on = reach(recurrent.iter().map(|&arc| graph.ends(arc).0).collect(), true);
    let is_useful =
        |(source, target): (usize, usize)| reached[source].and(leads_on[target]).is_some();
    let mut usage: Vec<_> = arcs
        .iter()
        .map(|&it| if is_useful(graph.ends(it)) { Usage::Finite } else { Usage::Never })
        .collect();
    recurrent
        .iter()
        .filter(|&&arc| is_useful(graph.ends(arc)))
        .for_each(|&arc| usage[arc as usize] = Usage::Any);
    usage
}
