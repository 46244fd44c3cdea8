//! Into how many *stretches* the rounds of one cycle fall.
//!
//! The query can take a stretch as one loop if all its rounds are alike: each step has the same
//! labels, satisfies its guard by the same constraints, and moves the counters by the same amounts.
//! A *cut* is the end of a finite stretch.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};
use counter_system::{Action, Condition, CounterId, EdgeId, System};

/// How a run ends its stay in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stay {
    Leaves,
    Forever,
}

/// Why rounds differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// It may end with another edge, which has other propositions.
    LastRound,
    /// Before the first round, a counter that the cycle resets may have any value.
    Reset,
    Guards,
    /// The subformula at this node flips.
    Flip(usize),
}

/// The cuts of one cause.
#[derive(Clone, Copy, Debug)]
struct Group {
    count: usize,
    /// Each comes with cuts at so many rounds just before it.
    echoes: usize,
}

/// Cuts between which something is the same in all rounds.
#[derive(Clone, Debug, Default)]
struct Cuts(BTreeMap<Cause, Group>);

impl Cuts {
    fn add(&mut self, cause: Cause, count: usize) {
        self.0.entry(cause).or_insert(Group { count, echoes: 0 });
    }

    fn unite(&mut self, other: &Self) {
        for (&cause, &group) in &other.0 {
            let known = self.0.entry(cause).or_insert(group);
            known.echoes = known.echoes.max(group.echoes);
        }
    }

    fn len(&self) -> usize {
        let sizes = self.0.values().map(|it| it.count.saturating_mul(it.echoes + 1));
        sizes.fold(0, usize::saturating_add)
    }
}

fn factors(counting: &Option<Constraint<Literal>>) -> impl Iterator<Item = &Int> {
    counting.iter().flat_map(|it| &it.terms).map(|(factor, _)| factor)
}

/// From the second round on, each alternative of a guard holds in an interval of rounds, and each of
/// its constraints flips at most once. Either count bounds the cuts.
fn cuts_for_guard(guard: &Condition) -> usize {
    alternatives(guard).saturating_sub(1).min(guard.leaves().count())
}

/// How many alternatives `guard` would have if it were multiplied out.
fn alternatives(guard: &Condition) -> usize {
    let mut product = 1_usize;
    for operands in guard.disjunctions() {
        product = product
            .saturating_mul(operands.iter().map(alternatives).fold(0, usize::saturating_add));
    }
    product
}

/// A cycle without general assignments.
pub(super) struct Cycle<'a> {
    system: &'a System,
    actions: Vec<&'a Action>,
}

impl<'a> Cycle<'a> {
    /// The order of the edges does not matter.
    pub(super) fn new(system: &'a System, edges: &[EdgeId]) -> Self {
        let actions = edges.iter().map(|&it| system.action(system.edge(it).action)).collect();
        Self { system, actions }
    }

    /// A bound on the number of finite stretches. `is_nested` tells the nodes that need a label at
    /// every position.
    pub(super) fn finite_stretches(
        &self,
        formula: &NormalForm,
        is_nested: &[bool],
        stay: Stay,
    ) -> usize {
        let mut all = Cuts::default();
        all.add(Cause::LastRound, usize::from(stay == Stay::Leaves));
        let mut of_nodes: Vec<Cuts> = Vec::new();
        for (index, node) in formula.nodes().iter().enumerate() {
            let mut cuts = Cuts::default();
            if is_nested[index] {
                cuts.add(Cause::LastRound, usize::from(stay == Stay::Leaves));
                node.operands().iter().for_each(|it| cuts.unite(&of_nodes[it.node()]));
                self.add_own_cuts(index, node, &mut cuts);
            }
            all.unite(&cuts);
            of_nodes.push(cuts);
        }
        all.add(Cause::Reset, self.cuts_for_resets());
        let guards =
            self.actions.iter().map(|action| cuts_for_guard(action.precondition().condition()));
        all.add(Cause::Guards, guards.sum());
        all.len()
    }

    /// `cuts` are those of the node's operands. No temporal operator cuts a stretch that goes on for
    /// ever, as the same future follows each of its rounds.
    fn add_own_cuts(&self, index: usize, node: &Core, cuts: &mut Cuts) {
        let steps = self.actions.len();
        match node {
            Core::True | Core::Proposition(_) | Core::And(_) => {}
            // From the second round on the term moves by a constant, so each step flips at most once.
            Core::Constraint(constraint) => {
                cuts.add(Cause::Reset, self.cuts_for_resets());
                cuts.add(Cause::Flip(index), if self.moves(constraint) { steps } else { 0 });
            }
            // If a scope can begin earlier at no loss, the until holds up to some position, and fails
            // from there on. Its operands' cuts say nothing about that position.
            Core::Until { hold: Literal::TRUE, counting, .. }
                if factors(counting).all(|it| *it > Int::ZERO) =>
            {
                let has_finite_stretch = cuts.len() > 0;
                cuts.0.retain(|cause, _| *cause == Cause::LastRound);
                cuts.0.values_mut().for_each(|group| group.echoes = 0);
                let flips = if has_finite_stretch { self.cuts_for_one_flip() } else { 0 };
                cuts.add(Cause::Flip(index), flips);
            }
            // Only the last round of a stretch can tell what follows the stretch.
            Core::Next(_) | Core::Until { counting: None, .. } => {
                cuts.0.values_mut().for_each(|group| group.echoes += 1);
            }
            // Within a stretch, the best value at the start of a round is one monotone function of
            // that at the start of the next. So it moves one way, and each step flips at most once.
            Core::Until { counting: Some(_), .. } => {
                cuts.add(Cause::Flip(index), cuts.len().saturating_mul(steps));
            }
        }
    }

    /// If a truth changes at one position only, the round of that position is a stretch of its own.
    fn cuts_for_one_flip(&self) -> usize {
        self.actions.len().min(2)
    }

    fn cuts_for_resets(&self) -> usize {
        let mut assignments = self.actions.iter().flat_map(|action| action.assignments());
        usize::from(assignments.any(|(_, term)| term.as_constant().is_some()))
    }

    /// Whether the term differs between the second round and the third.
    fn moves(&self, constraint: &Constraint<String>) -> bool {
        let summands = constraint
            .terms
            .iter()
            .filter_map(|(factor, name)| Some(factor * self.drift(self.system.counter(name)?)));
        summands.sum::<Int>() != Int::ZERO
    }

    /// What each round after the first adds to `counter`. That is nothing if the cycle resets it.
    fn drift(&self, counter: CounterId) -> Int {
        let mut drift = Int::ZERO;
        for action in &self.actions {
            match action.value_after(counter).as_increment_of(&counter) {
                Some(amount) => drift += amount,
                None => return Int::ZERO,
            }
        }
        drift
    }
}
