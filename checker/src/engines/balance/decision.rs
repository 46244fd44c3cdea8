//! Removing from a product what its balances rule out, each taken alone, until nothing more goes.

use aps_encoding::Usage;
use cltl_syntax::Int;
use counter_system::{Repeat, Run, Segment};

use super::component::Component;
use super::effect::{Effect, Level, border};
use super::paths::{Paths, WeightedArc};
use super::staying::{LastLoop, last_loop};
use crate::budget::{Bounded, Budget};
use crate::product::Product;
use crate::product::automaton::Balance;
use crate::product::fairness::{Arcs, fair_components, usage};
use crate::stepping::acceleration::segments;

/// For so many components a run is written down.
const MOST_GUESSES: usize = 8;

pub(super) enum Decision {
    NoWitness,
    /// Runs that satisfy one balance each.
    Guesses(Vec<Run>),
}

/// What a witness may still use.
struct Remainder<'a> {
    product: &'a Product,
    arcs: Vec<u32>,
    /// The arcs that it may take again and again.
    recurrent: Vec<u32>,
    guesses: Vec<Run>,
}

/// `product` is explored to its end. Each test of an until's bound asks for `excess` more than it says.
pub(super) fn decide(product: &Product, excess: &Int, budget: &Budget) -> Bounded<Decision> {
    let components = product.fair_components();
    let mut left = Remainder::new(product, components.concat());
    let balances = left.balances();
    if let ([nearest, ..], true) = (&components[..], balances.is_empty()) {
        return Ok(Decision::Guesses(product.lasso(nearest).into_iter().collect()));
    }
    while !left.recurrent.is_empty() {
        let before = left.size();
        left.guesses.clear();
        for &balance in &balances {
            left.narrow(balance, excess, budget)?;
        }
        // What one balance has removed can help the others, but not itself.
        if !left.recurrent.is_empty() && (balances.len() == 1 || left.size() == before) {
            return Ok(Decision::Guesses(left.guesses));
        }
    }
    Ok(Decision::NoWitness)
}

/// By how much the best run can beat the bound of `balance` at some test. `None` if none passes one.
pub(super) fn greatest_excess(
    product: &Product,
    balance: &Balance,
    budget: &Budget,
) -> Bounded<Option<Level>> {
    let left = Remainder::new(product, product.fair_components().concat());
    let (effects, border) = (effects(product, balance, &Int::ZERO), border(balance));
    let (highest, mut best) = (left.highest_levels(&effects, budget)?, None);
    for link in left.arcs.iter().map(|&arc| weighted(product, &effects, arc)) {
        if link.effect.least.as_ref() == Some(&border) && highest.level_after(&link).is_some() {
            best = best.max(highest.level(link.source).map(|level| level.min(&link.effect.cap)));
        }
    }
    Ok(best
        .map(|level| level.finite().map_or(Level::Unbounded, |value| Level::At(value - &border))))
}

/// For each transition of the automaton.
fn effects(product: &Product, balance: &Balance, excess: &Int) -> Vec<Effect> {
    let transitions = product.automaton.all_transitions().iter();
    transitions.map(|transition| Effect::of(&transition.rule, balance, excess)).collect()
}

fn weighted<'a>(product: &Product, effects: &'a [Effect], arc: u32) -> WeightedArc<'a> {
    let (source, target) = product.ends(arc);
    WeightedArc {
        source,
        target,
        effect: &effects[product.arcs[arc as usize].transition as usize],
        arc,
    }
}

impl<'a> Remainder<'a> {
    /// The arcs on a path from a start to a recurrent arc.
    fn new(product: &'a Product, recurrent: Vec<u32>) -> Self {
        let mut arcs: Vec<_> = (0..product.arcs.len() as u32).collect();
        let initial = product.initial.iter().map(|it| it.1 as usize);
        let usage = usage(product, initial, &arcs, &recurrent);
        arcs.retain(|&arc| usage[arc as usize] != Usage::Never);
        Self { product, arcs, recurrent, guesses: Vec::new() }
    }

    fn size(&self) -> usize {
        self.arcs.len() + self.recurrent.len()
    }

    /// The balances that some arc tests or changes.
    fn balances(&self) -> Vec<&'a Balance> {
        let automaton = &self.product.automaton;
        let mut is_used = vec![false; automaton.all_transitions().len()];
        for &arc in &self.arcs {
            is_used[self.product.arcs[arc as usize].transition as usize] = true;
        }
        let mut variables = Vec::new();
        for (transition, _) in automaton.all_transitions().iter().zip(is_used).filter(|it| it.1) {
            variables.extend(transition.rule.constraints().iter().map(|test| test.terms[0].1));
            variables.extend(transition.rule.updates.iter().map(|update| update.0));
        }
        automaton.balances.iter().filter(|balance| variables.contains(&balance.variable)).collect()
    }

    fn highest_levels<'b>(&self, effects: &'b [Effect], budget: &'b Budget) -> Bounded<Paths<'b>> {
        budget.work(16 * self.product.arcs.len())?;
        let links = self.arcs.iter().map(|&arc| weighted(self.product, effects, arc)).collect();
        let mut highest = Paths::new(self.product.nodes(), links, budget)?;
        for (index, (_, node)) in self.product.initial.iter().enumerate() {
            highest.begin(*node as usize, Level::ZERO, index)?;
        }
        highest.spread()?;
        Ok(highest)
    }

    /// Removes the arcs whose test of `balance` no run passes, and from the recurrent arcs the
    /// components in which no run can stay.
    fn narrow(&mut self, balance: &Balance, excess: &Int, budget: &Budget) -> Bounded<()> {
        let product = self.product;
        let effects = effects(product, balance, excess);
        let link = |&arc: &u32| weighted(product, &effects, arc);
        let highest = self.highest_levels(&effects, budget)?;
        let can_be_taken = |arc: &u32| highest.level_after(&link(arc)).is_some();
        self.arcs.retain(can_be_taken);
        self.recurrent.retain(can_be_taken);

        let candidates = std::mem::take(&mut self.recurrent);
        for inner in fair_components(product, candidates.iter().copied()) {
            let component = Component::new(product, inner.iter().map(link));
            // A component goes whole or not at all: the run that can stay for this balance need not
            // be the one that the other balances allow.
            if let Some(last) = last_loop(&component, &highest, budget)? {
                self.recurrent.extend(inner);
                if self.guesses.len() < MOST_GUESSES {
                    self.guesses.push(self.run(&highest, last)?);
                }
            }
        }
        Ok(())
    }

    fn run(&self, highest: &Paths<'_>, last: LastLoop) -> Bounded<Run> {
        let step = |arc| self.product.step(arc);
        let stem = highest.path_to(last.entry, last.need)?;
        let mut all = segments(&stem.moves, &step);
        all.push(Segment::of_parts(segments(&last.round, &step), Repeat::Forever));
        Ok(self.product.initial[stem.source].0.with_segments(all))
    }
}
