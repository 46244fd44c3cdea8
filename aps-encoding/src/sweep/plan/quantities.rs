//! The numbers that a sweep keeps track of: the counters, and the formula's long sums of them.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Core, Int};
use counter_system::{Affine, Condition, CounterId};
use indexmap::IndexSet;

use crate::instance::{Instance, first_value};
use crate::sweep::demands::Demand;
use crate::update::Update;

/// A counter by its index, or one of the long sums that are numbered after them.
pub(in crate::sweep) type Quantity = usize;
pub(in crate::sweep) type Test = Constraint<Quantity>;

/// A sum of more counters than this, if it is read at every step, is a quantity of its own. Then a
/// move costs one update and not the length of the sum.
const LONGEST_PLAIN_SUM: usize = 2;

#[derive(Clone, Debug, Default)]
pub(in crate::sweep) struct Attributes {
    /// Its value at position 0, if every run has the same.
    pub(in crate::sweep) first: Option<Int>,
    pub(in crate::sweep) changes: bool,
    /// Whether it is at least 0 on every run, as the tokens of a net are.
    pub(in crate::sweep) is_natural: bool,
    /// Whether it begins as 0 or 1 and moves by 1, is not linked, and no test asks for more than 1.
    pub(in crate::sweep) may_be_bit: bool,
}

#[derive(Debug)]
pub(in crate::sweep) struct Quantities {
    pub(in crate::sweep) attributes: Vec<Attributes>,
    pub(in crate::sweep) sums: IndexSet<Vec<(Int, CounterId)>>,
    /// For each effect, what it does to the quantities.
    pub(in crate::sweep) updates: Vec<Vec<(Quantity, Update<Quantity>)>>,
    /// The comparisons of the formula, by the index of their literal.
    pub(in crate::sweep) comparisons: BTreeMap<usize, Test>,
}

impl Quantities {
    pub(super) fn new(instance: &Instance, demands: &[Demand]) -> Self {
        let mut this = Self {
            attributes: counter_attributes(instance),
            sums: IndexSet::new(),
            updates: instance.effects.iter().map(|effect| on_quantities(&effect.updates)).collect(),
            comparisons: BTreeMap::new(),
        };
        this.collect_comparisons(instance, demands);
        this.collect_sums();
        let mut lower_bounds = Vec::new();
        for effect in &instance.effects {
            let bounds = effect.precondition.condition().leaves().filter_map(lower_bound);
            lower_bounds.extend(bounds.map(|(counter, least)| (counter.index(), least)));
        }
        lower_bounds.extend(this.comparisons.values().filter_map(lower_bound));
        for (quantity, least) in lower_bounds {
            this.attributes[quantity].may_be_bit &= *least <= Int::ONE;
        }
        this
    }

    fn collect_comparisons(&mut self, instance: &Instance, demands: &[Demand]) {
        let counters = instance.system.counters().len();
        let mut is_overwritten = vec![false; counters];
        for (counter, update) in self.updates.iter().flatten() {
            is_overwritten[*counter] |= !matches!(update, Update::Add(_));
        }
        for demand in demands.iter().filter(|it| it.is_read()) {
            let Core::Constraint(written) = &instance.formula.nodes()[demand.literal.node()] else {
                continue;
            };
            let written = written.map(|name| instance.system.counter(name)).simplified();
            let is_additive = written.terms.iter().all(|(_, it)| !is_overwritten[it.index()]);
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
            let (quantity, mut attributes) = (self.attributes.len(), Attributes::default());
            let factors: BTreeMap<_, _> =
                sum.iter().map(|(factor, it)| (it.index(), factor)).collect();
            for updates in &mut self.updates {
                let parts = updates.iter().filter_map(|(counter, update)| match update {
                    Update::Add(amount) => Some(*factors.get(counter)? * amount),
                    Update::Reset(_) | Update::Assign(_) => None,
                });
                let amount: Int = parts.sum();
                attributes.changes |= !amount.is_zero();
                updates.extend((!amount.is_zero()).then_some((quantity, Update::Add(amount))));
            }
            self.attributes.push(attributes);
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

fn on_quantities(updates: &[(CounterId, Update)]) -> Vec<(Quantity, Update<Quantity>)> {
    let renamed = |(counter, update): &(CounterId, Update)| {
        let update = match update {
            Update::Add(amount) => Update::Add(amount.clone()),
            Update::Reset(value) => Update::Reset(value.clone()),
            Update::Assign(term) => {
                Update::Assign(term.substituted(|read| Affine::increment(read.index(), Int::ZERO)))
            }
        };
        (counter.index(), update)
    };
    updates.iter().map(renamed).collect()
}

/// A value that `counter` plainly has at least, wherever `guard` holds.
fn least_value(guard: &Condition, counter: CounterId) -> Option<&Int> {
    let bounds = guard.constraints().iter().filter_map(lower_bound);
    let direct = bounds.filter(|(bounded, _)| *bounded == counter).map(|(_, least)| least);
    // `None` is less than any value, so an operand without a bound leaves its disjunction none.
    let by_cases = guard.disjunctions().iter().filter_map(|operands| {
        operands.iter().map(|operand| least_value(operand, counter)).min().flatten()
    });
    direct.chain(by_cases).max()
}

/// Whether `term` is plainly at least 0 wherever `guard` holds and the natural counters are.
fn is_never_negative(
    term: &Affine,
    guard: &Condition,
    is_natural: impl Fn(CounterId) -> bool,
) -> bool {
    let mut least = term.constant().clone();
    for (factor, counter) in term.terms() {
        let by_sign = is_natural(*counter).then_some(Int::ZERO);
        match least_value(guard, *counter).cloned().max(by_sign) {
            Some(value) if *factor > Int::ZERO => least += factor * value,
            _ => return guard.as_constant() == Some(false),
        }
    }
    least >= Int::ZERO || guard.as_constant() == Some(false)
}

fn counter_attributes(instance: &Instance) -> Vec<Attributes> {
    let system = &instance.system;
    let conditions: Vec<_> =
        system.starts().iter().map(|start| system.start_condition(start)).collect();
    let mut all = vec![Attributes::default(); system.counters().len()];
    for &counter in &instance.counters {
        let first = first_value(system, counter);
        let is_natural = system.starts().iter().zip(&conditions).all(|(start, guard)| {
            is_never_negative(&system.first_term(start, counter), guard.condition(), |_| false)
        });
        let may_be_bit = first.as_ref().is_some_and(is_bit) && !instance.is_linked(counter);
        all[counter.index()] = Attributes { first, changes: false, is_natural, may_be_bit };
    }
    for (counter, update) in instance.effects.iter().flat_map(|effect| &effect.updates) {
        let attributes = &mut all[counter.index()];
        attributes.changes = true;
        attributes.may_be_bit &= match update {
            Update::Add(amount) => (amount * amount).is_one(),
            Update::Reset(value) => is_bit(value),
            Update::Assign(_) => false,
        };
    }
    keep_inductive_signs(instance, &mut all);
    for attributes in &mut all {
        attributes.may_be_bit &= attributes.is_natural && attributes.changes;
    }
    all
}

/// Leaves those counters natural of which no edge makes one negative while they all are.
fn keep_inductive_signs(instance: &Instance, attributes: &mut [Attributes]) {
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for effect in &instance.effects {
            for (counter, update) in &effect.updates {
                let is_natural = |read: CounterId| attributes[read.index()].is_natural;
                let guard = effect.precondition.condition();
                if is_natural(*counter)
                    && !is_never_negative(&update.term(*counter), guard, is_natural)
                {
                    attributes[counter.index()].is_natural = false;
                    // Only a general assignment can rest on the sign of another counter.
                    is_stable &= !instance.is_linked(*counter);
                }
            }
        }
    }
}

fn is_bit(value: &Int) -> bool {
    value.is_zero() || value.is_one()
}
