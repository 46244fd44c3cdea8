//! The meaning of the operators: the truths at one position of a word, given those at the next.
//!
//! The atoms are free, and so is all that is temporal at the last position that a query has. Every word
//! therefore gives a model of these terms, at any of its positions.

use std::collections::BTreeMap;

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};

pub(crate) struct Position {
    /// By the node of the goal.
    truths: Vec<TermId>,
    /// By the node of each counted until.
    pub(crate) scopes: BTreeMap<usize, Scopes>,
}

/// The *scopes* of `hold U[term >= bound] goal` that begin at one position. Each ends at a position with
/// `goal`, has `hold` before that, and has a count. Only the greatest count matters.
pub(crate) struct Scopes {
    /// There is a scope.
    exist: TermId,
    /// Their counts have no upper bound.
    pub(crate) diverge: TermId,
    /// The greatest count, if there is one. Otherwise it means nothing.
    best: Sum,
    /// There is a scope that goes past this position; and if there is a greatest count, only those have it.
    pub(crate) best_goes_on: TermId,
    /// What this position counts.
    pub(crate) weight: Sum,
    pub(crate) bound: Int,
    pub(crate) goal: TermId,
}

impl Position {
    pub(crate) fn new(formula: &NormalForm, next: Option<&Self>, query: &mut Query) -> Self {
        let mut here = Self { truths: Vec::new(), scopes: BTreeMap::new() };
        for (node, core) in formula.nodes().iter().enumerate() {
            let truth = match (core, next) {
                (Core::True, _) => TermId::TRUE,
                (Core::And(operands), _) => here.all_hold(operands, query),
                (Core::Next(operand), Some(next)) => next.holds(*operand, query),
                (Core::Until { hold, counting: None, goal }, Some(next)) => {
                    let (hold, goal) = (here.holds(*hold, query), here.holds(*goal, query));
                    let goes_on = query.and([hold, next.truths[node]]);
                    query.or([goal, goes_on])
                }
                (Core::Until { hold, counting: Some(counting), goal }, _) => {
                    let later = next.map(|next| &next.scopes[&node]);
                    let scopes = here.scopes_of(*hold, counting, *goal, later, query);
                    let truth = scopes.succeed(&Sum::ZERO, query);
                    here.scopes.insert(node, scopes);
                    truth
                }
                (Core::Proposition(_) | Core::Constraint(_), _)
                | (Core::Next(_) | Core::Until { .. }, None) => query.boolean(),
            };
            here.truths.push(truth);
        }
        here
    }

    pub(crate) fn holds(&self, literal: Literal, query: &mut Query) -> TermId {
        let truth = self.truths[literal.node()];
        if literal.is_negated() { query.not(truth) } else { truth }
    }

    pub(crate) fn all_hold(&self, literals: &[Literal], query: &mut Query) -> TermId {
        let truths: Vec<_> = literals.iter().map(|&literal| self.holds(literal, query)).collect();
        query.and(truths)
    }

    /// A scope from here is empty, or is this position and then a scope from the next.
    fn scopes_of(
        &self,
        hold: Literal,
        counting: &Constraint<Literal>,
        goal: Literal,
        later: Option<&Scopes>,
        query: &mut Query,
    ) -> Scopes {
        let (hold, goal) = (self.holds(hold, query), self.holds(goal, query));
        let (exist_later, diverge_later, best_later) = match later {
            Some(later) => (later.exist, later.diverge, later.best.clone()),
            None => {
                let (exist, diverge) = (query.boolean(), query.boolean());
                (exist, query.and([exist, diverge]), query.integer().into())
            }
        };
        let mut weight = Sum::ZERO;
        for (factor, counted) in &counting.terms {
            let is_counted = self.holds(*counted, query);
            weight += &or_zero(is_counted, Sum::constant(factor.clone()), query);
        }
        let longer = &weight + &best_later;
        let longer_exist = query.and([hold, exist_later]);
        let beats_empty = [query.not(goal), diverge_later, query.ge(&longer, &Sum::constant(1))];
        let beats_empty = query.or(beats_empty);
        let best_goes_on = query.and([longer_exist, beats_empty]);
        Scopes {
            exist: query.or([goal, longer_exist]),
            diverge: query.and([hold, diverge_later]),
            best: or_zero(best_goes_on, longer, query),
            best_goes_on,
            weight,
            bound: counting.bound.clone(),
            goal,
        }
    }
}

impl Scopes {
    /// Whether some scope reaches the bound, if its count begins at `start`.
    pub(crate) fn succeed(&self, start: &Sum, query: &mut Query) -> TermId {
        let best_does = query.ge(&(start + &self.best), &Sum::constant(self.bound.clone()));
        let some_does = query.or([self.diverge, best_does]);
        query.and([self.exist, some_does])
    }
}

fn or_zero(condition: TermId, value: Sum, query: &mut Query) -> Sum {
    let cases = vec![(condition, value), (query.not(condition), Sum::ZERO)];
    query.select("count", 0, cases)
}
