//! The product of the control graph with the automaton of the formula's outline.
//!
//! Its variables are the counters, then the balances, then one for each node, which is 1 while the
//! run is there. So the flow through the graph is one more part of the flow equation.

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::{Core, Int, Literal, quote_name};
use counter_system::{Change, CounterId, EdgeId, StateId, System};

use super::atoms::Atoms;
use super::{Fact, pruning};
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};
use crate::product::automaton::{Automaton, Item};
use crate::product::conditions::Outline;
use crate::product::intervals::{Interval, Intervals};
use crate::product::rules::{Rule, at_least};
use crate::reduction::View;

/// Every point of a query has a value for each node.
const MOST_NODES: usize = 1_000;

/// One transition of the automaton.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Way {
    /// The conditions that hold at the position.
    pub(super) cube: Vec<Literal>,
    pub(super) postponed: Vec<Literal>,
}

/// The ways in which the automaton can read a position that an edge of `class` leaves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub(super) class: u32,
    pub(super) ways: Vec<Way>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) label: usize,
    /// Its rule, and the part of that which is the edge's own.
    pub(super) rule: usize,
    pub(super) own_rule: usize,
}

/// One way to begin: a node, and the counters there as far as they do not depend on parameters.
pub(super) struct Beginning {
    pub(super) node: usize,
    pub(super) parameters: Vec<usize>,
    /// It applies to the parameters, and to 0 for all else.
    pub(super) rule: Rule,
}

pub(super) struct Graph {
    pub(super) system: Arc<System>,
    pub(super) atoms: Atoms,
    pub(super) counters: Vec<CounterId>,
    balances: Vec<Literal>,
    /// A state of the system and one of the automaton. `None` is the node at which the formula is
    /// settled, and which nothing leaves.
    nodes: Table<Option<(StateId, u32)>>,
    pub(super) beginnings: Vec<Beginning>,
    pub(super) rules: Table<Rule>,
    pub(super) labels: Table<Label>,
    pub(super) passages: Vec<Passage>,
    /// For each edge, a rule for each alternative of its guard.
    own_rules: Vec<Vec<usize>>,
    /// For each node, bounds on the counters and balances; `None` if no run gets there.
    pub(super) bounds: Vec<Option<Intervals>>,
}

/// Transitions of the automaton that have the same target, and do the same to the balances.
type Reactions = Vec<(u32, Rule, usize)>;

impl Graph {
    pub(super) fn new(view: &View, budget: &Budget) -> Bounded<Self> {
        let (system, outline) = (Arc::clone(&view.system), Outline::of(&view.goal));
        let counters = system.relevant_counters(&view.goal);
        let nodes = outline.formula.nodes().iter().enumerate();
        let counted =
            nodes.filter(|(_, node)| matches!(node, Core::Until { counting: Some(_), .. }));
        let mut graph = Self {
            atoms: Atoms::new(view, |name| counters.binary_search(&system.counter(name)?).ok()),
            balances: counted
                .flat_map(|(index, _)| [Literal::positive(index), !Literal::positive(index)])
                .collect(),
            system,
            counters,
            nodes: Table::default(),
            beginnings: Vec::new(),
            rules: Table::default(),
            labels: Table::default(),
            passages: Vec::new(),
            own_rules: Vec::new(),
            bounds: Vec::new(),
        };
        graph.translate_system(budget)?;
        let mut automaton = Automaton::new(Arc::clone(&outline.formula));
        let mut node = 0;
        while node < graph.nodes.len() {
            graph.expand(node, &outline, &mut automaton, budget)?;
            node += 1;
            if graph.nodes.len() > MOST_NODES {
                return Err(Halt::Inapplicable);
            }
        }
        pruning::prune(&mut graph, budget)?;
        Ok(graph)
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn settled_node(&self) -> Option<usize> {
        self.nodes.get_index_of(&None)
    }

    /// The number of counters and balances, and so the variable of node 0.
    pub(super) fn numbers(&self) -> usize {
        self.counters.len() + self.balances.len()
    }

    pub(super) fn name(&self, variable: usize) -> String {
        match self.counters.get(variable) {
            Some(&counter) => quote_name(self.system.counter_name(counter)).into_owned(),
            None if variable < self.numbers() => format!("#{}", variable - self.counters.len()),
            None => format!("@{}", variable - self.numbers()),
        }
    }

    /// The rules of all edges.
    pub(super) fn own_rules(&self) -> impl Iterator<Item = usize> {
        self.own_rules.iter().flatten().copied()
    }

    /// The guards of which one holds unless `state` is blocked.
    pub(super) fn guards_at(&self, state: StateId) -> impl Iterator<Item = &[Fact]> {
        let rules = self.system.outgoing(state).iter().flat_map(|it| &self.own_rules[it.index()]);
        rules.map(|&it| &self.rules[it]).filter(|it| it.blocked.is_none()).map(|it| &it.guard[..])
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

    pub(super) fn variable(&self, counter: &CounterId) -> Option<usize> {
        self.counters.binary_search(counter).ok()
    }

    fn translate_system(&mut self, budget: &Budget) -> Bounded<()> {
        let system = Arc::clone(&self.system);
        for start in system.starts() {
            let node = self.nodes.insert_full(Some((start.state, Automaton::INITIAL))).0;
            let parameters: Vec<_> =
                start.parameters.iter().filter_map(|it| self.variable(it)).collect();
            for rule in
                Rule::all_of(system.action(start.action), &system.start_condition(start), |it| {
                    self.variable(it)
                })
            {
                self.beginnings.push(Beginning { node, parameters: parameters.clone(), rule });
            }
        }
        for edge in system.edge_ids().map(|it| system.edge(it)) {
            let blocked = edge.is_deadlock().then_some(edge.source);
            let action = system.action(edge.action);
            let all = Rule::all_of(action, &action.precondition(), |it| self.variable(it));
            let ids = all
                .into_iter()
                .map(|rule| self.intern(Rule { blocked, ..rule }, budget))
                .collect::<Bounded<_>>()?;
            self.own_rules.push(ids);
        }
        Ok(())
    }

    fn intern(&mut self, rule: Rule, budget: &Budget) -> Bounded<usize> {
        let bytes = 100 + 80 * rule.guard.len() + 32 * rule.updates.len();
        let (id, is_new) = self.rules.insert_full(rule);
        budget.keep(if is_new { bytes } else { 0 })?;
        Ok(id)
    }

    fn expand(
        &mut self,
        source: usize,
        outline: &Outline,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Bounded<()> {
        let Some((state, obligations)) = self.nodes[source] else { return Ok(()) };
        let mut by_class = BTreeMap::<u32, Vec<EdgeId>>::new();
        for &edge in self.system.outgoing(state) {
            by_class.entry(self.atoms.classes.of(edge)).or_default().push(edge);
        }
        let mut all = Vec::new();
        for (class, edges) in by_class {
            all.push((self.reactions(obligations, class, outline, automaton, budget)?, edges));
        }
        for (place, (reactions, edges)) in all.iter().enumerate() {
            for reaction @ (next, on_balances, label) in reactions {
                let settles = automaton.is_settled(*next);
                if settles && all.iter().all(|(others, _)| others.contains(reaction)) {
                    // It does not matter which edge is taken, and to ask for none admits more runs.
                    if place == 0 {
                        let nothing = self.intern(Rule::default(), budget)?;
                        self.connect(source, None, nothing, on_balances, *label, budget)?;
                    }
                    continue;
                }
                for &edge in edges {
                    let target = (!settles).then_some((self.system.edge(edge).target, *next));
                    for own_rule in self.own_rules[edge.index()].clone() {
                        self.connect(source, target, own_rule, on_balances, *label, budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn connect(
        &mut self,
        source: usize,
        target: Option<(StateId, u32)>,
        own_rule: usize,
        on_balances: &Rule,
        label: usize,
        budget: &Budget,
    ) -> Bounded<()> {
        let target = self.nodes.insert_full(target).0;
        let mut rule = self.rules[own_rule].clone();
        let [here, there] = [source, target].map(|node| self.numbers() + node);
        rule.guard.extend(on_balances.guard.iter().cloned().chain([at_least(here, Int::ONE)]));
        rule.updates.extend_from_slice(&on_balances.updates);
        if source != target {
            rule.updates
                .extend([(here, Change::Add(Int::NEG_ONE)), (there, Change::Add(Int::ONE))]);
        }
        rule.updates.sort_by_key(|update| update.0);
        let rule = self.intern(rule, budget)?;
        self.passages.push(Passage { source, target, label, rule, own_rule });
        budget.keep(40)
    }

    fn reactions(
        &mut self,
        obligations: u32,
        class: u32,
        outline: &Outline,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Bounded<Reactions> {
        budget.work(self.atoms.size())?;
        let truths = self.atoms.truths(class, Fact::constant);
        let letter: Vec<_> = outline.conditions.iter().map(|&it| truths.of(it)).collect();
        let letter = automaton.letter(&letter, budget)?;
        debug_assert!(self.balances.is_sorted());
        let mut grouped = indexmap::IndexMap::<(u32, Rule), Vec<Way>>::new();
        for id in automaton.transitions(obligations, letter, budget)? {
            let transition = automaton.transition(id);
            let (mut cube, mut rule) = (Vec::new(), Rule::default());
            let balance =
                |until| self.counters.len() + self.balances.partition_point(|it| it < until);
            for item in &transition.arithmetic {
                match item {
                    Item::Test(atom) => {
                        let place = automaton.atoms().partition_point(|&it| it < atom.node());
                        cube.push(outline.conditions[place].negated_if(atom.is_negated()));
                    }
                    Item::Balance { until, bound, at_least: reached } => {
                        let fact = at_least(balance(until), Int::clone(bound));
                        rule.guard.push(if *reached { fact } else { fact.dual() });
                    }
                    // A balance is read only after a restart, so it may keep any value until then.
                    Item::Carry { restart: false, weight, .. } if weight.is_zero() => {}
                    Item::Carry { until, restart, weight } => {
                        let change = if *restart { Change::Reset } else { Change::Add };
                        rule.updates.push((balance(until), change(Int::clone(weight))));
                    }
                    Item::Next(_) | Item::Postponed(_) | Item::Begin(_) => {}
                }
            }
            let way = Way { cube, postponed: transition.postponed.clone() };
            grouped.entry((transition.target, rule)).or_default().push(way);
        }
        let labelled = grouped.into_iter().map(|((target, rule), ways)| {
            let reads_props =
                ways.iter().flat_map(|it| &it.cube).any(|&it| self.atoms.reads_props(it));
            (
                target,
                rule,
                self.labels
                    .insert_full(Label { class: if reads_props { class } else { 0 }, ways })
                    .0,
            )
        });
        Ok(labelled.collect())
    }
}
