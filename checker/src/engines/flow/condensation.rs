//! The components of the graph that a witness could pass through, and where it could end.

use std::collections::{BTreeMap, BTreeSet};

use cltl_syntax::Literal;
use counter_system::graph::{self, Adjacency};

use super::graph::{Alternative, Graph, Transition};
use crate::Table;

/// A class of edges, and conditions that hold together at a position which one of them leaves.
pub(super) type Cube = (u32, Vec<Literal>);

#[derive(Default)]
pub(super) struct Component {
    pub(super) nodes: Vec<usize>,
    pub(super) inner: Vec<Transition>,
    /// The transitions into it, by the component that they leave.
    pub(super) entries: BTreeMap<usize, Vec<Transition>>,
    pub(super) is_initial: bool,
    /// If a witness can end here: the untils that it has to meet again and again.
    pub(super) ending: Option<Ending>,
}

pub(super) enum Ending {
    Settled,
    Fair(Vec<Literal>),
}

pub(super) struct Condensation {
    pub(super) components: Vec<Component>,
    /// The cubes that no position of any witness has.
    impossible: Table<Cube>,
    /// For each node, the labels of the transitions that leave it.
    pub(super) onward: Vec<BTreeSet<usize>>,
    /// The edges' own rules that some transition has.
    pub(super) own_rules: Vec<usize>,
}

impl Condensation {
    /// Without the transitions that are `impossible`, or that lead to no ending.
    pub(super) fn new(graph: &Graph, impossible: Table<Cube>) -> Self {
        let mut condensation = Self {
            components: Vec::new(),
            impossible,
            onward: vec![BTreeSet::new(); graph.nodes()],
            own_rules: Vec::new(),
        };
        let is_readable: Vec<_> = (0..graph.labels.len())
            .map(|it| condensation.alternatives(graph, it).next().is_some())
            .collect();
        let transitions: Vec<_> =
            graph.transitions.iter().filter(|it| is_readable[it.label]).collect();
        let links: BTreeSet<_> = transitions.iter().map(|it| (it.source, it.target)).collect();
        let targets = Adjacency::new(graph.nodes(), links.iter().copied());
        let component = graph::components(graph.nodes(), |it| targets.of(it).iter().copied());
        let component = |node: usize| component[node] as usize;
        let reached =
            graph::distances(graph.nodes(), graph.initial.iter().map(|it| it.node), |it| {
                targets.of(it).iter().copied()
            });

        condensation.components.resize_with(graph.nodes(), Component::default);
        (0..graph.nodes())
            .filter(|&it| reached[it].is_some())
            .for_each(|it| condensation.components[component(it)].nodes.push(it));
        graph
            .initial
            .iter()
            .for_each(|it| condensation.components[component(it.node)].is_initial = true);
        for &&transition in transitions.iter().filter(|it| reached[it.source].is_some()) {
            let (from, to) = (
                component(transition.source),
                &mut condensation.components[component(transition.target)],
            );
            if from == component(transition.target) {
                to.inner.push(transition)
            } else {
                to.entries.entry(from).or_default().push(transition)
            }
        }
        // An edge never leads to a component with a greater number, so this goes against the edges.
        let mut is_useful = vec![false; graph.nodes()];
        for index in 0..graph.nodes() {
            condensation.components[index].ending =
                condensation.ending(graph, &condensation.components[index]);
            if !is_useful[index] && condensation.components[index].ending.is_none() {
                condensation.components[index] = Component::default();
            }
            condensation.components[index].entries.keys().for_each(|&it| is_useful[it] = true);
        }
        let useful: Vec<_> = condensation.transitions().copied().collect();
        for transition in &useful {
            condensation.onward[transition.source].insert(transition.label);
        }
        condensation.own_rules =
            useful.iter().map(|it| it.own_rule).collect::<BTreeSet<_>>().into_iter().collect();
        condensation
    }

    pub(super) fn alternatives<'a>(
        &'a self,
        graph: &'a Graph,
        label: usize,
    ) -> impl Iterator<Item = &'a Alternative> {
        let label = &graph.labels[label];
        label
            .alternatives
            .iter()
            .filter(|it| !self.impossible.contains(&(label.class, it.cube.clone())))
    }

    /// The cubes that some transition needs, those between components first.
    pub(super) fn cubes(&self, graph: &Graph) -> Table<Cube> {
        let labels: Table<_> = self.transitions().map(|it| it.label).collect();
        let cubes = labels.into_iter().flat_map(|label| {
            self.alternatives(graph, label)
                .map(move |it| (graph.labels[label].class, it.cube.clone()))
        });
        cubes.filter(|(_, cube)| !cube.is_empty()).collect()
    }

    /// The condensation without one more cube.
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

    fn transitions(&self) -> impl Iterator<Item = &Transition> {
        let between = self.components.iter().flat_map(|it| it.entries.values().flatten());
        between.chain(self.components.iter().flat_map(|it| &it.inner))
    }

    fn ending(&self, graph: &Graph, component: &Component) -> Option<Ending> {
        if graph.settled_node().is_some_and(|it| component.nodes == [it]) {
            return Some(Ending::Settled);
        }
        let labels: BTreeSet<_> = component.inner.iter().map(|it| it.label).collect();
        let alternatives: Vec<_> =
            labels.into_iter().flat_map(|it| self.alternatives(graph, it)).collect();
        let untils: BTreeSet<_> =
            alternatives.iter().flat_map(|it| &it.postponed).copied().collect();
        let is_met = |until: &Literal| alternatives.iter().any(|it| !it.postponed.contains(until));
        (!alternatives.is_empty() && untils.iter().all(is_met))
            .then(|| Ending::Fair(untils.into_iter().collect()))
    }
}
