//! The numbers that a sweep keeps track of: the counters, and the formula's long sums of them.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Core, Int};
use counter_system::{Change, CounterId, Guard, Start, System};
use indexmap::IndexSet;

use crate::subject::Subject;
use crate::sweep::demands::Demand;

/// A counter by its index, or one of the long sums that are numbered after them.
pub(in crate::sweep) type Quantity = usize;
pub(in crate::sweep) type Test = Constraint<Quantity>;

/// A sum of more counters than this, if it is read at every step, is a quantity of its own. Then a
/// move costs one update and not the length of the sum.
const LONGEST_PLAIN_SUM: usize = 2;

#[derive(Clone, Debug, Default)]
pub(in crate::sweep) struct Traits {
    /// Its value at position 0, if every run has the same.
    pub(in crate::sweep) first: Option<Int>,
    pub(in crate::sweep) changes: bool,
    /// Whether it is at least 0 on every run, as the tokens of a net are.
    pub(in crate::sweep) is_natural: bool,
    /// Whether it begins as 0 or 1 and moves by 1, and no test asks for more than 1.
    pub(in crate::sweep) may_be_bit: bool,
}

#[derive(Debug)]
pub(in crate::sweep) struct Quantities {
    pub(in crate::sweep) traits: Vec<Traits>,
    pub(in crate::sweep) sums: IndexSet<Vec<(Int, CounterId)>>,
    /// For each effect, what it does to the quantities.
    pub(in crate::sweep) updates: Vec<Vec<(Quantity, Change)>>,
    /// The comparisons of the formula, by the index of their literal.
    pub(in crate::sweep) comparisons: BTreeMap<usize, Test>,
}

impl Quantities {
    pub(super) fn new(subject: &Subject, demands: &[Demand]) -> Self {
        let on_counters = |updates: &[(CounterId, Change)]| {
            updates.iter().map(|(counter, change)| (counter.index(), change.clone())).collect()
        };
        let mut this = Self {
            traits: counter_traits(subject),
            sums: IndexSet::new(),
            updates: subject.effects.iter().map(|it| on_counters(&it.updates)).collect(),
            comparisons: BTreeMap::new(),
        };
        this.collect_comparisons(subject, demands);
        this.collect_sums();
        let guards = subject.effects.iter().flat_map(|it| it.precondition.alternatives());
        let tests = guards.flatten().map(|test| test.map(|it| Some(it.index())));
        for test in tests.chain(this.comparisons.values().cloned()) {
            if let Some((quantity, _)) = lower_bound(&test).filter(|(_, least)| **least > Int::ONE)
            {
                this.traits[quantity].may_be_bit = false;
            }
        }
        this
    }

    fn collect_comparisons(&mut self, subject: &Subject, demands: &[Demand]) {
        let counters = subject.system.counters().len();
        let mut is_reset = vec![false; counters];
        for (counter, change) in self.updates.iter().flatten() {
            is_reset[*counter] |= matches!(change, Change::Reset(_));
        }
        for demand in demands.iter().filter(|it| it.is_read()) {
            let Core::Constraint(written) = &subject.formula.nodes()[demand.literal.node()] else {
                continue;
            };
            let written = written.map(|name| subject.system.counter(name)).simplified();
            let is_additive = written.terms.iter().all(|(_, it)| !is_reset[it.index()]);
            let test = if demand.at_steps && is_additive && written.terms.len() > LONGEST_PLAIN_SUM
            {
                let quantity = counters + self.sums.insert_full(written.terms).0;
                Test { terms: vec![(Int::ONE, quantity)], bound: written.bound }
            } else {
                written.map(|it| Some(it.index()))
            };
            let test = if demand.literal.is_negated() { test.dual() } else { test };
            self.comparisons.insert(demand.literal.index(), test);
        }
    }

    fn collect_sums(&mut self) {
        for sum in &self.sums {
            let (quantity, mut traits) = (self.traits.len(), Traits::default());
            let factors: BTreeMap<_, _> =
                sum.iter().map(|(factor, it)| (it.index(), factor)).collect();
            for updates in &mut self.updates {
                let parts = updates.iter().filter_map(|(counter, change)| match change {
                    Change::Add(amount) => Some(*factors.get(counter)? * amount),
                    Change::Reset(_) => None,
                });
                let amount: Int = parts.sum();
                traits.changes |= !amount.is_zero();
                updates.extend((!amount.is_zero()).then_some((quantity, Change::Add(amount))));
            }
            self.traits.push(traits);
        }
    }
}

/// The variable and the bound of a test of the form `x ≥ b`.
pub(in crate::sweep) fn lower_bound<V: Copy>(test: &Constraint<V>) -> Option<(V, &Int)> {
    match &test.terms[..] {
        [(factor, variable)] if factor.is_one() => Some((*variable, &test.bound)),
        _ => None,
    }
}

/// Whether every alternative of `guard` plainly says that `counter` is at least `least`.
fn ensures(guard: &Guard, counter: CounterId, least: &Int) -> bool {
    let says_so = |test| lower_bound(test).is_some_and(|it| it.0 == counter && it.1 >= least);
    guard.alternatives().iter().all(|tests| tests.iter().any(says_so))
}

fn counter_traits(subject: &Subject) -> Vec<Traits> {
    let system = &subject.system;
    let starts: Vec<_> =
        system.starts().iter().map(|it| (it, system.start_condition(it))).collect();
    let mut all = vec![Traits::default(); system.counters().len()];
    for &counter in &subject.counters {
        let mut firsts = starts.iter().map(|(start, _)| fixed_first_value(system, start, counter));
        let first =
            firsts.next().flatten().filter(|it| firsts.all(|other| other.as_ref() == Some(it)));
        let begins_natural = |(start, condition): &(&Start, Guard)| match (
            fixed_first_value(system, start, counter),
            system.action(start.action).change(counter),
        ) {
            (Some(value), _) => value >= Int::ZERO,
            (None, Some(Change::Add(amount))) => ensures(condition, counter, &-amount),
            (None, _) => ensures(condition, counter, &Int::ZERO),
        };
        let (is_natural, may_be_bit) =
            (starts.iter().all(begins_natural), first.as_ref().is_some_and(is_bit));
        all[counter.index()] = Traits { first, changes: false, is_natural, may_be_bit };
    }
    for effect in &subject.effects {
        for (counter, change) in &effect.updates {
            let (stays_natural, suits_a_bit) = match change {
                Change::Add(amount) => (
                    *amount > Int::ZERO || ensures(&effect.precondition, *counter, &-amount),
                    (amount * amount).is_one(),
                ),
                Change::Reset(value) => (*value >= Int::ZERO, is_bit(value)),
            };
            let traits = &mut all[counter.index()];
            traits.changes = true;
            traits.is_natural &= stays_natural;
            traits.may_be_bit &= suits_a_bit;
        }
    }
    all.iter_mut().for_each(|it| it.may_be_bit &= it.is_natural && it.changes);
    all
}

fn is_bit(value: &Int) -> bool {
    value.is_zero() || value.is_one()
}

/// A counter's value at position 0, unless it depends on a parameter.
fn fixed_first_value(system: &System, start: &Start, counter: CounterId) -> Option<Int> {
    match system.action(start.action).change(counter) {
        Some(Change::Reset(value)) => Some(value.clone()),
        _ if start.parameters.binary_search(&counter).is_ok() => None,
        Some(Change::Add(amount)) => Some(amount.clone()),
        None => Some(Int::ZERO),
    }
}
