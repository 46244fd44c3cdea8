//! The product as a program: guarded transitions over the counters and the balances.

use aps_encoding::Usage;
use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm, quote_name, write_sum};
use counter_system::{Change, CounterId, EdgeId, Guard, Start, StateId, System};
use rustc_hash::FxHashMap;

use super::fairness;
use super::lattice::Lattice;
use crate::budget::{Bounded, Budget};
use crate::product::Product;
use crate::product::automaton::{self, Item};

/// A constraint on the variables of a program.
pub(crate) type Fact = Constraint<usize>;

/// What a transition asks and does.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// All of these hold before it.
    pub(crate) guard: Vec<Fact>,
    /// For each variable.
    pub(crate) changes: Vec<Change>,
    pub(crate) postponed: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) source: usize,
    pub(crate) target: usize,
    pub(crate) rule: usize,
    pub(crate) edge: EdgeId,
    /// The arc of the product that it stands for.
    pub(crate) arc: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The variables, as the user knows them: counters, then balances.
    pub(crate) names: Vec<String>,
    /// The variables that the formula is about, in order.
    pub(crate) in_formula: Vec<usize>,
    /// The system's state at each node.
    pub(crate) states: Vec<StateId>,
    /// A node, and a rule that leads there from any values: it resets all but the parameters.
    pub(crate) initial: Vec<(usize, Rule)>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) transitions: Vec<Transition>,
}

struct Translation<'a> {
    system: &'a System,
    formula: &'a NormalForm,
    counters: Vec<CounterId>,
    balances: Vec<Literal>,
    lattice: Lattice,
}

impl Program {
    /// The program of the arcs that a fair run can use, and the usage of each of its transitions.
    pub(crate) fn new(
        system: &System,
        formula: &NormalForm,
        product: &Product,
        budget: &Budget,
    ) -> Bounded<(Self, Vec<Usage>)> {
        let usage = &product.usage();
        let arcs = || (0..).zip(&product.arcs).zip(usage);
        let used = || arcs().filter(|(_, usage)| **usage != Usage::Never);
        let items = used()
            .flat_map(|((_, arc), _)| &product.automaton.transition(arc.transition).arithmetic);
        let balances = items
            .filter_map(|it| if let Item::Carry { until, .. } = it { Some(*until) } else { None });
        let balances: Vec<_> =
            balances.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let counters = system.relevant_counters(formula);
        let translation =
            Translation { system, formula, counters, balances, lattice: Lattice::of(system) };

        let mut program = translation.variables();
        program.states =
            product.nodes.all.iter().map(|node| product.configurations.state(node.0)).collect();
        for &(start, node) in &product.initial {
            let rules = translation.start_rules(&system.starts()[start]);
            program.initial.extend(rules.into_iter().map(|rule| (node as usize, rule)));
        }
        let (mut known, mut usages) = (FxHashMap::default(), Vec::new());
        for ((id, arc), &usage) in used() {
            let (edge, first) = (system.edge(arc.edge), program.rules.len());
            let blocked = edge.is_deadlock().then_some(edge.source);
            let rules = known.entry((edge.action, blocked, arc.transition)).or_insert_with(|| {
                let transition = product.automaton.transition(arc.transition);
                program.rules.extend(translation.rules(arc.edge, transition));
                first..program.rules.len()
            });
            let new = program.rules[first..]
                .iter()
                .map(|it| 100 + 32 * it.changes.len() + 100 * it.guard.len());
            budget.keep(40 * rules.len() + new.sum::<usize>())?;
            for rule in rules.clone() {
                let (source, target) = (arc.source as usize, arc.target as usize);
                program.transitions.push(Transition {
                    source,
                    target,
                    rule,
                    edge: arc.edge,
                    arc: id,
                });
                usages.push(usage);
            }
        }
        Ok((program, usages))
    }

    pub(crate) fn rule(&self, transition: u32) -> &Rule {
        &self.rules[self.transitions[transition as usize].rule]
    }
}

impl Product {
    /// How a fair run can use each arc. All of them must have been explored.
    fn usage(&self) -> Vec<Usage> {
        let arcs: Vec<_> = (0..self.arcs.len() as u32).collect();
        let initial = self.initial.iter().map(|it| it.1 as usize);
        fairness::usage(self, initial, &arcs, &self.fair_components().concat())
    }
}

impl Translation<'_> {
    fn counter(&self, counter: &CounterId) -> Option<usize> {
        self.counters.binary_search(counter).ok()
    }

    fn balance(&self, until: &Literal) -> Option<usize> {
        self.balances.binary_search(until).ok().map(|place| self.counters.len() + place)
    }

    fn variables(&self) -> Program {
        let mut names: Vec<_> = self
            .counters
            .iter()
            .map(|&it| quote_name(self.system.counter_name(it)).into_owned())
            .collect();
        for until in &self.balances {
            let mut term = String::new();
            if let Core::Until { counting: Some(counting), .. } =
                &self.formula.nodes()[until.node()]
            {
                let counted = |out: &mut String, it: &Literal| {
                    out.push_str(&self.formula.display(*it).to_string());
                    Ok(())
                };
                // Writing to a string does not fail.
                let _ = write_sum(&mut term, &counting.terms, counted);
            }
            let mut name = format!("#({term})");
            while names.contains(&name) {
                name.push('\'');
            }
            names.push(name);
        }
        let compared = self.system.compared_counters(self.formula);
        let in_formula = compared
            .iter()
            .filter_map(|it| self.counter(it))
            .chain(self.counters.len()..names.len());
        Program { in_formula: in_formula.collect(), names, ..Program::default() }
    }

    /// A rule for each alternative of the condition on the start's parameters.
    fn start_rules(&self, start: &Start) -> Vec<Rule> {
        let change = |counter: &CounterId| match self.system.action(start.action).change(*counter) {
            change if start.parameters.contains(counter) => {
                change.cloned().unwrap_or(Change::Add(Int::ZERO))
            }
            Some(Change::Add(value) | Change::Reset(value)) => Change::Reset(value.clone()),
            None => Change::Reset(Int::ZERO),
        };
        let balances = self.balances.iter().map(|_| Change::Reset(Int::ZERO));
        let changes: Vec<_> = self.counters.iter().map(change).chain(balances).collect();
        let rule = |all: &Vec<Constraint<CounterId>>| Rule {
            guard: all.iter().map(|it| it.map(|counter| self.counter(counter))).collect(),
            changes: changes.clone(),
            postponed: Vec::new(),
        };
        self.system.start_condition(start).alternatives().iter().map(rule).collect()
    }

    /// Something that holds whenever the edge is taken. For a deadlock loop, that each other edge
    /// fails is a convex condition only where that edge asks for one thing; the rest is left out.
    fn precondition(&self, edge: EdgeId) -> Guard {
        let own = |edge| self.system.action(self.system.edge(edge).action).precondition();
        if !self.system.edge(edge).is_deadlock() {
            return own(edge);
        }
        let others = self.system.outgoing(self.system.edge(edge).source).iter().map(|&it| own(it));
        let alternatives = others.flat_map(|it| it.alternatives().to_vec());
        Guard::any([alternatives.filter(|all| all.len() == 1).map(|all| all[0].dual()).collect()])
    }

    /// A rule for each alternative of the edge's precondition.
    fn rules(&self, edge: EdgeId, transition: &automaton::Transition) -> Vec<Rule> {
        let action = self.system.action(self.system.edge(edge).action);
        let fact = |it: &Constraint<CounterId>| {
            self.lattice.tighten(it).map(|counter| self.counter(counter))
        };
        let unchanged = Change::Add(Int::ZERO);
        let mut changes: Vec<_> = self
            .counters
            .iter()
            .map(|&it| action.change(it).unwrap_or(&unchanged).clone())
            .collect();
        // A balance that is not in use rests at 0.
        changes.extend(self.balances.iter().map(|_| Change::Reset(Int::ZERO)));
        let mut tests = Vec::new();
        for item in &transition.arithmetic {
            match item {
                Item::Test(atom) => {
                    if let Core::Constraint(constraint) = &self.formula.nodes()[atom.node()] {
                        let constraint = constraint.map(|name| self.system.counter(name));
                        tests.push(fact(&if atom.is_negated() {
                            constraint.dual()
                        } else {
                            constraint
                        }));
                    }
                }
                Item::Balance { until, bound, at_least } => {
                    // A balance that no arc carries on rests at 0.
                    let terms = self
                        .balance(until)
                        .map(|balance| (Int::ONE, balance))
                        .into_iter()
                        .collect();
                    let reached = Fact { terms, bound: Int::clone(bound) };
                    tests.push(if *at_least { reached } else { reached.dual() });
                }
                Item::Carry { until, restart, weight } => {
                    let change = if *restart { Change::Reset } else { Change::Add };
                    self.balance(until)
                        .inspect(|&balance| changes[balance] = change(Int::clone(weight)));
                }
                Item::Next(_) | Item::Postponed(_) | Item::Begin(_) => {}
            }
        }
        let rule = |all: &Vec<_>| Rule {
            guard: all.iter().map(fact).chain(tests.iter().cloned()).collect(),
            changes: changes.clone(),
            postponed: transition.postponed.clone(),
        };
        self.precondition(edge).alternatives().iter().map(rule).collect()
    }
}
