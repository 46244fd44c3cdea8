//! The program that the search moves in, with what it needs to take steps and to write them down.

use std::sync::Arc;

use cltl_syntax::Int;
use counter_system::graph::Adjacency;
use counter_system::{CounterId, Guard, Run, Step, System};

use super::landmarks::Landmarks;
use super::starts;
use crate::budget::{Bounded, Budget};
use crate::product::Product;
use crate::product::program::{Fact, Program};
use crate::reduction::View;

/// A node of the program, and the value of each variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) node: usize,
    pub(super) values: Box<[Int]>,
}

pub(super) struct Terrain {
    pub(super) program: Program,
    pub(super) landmarks: Landmarks,
    /// Each is a run without steps, and where it is.
    pub(super) starts: Vec<(Run, Point)>,
    system: Arc<System>,
    /// The program's first variables.
    counters: Vec<CounterId>,
    outgoing: Adjacency<u32>,
    /// By transition.
    steps: Vec<Step>,
    /// By node: whether the formula holds however the run goes on.
    settled: Vec<bool>,
}

impl Terrain {
    /// `product` tracks no counter, and is fully explored.
    pub(super) fn new(view: &View, product: &Product, budget: &Budget) -> Bounded<Self> {
        let View { system, goal, .. } = view;
        let (program, _) = Program::new(system, goal, product, budget)?;
        let landmarks = Landmarks::new(view, &program);
        let counters = system.relevant_counters(goal);
        let mut starts = Vec::new();
        for &(start, node) in &product.initial {
            for (parameters, first) in starts::sample(system, start, landmarks.plenty(), budget)? {
                let mut values: Vec<_> =
                    counters.iter().map(|it| first[it.index()].clone()).collect();
                values.resize(program.names.len(), Int::ZERO);
                let run = Run::finite(start, Vec::new()).with_parameters(parameters);
                starts.push((run, Point { node: node as usize, values: values.into() }));
            }
        }
        let sources = (0..).zip(&program.transitions).map(|(id, it)| (it.source, id));
        Ok(Self {
            outgoing: Adjacency::new(program.states.len(), sources),
            steps: program.transitions.iter().map(|it| product.step(it.arc)).collect(),
            settled: product
                .nodes
                .all
                .iter()
                .map(|it| product.automaton.is_settled(it.1))
                .collect(),
            system: Arc::clone(system),
            program,
            landmarks,
            starts,
            counters,
        })
    }

    pub(super) fn outgoing(&self, point: &Point) -> &[u32] {
        self.outgoing.of(point.node)
    }

    pub(super) fn is_settled(&self, point: &Point) -> bool {
        self.settled[point.node]
    }

    pub(super) fn step(&self, transition: u32) -> &Step {
        &self.steps[transition as usize]
    }

    /// Where a transition leads, if it can be taken.
    pub(super) fn after(&self, point: &Point, transition: u32) -> Option<Point> {
        let guard = &self.program.rule(transition).guard;
        let edge = self.system.edge(self.step(transition).edge);
        let passes = guard.iter().all(|it| excess(it, &point.values) >= Int::ZERO);
        (passes && (!edge.is_deadlock() || self.is_blocked(point))).then(|| {
            let mut values = point.values.clone();
            self.update(transition, &mut values);
            Point { node: self.program.transitions[transition as usize].target, values }
        })
    }

    pub(super) fn update(&self, transition: u32, values: &mut [Int]) {
        let changes = &self.program.rule(transition).changes;
        changes.iter().zip(values).for_each(|(change, value)| change.apply(value));
    }

    /// The program's guard of a deadlock loop says only part of this. What is blocked stays so, and
    /// therefore a leap need not ask again.
    fn is_blocked(&self, point: &Point) -> bool {
        let mut values = vec![Int::ZERO; self.system.counters().len()];
        for (counter, value) in self.counters.iter().zip(&point.values) {
            values[counter.index()].clone_from(value);
        }
        let outgoing = self.system.outgoing(self.program.states[point.node]);
        let edges = outgoing.iter().map(|&it| self.system.edge(it)).filter(|it| !it.is_deadlock());
        let mut guards = edges.map(|it| self.system.action(it.action).precondition());
        !guards.any(|it: Guard| it.holds(&values))
    }
}

/// By how much a fact's term exceeds its bound. It holds if that is at least 0.
pub(super) fn excess(fact: &Fact, values: &[Int]) -> Int {
    fact.sum(|&it| &values[it]) - &fact.bound
}
