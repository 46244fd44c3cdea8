//! Bounds on the variables at each node, and dropping the passages that these rule out. No solver.

use std::collections::BTreeSet;

use counter_system::graph::Adjacency;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Label, Passage};
use crate::budget::{Bounded, Budget};
use crate::product::intervals::{Interval, Intervals, truth};
use crate::product::rules::Rule;

/// How often the bounds at a node may grow by just what is needed, before they are widened.
const PLAIN_JOINS: usize = 4;
/// Each passage is tried against the formula only if passages × subformulas is below this.
const MOST_TRIALS: usize = 500_000;

pub(super) fn prune(graph: &mut Graph, budget: &Budget) -> Bounded<()> {
    budget.keep(graph.nodes() * graph.numbers() * size_of::<Interval>())?;
    let outgoing = Adjacency::new(graph.nodes(), graph.passages.iter().map(|it| (it.source, *it)));
    let mut analysis = Analysis {
        graph,
        bounds: vec![None; graph.nodes()],
        joins: vec![0; graph.nodes()],
        pending: BTreeSet::new(),
    };
    for beginning in &graph.beginnings {
        let first = Intervals::at_start(graph.numbers(), &beginning.parameters, &beginning.rule);
        analysis.arrive(beginning.node, first.0);
    }
    // A node is pending until its present bounds have been passed on. So in the end they are inductive.
    let mut possible = vec![Vec::new(); graph.nodes()];
    while let Some(node) = analysis.pending.pop_first() {
        possible[node] = analysis.visit(node, outgoing.of(node), budget)?;
    }
    graph.bounds = analysis.bounds;
    graph.passages = possible.concat();
    if graph.passages.len() * graph.atoms.size() <= MOST_TRIALS {
        let onward: Vec<BTreeSet<_>> =
            possible.iter().map(|all| all.iter().map(|it| it.label).collect()).collect();
        let mut kept = Vec::new();
        for passage in &graph.passages {
            budget.work(4 * graph.atoms.size())?;
            kept.extend(
                fits_the_formula(graph, passage, &onward[passage.target]).then_some(*passage),
            );
        }
        graph.passages = kept;
    }
    Ok(())
}

struct Analysis<'a> {
    graph: &'a Graph,
    bounds: Vec<Option<Intervals>>,
    joins: Vec<usize>,
    pending: BTreeSet<usize>,
}

impl Analysis<'_> {
    /// Passes the node's bounds on, and gives the passages that they allow.
    fn visit(
        &mut self,
        node: usize,
        outgoing: &[Passage],
        budget: &Budget,
    ) -> Bounded<Vec<Passage>> {
        let (graph, Some(mut here)) = (self.graph, self.bounds[node].take()) else {
            return Ok(Vec::new());
        };
        let mut possible = Vec::new();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            possible.clear();
            let mut labels = FxHashMap::default();
            for passage in outgoing {
                let rule = &graph.rules[passage.rule];
                budget.work(8 + 4 * rule.guard.len())?;
                let is_readable = || allows(graph, &graph.labels[passage.label], |it| here.of(it));
                if is_passable(graph, rule, &here)
                    && *labels.entry(passage.label).or_insert_with(is_readable)
                {
                    possible.push(*passage);
                    has_grown |= passage.target == node && here.widen(rule);
                }
            }
            budget.work(labels.len() * graph.atoms.size())?;
        }
        self.bounds[node] = Some(here.clone());
        for target in
            possible.iter().map(|it| it.target).filter(|&it| it != node).collect::<BTreeSet<_>>()
        {
            budget.work(possible.len() + here.0.len())?;
            let rules =
                possible.iter().filter(|it| it.target == target).map(|it| &graph.rules[it.rule]);
            self.arrive(target, after_any(&here, rules));
        }
        Ok(possible)
    }

    fn arrive(&mut self, node: usize, mut arriving: Vec<Interval>) {
        if let Some(Intervals(known)) = &self.bounds[node] {
            let is_early = self.joins[node] < PLAIN_JOINS;
            for (new, old) in arriving.iter_mut().zip(known) {
                *new =
                    if is_early { old.joined(new) } else { old.widened(new, &Interval::default()) };
            }
            if arriving == *known {
                return;
            }
        }
        self.joins[node] += 1;
        self.bounds[node] = Some(Intervals(arriving));
        self.pending.insert(node);
    }
}

/// The bounds after any one of `rules`, in time for the variables and for what the rules touch.
fn after_any<'a>(before: &Intervals, rules: impl Iterator<Item = &'a Rule>) -> Vec<Interval> {
    let (mut changed, mut count) = (FxHashMap::<usize, (Interval, usize)>::default(), 0);
    for rule in rules {
        count += 1;
        for &(variable, _) in rule.updates.iter().filter(|it| it.0 < before.0.len()) {
            let after = before.0[variable].after(variable, rule);
            let (hull, changers) = changed.entry(variable).or_insert((after.clone(), 0));
            (*hull, *changers) = (hull.joined(&after), *changers + 1);
        }
    }
    let mut after = before.0.clone();
    for (variable, (hull, changers)) in changed {
        after[variable] = if changers == count { hull } else { hull.joined(&after[variable]) };
    }
    after
}

fn is_passable(graph: &Graph, rule: &Rule, bounds: &Intervals) -> bool {
    let surely_holds =
        |guard: &[_]| guard.iter().all(|it| truth(it, |it| bounds.of(it)) == Some(true));
    bounds.allow(&rule.guard)
        && rule.blocked.is_none_or(|state| !graph.guards_at(state).any(surely_holds))
}

fn allows(graph: &Graph, label: &Label, interval: impl Fn(usize) -> Interval) -> bool {
    label.ways.iter().any(|it| it.cube.is_empty()) || {
        let truths = graph.atoms.truths(label.class, |fact| truth(fact, &interval));
        label.ways.iter().any(|it| truths.allow(&it.cube))
    }
}

/// Whether the automaton can read a position at which the passage's guard holds, and the one after.
fn fits_the_formula(graph: &Graph, passage: &Passage, onward: &BTreeSet<usize>) -> bool {
    let (rule, Some(bounds)) = (&graph.rules[passage.rule], &graph.bounds[passage.source]) else {
        return false;
    };
    let goes_on =
        |&label: &usize| allows(graph, &graph.labels[label], |it| bounds.of(it).after(it, rule));
    allows(graph, &graph.labels[passage.label], |it| bounds.of(it).narrowed(it, &rule.guard))
        && (Some(passage.target) == graph.settled_node() || onward.iter().any(goes_on))
}
