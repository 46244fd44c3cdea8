//! The labels at one position between two stretches.

use std::collections::BTreeMap;

use cltl_syntax::Literal;

use crate::query::{Query, Sum, TermId};
use crate::sweep::configuration::Configuration;
use crate::sweep::demands::{Demand, Form};
use crate::sweep::last_loop::LastLoop;
use crate::sweep::plan::Plan;

/// If `made` holds, some scope of a counted until from here comes to at least `value`; or all do,
/// where it is universal.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub(super) made: TermId,
    pub(super) value: Sum,
}

impl Claim {
    /// Whether `source`, with `gain` added, comes to at least `value`.
    pub(super) fn covers(&self, gain: &Sum, value: &Sum, query: &mut Query) -> TermId {
        let enough = query.ge(&(&self.value + gain), value);
        query.and([self.made, enough])
    }
}

#[derive(Debug)]
pub(in crate::sweep) struct Boundary {
    /// By literal; `false` for those that have no label here.
    labels: Vec<TermId>,
    /// The promises that are plain labels, and those about counted untils.
    pub(super) promises: Vec<Literal>,
    pub(super) claims: BTreeMap<Literal, Claim>,
}

impl Boundary {
    /// The promises alone.
    pub(super) fn promising(plan: &Plan, sweep: usize, query: &mut Query) -> Self {
        let demands = &plan.shared.demands;
        let labels = vec![TermId::FALSE; demands.len()];
        let mut this = Self { labels, promises: Vec::new(), claims: BTreeMap::new() };
        for Demand { literal, form, .. } in demands.iter().filter(|it| it.at_boundaries) {
            this.labels[literal.index()] = match form {
                Form::Constant(_) | Form::Comparison | Form::All(_) | Form::Any(_) => continue,
                Form::Proposition | Form::Next(_) | Form::Until { .. } | Form::Release { .. } => {
                    this.promises.push(*literal);
                    query.flag("lbl", sweep)
                }
                Form::Counted(counted) => {
                    let claim =
                        Claim { made: query.flag("max", sweep), value: query.number("max", sweep) };
                    let label = claim.covers(
                        &Sum::ZERO,
                        &Sum::constant(counted.counting.bound.clone()),
                        query,
                    );
                    this.claims.insert(*literal, claim);
                    label
                }
            };
        }
        this
    }

    /// The promises, and the labels of the `needed` literals. On the last loop they are about every round.
    pub(super) fn new(
        plan: &Plan,
        needed: fn(&Demand) -> bool,
        here: &mut Configuration,
        last_loop: &LastLoop,
        query: &mut Query,
    ) -> Self {
        let mut this = Self::promising(plan, here.sweep, query);
        for Demand { literal, form, .. } in plan.shared.demands.iter().filter(|it| needed(it)) {
            let meaning = match form {
                Form::Constant(value) => TermId::of(*value),
                Form::Comparison => {
                    let test = &plan.shared.quantities.comparisons[&literal.index()];
                    let both =
                        [here.satisfies(test, Sum::ZERO, query), last_loop.keeps(test, query)];
                    query.and(both)
                }
                Form::All(parts) => query.and(parts.iter().map(|&it| this.at(it))),
                Form::Any(parts) => query.or(parts.iter().map(|&it| this.at(it))),
                _ => continue,
            };
            this.labels[literal.index()] = query.one_sided("lbl", here.sweep, meaning);
        }
        this
    }

    pub(in crate::sweep) fn at(&self, literal: Literal) -> TermId {
        self.labels[literal.index()]
    }
}
