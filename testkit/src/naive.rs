//! The definition of the logic, applied to a run that is written out in full.

use cltl_syntax::{Comparison, Constraint, Counting, Formula, Int, Node, NodeId, Relation};
use counter_system::{CounterId, EdgeId, InnerLoop, Run, Segment, StateId, Step, System};

/// With general assignments, a word has at most so many positions.
const MOST_POSITIONS: usize = 400;
/// The last loop must be linear after so many rounds, with at most so many taken as one.
const MOST_ROUNDS: usize = 12;

/// Why a run was not written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoWord {
    /// A guard fails.
    Blocked,
    /// Its rounds do not come to be alike, or not soon. That takes general assignments.
    Unsettled,
}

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
    /// Like [`try_unroll`](Self::try_unroll), without the reason.
    pub fn unroll(system: &'a System, run: &Run, formula: &'a Formula) -> Option<Self> {
        Self::try_unroll(system, run, formula).ok()
    }

    /// The steps of `run` must be connected, its counts small, and it must have a last loop.
    pub fn try_unroll(system: &'a System, run: &Run, formula: &'a Formula) -> Result<Self, NoWord> {
        let run = &without_inner_loops(run);
        let (last, finite) = run.segments.split_last().expect("the run has a last loop");
        let mut word = Self { system, formula, positions: Vec::new(), period: 0 };
        let first = system.first_values_with(&system.starts()[run.start], &run.parameters);
        let mut values = first.ok_or(NoWord::Blocked)?;
        for segment in finite {
            let count = segment.repeat.times().and_then(|count| usize::try_from(count).ok());
            word.walk(&segment.steps, count.expect("the counts are small"), &mut values)?;
        }

        let (lead, rounds) =
            linear_rounds(system, &last.steps, &values).ok_or(NoWord::Unsettled)?;
        word.period = rounds * last.steps.len();
        // Two periods show where each term is heading.
        word.walk(&last.steps, lead + 2 * rounds, &mut values)?;
        while !word.has_settled() {
            word.walk(&last.steps, rounds, &mut values)?;
        }
        word.positions.truncate(word.positions.len() - word.period);
        Ok(word)
    }

    fn walk(&mut self, steps: &[Step], rounds: usize, values: &mut [Int]) -> Result<(), NoWord> {
        let system = self.system;
        for step in steps.iter().cycle().take(rounds * steps.len()) {
            self.positions.push((step.clone(), values.to_vec()));
            let edge = system.edge(step.edge);
            let may = !edge.is_deadlock() || enabled(system, edge.source, values).is_empty();
            if !(may && system.action(edge.action).fire(values)) {
                return Err(NoWord::Blocked);
            }
        }
        let is_too_long = self.positions.len() > MOST_POSITIONS && system.has_general_assignments();
        if is_too_long { Err(NoWord::Unsettled) } else { Ok(()) }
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
        let mut tests = Vec::new();
        guards.for_each(|guard| tests.extend(guard.condition().leaves().cloned()));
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

/// A number of rounds after which every `period` further ones add the same, and that period. Steps
/// are affine maps, so it is enough that two periods in a row do.
fn linear_rounds(system: &System, steps: &[Step], values: &[Int]) -> Option<(usize, usize)> {
    let mut after = vec![values.to_vec()];
    for period in 1..=MOST_ROUNDS {
        for lead in 1..=MOST_ROUNDS {
            while after.len() <= lead + 2 * period {
                let mut next = after[after.len() - 1].clone();
                for step in steps {
                    system.action(system.edge(step.edge).action).fire(&mut next);
                }
                after.push(next);
            }
            let [a, b, c] = [0, 1, 2].map(|periods| &after[lead + periods * period]);
            if (0..values.len()).all(|it| &b[it] - &a[it] == &c[it] - &b[it]) {
                return Some((lead, period));
            }
        }
    }
    None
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
