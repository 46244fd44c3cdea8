//! The components of the graph that a witness could pass through, and where it could end.

use std::collections::{BTreeMap, BTreeSet};

use cltl_syntax::Literal;
use counter_system::graph::{self, Adjacency};

use super::graph::{Graph, Passage, Way};
use crate::Table;

/// A class of edges, and conditions that hold together at a position which one of them leaves.
pub(super) type Cube = (u32, Vec<Literal>);

#[derive(Default)]
pub(super) struct Component {
    pub(super) nodes: Vec<usize>,
    pub(super) inner: Vec<Passage>,
    /// The passages into it, by the component that they leave.
    pub(super) entries: BTreeMap<usize, Vec<Passage>>,
    pub(super) is_initial: bool,
    /// If a witness can end here: the untils that it has to meet again and again.
    pub(super) ending: Option<Ending>,
}

pub(super) enum Ending {
    Settled,
    Fair(Vec<Literal>),
}

pub(super) struct Map {
    pub(super) components: Vec<Component>,
    /// The cubes that no position of any witness has.
    impossible: Table<Cube>,
    /// For each node, the labels of the passages that leave it.
    pub(super) onward: Vec<BTreeSet<usize>>,
    /// The edges' own rules that some passage has.
    pub(super) own_rules: Vec<usize>,
}

impl Map {
    /// Without the passages that are `impossible`, or that lead to no ending.
    pub(super) fn new(graph: &Graph, impossible: Table<Cube>) -> Self {
        let mut map = Self {
            components: Vec::new(),
            impossible,
            onward: vec![BTreeSet::new(); graph.nodes()],
            own_rules: Vec::new(),
        };
        let is_readable: Vec<_> =
            (0..graph.labels.len()).map(|it| map.ways(graph, it).next().is_some()).collect();
        let passages: Vec<_> = graph.passages.iter().filter(|it| is_readable[it.label]).collect();
        let links: BTreeSet<_> = passages.iter().map(|it| (it.source, it.target)).collect();
        let targets = Adjacency::new(graph.nodes(), links.iter().copied());
        let component = graph::components(graph.nodes(), |it| targets.of(it).iter().copied());
        let component = |node: usize| component[node] as usize;
        let reached =
            graph::distances(graph.nodes(), graph.beginnings.iter().map(|it| it.node), |it| {
                targets.of(it).iter().copied()
            });

        map.components.resize_with(graph.nodes(), Component::default);
        (0..graph.nodes())
            .filter(|&it| reached[it].is_some())
            .for_each(|it| map.components[component(it)].nodes.push(it));
        graph.beginnings.iter().for_each(|it| map.components[component(it.node)].is_initial = true);
        for &&passage in passages.iter().filter(|it| reached[it.source].is_some()) {
            let (from, to) =
                (component(passage.source), &mut map.components[component(passage.target)]);
            if from == component(passage.target) {
                to.inner.push(passage)
            } else {
                to.entries.entry(from).or_default().push(passage)
            }
        }
        // An edge never leads to a component with a greater number, so this goes against the edges.
        let mut is_useful = vec![false; graph.nodes()];
        for index in 0..graph.nodes() {
            map.components[index].ending = map.ending(graph, &map.components[index]);
            if !is_useful[index] && map.components[index].ending.is_none() {
                map.components[index] = Component::default();
            }
            map.components[index].entries.keys().for_each(|&it| is_useful[it] = true);
        }
        let useful: Vec<_> = map.passages().copied().collect();
        for passage in &useful {
            map.onward[passage.source].insert(passage.label);
        }
        map.own_rules =
            useful.iter().map(|it| it.own_rule).collect::<BTreeSet<_>>().into_iter().collect();
        map
    }

    pub(super) fn ways<'a>(
        &'a self,
        graph: &'a Graph,
        label: usize,
    ) -> impl Iterator<Item = &'a Way> {
        let label = &graph.labels[label];
        label.ways.iter().filter(|it| !self.impossible.contains(&(label.class, it.cube.clone())))
    }

    /// The cubes that some passage needs, those between components first.
    pub(super) fn cubes(&self, graph: &Graph) -> Table<Cube> {
        let labels: Table<_> = self.passages().map(|it| it.label).collect();
        let cubes = labels.into_iter().flat_map(|label| {
            self.ways(graph, label).map(move |it| (graph.labels[label].class, it.cube.clone()))
        });
        cubes.filter(|(_, cube)| !cube.is_empty()).collect()
    }

    /// The map without one more cube.
    pub(super) fn without(&self, graph: &Graph, cube: Cube) -> Self {
        Self::new(graph, self.impossible.iter().cloned().chain([cube]).collect())
    }

    /// How many routes lead from a beginning to an ending.
    pub(super) fn count_routes(&self) -> usize {
        let mut counts = vec![0_usize; self.components.len()];
        for (index, it) in self.components.iter().enumerate().rev() {
            counts[index] = it
                .entries
                .keys()
                .fold(it.is_initial.into(), |sum, &from| counts[from].saturating_add(sum));
        }
        let endings = counts.iter().zip(&self.components).filter(|(_, it)| it.ending.is_some());
        endings.fold(0, |sum, (count, _)| count.saturating_add(sum))
    }

    fn passages(&self) -> impl Iterator<Item = &Passage> {
        let between = self.components.iter().flat_map(|it| it.entries.values().flatten());
        between.chain(self.components.iter().flat_map(|it| &it.inner))
    }

    fn ending(&self, graph: &Graph, component: &Component) -> Option<Ending> {
        if graph.settled_node().is_some_and(|it| component.nodes == [it]) {
            return Some(Ending::Settled);
        }
        let labels: BTreeSet<_> = component.inner.iter().map(|it| it.label).collect();
        let ways: Vec<_> = labels.into_iter().flat_map(|it| self.ways(graph, it)).collect();
        let untils: BTreeSet<_> = ways.iter().flat_map(|it| &it.postponed).copied().collect();
        let is_met = |until: &Literal| ways.iter().any(|it| !it.postponed.contains(until));
        (!ways.is_empty() && untils.iter().all(is_met))
            .then(|| Ending::Fair(untils.into_iter().collect()))
    }
}
