//! The state and the quantities between two moves, as terms of the query.

use cltl_syntax::Int;
use rustc_hash::FxHashMap;

use super::plan::{Plan, Quantity, Test};
use crate::initial_state::InitialState;
use crate::query::{Query, Sum, TermId};

/// A sum of more variables than this gets a name before it is read.
const LONGEST_UNNAMED_SUM: usize = 3;
/// A test on up to so many bits and no number is spelled out, without arithmetic.
const MOST_EXPANDED_BITS: usize = 3;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(Sum),
    /// Exactly whether it is 1, and not 0.
    Bit(TermId),
}

#[derive(Debug)]
pub(super) struct Configuration {
    /// For each state, a term that implies that the run is there.
    pub(super) states: Vec<TermId>,
    pub(super) values: Vec<Value>,
    /// For each natural quantity, whether it has fallen since it was last asserted to be at least 0.
    /// Of several falls in a row only the last needs that assertion.
    pub(super) has_fallen: Vec<bool>,
    /// The bits that have been read as numbers.
    numbers: FxHashMap<TermId, Sum>,
    /// The number of the sweep, for the names of variables.
    pub(super) sweep: usize,
}

impl Configuration {
    pub(super) fn first(plan: &Plan, initial: &InitialState, query: &mut Query) -> Self {
        let (instance, quantities) = (&plan.shared.instance, &plan.shared.quantities);
        // Two starts would put the run in two states at once.
        query.at_most_one(0, &initial.starts);
        let mut states = vec![TermId::FALSE; instance.system.states().len()];
        for (start, &chosen) in instance.system.starts().iter().zip(&initial.starts) {
            states[start.state.index()] = query.or([states[start.state.index()], chosen]);
        }
        let mut numbers = vec![Sum::ZERO; instance.system.counters().len()];
        for (counter, value) in instance.counters.iter().zip(&initial.values) {
            numbers[counter.index()] = value.clone();
        }
        for sum in &quantities.sums {
            numbers.push(sum.iter().map(|(factor, it)| &numbers[it.index()] * factor).sum());
        }
        let value =
            |(quantity, number): (Quantity, Sum)| match &quantities.attributes[quantity].first {
                Some(first) if plan.is_bit(quantity) => Value::Bit(TermId::of(first.is_one())),
                _ => Value::Number(number),
            };
        let values: Vec<_> = numbers.into_iter().enumerate().map(value).collect();
        let has_fallen = vec![false; values.len()];
        Self { states, values, has_fallen, numbers: FxHashMap::default(), sweep: 0 }
    }

    /// Whether `test` is known to fail without asking a solver.
    pub(super) fn plainly_fails(&self, test: &Test) -> bool {
        let summand = |(factor, quantity): &(Int, Quantity)| match &self.values[*quantity] {
            Value::Number(sum) => Some(factor * sum.as_constant()?),
            Value::Bit(TermId::TRUE) => Some(factor.clone()),
            Value::Bit(TermId::FALSE) => Some(Int::ZERO),
            Value::Bit(_) => None,
        };
        test.terms.iter().map(summand).sum::<Option<Int>>().is_some_and(|sum| sum < test.bound)
    }

    /// Exactly whether `test` holds once `extra` is added to its term.
    pub(super) fn satisfies(&mut self, test: &Test, extra: Sum, query: &mut Query) -> TermId {
        let mut excess = &extra - &Sum::constant(test.bound.clone());
        let mut bits = Vec::new();
        for (factor, quantity) in &test.terms {
            match self.values[*quantity] {
                Value::Number(_) => excess += &(&self.number(*quantity, query) * factor),
                Value::Bit(TermId::TRUE) => excess += &Sum::constant(factor.clone()),
                Value::Bit(TermId::FALSE) => {}
                Value::Bit(bit) => bits.push((factor, bit)),
            }
        }
        let expandable = if excess.as_constant().is_some() { MOST_EXPANDED_BITS } else { 1 };
        if bits.len() <= expandable {
            return expand(&bits, &excess, query);
        }
        for (factor, bit) in bits {
            let number =
                self.numbers.entry(bit).or_insert_with(|| query.indicator("bit", self.sweep, bit));
            excess += &(&*number * factor);
        }
        query.ge(&excess, &Sum::ZERO)
    }

    /// The value of a quantity that is no bit, as a short sum.
    pub(super) fn number(&mut self, quantity: Quantity, query: &mut Query) -> Sum {
        let Value::Number(sum) = &mut self.values[quantity] else {
            unreachable!("quantity {quantity} is a bit");
        };
        if sum.variables() > LONGEST_UNNAMED_SUM {
            let named = query.number("value", self.sweep);
            query.imply_eq(&[], &named, sum);
            *sum = named;
        }
        sum.clone()
    }

    /// Asserts that a natural quantity is still at least 0.
    pub(super) fn settle(&mut self, quantity: Quantity, query: &mut Query) {
        if std::mem::take(&mut self.has_fallen[quantity]) {
            let number = self.number(quantity, query);
            query.imply_ge(&[], &number, &Sum::ZERO);
        }
    }
}

/// Whether `excess` plus the factors of the bits that are set is at least 0.
fn expand(bits: &[(&Int, TermId)], excess: &Sum, query: &mut Query) -> TermId {
    let Some((&(factor, bit), others)) = bits.split_first() else {
        return query.ge(excess, &Sum::ZERO);
    };
    let set = expand(others, &(excess + &Sum::constant(factor.clone())), query);
    let clear = expand(others, excess, query);
    // Whatever holds with the less helpful value of the bit holds with the other too.
    let (helps, with_help, without) =
        if *factor > Int::ZERO { (bit, set, clear) } else { (query.not(bit), clear, set) };
    let helped = query.and([helps, with_help]);
    query.or([without, helped])
}
