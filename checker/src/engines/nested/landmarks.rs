//! The tests of a program, as the places at which a leap is worth ending.

use std::hash::{Hash, Hasher};

use cltl_syntax::{Core, Int, NormalForm, div_ceil};
use counter_system::{Change, System};
use rustc_hash::FxHasher;

use super::terrain::excess;
use crate::Table;
use crate::product::program::{Fact, Program};
use crate::reduction::View;

/// So many of the nearest landmarks on a cycle's way are leapt to, and the farthest.
const NEAREST: usize = 3;

pub(super) struct Landmarks {
    /// Of a test and its negation, only one.
    facts: Vec<Fact>,
    plenty: Int,
}

impl Landmarks {
    pub(super) fn new(View { system, goal, .. }: &View, program: &Program) -> Self {
        let mut facts = Table::default();
        for fact in program.rules.iter().flat_map(|rule| &rule.guard) {
            if !fact.terms.is_empty() && !facts.contains(&fact.dual()) {
                facts.insert(fact.clone());
            }
        }
        let changes = program.rules.iter().flat_map(|rule| &rule.changes);
        let amounts =
            changes.filter_map(|it| if let Change::Add(it) = it { Some(it) } else { None });
        let factors = facts.iter().flat_map(|it| &it.terms).map(|term| &term.0);
        let plenty = (greatest_constant(system, goal) + 1) * greatest(amounts) * greatest(factors);
        Self { facts: facts.into_iter().collect(), plenty }
    }

    /// A value that lasts for the rounds of a cycle that takes another variable to any landmark.
    pub(super) fn plenty(&self) -> &Int {
        &self.plenty
    }

    /// A number for the side of each landmark on which `values` lie.
    pub(super) fn region(&self, values: &[Int]) -> u64 {
        let mut hasher = FxHasher::default();
        self.facts.iter().for_each(|it| (excess(it, values) >= Int::ZERO).hash(&mut hasher));
        hasher.finish()
    }

    /// Numbers of rounds, each of which adds `drift` to `values`, that end just before or just after
    /// a landmark, or else at the `most` that are possible.
    pub(super) fn stops(&self, values: &[Int], drift: &[Int], most: Option<&Int>) -> Vec<Int> {
        let flip =
            |fact: &Fact| rounds_until_flip(&excess(fact, values), &fact.sum(|&it| &drift[it]));
        let mut flips: Vec<_> = self.facts.iter().filter_map(flip).collect();
        flips.retain(|it| *it > Int::ONE && most.is_none_or(|most| it <= most));
        flips.sort_unstable();
        flips.dedup();
        let farthest = flips.pop();
        flips.truncate(NEAREST);
        let mut stops: Vec<_> =
            flips.into_iter().chain(farthest).flat_map(|it| [&it - 1, it]).collect();
        // A cycle that never ends may fill a variable for a later one to use up.
        stops.extend(most.cloned().or_else(|| self.rounds_until_plenty(values, drift)));
        stops.retain(|it| *it > Int::ZERO);
        stops.sort_unstable();
        stops.dedup();
        stops
    }

    fn rounds_until_plenty(&self, values: &[Int], drift: &[Int]) -> Option<Int> {
        let moving = values.iter().zip(drift).filter(|(_, slope)| !slope.is_zero());
        let rounds = moving.map(|(value, slope)| {
            let (value, slope) =
                if *slope > Int::ZERO { (value.clone(), slope.clone()) } else { (-value, -slope) };
            div_ceil(&(&self.plenty - value).max(Int::ZERO), &slope)
        });
        rounds.max()
    }
}

/// After how many rounds `excess >= 0` first has another truth, if each adds `slope`.
pub(super) fn rounds_until_flip(excess: &Int, slope: &Int) -> Option<Int> {
    if *excess >= Int::ZERO {
        (*slope < Int::ZERO).then(|| div_ceil(&(excess + 1), &-slope))
    } else {
        (*slope > Int::ZERO).then(|| div_ceil(&-excess, slope))
    }
}

/// The greatest size of a number in a guard, an update or the formula.
pub(super) fn greatest_constant(system: &System, formula: &NormalForm) -> Int {
    let guards = system.actions().flat_map(|it| [it.when(), it.guard()]);
    let in_guards = guards.flat_map(|it| it.alternatives()).flatten().map(|it| &it.bound);
    let in_updates = system.actions().flat_map(|it| it.updates()).map(|(_, change)| match change {
        Change::Add(number) | Change::Reset(number) => number,
    });
    let in_formula = formula.nodes().iter().filter_map(|node| match node {
        Core::Constraint(it) => Some(&it.bound),
        Core::Until { counting: Some(it), .. } => Some(&it.bound),
        _ => None,
    });
    greatest(in_guards.chain(in_updates).chain(in_formula))
}

/// The greatest size of some numbers, and at least 1.
fn greatest<'a>(numbers: impl Iterator<Item = &'a Int>) -> Int {
    numbers.map(|it| it.clone().max(-it)).fold(Int::ONE, Int::max)
}
