//! The definition of the logic, applied to a run that is written out in full.

use cltl_syntax::{Comparison, Constraint, Counting, Formula, Int, Node, NodeId, Relation};
use counter_system::{CounterId, EdgeId, InnerLoop, Run, Segment, StateId, Step, System};

/// The positions of a run, up to a round of its last loop that all later rounds are like.
#[derive(Debug)]
pub struct Word<'a> {
    system: &'a System,
    formula: &'a Formula,
    /// The step at each position, and the counters there.
    pub positions: Vec<(Step, Vec<Int>)>,
    period: usize,
}

impl<'a> Word<'a> {
    /// `None` if a guard fails. The steps of `run` must be connected, and its counts small.
    pub fn unroll(system: &'a System, run: &Run, formula: &'a Formula) -> Option<Self> {
        let run = &without_inner_loops(run);
        let (last, finite) = run.segments.split_last()?;
        let mut word = Self { system, formula, positions: Vec::new(), period: last.steps.len() };
        let mut values = system.first_values_with(&system.starts()[run.start], &run.parameters)?;
        let mut walk = |steps: &[Step], positions: &mut Vec<_>| {
            steps.iter().try_for_each(|step| {
                positions.push((step.clone(), values.clone()));
                let edge = system.edge(step.edge);
                let may = !edge.is_deadlock() || enabled(system, edge.source, &values).is_empty();
                (may && system.action(edge.action).fire(&mut values)).then_some(())
            })
        };
        for segment in finite {
            let count = usize::try_from(segment.repeat.times()?).ok()?;
            (0..count).try_for_each(|_| walk(&segment.steps, &mut word.positions))?;
        }
        // Resets have settled after one round, and two more show where each term is heading.
        (0..3).try_for_each(|_| walk(&last.steps, &mut word.positions))?;
        while !word.has_settled() {
            walk(&last.steps, &mut word.positions)?;
        }
        word.positions.truncate(word.positions.len() - word.period);
        Some(word)
    }

    /// Whether no test that the last two rounds make is moving towards its bound.
    fn has_settled(&self) -> bool {
        (self.positions.len() - self.period..self.positions.len()).all(|position| {
            let ((step, before), (_, after)) =
                (&self.positions[position - self.period], &self.positions[position]);
            self.tests(step.edge).iter().all(|test| {
                let [before, after] =
                    [before, after].map(|values| test.sum(|it| &values[it.index()]));
                before == after || (after > before) == (before >= test.bound)
            })
        })
    }

    fn tests(&self, edge: EdgeId) -> Vec<Constraint<CounterId>> {
        // `enabled(t)` reads the guards of edges that are not taken.
        let edges = self.system.outgoing(self.system.edge(edge).source).iter();
        let guards =
            edges.map(|&it| self.system.action(self.system.edge(it).action).precondition());
        let mut tests: Vec<_> = guards.flat_map(|it| it.alternatives().concat()).collect();
        for node in self.formula.nodes() {
            if let Node::Comparison(comparison) = node {
                tests.extend(
                    comparison
                        .alternatives()
                        .concat()
                        .iter()
                        .map(|it| it.map(|name| self.system.counter(name))),
                );
            }
        }
        tests
    }

    /// For each subformula, its truth at each position.
    pub fn truths(&self) -> Vec<Vec<bool>> {
        let mut truths: Vec<Vec<bool>> = Vec::new();
        for node in self.formula.nodes() {
            truths
                .push((0..self.positions.len()).map(|it| self.holds(node, it, &truths)).collect());
        }
        truths
    }

    /// Whether the formula holds at position 0.
    pub fn satisfies(&self) -> bool {
        self.truths()[self.formula.root().index()][0]
    }

    /// The written position that is like `position`.
    pub fn wrap(&self, position: usize) -> usize {
        let begin = self.positions.len() - self.period;
        if position < begin { position } else { begin + (position - begin) % self.period }
    }

    fn holds(&self, node: &Node, position: usize, truths: &[Vec<bool>]) -> bool {
        let (step, values) = &self.positions[position];
        let at = |node: &NodeId, position: usize| truths[node.index()][self.wrap(position)];
        let here = |node: &NodeId| at(node, position);
        let until = |hold: &dyn Fn(usize) -> bool,
                     counting: &Option<Counting>,
                     goal: &dyn Fn(usize) -> bool| {
            // Each further round changes a term by at least 1 or not at all.
            let mut sum = Int::ZERO;
            for end in position..self.horizon(counting) {
                if goal(end) && counting.as_ref().is_none_or(|it| compare(it.comparison(), &sum)) {
                    return true;
                }
                if !hold(end) {
                    break;
                }
                let terms = counting.iter().flat_map(|it| &it.comparison().terms);
                sum +=
                    terms.filter(|(_, counted)| at(counted, end)).map(|term| &term.0).sum::<Int>();
            }
            false
        };
        match node {
            Node::Constant(value) => *value,
            Node::Proposition(pattern) if pattern.is_enabledness() => {
                let edges = enabled(self.system, self.system.edge(step.edge).source, values);
                let mut props = edges.into_iter().flat_map(|it| self.system.edge_props(it));
                props.any(|&it| pattern.matches(self.system.proposition_name(it)))
            }
            Node::Proposition(pattern) => step
                .props(self.system)
                .iter()
                .any(|&it| pattern.matches(self.system.proposition_name(it))),
            Node::Comparison(it) => {
                let summands = it.terms.iter().filter_map(|(factor, name)| {
                    Some(factor * &values[self.system.counter(name)?.index()])
                });
                compare(it, &summands.sum())
            }
            Node::Not(a) => !here(a),
            Node::And(all) => all.iter().all(here),
            Node::Or(any) => any.iter().any(here),
            Node::Implies(a, b) => !here(a) || here(b),
            Node::Iff(a, b) => here(a) == here(b),
            Node::Next(a) => at(a, position + 1),
            Node::Eventually(c, b) => until(&|_| true, c, &|j| at(b, j)),
            Node::Always(c, b) => !until(&|_| true, c, &|j| !at(b, j)),
            Node::Until(a, c, b) => until(&|j| at(a, j), c, &|j| at(b, j)),
            Node::Release(a, c, b) => !until(&|j| !at(a, j), c, &|j| !at(b, j)),
            Node::WeakUntil(a, c, b) => {
                until(&|j| at(a, j), c, &|j| at(b, j)) || !until(&|_| true, &None, &|j| !at(a, j))
            }
        }
    }

    /// A position by which a scope that meets the constraint has ended, if any does.
    fn horizon(&self, counting: &Option<Counting>) -> usize {
        let size = |number: &Int| isize::try_from(number).map_or(usize::MAX, isize::unsigned_abs);
        let rounds = counting.as_ref().map(Counting::comparison).map_or(0, |it| {
            let heaviest: usize = it.terms.iter().map(|term| size(&term.0)).sum();
            size(&it.bound) + heaviest * (self.positions.len() + self.period)
        });
        self.positions.len() + self.period * (2 + rounds)
    }
}

fn enabled(system: &System, state: StateId, values: &[Int]) -> Vec<EdgeId> {
    let fires = |&it: &EdgeId| {
        !system.edge(it).is_deadlock()
            && system.action(system.edge(it).action).fire(&mut values.to_vec())
    };
    system.outgoing(state).iter().copied().filter(fires).collect()
}

/// The run with each round of each inner loop written out. Their counts must be small.
pub fn without_inner_loops(run: &Run) -> Run {
    let written_out = |segment: &Segment| {
        // Each step is kept with the index that it had, so that a range can be found again.
        let mut indices: Vec<_> = (0..segment.steps.len()).collect();
        let mut innermost_first = segment.inner.clone();
        innermost_first.sort_by_key(|it| it.to - it.from);
        for InnerLoop { from, to, repeat, .. } in innermost_first {
            let begin = indices.iter().take_while(|&&it| it < from).count();
            let end = indices.iter().take_while(|&&it| it < to).count();
            let rounds = indices[begin..end].repeat(repeat.try_into().unwrap_or(usize::MAX));
            indices.splice(begin..end, rounds);
        }
        Segment::new(indices.iter().map(|&it| segment.steps[it].clone()), segment.repeat.clone())
    };
    run.with_segments(run.segments.iter().map(written_out).collect())
}

fn compare<V>(comparison: &Comparison<V>, sum: &Int) -> bool {
    let order = sum.cmp(&comparison.bound);
    match comparison.relation {
        Relation::Less => order.is_lt(),
        Relation::AtMost => order.is_le(),
        Relation::Equal => order.is_eq(),
        Relation::Unequal => order.is_ne(),
        Relation::AtLeast => order.is_ge(),
        Relation::Greater => order.is_gt(),
    }
}
