//! The model over numbered variables, and the atoms of the goal in the same terms.
//!
//! A counter that no guard and no comparison reads, directly or through assignments, is left out. That
//! changes no truth at any position of any run.

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Constraint, Core, Int, Literal};
use counter_system::{Affine, Condition, CounterId, Kind};

use crate::{Problem, Table};

/// A guard, and updates that all read the values before the step.
#[derive(Default)]
pub(crate) struct Rule {
    pub(crate) guard: Condition<usize>,
    pub(crate) updates: Vec<(usize, Affine<usize>)>,
}

impl Rule {
    /// Whether it adds a constant to the sum that is not negative.
    pub(crate) fn never_lowers(&self, summands: &[(Int, usize)]) -> bool {
        let mut growth = Int::ZERO;
        for (factor, variable) in summands {
            if let Some((_, value)) = self.updates.iter().find(|(updated, _)| updated == variable) {
                let Some(amount) = value.as_increment_of(variable) else { return false };
                growth += factor * amount;
            }
        }
        growth >= Int::ZERO
    }
}

pub(crate) struct Edge {
    pub(crate) source: usize,
    pub(crate) target: usize,
    pub(crate) rule: usize,
    /// Edges are of one *class* if the same propositions of the goal hold where they are taken.
    pub(crate) class: usize,
}

/// One way to begin. Its guard and its values read its parameters, which are numbered from 0.
#[derive(Default)]
pub(crate) struct Start {
    pub(crate) state: usize,
    pub(crate) parameters: usize,
    pub(crate) guard: Condition<usize>,
    /// For each counter.
    pub(crate) values: Vec<Affine<usize>>,
}

/// A node of the goal, as far as one position tells its truth.
pub(crate) enum Gate {
    Proposition,
    Comparison(Constraint<usize>),
    And(Vec<Literal>),
    Unknown,
}

pub(crate) struct Model {
    pub(crate) counters: usize,
    pub(crate) starts: Vec<Start>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) rules: Vec<Rule>,
    /// For each state, the edges that leave it.
    pub(crate) outgoing: Vec<Vec<usize>>,
    /// Whether every configuration has an edge that it can take.
    pub(crate) is_never_stuck: bool,
    pub(crate) gates: Vec<Gate>,
    /// For each class, the nodes of the propositions that hold, in order.
    pub(crate) classes: Table<Vec<usize>>,
}

impl Model {
    /// One state with one loop, and nothing known of any atom. It has a run for each run of any model.
    pub(crate) fn any(problem: &Problem) -> Self {
        let gate = |core: &Core| match core {
            Core::True => Gate::And(Vec::new()),
            Core::And(operands) => Gate::And(operands.clone()),
            _ => Gate::Unknown,
        };
        Self {
            counters: 0,
            starts: vec![Start::default()],
            edges: vec![Edge { source: 0, target: 0, rule: 0, class: 0 }],
            rules: vec![Rule::default()],
            outgoing: vec![vec![0]],
            is_never_stuck: true,
            gates: problem.goal().nodes().iter().map(gate).collect(),
            classes: Table::from_iter([Vec::new()]),
        }
    }

    pub(crate) fn new(problem: &Problem) -> Self {
        let (system, mut model) = (problem.system(), Self::any(problem));
        // That system's propositions are free.
        if system.kind() == Kind::Universal {
            return model;
        }
        let counters = system.relevant_counters(problem.goal());
        let variable = |counter: CounterId| counters.binary_search(&counter).ok();
        let term = |counter: &CounterId| place_among(&counters, *counter);
        model.counters = counters.len();
        model.is_never_stuck = system.stutters_when_blocked();

        model.rules.clear();
        for action in system.actions() {
            let mut updates = Vec::new();
            for (counter, value) in action.assignments() {
                updates
                    .extend(variable(counter).map(|variable| (variable, value.substituted(term))));
            }
            model
                .rules
                .push(Rule { guard: action.precondition().condition().substituted(term), updates });
        }

        model.starts.clear();
        for start in system.starts() {
            let mut parameters = start.parameters.clone();
            parameters.retain(|&counter| variable(counter).is_some());
            let term = |counter: &CounterId| place_among(&parameters, *counter);
            model.starts.push(Start {
                state: start.state.index(),
                parameters: parameters.len(),
                guard: system.start_condition(start).condition().substituted(term),
                values: counters
                    .iter()
                    .map(|&counter| system.first_term(start, counter).substituted(term))
                    .collect(),
            });
        }

        let mut nodes_of = vec![Vec::new(); system.propositions().len()];
        for (node, core) in problem.goal().nodes().iter().enumerate() {
            match core {
                Core::Proposition(pattern) => {
                    model.gates[node] = Gate::Proposition;
                    for proposition in system.matching(pattern) {
                        nodes_of[proposition.index()].push(node);
                    }
                }
                // A counter that the model lacks is 0.
                Core::Constraint(constraint) => {
                    let comparison = constraint.map(|name| variable(system.counter(name)?));
                    model.gates[node] = Gate::Comparison(comparison);
                }
                _ => {}
            }
        }

        (model.edges, model.outgoing) = (Vec::new(), vec![Vec::new(); system.states().len()]);
        for id in system.edge_ids() {
            let edge = system.edge(id);
            let mut rule = edge.action.index();
            if edge.is_deadlock() {
                let others = system.outgoing(edge.source).iter().filter(|&&other| other != id);
                let blocked = others
                    .map(|&other| model.rules[system.edge(other).action.index()].guard.negated());
                let guard = Condition::all(blocked);
                rule = model.rules.len();
                model.rules.push(Rule { guard, updates: Vec::new() });
            }
            let mut holding = Vec::new();
            for proposition in system.position_props(id) {
                holding.extend(&nodes_of[proposition.index()]);
            }
            holding.sort_unstable();
            let class = model.classes.insert_full(holding).0;
            model.outgoing[edge.source.index()].push(id.index());
            model.edges.push(Edge {
                source: edge.source.index(),
                target: edge.target.index(),
                rule,
                class,
            });
        }
        model
    }

    pub(crate) fn rule(&self, edge: usize) -> &Rule {
        &self.rules[self.edges[edge].rule]
    }

    pub(crate) fn class_has(&self, class: usize, node: usize) -> bool {
        self.classes[class].binary_search(&node).is_ok()
    }

    /// The truth of each node at a position of `class`, as far as that of its comparisons is `known`.
    pub(crate) fn truths(&self, class: usize, known: impl Fn(usize) -> Option<bool>) -> Truths {
        let mut truths = Truths(Vec::with_capacity(self.gates.len()));
        for (node, gate) in self.gates.iter().enumerate() {
            let truth = match gate {
                Gate::Proposition => Some(self.class_has(class, node)),
                Gate::Comparison(_) => known(node),
                Gate::And(operands) if !truths.allow(operands) => Some(false),
                Gate::And(operands) => operands
                    .iter()
                    .all(|operand| truths.0[operand.node()].is_some())
                    .then_some(true),
                Gate::Unknown => None,
            };
            truths.0.push(truth);
        }
        truths
    }
}

/// The variable for `counter`, if those for the `counters` are numbered in order.
fn place_among(counters: &[CounterId], counter: CounterId) -> Affine<usize> {
    let place = counters.binary_search(&counter).expect("every counter that is read is relevant");
    Affine::increment(place, Int::ZERO)
}

/// By the node of the goal; `None` where it is unknown.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Truths(Vec<Option<bool>>);

impl Truths {
    /// Whether no literal of `cube` is known to fail.
    pub(crate) fn allow(&self, cube: &[Literal]) -> bool {
        cube.iter().all(|literal| self.0[literal.node()] != Some(literal.is_negated()))
    }

    /// Forgets all but the truths of the nodes that are `read`.
    pub(crate) fn keep_only(&mut self, read: &[bool]) {
        for (truth, is_read) in self.0.iter_mut().zip(read) {
            *truth = truth.filter(|_| *is_read);
        }
    }
}

/// The value of `term`, where each variable has one of the `values`.
pub(crate) fn sum(term: &Affine<usize>, values: &[Sum]) -> Sum {
    weighted(term.terms(), values) + &Sum::constant(term.constant().clone())
}

pub(crate) fn weighted(summands: &[(Int, usize)], values: &[Sum]) -> Sum {
    summands.iter().map(|(factor, variable)| &values[*variable] * factor).sum()
}

pub(crate) fn all_satisfied(
    constraints: &[Constraint<usize>],
    values: &[Sum],
    query: &mut Query,
) -> TermId {
    let mut all = Vec::new();
    for Constraint { terms, bound } in constraints {
        all.push(query.ge(&weighted(terms, values), &Sum::constant(bound.clone())));
    }
    query.and(all)
}

pub(crate) fn satisfied(condition: &Condition<usize>, values: &[Sum], query: &mut Query) -> TermId {
    let mut all = vec![all_satisfied(condition.constraints(), values, query)];
    for operands in condition.disjunctions() {
        let any: Vec<_> =
            operands.iter().map(|operand| satisfied(operand, values, query)).collect();
        all.push(query.or(any));
    }
    query.and(all)
}
