//! A model as rules over numbered variables.

use std::sync::{Arc, OnceLock};

use cltl_syntax::{Int, quote_name};
use counter_system::{Action, Affine, Condition, CounterId, EdgeId, Start, StateId, System};

use super::rule::{Rule, Update};

/// One way for a run to begin.
#[derive(Clone, Debug)]
pub(crate) struct Initial {
    pub(crate) state: StateId,
    /// The variables whose values are open, in order.
    pub(crate) parameters: Vec<usize>,
    /// It reads only the parameters and sets all other variables, so it applies to any values.
    pub(crate) rule: Rule,
}

#[derive(Debug)]
pub(crate) struct TransitionSystem {
    pub(crate) system: Arc<System>,
    /// The counter behind each variable, in order.
    pub(crate) counters: Vec<CounterId>,
    /// For each start of the system.
    pub(crate) initial: Vec<Initial>,
    /// For each action of the system.
    rules: Vec<Rule>,
    /// For each state, the rule of its deadlock loop. It is as large as all other guards together.
    deadlock_rules: Vec<OnceLock<Box<Rule>>>,
}

impl TransitionSystem {
    /// `counters` are in order. They include all that a guard reads or that are assigned to one of
    /// them, as [`System::relevant_counters`] gives them.
    pub(crate) fn new(system: &Arc<System>, counters: Vec<CounterId>) -> Self {
        let blockable = if system.stutters_when_blocked() { system.states().len() } else { 0 };
        let mut model = Self {
            system: Arc::clone(system),
            counters,
            initial: Vec::new(),
            rules: Vec::new(),
            deadlock_rules: vec![OnceLock::new(); blockable],
        };
        model.rules = system.actions().map(|action| model.translate(action)).collect();
        model.initial = system.starts().iter().map(|start| model.translate_start(start)).collect();
        model
    }

    pub(crate) fn variable(&self, counter: CounterId) -> Option<usize> {
        self.counters.binary_search(&counter).ok()
    }

    /// The name of a variable, as a formula spells it.
    pub(crate) fn name(&self, variable: usize) -> String {
        quote_name(self.system.counter_name(self.counters[variable])).into_owned()
    }

    /// The rule of each action, in the order of their ids.
    pub(crate) fn action_rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules of all edges but the deadlock loops, each once.
    pub(crate) fn edge_rules(&self) -> impl Iterator<Item = &Rule> {
        let mut is_new = vec![true; self.rules.len()];
        let edges = self.system.edge_ids().map(|id| self.system.edge(id));
        edges
            .filter(move |edge| {
                !edge.is_deadlock() && std::mem::take(&mut is_new[edge.action.index()])
            })
            .map(|edge| &self.rules[edge.action.index()])
    }

    /// Whether some edge does more than reset counters, which alone would leave them few values.
    pub(crate) fn can_grow(&self) -> bool {
        self.edge_rules()
            .flat_map(|rule| &rule.updates)
            .any(|(_, update)| !matches!(update, Update::Reset(_)))
    }

    pub(crate) fn rule(&self, edge: EdgeId) -> &Rule {
        let edge = self.system.edge(edge);
        if !edge.is_deadlock() {
            return &self.rules[edge.action.index()];
        }
        self.deadlock_rules[edge.source.index()].get_or_init(|| {
            let outgoing = self.system.outgoing(edge.source).iter();
            let others = outgoing.filter(|&&other| !self.system.edge(other).is_deadlock());
            let guard = Condition::all(others.map(|&other| self.rule(other).guard.negated()));
            Box::new(Rule { guard, updates: Vec::new(), is_deadlock: true })
        })
    }

    fn translate(&self, action: &Action) -> Rule {
        let term = |counter: &CounterId| {
            let variable = self.variable(*counter).expect("all counters that are read are kept");
            Affine::increment(variable, Int::ZERO)
        };
        let mut updates = Vec::new();
        for (counter, value) in action.assignments() {
            if let Some(variable) = self.variable(counter) {
                let update = Update::of(variable, value.substituted(term));
                updates.extend(update.map(|update| (variable, update)));
            }
        }
        let guard = action.precondition().condition().substituted(term);
        Rule { guard, updates, is_deadlock: false }
    }

    fn translate_start(&self, start: &Start) -> Initial {
        let parameters: Vec<_> =
            start.parameters.iter().filter_map(|&counter| self.variable(counter)).collect();
        // Before the start's action, all counters but the parameters are 0.
        let first_value = |variable: &usize| match parameters.binary_search(variable) {
            Ok(_) => Affine::increment(*variable, Int::ZERO),
            Err(_) => Int::ZERO.into(),
        };
        let action = &self.rules[start.action.index()];
        let mut rule = Rule { guard: action.guard.substituted(first_value), ..Rule::default() };
        for variable in 0..self.counters.len() {
            let value = action.value_after(variable).substituted(first_value);
            rule.updates.extend(Update::of(variable, value).map(|update| (variable, update)));
        }
        Initial { state: start.state, parameters, rule }
    }
}
