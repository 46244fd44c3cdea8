//! The product with the control graph, as a Petri net.
//!
//! Its variables are the counters, then the balances, then one for each node, which is 1 while the
//! run is there. So the flow through the graph is one more part of the flow equation.

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::{Int, Literal};
use counter_system::EdgeId;
use indexmap::IndexMap;

use super::conditions::Conditions;
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};
use crate::product::fairness::Arcs;
use crate::product::intervals::{Interval, Intervals};
use crate::product::program::ControlProduct;
use crate::product::rule::{Rule, Update, at_least};
use crate::product::transition_system::TransitionSystem;
use crate::reduction::View;

/// Every point of a query has a value for each node.
const MOST_NODES: usize = 1_000;

/// What one transition of the automaton asks of a position, apart from the balances.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Alternative {
    /// The conditions that hold at the position.
    pub(super) cube: Vec<Literal>,
    pub(super) postponed: Vec<Literal>,
}

/// Transitions of the automaton that have the same target and the same rule, at a position that an
/// edge of `class` leaves. One count stands for them all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub(super) class: u32,
    pub(super) alternatives: Vec<Alternative>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) label: usize,
    /// Its rule, and the part of that which is the edge's own.
    pub(super) rule: usize,
    pub(super) own_rule: usize,
}

/// One way to begin: a node, and a rule that reads only the parameters and sets the other counters.
pub(super) struct Initial {
    pub(super) node: usize,
    pub(super) parameters: Vec<usize>,
    pub(super) rule: Rule,
}

pub(super) struct Graph {
    pub(super) model: Arc<TransitionSystem>,
    pub(super) conditions: Conditions,
    balances: usize,
    /// Nodes of the product. `None` stands for all at which the formula is settled; nothing leaves it.
    nodes: Table<Option<usize>>,
    pub(super) initial: Vec<Initial>,
    pub(super) rules: Table<Rule>,
    pub(super) labels: Table<Label>,
    pub(super) transitions: Vec<Transition>,
    /// For each edge, a rule for each case of its guard.
    own_rules: Vec<Vec<usize>>,
    /// For each node, bounds on the counters and balances; `None` if no run gets there.
    pub(super) bounds: Vec<Option<Intervals>>,
}

/// A label, with the target and the rule that its transitions of the automaton have in common.
#[derive(PartialEq)]
struct Group {
    target: u32,
    settles: bool,
    on_balances: Rule,
    label: usize,
}

impl Graph {
    /// It has no bounds yet.
    pub(super) fn new(view: &View, budget: &Budget) -> Bounded<Self> {
        let mut control = ControlProduct::new(view.model(), view.automaton());
        // The settled nodes become one, so the product may have more.
        if !control.explore(2 * MOST_NODES, budget)? {
            return Err(Halt::Inapplicable);
        }
        let automaton = &control.product.automaton;
        let (nodes, initial, rules, labels, transitions, own_rules, bounds) = Default::default();
        let mut graph = Self {
            model: Arc::clone(view.model()),
            conditions: Conditions::new(&automaton.atoms),
            balances: automaton.balances.len(),
            nodes,
            initial,
            rules,
            labels,
            transitions,
            own_rules,
            bounds,
        };
        for (beginning, node) in &control.product.initial {
            let (start, node) =
                (&view.model().initial[beginning.start], graph.node(Some(*node as usize)));
            for rule in start.rule.cases() {
                graph.initial.push(Initial { node, parameters: start.parameters.clone(), rule });
            }
        }
        for edge in view.system.edge_ids() {
            let cases =
                view.model().rule(edge).cases_among(view.model().action_rules().len()).into_iter();
            let ids = cases.map(|rule| graph.intern(rule, budget)).collect::<Bounded<_>>()?;
            graph.own_rules.push(ids);
        }
        let mut node = 0;
        while node < graph.nodes.len() {
            graph.expand(node, &control, budget)?;
            node += 1;
        }
        if graph.nodes.len() > MOST_NODES { Err(Halt::Inapplicable) } else { Ok(graph) }
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn settled_node(&self) -> Option<usize> {
        self.nodes.get_index_of(&None)
    }

    pub(super) fn counters(&self) -> usize {
        self.model.counters.len()
    }

    /// The number of counters and balances, and so the variable of node 0.
    pub(super) fn numbers(&self) -> usize {
        self.counters() + self.balances
    }

    pub(super) fn name(&self, variable: usize) -> String {
        match variable.checked_sub(self.counters()) {
            None => self.model.name(variable),
            Some(balance) if balance < self.balances => format!("#{balance}"),
            Some(_) => format!("@{}", variable - self.numbers()),
        }
    }

    /// Bounds on all variables while a run is at one of `nodes`, which it can get to.
    pub(super) fn bounds_within(&self, nodes: &[usize]) -> Vec<Interval> {
        let mut all =
            Intervals::hull(nodes.iter().flat_map(|&it| &self.bounds[it]), self.numbers());
        all.resize(self.numbers() + self.nodes(), Interval::point(Int::ZERO));
        for node in nodes {
            all[self.numbers() + node] =
                Interval::between(u8::from(nodes.len() == 1).into(), Int::ONE);
        }
        all
    }

    fn node(&mut self, of_product: Option<usize>) -> usize {
        self.nodes.insert_full(of_product).0
    }

    fn intern(&mut self, rule: Rule, budget: &Budget) -> Bounded<usize> {
        let bytes = 100 + 80 * rule.guard.leaves().count() + 64 * rule.updates.len();
        let (id, is_new) = self.rules.insert_full(rule);
        budget.keep(if is_new { bytes } else { 0 })?;
        Ok(id)
    }

    fn expand(&mut self, source: usize, control: &ControlProduct, budget: &Budget) -> Bounded<()> {
        let (Some(node), product) = (self.nodes[source], &control.product) else { return Ok(()) };
        let atoms = &product.automaton.atoms;
        // For each class, the transitions of the automaton; for each of their targets, the edges.
        let mut by_class = BTreeMap::<u32, Table<u32>>::new();
        let mut edges = BTreeMap::<(u32, u32), IndexMap<EdgeId, usize>>::new();
        for &edge in control.model.system.outgoing(control.state(node)) {
            by_class.entry(atoms.class(edge)).or_default();
        }
        for id in product.arcs_from(node) {
            let arc = product.arcs[id as usize];
            by_class.entry(atoms.class(arc.edge)).or_default().insert(arc.transition);
            let key = (atoms.class(arc.edge), product.transition(id).target);
            edges.entry(key).or_default().insert(arc.edge, product.ends(id).1);
        }
        let all: Vec<_> = by_class
            .iter()
            .map(|(&class, ids)| (class, self.groups(class, ids, control)))
            .collect();
        for (place, (class, groups)) in all.iter().enumerate() {
            for group in groups {
                if group.settles && all.iter().all(|(_, others)| others.contains(group)) {
                    // It does not matter which edge is taken, and to ask for none admits more runs.
                    if place == 0 {
                        let nothing = self.intern(Rule::default(), budget)?;
                        self.connect(source, None, nothing, group, budget)?;
                    }
                    continue;
                }
                for (edge, &target) in &edges[&(*class, group.target)] {
                    for own_rule in self.own_rules[edge.index()].clone() {
                        self.connect(
                            source,
                            (!group.settles).then_some(target),
                            own_rule,
                            group,
                            budget,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    fn groups(
        &mut self,
        class: u32,
        transitions: &Table<u32>,
        control: &ControlProduct,
    ) -> Vec<Group> {
        let mut grouped = IndexMap::<_, Vec<Alternative>>::new();
        for &id in transitions {
            let transition = control.product.automaton.transition(id);
            let alternative = Alternative {
                cube: transition.cube.clone(),
                postponed: transition.postponed.clone(),
            };
            let key = (transition.target, transition.settles, transition.rule.clone());
            grouped.entry(key).or_default().push(alternative);
        }
        let mut groups = Vec::new();
        for ((target, settles, on_balances), alternatives) in grouped {
            let mut conditions = alternatives.iter().flat_map(|alternative| &alternative.cube);
            let class =
                if conditions.any(|&it| self.conditions.reads_props(it)) { class } else { 0 };
            let label = self.labels.insert_full(Label { class, alternatives }).0;
            groups.push(Group { target, settles, on_balances, label });
        }
        groups
    }

    fn connect(
        &mut self,
        source: usize,
        target: Option<usize>,
        own_rule: usize,
        group: &Group,
        budget: &Budget,
    ) -> Bounded<()> {
        let target = self.node(target);
        let [here, there] = [source, target].map(|node| self.numbers() + node);
        let mut on_nodes = Rule { guard: at_least(here, Int::ONE).into(), ..Rule::default() };
        if source != target {
            on_nodes.updates =
                vec![(here, Update::Add(Int::NEG_ONE)), (there, Update::Add(Int::ONE))];
            on_nodes.updates.sort_by_key(|update| update.0);
        }
        let rule = self.rules[own_rule].together_with(&group.on_balances.together_with(&on_nodes));
        let rule = self.intern(rule, budget)?;
        self.transitions.push(Transition { source, target, label: group.label, rule, own_rule });
        budget.keep(40)
    }
}
