//! Choosing few edges to sweep, by the flow equation.
//!
//! The flow equation only adds up what the moves do, and tests no guard. It is quick to solve, and a
//! solution uses few edges. Sweeps of those alone are small enough to be taken many times over.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use cltl_syntax::Int;
use counter_system::EdgeId;
use counter_system::graph::Adjacency;

use super::encoding::Sweeps;
use super::plan::{Plan, Style};
use crate::cancellation::EncodeError;
use crate::query::{Model, Query, TermId};

/// Edges that a flow takes at least so often may have to take turns, as one cycle.
const MANY_ROUNDS: u32 = 6;
/// A cycle takes no edge more often than this in one round.
const MOST_TURNS_IN_A_ROUND: usize = 8;

/// A query whose models suggest plans with few moves. None of its answers says anything about the
/// system: only the sweeps of a suggested plan find witnesses.
#[derive(Debug)]
pub struct Guide {
    whole: Plan,
    flow: Sweeps,
    /// For each edge, those that first make it possible in the whole plan.
    enablers: OnceLock<Adjacency<EdgeId>>,
    /// The edges of all suggestions so far.
    kept: BTreeSet<EdgeId>,
}

impl Guide {
    /// A guide to the edges of `plan`. It has no models until it is [grown](Self::grown_to).
    pub fn new(plan: Plan) -> Self {
        let flow = Sweeps::new(Plan { style: Style::Flow, ..plan.clone() });
        Self { whole: plan, flow, enablers: OnceLock::new(), kept: BTreeSet::new() }
    }

    /// The guide whose flow has at least so many parts, between which the formula's labels may change.
    pub fn grown_to(self, parts: usize, stop: &dyn Fn(usize) -> bool) -> Result<Self, EncodeError> {
        Ok(Self { flow: self.flow.grown_to(parts, stop)?, ..self })
    }

    /// The query, which only grows.
    pub fn query(&self) -> &Query {
        self.flow.query()
    }

    /// The assumption to solve it under.
    pub fn goal(&self) -> TermId {
        self.flow.goal()
    }

    /// The plan of the edges that `model` or an earlier one uses, and of some that make them possible.
    /// The query then rules this flow out. `None` if `model` does not satisfy the query and the goal.
    pub fn suggest(&mut self, model: &Model) -> Option<Plan> {
        let solution = self.flow.solution(model)?;
        let mut rounds: BTreeMap<EdgeId, Int> = BTreeMap::new();
        for occurrence in self.flow.occurrences.iter().filter(|it| solution.holds(it.count.taken)) {
            for &edge in &self.whole.moves[occurrence.action].edges {
                *rounds.entry(edge).or_default() += solution.rounds(&occurrence.count);
            }
        }
        let used: Vec<_> = rounds.keys().copied().collect();
        self.keep_with_enablers(&used);
        self.rule_out(&used);
        let kept: Vec<_> = self.kept.iter().copied().collect();
        let order: Vec<_> = self.whole.over(&kept, Vec::new()).edges().collect();
        Some(self.whole.over(&kept, self.cycles(&order, &rounds)))
    }

    fn keep_with_enablers(&mut self, used: &[EdgeId]) {
        self.kept.extend(used);
        let mut stuck = self.stuck(&self.kept.iter().copied().collect::<Vec<_>>());
        while let Some(edge) = stuck.pop() {
            let edges = || self.whole.edges().collect::<Vec<_>>();
            let enablers = self.enablers.get_or_init(|| self.whole.causes(&edges()).enablers());
            stuck.extend(
                enablers.of(edge.index()).iter().filter(|&&enabler| self.kept.insert(enabler)),
            );
        }
    }

    /// Those of `edges` that never get possible without others.
    fn stuck(&self, edges: &[EdgeId]) -> Vec<EdgeId> {
        let possible: BTreeSet<_> = self.whole.causes(edges).possible.into_iter().collect();
        edges.iter().copied().filter(|edge| !possible.contains(edge)).collect()
    }

    /// If some of the used edges cannot get possible, the first of them to be taken needs help from
    /// outside. Otherwise nothing is known to be wrong, and the next flow must do without one of them.
    fn rule_out(&mut self, used: &[EdgeId]) {
        let mut occurrences: BTreeMap<EdgeId, Vec<TermId>> = BTreeMap::new();
        for occurrence in &self.flow.occurrences {
            for &edge in &self.whole.moves[occurrence.action].edges {
                occurrences.entry(edge).or_default().push(occurrence.count.taken);
            }
        }
        let any_of = |edges: &[EdgeId], query: &mut Query| {
            query.or(edges.iter().filter_map(|edge| occurrences.get(edge)).flatten().copied())
        };
        let (stuck, goal) = (self.stuck(used), self.goal());
        let others = self.whole.edges().filter(|edge| used.binary_search(edge).is_err());
        let helpers = self.whole.causes(used).helpers(&stuck, others);
        let query = &mut self.flow.query;
        if stuck.is_empty() {
            let all = used.iter().map(|&edge| any_of(&[edge], query)).chain([goal]);
            let all: Vec<_> = all.collect();
            query.imply(&all, TermId::FALSE);
        } else {
            let (needs_help, gets_help) = (any_of(&stuck, query), any_of(&helpers, query));
            query.imply(&[needs_help], gets_help);
        }
    }

    /// Cycles of the loops that are taken often: of each group with about the same count, and of all in
    /// proportion. In a net these come close to its transition invariants.
    fn cycles(&self, order: &[EdgeId], rounds: &BTreeMap<EdgeId, Int>) -> Vec<Vec<EdgeId>> {
        let system = &self.whole.shared.instance.system;
        let mut cycles = Vec::new();
        for of_state in order.chunk_by(|a, b| system.edge(*a).source == system.edge(*b).source) {
            let mut frequent = Vec::new();
            for &edge in of_state {
                let is_loop = system.edge(edge).source == system.edge(edge).target;
                let count =
                    rounds.get(&edge).filter(|&count| is_loop && *count >= MANY_ROUNDS.into());
                frequent.extend(count.map(|count| (edge, count)));
            }
            // Each cycle leaves out the edges that the one before it took least often.
            while let Some(least) = frequent.iter().map(|&(_, count)| count).min() {
                let turns = |count: &Int| {
                    usize::try_from((2 * count + least) / (2 * least)).unwrap_or(usize::MAX)
                };
                let mut in_proportion = Vec::new();
                for turn in 0..MOST_TURNS_IN_A_ROUND {
                    for &(edge, count) in &frequent {
                        if turn < turns(count) {
                            in_proportion.push(edge);
                        }
                    }
                }
                let rarest = frequent.extract_if(.., |(_, count)| turns(count) == 1);
                cycles.extend([in_proportion, rarest.map(|(edge, _)| edge).collect()]);
            }
        }
        cycles.retain(|cycle: &Vec<_>| cycle.len() > 1);
        cycles.dedup();
        cycles
    }
}
