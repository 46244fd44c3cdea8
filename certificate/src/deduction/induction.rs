//! What is true of every run of the model, shown by induction over its steps.
//!
//! A *fact* or a *congruence* speaks of one position, and holds at position 0. A *law* speaks of two
//! positions and the steps between them, and holds if there are none. Every edge must keep each of them.

use std::collections::BTreeMap;

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Constraint, Int, gcd};
use counter_system::Affine;

use super::encoder::Encoder;
use super::stretches::obeys;
use super::{Derivation, Law};
use crate::format::{Inequality, Number, Quantity};
use crate::model::{all_satisfied, satisfied, sum};
use crate::{Checked, Context, Rejection};

/// For each counter, the edges that update it, each with what it adds.
type Writers = Vec<Vec<(usize, Affine<usize>)>>;

impl Derivation {
    pub(super) fn check_congruences(&self, given: &[(Number, Number)]) -> Checked<Vec<(Int, Int)>> {
        if given.len() != self.model.counters {
            return Err(Rejection::Malformed(
                "there is not one congruence for each counter".to_owned(),
            ));
        }
        let classes: Vec<_> =
            given.iter().map(|(offset, modulus)| (offset.0.clone(), modulus.0.clone())).collect();
        // The values of a term are its value at the offsets, plus multiples of each factor times its modulus.
        let fits =
            |counter: usize, term: &Affine<usize>, class_of: &dyn Fn(usize) -> (Int, Int)| {
                let (offset, modulus) = &classes[counter];
                let divides = |number: &Int| gcd(modulus, number) == gcd(modulus, &Int::ZERO);
                let mut distance = term.constant() - offset;
                for (factor, read) in term.terms() {
                    let (its_offset, its_modulus) = class_of(*read);
                    distance += factor * its_offset;
                    if !divides(&(factor * its_modulus)) {
                        return false;
                    }
                }
                divides(&distance)
            };
        let mut first_values =
            self.model.starts.iter().flat_map(|start| start.values.iter().enumerate());
        let mut updates =
            self.model.edges.iter().flat_map(|edge| &self.model.rules[edge.rule].updates);
        let are_kept = first_values
            .all(|(counter, term)| fits(counter, term, &|_| (Int::ZERO, Int::ONE)))
            && updates.all(|(counter, term)| fits(*counter, term, &|read| classes[read].clone()));
        if are_kept {
            Ok(classes)
        } else {
            Err(Rejection::Unproved("its congruences always hold".to_owned()))
        }
    }

    /// The facts are shown together, so each may assume all before the step.
    pub(super) fn check_facts(
        &self,
        given: &[Inequality],
        context: &mut Context<'_>,
    ) -> Checked<Vec<Constraint<usize>>> {
        let facts: Vec<_> = given
            .iter()
            .map(|fact| fact.over_values(self.model.counters))
            .collect::<Checked<_>>()?;
        for start in 0..self.model.starts.len() {
            let mut encoder = Encoder::new(self, context);
            let first = encoder.first_values(start);
            let all_hold = all_satisfied(&facts, &first, &mut encoder.query);
            let counterexample = encoder.query.not(all_hold);
            context.refute(&mut encoder.query, counterexample, &[], "its facts hold at first")?;
        }
        let (assumed, writers) = ([&self.facts[..], &facts].concat(), self.writers());
        for (number, Inequality(fact)) in given.iter().enumerate() {
            let claim = format!("every edge keeps fact {number}");
            self.check_is_kept(&vec![vec![fact.clone()]], &assumed, &writers, context, &claim)?;
        }
        Ok(facts)
    }

    pub(super) fn check_law(
        &self,
        given: &[Vec<Inequality>],
        context: &mut Context<'_>,
    ) -> Checked<Law> {
        let law: Law =
            given.iter().map(|all| all.iter().map(|leaf| leaf.0.clone()).collect()).collect();
        for &(_, quantity) in law.iter().flatten().flat_map(|leaf| &leaf.terms) {
            match quantity {
                Quantity::Value(counter) | Quantity::Earlier(counter)
                    if counter < self.model.counters => {}
                Quantity::Count(edge) if edge < self.model.edges.len() => {}
                _ => return Err(quantity.out_of_place()),
            }
        }
        let (query, mut unknowns) = (&mut context.new_query(), Unknowns::default());
        let mut without_steps = |quantity, query: &mut Query| match quantity {
            Quantity::Value(counter) | Quantity::Earlier(counter) => {
                unknowns.get(Quantity::Value(counter), query)
            }
            Quantity::Count(_) => Sum::ZERO,
        };
        let holds = obeys(law.iter().map(|all| all.iter()), &mut without_steps, query);
        unknowns.assume(&self.facts, query);
        let (counterexample, number) = (query.not(holds), self.laws.len());
        context.refute(query, counterexample, &[], &format!("law {number} holds at first"))?;
        let claim = format!("every edge keeps law {number}");
        self.check_is_kept(&law, &self.facts, &self.writers(), context, &claim)?;
        Ok(law)
    }

    fn writers(&self) -> Writers {
        let mut writers = vec![Vec::new(); self.model.counters];
        for edge in 0..self.model.edges.len() {
            for (counter, value) in &self.model.rule(edge).updates {
                let terms = [value.terms(), &[(Int::NEG_ONE, *counter)]].concat();
                writers[*counter].push((edge, Affine::new(terms, value.constant().clone())));
            }
        }
        writers
    }

    fn check_is_kept(
        &self,
        law: &Law,
        facts: &[Constraint<usize>],
        writers: &Writers,
        context: &mut Context<'_>,
        claim: &str,
    ) -> Checked {
        // A law has no negation. So an edge cannot break it unless it breaks one of its leaves.
        let leaves: Vec<_> = law.iter().flatten().collect();
        let mut growths = growths(&leaves, writers);
        growths.retain(|&edge, growths| {
            growths.iter().any(|(&leaf, growth)| !self.plainly_keeps(edge, leaves[leaf], growth))
        });
        if growths.is_empty() {
            return Ok(());
        }

        let (query, mut unknowns) = (&mut context.new_query(), Unknowns::default());
        let (mut excesses, mut before) = (Vec::new(), Vec::new());
        for Constraint { terms, bound } in &leaves {
            let term: Sum = terms
                .iter()
                .map(|(factor, quantity)| &unknowns.get(*quantity, query) * factor)
                .sum();
            // A name for the long sum keeps the terms for each edge short.
            let excess = query.number("excess", 0);
            query.imply_eq(&[], &term, &(&excess + &Sum::constant(bound.clone())));
            before.push(query.ge(&excess, &Sum::ZERO));
            excesses.push(excess);
        }
        let held = with_leaves(law, &before, query);
        query.assert(held);
        let (mut values, mut breaches) = (vec![Sum::ZERO; self.model.counters], Vec::new());
        for (&edge, growths) in &growths {
            context.poll(0)?;
            let guard = &self.model.rule(edge).guard;
            let tested = guard.leaves().flat_map(|test| &test.terms);
            for &(_, read) in tested.chain(growths.values().flat_map(Affine::terms)) {
                values[read] = unknowns.get(Quantity::Value(read), query);
            }
            let mut after = before.clone();
            for (&leaf, growth) in growths {
                after[leaf] = query.ge(&(sum(growth, &values) + &excesses[leaf]), &Sum::ZERO);
            }
            let holds = with_leaves(law, &after, query);
            let breach = [satisfied(guard, &values, query), query.not(holds)];
            breaches.push(query.and(breach));
        }
        unknowns.assume(facts, query);
        let counterexample = query.or(breaches);
        context.refute(query, counterexample, &[], claim)
    }

    /// Whether the edge does not lower the leaf's term, or has a test that leaves enough of it.
    fn plainly_keeps(
        &self,
        edge: usize,
        leaf: &Constraint<Quantity>,
        growth: &Affine<usize>,
    ) -> bool {
        let Some(growth) = growth.as_constant() else { return false };
        let leaves_enough = |test: &Constraint<usize>| {
            &test.bound + growth >= leaf.bound && Inequality::of_values(test).0.terms == leaf.terms
        };
        *growth >= Int::ZERO || self.model.rule(edge).guard.constraints().iter().any(leaves_enough)
    }
}

/// By edge and leaf, what the edge adds to the leaf's term. Where nothing is listed, that is 0.
fn growths(
    leaves: &[&Constraint<Quantity>],
    writers: &Writers,
) -> BTreeMap<usize, BTreeMap<usize, Affine<usize>>> {
    let mut growths = BTreeMap::<usize, BTreeMap<usize, Affine<usize>>>::new();
    let mut add = |edge: usize, leaf: usize, factor: &Int, amount: &Affine<usize>| {
        let growth = growths.entry(edge).or_default().entry(leaf).or_insert(Int::ZERO.into());
        let summands = [(Int::ONE, &*growth), (factor.clone(), amount)];
        *growth = Affine::weighted_sum(&summands, |&summand| summand.clone());
    };
    for (leaf, Constraint { terms, .. }) in leaves.iter().enumerate() {
        for (factor, quantity) in terms {
            match *quantity {
                Quantity::Value(counter) => {
                    for (edge, amount) in &writers[counter] {
                        add(*edge, leaf, factor, amount);
                    }
                }
                Quantity::Count(edge) => add(edge, leaf, factor, &Int::ONE.into()),
                Quantity::Earlier(_) => {}
            }
        }
    }
    growths
}

/// The law, with these terms for its leaves in their order.
fn with_leaves(law: &Law, mut leaves: &[TermId], query: &mut Query) -> TermId {
    let mut any = Vec::new();
    for alternative in law {
        let own;
        (own, leaves) = leaves.split_at(alternative.len());
        any.push(query.and(own.iter().copied()));
    }
    query.or(any)
}

/// The variables of a query, made as they are needed. So it stays small in a large model.
#[derive(Default)]
struct Unknowns(BTreeMap<Quantity, Sum>);

impl Unknowns {
    fn get(&mut self, quantity: Quantity, query: &mut Query) -> Sum {
        let new = || match quantity {
            Quantity::Count(edge) => query.natural("count", edge),
            Quantity::Value(counter) => query.number("value", counter),
            Quantity::Earlier(counter) => query.number("earlier", counter),
        };
        self.0.entry(quantity).or_insert_with(new).clone()
    }

    /// Asserts, at both positions, the facts whose variables the query has.
    fn assume(&self, facts: &[Constraint<usize>], query: &mut Query) {
        for Constraint { terms, bound } in facts {
            for at in [Quantity::Value, Quantity::Earlier] {
                let summands =
                    terms.iter().map(|(factor, counter)| Some(self.0.get(&at(*counter))? * factor));
                if let Some(term) = summands.sum::<Option<Sum>>() {
                    query.imply_ge(&[], &term, &Sum::constant(bound.clone()));
                }
            }
        }
    }
}
