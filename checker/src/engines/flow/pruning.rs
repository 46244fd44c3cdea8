//! Bounds on the variables at each node, and dropping the transitions that these rule out. No solver.

use std::collections::BTreeSet;

use counter_system::graph::Adjacency;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Label, Transition};
use crate::budget::{Bounded, Budget};
use crate::product::intervals::{Interval, Intervals, truth};
use crate::product::rule::Rule;
use crate::reduction::View;

/// How often the bounds at a node may grow by just what is needed, before they are widened.
const PLAIN_JOINS: usize = 4;
/// Each transition is tried against the formula only if transitions × subformulas is below this.
const MOST_TRIALS: usize = 500_000;

/// The graph of a view, with its bounds.
pub(super) fn pruned_graph(view: &View, budget: &Budget) -> Bounded<Graph> {
    let mut graph = Graph::new(view, budget)?;
    prune(&mut graph, budget)?;
    Ok(graph)
}

fn prune(graph: &mut Graph, budget: &Budget) -> Bounded<()> {
    budget.keep(graph.nodes() * graph.numbers() * size_of::<Interval>())?;
    let outgoing =
        Adjacency::new(graph.nodes(), graph.transitions.iter().map(|it| (it.source, *it)));
    let mut analysis = Analysis {
        graph,
        bounds: vec![None; graph.nodes()],
        joins: vec![0; graph.nodes()],
        pending: BTreeSet::new(),
    };
    for initial in &graph.initial {
        let first = Intervals::at_start(graph.counters(), graph.numbers(), &initial.rule);
        analysis.arrive(initial.node, first.0);
    }
    // A node is pending until its present bounds have been passed on. So in the end they are inductive.
    let mut possible = vec![Vec::new(); graph.nodes()];
    while let Some(node) = analysis.pending.pop_first() {
        possible[node] = analysis.visit(node, outgoing.of(node), budget)?;
    }
    graph.bounds = analysis.bounds;
    graph.transitions = possible.concat();
    if graph.transitions.len() * graph.conditions.size() <= MOST_TRIALS {
        let onward: Vec<BTreeSet<_>> =
            possible.iter().map(|all| all.iter().map(|it| it.label).collect()).collect();
        let mut kept = Vec::new();
        for transition in &graph.transitions {
            budget.work(4 * graph.conditions.size())?;
            kept.extend(
                fits_the_formula(graph, transition, &onward[transition.target])
                    .then_some(*transition),
            );
        }
        graph.transitions = kept;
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
    /// Passes the node's bounds on, and gives the transitions that they allow.
    fn visit(
        &mut self,
        node: usize,
        outgoing: &[Transition],
        budget: &Budget,
    ) -> Bounded<Vec<Transition>> {
        let (graph, Some(mut here)) = (self.graph, self.bounds[node].take()) else {
            return Ok(Vec::new());
        };
        let mut possible = Vec::new();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            possible.clear();
            let mut labels = FxHashMap::default();
            for transition in outgoing {
                let rule = &graph.rules[transition.rule];
                budget.work(8 + 4 * rule.constraints().len())?;
                let is_readable =
                    || allows(graph, &graph.labels[transition.label], |it| here.of(it));
                if here.allow(&rule.guard)
                    && *labels.entry(transition.label).or_insert_with(is_readable)
                {
                    possible.push(*transition);
                    has_grown |= transition.target == node && here.widen(rule);
                }
            }
            budget.work(labels.len() * graph.conditions.size())?;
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
            let after = Interval::after(variable, rule, |read| before.of(read));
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

fn allows(graph: &Graph, label: &Label, interval: impl Fn(usize) -> Interval) -> bool {
    let atoms = &graph.conditions.atoms;
    label.alternatives.iter().any(|it| it.cube.is_empty()) || {
        let truths = atoms.truths(label.class, |index| truth(&atoms.comparisons[index], &interval));
        label.alternatives.iter().any(|it| truths.allow(&it.cube))
    }
}

/// Whether the automaton can read a position at which the transition's guard holds, and the one after.
fn fits_the_formula(graph: &Graph, transition: &Transition, onward: &BTreeSet<usize>) -> bool {
    let (rule, Some(bounds)) = (&graph.rules[transition.rule], &graph.bounds[transition.source])
    else {
        return false;
    };
    let goes_on = |&label: &usize| {
        allows(graph, &graph.labels[label], |it| Interval::after(it, rule, |read| bounds.of(read)))
    };
    allows(graph, &graph.labels[transition.label], |it| {
        bounds.of(it).narrowed(it, rule.constraints())
    }) && (Some(transition.target) == graph.settled_node() || onward.iter().any(goes_on))
}
