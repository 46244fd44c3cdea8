//! Labels for the counted until: the paper's `witnessMax`.
//!
//! The *best value* at a position is the greatest value of the term over the scopes that start
//! there. Where the until must hold, claims bound it from below. Where it must fail, they bound it
//! from above; that is written as a lower bound on its negative, so both cases share their rules.
//! From round to round the best value is monotone, so the first and the last visit decide.

use cltl_syntax::{Constraint, Int, Literal};

use super::Labeller;
use crate::cancellation::EncodeError;
use crate::query::{Sum, TermId};

/// If `made` holds, the best value (or its negative) is at least `value`.
#[derive(Clone)]
struct Claim {
    made: TermId,
    value: Sum,
}

impl Claim {
    const NONE: Self = Self { made: TermId::FALSE, value: Sum::ZERO };
}

struct Rules<'a, 'b> {
    labeller: &'a mut Labeller<'b>,
    hold: Literal,
    goal: Literal,
    negated: bool,
    /// Whether no position takes from the term.
    never_falls: bool,
    /// For each position, a lower bound on what it adds to the term.
    weights: Vec<Sum>,
}

impl Labeller<'_> {
    /// For `negated`, `hold` and `goal` are the negated operands, and the labels say that the until
    /// fails.
    pub(super) fn counted_until(
        &mut self,
        hold: Literal,
        counting: &Constraint<Literal>,
        goal: Literal,
        negated: bool,
        needed: usize,
    ) -> Result<Vec<TermId>, EncodeError> {
        let counting = if negated { counting.dual() } else { counting.clone() };
        let (slots, turns) = (&self.aps.slots, &self.run.turns);
        let depth = slots.len();
        let added = counting.terms.iter().filter(|(factor, _)| *factor > Int::ZERO);
        self.labels.gainful.extend(added.map(|&(_, literal)| literal));
        let never_falls = counting.terms.iter().all(|(factor, _)| *factor > Int::ZERO);
        let mut rules =
            Rules { labeller: self, hold, goal, negated, never_falls, weights: Vec::new() };
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for (position, slot) in slots.iter().enumerate() {
            rules.cancellation()?;
            let weight = rules.weight(&counting, position, &Sum::constant(1));
            rules.weights.push(weight);
            first.push(rules.claim("maxFst", position, true));
            last.push(rules.claim("maxLst", position, slot.looped != TermId::FALSE));
        }
        // A scope that starts inside a loop may end early in the next round: the paper's auxiliary
        // track stands for that round. A scope from position 0 enters each loop at its start.
        let wraps = needed > 1;
        let mut second = Vec::new();
        for (position, slot) in slots.iter().enumerate().filter(|_| wraps) {
            second.push(rules.claim("maxAux", position, slot.looped != TermId::FALSE));
        }

        let (mut skipped, mut second_at_begin) = (Claim::NONE, Claim::NONE);
        for (position, slot) in slots.iter().enumerate() {
            rules.cancellation()?;
            let query = &mut *rules.labeller.query;
            let (goes_on, begins) = (query.not(slot.ends), query.not(slot.continued));
            if let Some(next) = first.get(position + 1) {
                rules.step(position, &first[position], goes_on, next);
            }
            if slot.looped == TermId::FALSE {
                continue;
            }

            // From the start of the last round, back over the rounds that have no track. That may be
            // -1 rounds, which the auxiliary track adds back.
            let mut rounds = &turns[position] - &Sum::constant(if wraps { 2 } else { 1 });
            if negated && slot.last != TermId::FALSE {
                // The last loop skips none: `close` compares one round with the next.
                let inner = rules.labeller.query.not(slot.last);
                let cases = vec![(slot.last, Sum::ZERO), (inner, rounds)];
                rounds = rules.labeller.query.select("rounds", position, cases);
            }
            let gain = rules.weight(&counting, position, &rounds);
            let sources = [(begins, &last[position]), (slot.continued, &skipped)];
            skipped = rules.carry("sumEff", position, sources, &gain);
            if wraps {
                let sources = [(begins, &second[position]), (slot.continued, &second_at_begin)];
                second_at_begin = rules.carry("maxAuxAtBeg", position, sources, &Sum::ZERO);
                rules.step(position, &second[position], slot.ends, &skipped);
                if let Some(next) = second.get(position + 1) {
                    rules.step(position, &second[position], slot.continues, next);
                }
            }
            rules.step(
                position,
                &first[position],
                slot.ends,
                if wraps { &second_at_begin } else { &skipped },
            );
            if position + 1 < depth {
                rules.step(position, &last[position], slot.continues, &last[position + 1]);
                rules.step(position, &last[position], slot.ends, &first[position + 1]);
            }
        }
        rules.close(&last[depth - 1], &skipped);

        let bound = Sum::constant(counting.bound);
        self.each(needed, |this, position| {
            let (slot, query) = (&slots[position], &mut *this.query);
            let [at_first, at_last] = [&first[position], &last[position]].map(|claim| {
                let enough = query.ge(&claim.value, &bound);
                query.and([claim.made, enough])
            });
            // All rounds of the last loop are alike.
            let row = query.not(slot.looped);
            let at_last = query.or([row, slot.last, at_last]);
            query.and([at_first, at_last])
        })
    }
}

impl Rules<'_, '_> {
    fn cancellation(&self) -> Result<(), EncodeError> {
        self.labeller.cancellation.check(self.labeller.query)
    }

    fn claim(&mut self, role: &'static str, position: usize, needed: bool) -> Claim {
        let query = &mut *self.labeller.query;
        if needed {
            Claim { made: query.flag(role, position), value: query.number(role, position) }
        } else {
            Claim::NONE
        }
    }

    /// A lower bound on what `times` visits of a position add to the term. A formula with a positive
    /// factor counts where it surely holds; one with a negative factor, unless it surely fails.
    fn weight(&mut self, counting: &Constraint<Literal>, position: usize, times: &Sum) -> Sum {
        let Labeller { query, labels, .. } = &mut *self.labeller;
        let mut weight = Sum::ZERO;
        for (factor, counted) in &counting.terms {
            let negative = *factor < Int::ZERO;
            let sure = labels.at(counted.negated_if(negative), position);
            let unsure = query.not(sure);
            let (counts, skips) = if negative { (unsure, sure) } else { (sure, unsure) };
            let full = times * factor;
            let part =
                query.select("weight", position, vec![(counts, full.clone()), (skips, Sum::ZERO)]);
            // Implied, but with it a solver can bound a whole scope without trying each labelling.
            if times.as_constant().is_some() {
                let (least, most) =
                    if negative { (&full, &Sum::ZERO) } else { (&Sum::ZERO, &full) };
                query.imply_ge(&[], &part, least);
                query.imply_ge(&[], most, &part);
            }
            weight += &part;
        }
        weight
    }

    /// A claim that follows, with `gain` added, from whichever source applies.
    fn carry(
        &mut self,
        role: &'static str,
        position: usize,
        sources: [(TermId, &Claim); 2],
        gain: &Sum,
    ) -> Claim {
        if let [(TermId::TRUE, only), _] = sources {
            return Claim { made: only.made, value: &only.value + gain };
        }
        let claim = self.claim(role, position, true);
        for (applies, source) in sources {
            let follows = self.follows(&claim, gain, source);
            self.labeller.query.imply(&[claim.made, applies], follows);
        }
        claim
    }

    fn follows(&mut self, claim: &Claim, gain: &Sum, source: &Claim) -> TermId {
        let query = &mut *self.labeller.query;
        let covered = query.ge(&(&source.value + gain), &claim.value);
        query.and([source.made, covered])
    }

    /// The paper's `selectMax`: where `applies`, the visit after that of `claim` is that of `next`.
    fn step(&mut self, position: usize, claim: &Claim, applies: TermId, next: &Claim) {
        if applies == TermId::FALSE {
            return;
        }
        let later = self.follows(claim, &self.weights[position].clone(), next);
        self.justify(position, claim, applies, later);
    }

    /// Justifies a claim by the empty scope, or by `later` for the longer ones: by one of the two
    /// if the until must hold, and by both if it must fail.
    fn justify(&mut self, position: usize, claim: &Claim, applies: TermId, later: TermId) {
        let Labeller { query, labels, aps, .. } = &mut *self.labeller;
        let (hold, goal) = (labels.at(self.hold, position), labels.at(self.goal, position));
        let empty_scope = query.ge(&Sum::ZERO, &claim.value);
        // After the end of a finite run all that is known is which way the term can move.
        let open = aps.slots[position].open;
        let beyond = if self.negated && self.never_falls { empty_scope } else { TermId::FALSE };
        let later = query.branch(("later", position), open, beyond, later);
        if self.negated {
            query.imply_any(&[claim.made, applies], vec![goal, empty_scope]);
            let holds = query.not(hold);
            query.imply(&[claim.made, applies, holds], later);
        } else {
            let reasons = vec![query.and([goal, empty_scope]), query.and([hold, later])];
            query.imply_any(&[claim.made, applies], reasons);
        }
    }

    /// What follows the last position. A scope that must exist ends within the finitely many rounds
    /// of the last loop, whose number is free. A bound on all scopes must survive another round,
    /// unless no scope ends on that loop.
    fn close(&mut self, claim: &Claim, at_begin: &Claim) {
        let position = self.weights.len() - 1;
        let mut later = TermId::FALSE;
        if self.negated {
            let goal = self.goal;
            let possible =
                self.labeller.on_last_loop(|this, at| this.query.not(this.labels.at(goal, at)));
            let survives = self.follows(claim, &self.weights[position].clone(), at_begin);
            let query = &mut *self.labeller.query;
            let somewhere = query.or(possible);
            later = query.implication(somewhere, survives);
        }
        self.justify(position, claim, TermId::TRUE, later);
    }
}
