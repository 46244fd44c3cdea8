//! The product with the control graph as a program: one rule for each transition, over the counters
//! and the balances together.

use std::sync::Arc;

use aps_encoding::Usage;
use cltl_syntax::{Int, Literal, write_sum};
use counter_system::{Condition, EdgeId, StateId};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Balance};
use super::congruences::Congruences;
use super::fairness::{self, Arcs};
use super::graph::{Product, ProductArc};
use super::rule::{Rule, Update};
use super::state_space::ControlGraph;
use super::transition_system::{Initial, TransitionSystem};
use crate::budget::{Bounded, Budget};

/// A condition of the formula whose tree is larger is left out of the guard, which admits more runs.
pub(crate) const LARGEST_CONDITION: usize = 1_000;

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
    /// A node, and a rule that leads there from any values.
    pub(crate) initial: Vec<(usize, Rule)>,
    pub(crate) rules: Vec<Rule>,
    /// For each rule, the untils that it postpones.
    pub(crate) postponed: Vec<Vec<Literal>>,
    pub(crate) transitions: Vec<Transition>,
    /// For each transition, how a fair run can use it. None is there that it cannot use.
    pub(crate) usage: Vec<Usage>,
}

/// The product with the control graph while it is explored.
pub(crate) struct ControlProduct {
    pub(crate) model: Arc<TransitionSystem>,
    pub(crate) product: Product,
    control: ControlGraph,
}

impl ControlProduct {
    pub(crate) fn new(model: &Arc<TransitionSystem>, automaton: Automaton) -> Self {
        Self {
            model: Arc::clone(model),
            product: Product::new(automaton),
            control: ControlGraph::new(model),
        }
    }

    /// As [`Product::explore`].
    pub(crate) fn explore(&mut self, nodes: usize, budget: &Budget) -> Bounded<bool> {
        self.product.explore(&mut self.control, nodes, budget)
    }

    /// The system's state at a node.
    pub(crate) fn state(&self, node: usize) -> StateId {
        self.control.state(self.product.nodes.all[node].0)
    }

    /// The program, once the whole product is explored.
    pub(crate) fn program(&self, budget: &Budget) -> Bounded<Program> {
        let (model, product) = (&self.model, &self.product);
        let mut program = self.variables();
        program.states = (0..product.nodes()).map(|node| self.state(node)).collect();
        let balances = product.automaton.balances.iter();
        let updates = balances.map(|balance| (balance.variable, Update::Reset(Int::ZERO)));
        let at_rest = Rule { updates: updates.collect(), ..Rule::default() };
        for (beginning, node) in &product.initial {
            let Initial { rule, .. } = &model.initial[beginning.start];
            let cases = rule.together_with(&at_rest).cases();
            program.initial.extend(cases.into_iter().map(|rule| (*node as usize, rule)));
        }

        let all: Vec<_> = (0..product.arcs.len() as u32).collect();
        let initial = product.initial.iter().map(|(_, node)| *node as usize);
        let usage = fairness::usage(product, initial, &all, &product.fair_components().concat());
        let (congruences, mut known) = (Congruences::of(model), FxHashMap::default());
        for (id, usage) in all.into_iter().zip(usage).filter(|(_, usage)| *usage != Usage::Never) {
            let arc = product.arcs[id as usize];
            let (edge, first) = (model.system.edge(arc.edge), program.rules.len());
            let blocked_state = edge.is_deadlock().then_some(edge.source);
            let key = (
                edge.action,
                blocked_state,
                arc.transition,
                product.automaton.atoms.class(arc.edge),
            );
            let rules = known.entry(key).or_insert_with(|| {
                program.rules.extend(self.rules(&arc, &congruences));
                program.postponed.resize(program.rules.len(), product.postponed(id).to_vec());
                first..program.rules.len()
            });
            for new in &program.rules[first..] {
                budget.keep(150 + 64 * new.updates.len() + 100 * new.guard.leaves().count())?;
            }
            budget.keep(40 * rules.len())?;
            for rule in rules.clone() {
                let (source, target) = product.ends(id);
                program.transitions.push(Transition {
                    source,
                    target,
                    rule,
                    edge: arc.edge,
                    arc: id,
                });
                program.usage.push(usage);
            }
        }
        Ok(program)
    }

    /// The cases of the edge, each with each case of what the automaton asks.
    fn rules(&self, arc: &ProductArc, congruences: &Congruences) -> Vec<Rule> {
        let automaton = &self.product.automaton;
        let (transition, class) =
            (automaton.transition(arc.transition), automaton.atoms.class(arc.edge));
        let conditions = transition.cube.iter().filter_map(|&literal| {
            automaton.atoms.condition(literal, class, &mut { LARGEST_CONDITION })
        });
        let of_formula = Rule { guard: Condition::all(conditions), ..Rule::default() };
        let (rule_count, mut rules) = (self.model.action_rules().len(), Vec::new());
        let edge_cases = self.model.rule(arc.edge).cases_among(rule_count);
        for asked in of_formula.cases_among(rule_count * edge_cases.len()) {
            for case in &edge_cases {
                let mut rule = case.together_with(&asked);
                rule.guard =
                    rule.guard.replaced(&mut |constraint| congruences.tighten(constraint).into());
                rules.push(rule.together_with(&transition.rule));
            }
        }
        rules
    }

    fn variables(&self) -> Program {
        let automaton = &self.product.automaton;
        let mut names: Vec<_> =
            (0..self.model.counters.len()).map(|it| self.model.name(it)).collect();
        let compared = automaton.atoms.comparisons.iter().flat_map(|comparison| &comparison.terms);
        let mut in_formula: Vec<_> = compared.map(|(_, variable)| *variable).collect();
        for Balance { variable, counting, .. } in &automaton.balances {
            let mut name = "#(".to_owned();
            // Writing to a string does not fail.
            let _ = write_sum(&mut name, &counting.terms, |name, counted| {
                name.push_str(&automaton.atoms.formula.display(*counted).to_string());
                Ok(())
            });
            name.push(')');
            while names.contains(&name) {
                name.push('\'');
            }
            names.push(name);
            in_formula.push(*variable);
        }
        in_formula.sort_unstable();
        in_formula.dedup();
        Program { in_formula, names, ..Program::default() }
    }
}

impl Program {
    pub(crate) fn rule(&self, transition: u32) -> &Rule {
        &self.rules[self.transitions[transition as usize].rule]
    }

    pub(crate) fn postponed_by(&self, transition: u32) -> &[Literal] {
        &self.postponed[self.transitions[transition as usize].rule]
    }
}
